/* A row of a weak form, from the elements and faces that the grid has. */
#pragma once

#include "method/grid/matrix.h"

/* Adds its weights to room->built. */
void elements_add_row(const grid_matrix *m, const int cell[3], int row, row_room *room);
