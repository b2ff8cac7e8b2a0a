/* Eigenvalues of T = S_post (I - w p q^T) S_pre. With d the diagonal of S_pre S_post and u = w p q, they are the
 * roots of  prod (x - d_j) + sum of u_j d_j prod over i != j of (x - d_i),  which the Schur-Cohn test locates. */
#include "analysis/harmonics/lanes/sweeps.h"

enum { HALVINGS = 30, SKIPPED_BATCHES = 4 };

/* A bound on the rounding in the polynomial, relative to the size of its terms. */
static const double ROUNDING = 2e-14;

typedef struct polynomial_bounds {
  vec terms; /* of the sum of the sizes of the terms in all coefficients */
  vec roots; /* of the moduli of the roots */
} polynomial_bounds;

/* The monic polynomial of T / unit: a[k] multiplies x^(n - 1 - k). */
SPECIALIZED polynomial_bounds polynomial(const rank_one_values *from, int n, int batch, int lane, vec unit, cvec *a) {
  const sama_lanes *p = &from->correction[2 * n * batch], *q = p + n;
  cvec d[MOST_HARMONICS], plain[MOST_HARMONICS]; /* plain is the product without the sum */
  UNROLLED for (int j = 0; j < n; ++j) { d[j] = (cvec){-1 / unit, splat(0)}; }
  apply_sweeps(from, n, batch, lane, 0, 1, d);
  vec product = splat(1), sum = splat(1), diagonal = splat(0), coupling = splat(0);
  UNROLLED for (int j = 0; j < n; ++j) {
    const cvec u = scaled(times(get(&p[j], lane), get(&q[j], lane)), splat(-from->weight)), c = times(u, d[j]);
    a[j] = plain[j] = constant(0, 0);
    UNROLLED for (int k = j; k > 0; --k) {
      a[k] = add_product(add_product(a[k], a[k - 1], d[j], false), plain[k - 1], c, false);
      plain[k] = add_product(plain[k], plain[k - 1], d[j], false);
    }
    a[0] = plus(plus(a[0], d[j]), c);
    plain[0] = plus(plain[0], d[j]);
    product += product * size(d[j]);
    sum += size(u);
    diagonal = larger(diagonal, size(d[j]));
    coupling += size(c);
  }
  return (polynomial_bounds){product * sum, diagonal + coupling};
}

/* The product of 1 - |k|^2 over the reflection coefficients k, or 0 unless all roots lie inside the unit circle.
 * On the circle the polynomial is no smaller than about this, so by Rouche's theorem a smaller change in the
 * coefficients moves no root across. */
SPECIALIZED vec schur_cohn(cvec *a, int n) {
  vec margin = splat(1);
  UNROLLED for (int m = n - 1; m >= 0; --m) {
    const cvec k = negated(a[m]);
    const vec gap = 1 - square(k), scale = 1 / gap;
    margin = larger(margin * gap, splat(0));
    UNROLLED for (int i = 0; 2 * i < m; ++i) {
      const cvec low = a[i], high = a[m - 1 - i];
      a[i] = scaled(add_product(low, k, conjugate(high), false), scale);
      a[m - 1 - i] = scaled(add_product(high, k, conjugate(low), false), scale);
    }
  }
  return margin;
}

/* At least the modulus, and at most 8.3% more. */
SPECIALIZED vec octagon(cvec x) {
#ifdef __AVX512DQ__ /* they give the larger and the smaller absolute value; a product hands a NaN to both its parts */
  return (vec)_mm512_range_pd((__m512d)x.re, (__m512d)x.im, 11) +
         0.41422 * (vec)_mm512_range_pd((__m512d)x.re, (__m512d)x.im, 10);
#else
  return 0.58579 * larger(absolute(x.re), absolute(x.im)) + 0.41422 * size(x);
#endif
}

/* A test in O(n) that most frequencies pass. With c = u d, the roots are those of
 *   x - d_0 + sum of c_j + sum over j > 0 of c_j (d_j - d_0) / (x - d_j),
 * and none lies outside the circle if the d_j lie inside and the rest cannot make up for x there. `scale` is 1 over its
 * radius, and `twice` says that the cycle has two sweeps, which are alike. */
