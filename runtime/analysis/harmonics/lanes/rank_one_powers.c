/* T = S_post (I - w p q^T) S_pre = D + u v^T as a dense block, and its powers. */
#include "analysis/harmonics/lanes/sweeps.h"

enum { MOST_ROWS = 8, MOST_EXPONENT = 24 /* squaring wins above that */ };

static const double MOST_CANCELLATION = 100; /* of a squared norm */

typedef struct factors {
  cvec d[MOST_HARMONICS], u[MOST_HARMONICS], v[MOST_HARMONICS];
} factors;

SPECIALIZED void find_factors(const rank_one_values *from, int n, int lane, factors *f) {
  UNROLLED for (int j = 0; j < n; ++j) { f->u[j] = f->v[j] = constant(1, 0); }
  apply_sweeps(from, n, 0, lane, 0, 0, f->v);
  apply_sweeps(from, n, 0, lane, 1, 1, f->u);
  UNROLLED for (int j = 0; j < n; ++j) {
    f->d[j] = times(f->u[j], f->v[j]);
    f->u[j] = times(f->u[j], get(&from->correction[j], lane));
    f->v[j] = scaled(times(f->v[j], get(&from->correction[n + j], lane)), splat(-from->weight));
  }
}

void OWN(rank_one_block)(const rank_one_values *from, sama_lanes *block) {
  const int n = from->harmonics;
  FOR_EACH_PART (lane) {
    factors f;
    find_factors(from, n, lane, &f);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        put(&block[i * n + j], lane, add_product(i == j ? f.d[j] : constant(0, 0), f.u[i], f.v[j], false));
      }
    }
  }
}

SPECIALIZED void apply(const factors *f, int n, const cvec *in, cvec *out) {
  cvec sums[2] = {{{0}, {0}}};
  UNROLLED for (int j = 0; j < n; ++j) { sums[j % 2] = add_product(sums[j % 2], f->v[j], in[j], false); }
  const cvec sum = plus(sums[0], sums[1]);
  UNROLLED for (int j = 0; j < n; ++j) { out[j] = add_product(times(f->d[j], in[j]), f->u[j], sum, false); }
}

/* Column j of T^k is d_j^k e_j + v_j times the sum of d_j^(k-1-m) T^m u. That cancels where d_j is well above the
 * radius, as it is for the low harmonic, so column 0 is iterated. Returns the lanes in which no other did. */
SPECIALIZED mask power(const rank_one_values *from, int n, int exponent, int lane, sama_lanes *out) {
  factors f;
  cvec images[MOST_EXPONENT][MOST_ROWS], first[MOST_ROWS], diagonal[MOST_ROWS];
  find_factors(from, n, lane, &f);
  UNROLLED for (int i = 0; i < n; ++i) {
    images[0][i] = f.u[i];
    first[i] = add_product(i == 0 ? f.d[0] : constant(0, 0), f.u[i], f.v[0], false);
    diagonal[i] = f.d[i];
  }
  for (int m = 1; m < exponent; ++m) {
    apply(&f, n, images[m - 1], images[m]);
    apply(&f, n, first, first);
    UNROLLED for (int j = 1; j < n; ++j) { diagonal[j] = times(diagonal[j], f.d[j]); }
  }
  vec squares = splat(0), widest = splat(0);
  UNROLLED for (int i = 0; i < n; ++i) {
    put(&out[i * n], lane, first[i]);
    squares += square(first[i]);
  }
  for (int j = 1; j < n; ++j) {
    cvec sums[MOST_ROWS];
    UNROLLED for (int i = 0; i < n; ++i) { sums[i] = images[0][i]; }
    for (int m = 1; m < exponent; ++m) {
      UNROLLED for (int i = 0; i < n; ++i) { sums[i] = add_product(images[m][i], sums[i], f.d[j], false); }
    }
    UNROLLED for (int i = 0; i < n; ++i) {
      const cvec entry = add_product(i == j ? diagonal[j] : constant(0, 0), sums[i], f.v[j], false);
      put(&out[i * n + j], lane, entry);
      squares += square(entry);
    }
    widest = larger(square(diagonal[j]), widest);
  }
  return (widest <= MOST_CANCELLATION * squares) & (squares > 1e-100) & (squares < 1e100);
}

bool OWN(rank_one_power)(const rank_one_values *from, int exponent, sama_lanes *block) {
  const int n = from->harmonics;
  bool sound = (n == 4 || n == 8) && exponent <= MOST_EXPONENT;
  FOR_EACH_PART (lane) {
    sound = sound && !bits(~(n == 4 ? power(from, 4, exponent, lane, block) : power(from, 8, exponent, lane, block)));
  }
  return sound;
}
