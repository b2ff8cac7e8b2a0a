/* The 2-norm of a block lower-triangular Toeplitz matrix, by Lanczos with products through the FFT. */
#pragma once

#include "numerics/linear/fft.h"
#include "numerics/linear/lanczos.h"

typedef struct toeplitz {
  int rows, steps;     /* the size of a block, and how many there are along a side */
  int length;          /* of the circulant that holds it */
  int gain_iterations; /* of the power method at each frequency, for the start */
  fftw_plan forward, backward;
  cdouble *spectrum;          /* entry (i, j) of the blocks, transformed, starts at (i * rows + j) * length */
  cdouble *signal, *in, *out; /* rows * length each */
  lanczos lanczos;
  double *gains;
} toeplitz;

/* Running out of memory shows in the pool. Finish it in any case. */
void toeplitz_start(toeplitz *t, int rows, int steps, pool *memory);
void toeplitz_finish(toeplitz *t);

/* Sets block row `row` from series[j * stride + m] * weights[m], the entries (row, j) of the coefficients. */
void toeplitz_set_row(toeplitz *t, int row, const cdouble *series, ptrdiff_t stride, const double *weights);

/* The norm, with its square right to a relative `tolerance`; *settled says whether that was reached. */
double toeplitz_norm(toeplitz *t, double tolerance, bool *settled);