SPECIALIZED mask dominated(const rank_one_values *from, int n, int batch, int lane, double scale, bool twice) {
  const sama_lanes *p = &from->correction[2 * n * batch], *q = p + n;
  cvec d[MOST_HARMONICS];
  UNROLLED for (int j = 0; j < n; ++j) {
    d[j] = constant(scale, 0);
    if (twice) {
      const cvec s = held(get(&from->sweeps[0][batch * n + j], lane));
      const vec re = scale * s.re;
      d[j] = (cvec){re * s.re - scale * s.im * s.im, (re + re) * s.im};
    }
  }
  if (!twice) {
    apply_sweeps(from, n, batch, lane, 0, 1, d);
  }
  cvec trace = times(times(get(&p[0], lane), get(&q[0], lane)), d[0]);
  vec above = splat(0), below = splat(1), widest = splat(0); /* the last sum, as a fraction */
  UNROLLED for (int j = 1; j < n; ++j) {
    const cvec c = times(times(get(&p[j], lane), get(&q[j], lane)), d[j]);
    const vec modulus = octagon(d[j]);
    trace = plus(trace, c);
    above = above * (1 - modulus) + below * octagon(times(c, plus(d[j], negated(d[0]))));
    below *= 1 - modulus;
    widest = larger(modulus, widest);
  }
  const vec slack = 1 - octagon(plus(d[0], scaled(trace, splat(-from->weight)))) - 1e-9 * (1 + size(d[0]));
  return (widest < 1) & (fabs(from->weight) * above < slack * below);
}

/* Neighbours are alike, so after a batch that the short test leaves open, a few more go without it. */
SPECIALIZED void screen(const rank_one_values *from, int n, int batches, double limit, unsigned char *doubts) {
  const bool twice = from->kinds == 1 && from->counts[0][0] + from->counts[0][1] == 2;
  const double scale = 1 / limit;
  for (int batch = 0, next_try = from->bounded ? 0 : batches; batch < batches; ++batch) {
    unsigned inside = 0;
    FOR_EACH_PART (lane) {
      if (batch >= next_try && !bits(~(twice ? dominated(from, n, batch, lane, scale, true)
                                             : dominated(from, n, batch, lane, scale, false)))) {
        inside |= ((1U << (unsigned)WIDTH) - 1) << (unsigned)lane;
        continue;
      }
      next_try = batch >= next_try ? batch + SKIPPED_BATCHES : next_try;
      cvec a[MOST_HARMONICS];
      const vec terms = polynomial(from, n, batch, lane, splat(limit), a).terms;
      inside |= bits(schur_cohn(a, n) > ROUNDING * terms) << (unsigned)lane;
    }
    doubts[batch] = (unsigned char)~inside;
  }
}

/* Bisection on the radius of the circle, and then the safe test just outside the result. */
SPECIALIZED void radius(const rank_one_values *from, int n, double *radii) {
  FOR_EACH_PART (lane) {
    cvec a[MOST_HARMONICS], scaled_a[MOST_HARMONICS];
    const vec bound = polynomial(from, n, 0, lane, splat(1), a).roots + 1e-30;
    vec low = splat(0), width = bound;
    for (int halving = 0; halving < HALVINGS; ++halving) {
      width *= 0.5;
      const vec step = 1 / (low + width);
      vec power = step;
      UNROLLED for (int k = 0; k < n; ++k) {
        scaled_a[k] = scaled(a[k], power);
        power *= step;
      }
      low = pick(schur_cohn(scaled_a, n) > 0, low, low + width);
    }
    const vec terms = polynomial(from, n, 0, lane, (low + width) * (1 + 1e-5), a).terms;
    store(radii + lane, pick(schur_cohn(a, n) > ROUNDING * terms, low + 0.5 * width, splat(NAN)));
  }
}

void OWN(rank_one_screen)(const rank_one_values *from, int batches, double limit, unsigned char *doubts) {
  switch (from->harmonics) {
  case 2:
    screen(from, 2, batches, limit, doubts);
    break;
  case 4:
    screen(from, 4, batches, limit, doubts);
    break;
  case 8:
    screen(from, 8, batches, limit, doubts);
    break;
  default:
    screen(from, from->harmonics, batches, limit, doubts);
  }
}

void OWN(rank_one_radius)(const rank_one_values *from, double *radii) {
  switch (from->harmonics) {
  case 4:
    radius(from, 4, radii);
    break;
  case 8:
    radius(from, 8, radii);
    break;
  default:
    radius(from, from->harmonics, radii);
  }
}
