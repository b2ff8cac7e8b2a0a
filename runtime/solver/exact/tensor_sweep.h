/* SOR on a system with tensor factors. A pass sums a row of cells as it was, and taps add what has changed in it. */
#pragma once

#include "solver/grid/operator.h"

typedef struct tensor_sweep tensor_sweep;

/* For the triangle g of such a system, with the inverses of its rows' centres. NULL if it is of another kind. Running
 * out of memory shows in the pool. */
const tensor_sweep *tensor_sweep_start(const grid_operator *g, int direction, const line_inverse *inverses,
                                       pool *memory);

/* f may be NULL. The threads take slabs of planes in turn, each behind the one before, so the result is that of one. */
void tensor_sweep_run(const tensor_sweep *s, const double *f, double weight, double *u);
