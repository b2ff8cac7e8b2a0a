/* What a row reads beyond a wall. */
#pragma once

#include "method/grid/matrix.h"

/* Adds a weight of a row to room->built. One that reads a ghost goes to the unknowns that the ghost is made of. */
void ghosts_add(const grid_matrix *m, const int cell[3], coupling w, row_room *room);

/* The coefficients of the walls' rules, on the wall next to a point that is given in cells of the grid. */
const double *wall_coefficients(const finite_grid *g, const double where[3], int side, row_room *room);
