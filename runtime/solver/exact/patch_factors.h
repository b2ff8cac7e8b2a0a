/* The sparse factors of one time step with an operator that couples no cells. */
#pragma once

#include "solver/grid/loops.h"

/* Of a scheme with one stage and at most two terms. They have no blocks if pivots on the diagonal are not stable.
 * Running out of memory shows in the pool. */
patch_factors patch_factors_of(const grid_operator *g, pool *memory);

/* The same for so many unknowns, where the step before lies after them. */
patch_factors patch_factors_swapped(const patch_factors *f, int size, pool *memory);
