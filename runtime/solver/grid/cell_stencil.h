/* Runs the kernel's unrolled product with all rows of a cell. It also serves next to a wall that only takes weights
 * away, where it reads zeros, and across a wrap. */
#pragma once

#include "solver/grid/boundary.h"

/* After boundary_keep. It leaves g->cell_weights NULL if the kernel has none, or if time lines are too short for it. */
void cell_stencil_start(grid_operator *g, pool *memory);

/* The mass and stiffness sums of a cell. It returns the cell's rows; NULL, with nothing done, if they are others.
 * `zeros` has the size of a cell. */
const tap_row *cell_stencil_sum(const grid_operator *g, const int cell[3], const double *in, const double *zeros,
                                double *mass, double *stiffness);

/* Whether the kept rows of a class are the interior's, but for weights of unknowns that the grid lacks. */
bool cell_follows_stencil(const grid_operator *g, int index);
