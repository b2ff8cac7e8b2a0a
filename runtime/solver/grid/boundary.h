/* The rows of a grid operator that are not those of its interior: next to a wall, across a wrap, and where the weights
 * vary. */
#pragma once

#include "solver/grid/operator.h"

/* Where a row is built that was not kept. */
typedef struct boundary_room {
  row_room weights;
  tap *taps;
} boundary_room;

/* Running out of memory shows in the pool, here and below. */
boundary_room boundary_room_take(int most_taps, pool *memory);

/* Cells of one class have the same rows. */
static inline ptrdiff_t boundary_class_count(const grid_operator *g) {
  return (ptrdiff_t)classes_count(&g->classes[0]) * classes_count(&g->classes[1]) * classes_count(&g->classes[2]);
}

static inline ptrdiff_t boundary_class(const grid_operator *g, const int cell[3]) {
  ptrdiff_t index = 0;
  for (int axis = 2; axis >= 0; --axis) {
    index = index * classes_count(&g->classes[axis]) + class_of(&g->classes[axis], cell[axis]);
  }
  return index;
}

void boundary_cell_of_class(const grid_operator *g, int index, int cell[3]);

/* Keeps one row of each class, if they are few or the grid is not plain. */
void boundary_keep(grid_operator *g, pool *memory);

/* The rows of a cell, side by side; NULL if they are neither kept nor those of the interior. */
const tap_row *boundary_cell_rows(const grid_operator *g, const int cell[3]);

/* Any row; its count is -1 if a wall fixes its unknown. */
tap_row boundary_row(const grid_operator *g, const int cell[3], int row, boundary_room *room);
