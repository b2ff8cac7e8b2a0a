/* The discrete Fourier transform of real values on a periodic grid, in pieces that stay in the cache: each row of cells
 * along x, and then the plane of each wave number along x. Half of those planes are conjugates, and left out. */
#pragma once

#include "base/pool.h"
#include "numerics/linear/fft.h"

typedef struct grid_fft {
  int cells[3];
  ptrdiff_t values, pairs; /* of a cell; two values go as one complex number, for which FFTW has vector code */
  ptrdiff_t plane;         /* its values; y is fastest */
  cdouble *spectrum;       /* plane after plane; a wave has 2 * pairs values */
  cdouble *rows;           /* two for each thread */
  fftw_plan along[2], across[2];
} grid_fft;

/* exp(2 pi i k / n) for each k below n; exact where that is real. */
cdouble *roots_of_unity(int n, pool *memory);

/* Where the wave of these numbers stands in a spectrum, or else its conjugate. */
ptrdiff_t grid_fft_wave(const int cells[3], const int k[3], bool *mirrored);

/* Failure shows in the pool. Finish it in any case. */
grid_fft grid_fft_start(const int cells[3], ptrdiff_t values, int threads, pool *memory);
void grid_fft_finish(const grid_fft *t);

/* A way there and back multiplies by twice the number of cells. */
void grid_fft_from_row(const grid_fft *t, ptrdiff_t row, const double *x, int thread);
void grid_fft_plane(const grid_fft *t, ptrdiff_t plane, bool back);

/* All rows, and then all planes. */
void grid_fft_forward(const grid_fft *t, const double *x, int threads);

/* That row of x = weight * the result, plus itself with `add`. */
void grid_fft_to_row(const grid_fft *t, ptrdiff_t row, double weight, bool add, double *x, int thread);

/* exp(i theta offset) for a wave, from those roots along each axis. */
static inline cdouble wave_phase(cdouble *const roots[3], const int cells[3], const int wave[3], const int offset[3]) {
  cdouble phase = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const int turn = wave[axis] * offset[axis];
    phase *= turn ? roots[axis][modulo(turn, cells[axis])] : 1;
  }
  return phase;
}
