/* The ideal coarse-grid correction on a Bloch cell: it removes the modes that are low along all axes. Between walls
 * those are sines where the unknown is fixed, and cosines where it is free. */
#pragma once

#include "analysis/walls/cell.h"
#include "numerics/linear/fft.h"

typedef struct ideal_filter {
  const bloch_cell *cell;
  cdouble *low, *line;
  fftw_plan plans[3][2];
} ideal_filter;

/* Running out of memory shows in the pool. Finish it in any case. */
void filter_start(ideal_filter *f, const bloch_cell *cell, pool *memory);
void filter_finish(ideal_filter *f);

/* On a vector with all that the grid stores. It is self-adjoint in the inner product of the weighted rows. */
void filter_apply(const ideal_filter *f, const double phases[3], cdouble *stored);
