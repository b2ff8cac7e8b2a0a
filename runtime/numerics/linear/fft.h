/* FFTW's plans, made and destroyed under a lock. A plan may run on any arrays from a pool, in any thread. */
#pragma once

#include "base/numeric.h"

#include <fftw3.h>

/* The least length of at least `least` that is a multiple of 8 and quick to transform. */
int transform_length(int least);

/* `count` transforms of consecutive arrays; `in` is left as it is, and may be `out`. NULL on failure. */
fftw_plan transform_plan(int length, int count, int sign, cdouble *in, cdouble *out);

/* The same between real values on a grid, with x fastest, and the waves with half of the frequencies in x. Cells and
 * waves lie `stride` apart, and each has `count` values in a row. The plan serves for any two arrays. */
fftw_plan transform_plan_grid(const int cells[3], ptrdiff_t stride, int count, int sign, double *values,
                              cdouble *waves);

void transform_destroy(fftw_plan plan);
