/* FFTW's plans, made and destroyed under a lock. A plan may run on any arrays from a pool, in any thread. */
#pragma once

#include "base/numeric.h"

#include <fftw3.h>

/* The least length of at least `least` that is a multiple of 8 and quick to transform. */
int transform_length(int least);

/* `count` transforms of consecutive arrays; `in` is left as it is, and may be `out`. NULL on failure. */
fftw_plan transform_plan(int length, int count, int sign, cdouble *in, cdouble *out);

/* Between `length` points of `count` real values each, and the first half of their waves. */
fftw_plan transform_plan_real(int length, int count, int sign, double *values, cdouble *waves);

/* Over the cells of a plane of `width` by `height`, which have `count` values each. */
fftw_plan transform_plan_cells(int width, int height, ptrdiff_t count, int sign, cdouble *in, cdouble *out);

void transform_destroy(fftw_plan plan);
