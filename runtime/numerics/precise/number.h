/* Double-double arithmetic: a number is the sum of two doubles, and has 32 digits. The files of this folder are
 * compiled without contraction, which would fuse away the roundings that these functions measure. */
#pragma once

#include "base/numeric.h"

#include <stdbool.h>

typedef struct dd {
  double hi, lo;
} dd;

typedef struct cdd {
  dd re, im;
} cdd;

static inline dd dd_sum(double a, double b) {
  const double sum = a + b, taken = sum - a;
  return (dd){sum, (a - (sum - taken)) + (b - taken)};
}

/* The next two leave `lo` unnormalized. */
static inline dd dd_loose_add(dd a, dd b) {
  const dd sum = dd_sum(a.hi, b.hi);
  return (dd){sum.hi, sum.lo + (a.lo + b.lo)};
}

static inline dd dd_loose_mul(dd a, dd b) {
  const double product = a.hi * b.hi;
  return (dd){product, fma(a.lo, b.hi, fma(a.hi, b.lo, fma(a.hi, b.hi, -product)))};
}

static inline dd dd_normal(dd a) { return dd_sum(a.hi, a.lo); }
static inline dd dd_negated(dd a) { return (dd){-a.hi, -a.lo}; }

/* sum + a b */
static inline cdd cdd_add_product(cdd sum, cdd a, cdd b) {
  const dd re = dd_loose_add(dd_loose_mul(a.re, b.re), dd_loose_mul(dd_negated(a.im), b.im));
  const dd im = dd_loose_add(dd_loose_mul(a.re, b.im), dd_loose_mul(a.im, b.re));
  return (cdd){dd_normal(dd_loose_add(sum.re, re)), dd_normal(dd_loose_add(sum.im, im))};
}

static inline cdd cdd_of(cdouble z) { return (cdd){{creal(z), 0}, {cimag(z), 0}}; }
static inline cdouble cdd_rounded(cdd z) { return CMPLX(z.re.hi, z.im.hi); }
static inline cdd cdd_negated(cdd z) { return (cdd){dd_negated(z.re), dd_negated(z.im)}; }
static inline cdd cdd_conj(cdd z) { return (cdd){z.re, dd_negated(z.im)}; }
static inline bool cdd_is_zero(cdd z) { return z.re.hi == 0 && z.im.hi == 0; }

/* Other layers may fuse, so they compute with these alone. */
cdd cdd_add(cdd a, cdd b);
cdd cdd_mul(cdd a, cdd b);
cdd cdd_div(cdd a, cdd b);
cdd cdd_abs(cdd z);

/* exp(i angle) for a real angle of a few units at most, and exp(2 pi i / order). */
cdd cdd_unit(cdd angle);
cdd cdd_root_of_unity(int order);

/* The number that a double stands for: a short fraction, or a constant of a built-in tableau. Any other is known only
 * to its last bit, which a `seed` other than 0 disturbs, alike for equal sizes. */
cdd cdd_recovered(double x, unsigned seed);
