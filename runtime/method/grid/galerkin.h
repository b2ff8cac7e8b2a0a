/* R K P from the rows of the finer grid, with its walls and its varying weights. */
#pragma once

#include "method/grid/matrix.h"

/* Narrows the cells whose rows are alike along a walled axis. */
void galerkin_narrow(const grid_matrix *m, int axis, cell_classes *classes);

/* Adds the weights of a row to room->built. */
void galerkin_add_row(const grid_matrix *m, const int cell[3], int row, row_room *room);
