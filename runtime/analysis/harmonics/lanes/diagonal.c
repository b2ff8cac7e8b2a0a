/* The product with a scalar symbol on all harmonics of one frequency. */
#include "analysis/harmonics/loops.h"
#include "base/vector.h"

void OWN(multiply_diagonal)(int count, const cdouble *values, const cdouble *in, const cdouble *base, double weight,
                            cdouble *out) {
  const double *d = (const double *)values, *x = (const double *)in, *y = (const double *)(base ? base : in);
  const double kept = base != NULL;
  double *z = (double *)out;
#pragma omp simd
  for (int k = 0; k < count; ++k) {
    const double re = d[2 * k] * x[2 * k] - d[2 * k + 1] * x[2 * k + 1],
                 im = d[2 * k] * x[2 * k + 1] + d[2 * k + 1] * x[2 * k];
    z[2 * k] = kept * y[2 * k] + weight * re;
    z[2 * k + 1] = kept * y[2 * k + 1] + weight * im;
  }
}

void OWN(multiply_real_diagonal)(int count, const double *values, const double *in, const double *base, double weight,
                                 double *out) {
  int k = 0;
  for (; k + WIDTH <= count; k += WIDTH) {
    store(out + k, (base ? load(base + k) : splat(0)) + weight * load(values + k) * load(in + k));
  }
  for (; k < count; ++k) {
    out[k] = (base ? base[k] : 0) + weight * values[k] * in[k];
  }
}
