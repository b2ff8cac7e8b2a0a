/* The one loop in which the precise route spends its time. */
#include "lanes/vector.h"
#include "precise/loops.h"

void OWN(add_precise_multiple)(ptrdiff_t count, const cdd *a, const cdd *x, cdd *y) {
  const cdd factor = *a;
  const double *restrict from = &x->re.hi;
  double *restrict to = &y->re.hi;
#pragma omp simd
  for (ptrdiff_t k = 0; k < 4 * count; k += 4) {
    const dd re = {from[k], from[k + 1]}, im = {from[k + 2], from[k + 3]};
    const dd real = dd_loose_add(dd_loose_mul(factor.re, re), dd_loose_mul(dd_negated(factor.im), im));
    const dd imaginary = dd_loose_add(dd_loose_mul(factor.re, im), dd_loose_mul(factor.im, re));
    const dd first = dd_normal(dd_loose_add((dd){to[k], to[k + 1]}, real));
    const dd second = dd_normal(dd_loose_add((dd){to[k + 2], to[k + 3]}, imaginary));
    to[k] = first.hi;
    to[k + 1] = first.lo;
    to[k + 2] = second.hi;
    to[k + 3] = second.lo;
  }
}
