/* The rows of a grid operator near the boundary, where taps are wrapped, mirrored or dropped. */
#pragma once

#include "solver/grid/operator.h"

/* Keeps one row of each kind, if they are few. Running out of memory shows in the pool. */
void boundary_keep(grid_operator *g, pool *memory);

/* Any row; its count is -1 on the boundary itself. Of its taps only the distances and weights are set. `taps` is room
 * for most_taps. */
tap_row boundary_row(const grid_operator *g, const int cell[3], int row, tap *taps);
