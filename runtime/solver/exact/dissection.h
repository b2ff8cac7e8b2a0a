/* George's nested dissection: an order of elimination that keeps the factors of a grid's matrix sparse. */
#pragma once

#include "solver/grid/diagonals.h"

/* The unknowns are numbered by cell, with x first. Any beyond those are constraints. */
typedef struct grid_shape {
  int cells[3], per_cell;
} grid_shape;

/* The unknowns, in the order of elimination. Running out of memory shows in the pool. */
const int *dissection_order(const sparse_matrix *m, const grid_shape *shape, pool *memory);
