/* The cycle of a periodic grid on the discrete Fourier transform of its error. A smoother that solves would otherwise
 * transform or transpose the whole grid in each sweep. The matrices come from the grid's rows, and not from symbols. */
#pragma once

#include "solver/multigrid.h"

typedef struct wave_cycle wave_cycle;

/* It takes over the finest u of a multigrid without a right side. NULL if the method is of another kind, or if memory
 * is short. */
wave_cycle *wave_cycle_start(const multigrid *mg);
void wave_cycle_finish(wave_cycle *w);

/* The error, as `size` numbers whose 2-norm is a fixed multiple of its own. */
double *wave_cycle_error(const wave_cycle *w, ptrdiff_t *size);

/* As multigrid_cycle. */
void wave_cycle_run(wave_cycle *w);
