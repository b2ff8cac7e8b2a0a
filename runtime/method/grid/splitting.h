/* A row of an operator that is made of parts of the system, such as D + omega L or the matrix of a patch. Each of its
 * weights is a multiple of one of the system's, and stays that multiple at a wall and where the weights vary. */
#pragma once

#include "method/grid/matrix.h"

/* Adds its weights to room->built. `actual` is the system's row on the grid, and `frozen` the same away from walls, for
 * the coefficients that `own` has. `fill` has the multiples of the weights that `frozen` lacks. */
void splitting_add_row(const grid_matrix *m, const int cell[3], int row, coupling_row own, coupling_row fill,
                       coupling_row frozen, coupling_row actual, row_room *room);
