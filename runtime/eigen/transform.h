/* FFTW's plans, made and destroyed under a lock. A plan may run on any arrays from a pool, in any thread. */
#ifndef SAMA_EIGEN_TRANSFORM_H
#define SAMA_EIGEN_TRANSFORM_H

#include "base/numeric.h"

#include <fftw3.h>

/* The least length of at least `least` that is a multiple of 8 and quick to transform. */
int transform_length(int least);

/* `count` transforms of consecutive arrays; `in` is left as it is, and may be `out`. NULL on failure. */
fftw_plan transform_plan(int length, int count, int sign, cdouble *in, cdouble *out);

void transform_destroy(fftw_plan plan);

#endif
