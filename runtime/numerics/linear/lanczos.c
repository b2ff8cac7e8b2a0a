#include "numerics/linear/lanczos.h"

#include "numerics/linear/loops.h"

enum { MOST_ITERATIONS = 3000, FIRST_CHECK = 6, FIRST_CHECK_WITH_BAR = 2, MOST_ROOT_STEPS = 200 };

static const double CHANCE = 1e-6; /* that a norm which is taken to be below the limit is not */

/* Without reorthogonalization it may take more than `size`. */
static int most_iterations(int size) { return min_int(MOST_ITERATIONS, 4 * size + 60); }

void lanczos_start(lanczos *l, int size, pool *memory) {
  const int most = most_iterations(size);
  *l = (lanczos){.size = size,
                 .now = TAKE(memory, cdouble, size),
                 .before = TAKE(memory, cdouble, size),
                 .image = TAKE(memory, cdouble, size),
                 .diagonal = TAKE(memory, double, most),
                 .beside = TAKE(memory, double, most),
                 .randomness = 1};
}

typedef struct ritz {
  double value, gap, residual;
} ritz;

/* The first Taylor coefficients at x of the characteristic polynomial of the tridiagonal matrix, up to a common
 * factor, and with x as the unit. */
static void expand_polynomial(const lanczos *l, int count, double x, double terms[4]) {
  const double scale = 1 / x;
  double now[4] = {1}, before[4] = {0};
  for (int k = 0; k < count; ++k) {
    const double shift = 1 - l->diagonal[k] * scale, beside = k > 0 ? l->beside[k - 1] * scale : 0;
    const double rescale = k % 8 == 7 ? 1 / (fabs(now[0]) + fabs(now[3])) : 1;
    for (int power = 3; power >= 0; --power) {
      const double next = shift * now[power] - beside * beside * before[power] + (power > 0 ? now[power - 1] : 0);
      before[power] = now[power] * rescale;
      now[power] = next * rescale;
    }
  }
  for (int power = 0; power < 4; ++power) {
    terms[power] = now[power];
  }
}

/* Laguerre's iteration falls to the largest eigenvalue from Gershgorin's bound. The gap is at least the sum of
 * (value - other)^-2 over the others to the power -1/2, and near that. */
static ritz leading_ritz(const lanczos *l, int count) {
  double value = 0, terms[4] = {0};
  for (int k = 0; k < count; ++k) {
    const double bound = l->diagonal[k] + (k > 0 ? l->beside[k - 1] : 0) + (k + 1 < count ? l->beside[k] : 0);
    value = bound > value || isnan(bound) ? bound : value;
  }
  for (int step = 0; step < MOST_ROOT_STEPS && value > 0; ++step) {
    expand_polynomial(l, count, value, terms);
    const double spread = (count - 1) * ((count - 1) * terms[1] * terms[1] - 2 * count * terms[0] * terms[2]);
    const double fall = count * terms[0] / (terms[1] + sqrt(spread > 0 ? spread : 0));
    if (!(fall > 1e-14)) {
      break;
    }
    value -= value * fall;
  }
  const double gap = value * fabs(terms[1]) / sqrt(fabs(terms[2] * terms[2] - 2 * terms[1] * terms[3]));
  /* The eigenvector, from its last entry back, which is the direction in which it grows. */
  double entry = 1, later = 0, squares = 1;
  for (int k = count - 1; k > 0 && squares < 1e40; --k) {
    const double earlier = ((value - l->diagonal[k]) * entry - l->beside[k] * later) / l->beside[k - 1];
    later = entry;
    entry = earlier;
    squares += entry * entry;
  }
  return (ritz){value, count > 1 && gap > 0 ? gap : 0, l->beside[count - 1] / sqrt(squares)};
}

/* `now` comes in with the length `size`, and leaves as the next vector with its own. */
static void lanczos_step(lanczos *l, linear_map *gram, void *context, int index, double size) {
  cdouble *next = l->before;
  ON_LANES(scale_rows)(1, NULL, 1 / size, l->now, l->size, l->now, l->size);
  gram(context, l->now, l->image);
  l->diagonal[index] = ON_LANES(orthogonalize)(l->size, l->image, l->now, size, next, &l->beside[index]);
  l->before = l->now;
  l->now = next;
}

/* The share of the start that lies along an eigenvector beyond the limit is at most the product of the couplings, over
 * the characteristic polynomial there (van Dorsselaer, Hochstenbach and van der Vorst, 2001). A random complex start
 * has so little only by a small chance. */
double lanczos_norm(lanczos *l, linear_map *gram, void *context, double ceiling, double tolerance, bool *settled) {
  double size = 0, earlier = 0, largest = 0, coupling = 0, share = 1;
  for (int k = 0; k < l->size; ++k) {
    size += norm2(l->now[k]);
    l->before[k] = 0;
  }
  size = sqrt(size);
  for (int count = 1, earlier_count = 0, check = l->bar > 0 ? FIRST_CHECK_WITH_BAR : FIRST_CHECK;; ++count) {
    lanczos_step(l, gram, context, count - 1, size);
    size = l->beside[count - 1];
    largest = fmax(largest, l->diagonal[count - 1]);
    const bool exhausted = !(size > 1e-9 * largest);
    const double pivot = l->limit * l->limit - l->diagonal[count - 1] - coupling;
    coupling = size * size / pivot;
    share = pivot > 0 ? share * size / pivot : INFINITY;
    const bool below = l->limit > 0 && share < sqrt(CHANCE / l->size) * l->randomness;
    if (count < check && !below && !exhausted && count < most_iterations(l->size)) {
      continue;
    }
    /* The error is about residual^2 / gap. The Ritz values see no gap inside the crowd, where the k-th value
     * lies k^2 times as far below the ceiling as the first. At worst the error falls as 1 / count. */
    const ritz top = leading_ritz(l, count);
    const double allowed = 2 * lanczos_slack(sqrt(top.value), l->bar, tolerance / 2) * top.value,
                 gap = fmax(fmin(top.gap, 3 * fabs(ceiling - top.value)), allowed);
    const double to_come = (top.value - earlier) * earlier_count / (count - earlier_count);
    const bool converging = earlier_count > 0 && to_come <= allowed && top.residual * top.residual <= allowed * gap / 2;
    *settled = exhausted || (count > FIRST_CHECK ? converging : l->bar > 0 && top.residual <= allowed);
    if (*settled || below || count == most_iterations(l->size) || isnan(top.value)) {
      return top.value < 0 ? 0 : sqrt(top.value);
    }
    earlier = top.value;
    earlier_count = count;
    check += max_int(l->bar > 0 ? 1 : 2, count / 4);
  }
}
