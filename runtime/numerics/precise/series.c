#include "numerics/precise/series.h"

#include <string.h>

typedef struct shape {
  int rows, steps;
  size_t count;
  double *sizes; /* the binary logarithm of each coefficient's */
} shape;

static void multiply(const shape *s, const cdd *a, const cdd *b, cdd *out) {
  const ptrdiff_t n = s->rows, length = n * s->steps;
  memset(out, 0, sizeof *out * s->count);
  for (ptrdiff_t k = 0; k < (ptrdiff_t)s->count; ++k) {
    const ptrdiff_t skipped = k % length / n * n;
    cdd_axpy(length - skipped, a[k], &b[k % n * length], &out[k / length * length + skipped]);
  }
}

static void find_sizes(const shape *s, const cdd *series) {
  for (int m = 0; m < s->steps; ++m) {
    double sum = 0;
    for (int k = 0; k < s->rows * s->rows; ++k) {
      sum += cabs(cdd_rounded(series[((ptrdiff_t)(k / s->rows) * s->steps + m) * s->rows + k % s->rows]));
    }
    s->sizes[m] = log2(sum);
  }
}

/* Replaces z by 2^exponent z, and scales the result near 1. Returns the logarithm of the divisor. */
static double stretch(const shape *s, cdd *series, int exponent) {
  double top = -INFINITY;
  find_sizes(s, series);
  for (int m = 0; m < s->steps; ++m) {
    top = fmax(top, floor(s->sizes[m]) + (double)exponent * m);
  }
  for (size_t k = 0; isfinite(top) && k < s->count; ++k) {
    const int shift = exponent * (int)(k / (size_t)s->rows % (size_t)s->steps) - (int)top;
    const cdd z = series[k];
    series[k] = (cdd){{ldexp(z.re.hi, shift), ldexp(z.re.lo, shift)}, {ldexp(z.im.hi, shift), ldexp(z.im.lo, shift)}};
  }
  return top * M_LN2;
}

/* The late coefficients of a high power dwarf the early ones that they come from, by more than a double can span. So z
 * is scaled as they grow. */
double precise_series_power(cdd *series, int rows, int steps, int exponent, pool *memory) {
  const shape s = {rows, steps, (size_t)(rows * rows) * (size_t)steps, TAKE(memory, double, steps)};
  cdd *base = TAKE(memory, cdd, s.count), *square = TAKE(memory, cdd, s.count);
  if (memory->failed) {
    return NAN;
  }
  memcpy(base, series, sizeof *base * s.count);
  double logs = 0, base_logs = 0;
  int stretched = 0;
  for (int bit = ilogb(exponent) - 1; bit >= 0 && isfinite(logs); --bit) {
    find_sizes(&s, series);
    const double slope = (s.sizes[0] - s.sizes[steps - 1]) / max_int(1, steps - 1);
    const int change = slope < 0 && slope > -40 && slope * steps < -100 ? (int)round(slope) : 0;
    stretched += change;
    logs += stretch(&s, series, change);
    base_logs += stretch(&s, base, change);
    multiply(&s, series, series, square);
    logs = 2 * logs + precise_normalize(square, s.count);
    if ((unsigned)exponent >> (unsigned)bit & 1U) {
      multiply(&s, square, base, series);
      logs += base_logs;
    } else {
      memcpy(series, square, sizeof *series * s.count);
    }
  }
  return isfinite(logs) ? logs + stretch(&s, series, -stretched) : logs;
}
