#include "solver/grid/boundary.h"

enum { ALWAYS_KEPT_BYTES = 80 << 20 }; /* a row that is built for each use takes twenty times as long */

boundary_room boundary_room_take(int most_taps, pool *memory) {
  return (boundary_room){row_room_take(most_taps, memory), TAKE(memory, tap, most_taps)};
}

static tap_row build(const grid_operator *g, const int cell[3], int row, row_room *room, tap *taps) {
  return grid_taps(g, matrix_row(g->matrix, cell, row / g->domain->parts, room), cell, row, taps);
}

void boundary_cell_of_class(const grid_operator *g, int index, int cell[3]) {
  for (int axis = 0; axis < 3; index /= classes_count(&g->classes[axis++])) {
    cell[axis] = cell_of_class(&g->classes[axis], index % classes_count(&g->classes[axis]));
  }
}

/* No row of a plain grid has more than the interior's. */
static size_t taps_of_cell(const grid_operator *g) {
  const bool plain = g->matrix->rows->plain && !g->matrix->kept && volume(g->period) == 1;
  size_t taps = 0;
  for (int row = 0; row < g->row_count; ++row) {
    taps += (size_t)max_int(1, plain ? g->rows[row].count : g->most_taps);
  }
  return taps;
}

void boundary_keep(grid_operator *g, pool *memory) {
  const double rows = (double)boundary_class_count(g) * g->row_count;
  const double bytes = sizeof(tap) * (double)boundary_class_count(g) * (double)taps_of_cell(g);
  if (!g->matrix->kept && bytes > ALWAYS_KEPT_BYTES && bytes > memory_available() / 32) {
    return;
  }
  pool scratch = {0};
  row_room room = row_room_take(g->most_taps, &scratch);
  tap_row *kept = TAKE(memory, tap_row, (size_t)rows);
  tap *taps = TAKE(memory, tap, (size_t)rows * (size_t)g->most_taps);
  for (int index = 0; !memory->failed && index < (int)rows; ++index) {
    int cell[3];
    boundary_cell_of_class(g, index / g->row_count, cell);
    kept[index] = build(g, cell, index % g->row_count, &room, taps);
    taps += max_int(0, kept[index].count);
  }
  memory->failed = memory->failed || scratch.failed;
  g->kept_rows = memory->failed ? NULL : kept;
  pool_free(&scratch);
}

const tap_row *boundary_cell_rows(const grid_operator *g, const int cell[3]) {
  return grid_is_interior(g, cell) ? grid_row(g, cell, 0)
         : g->kept_rows            ? &g->kept_rows[boundary_class(g, cell) * g->row_count]
                                   : NULL;
}

tap_row boundary_row(const grid_operator *g, const int cell[3], int row, boundary_room *room) {
  const tap_row *rows = boundary_cell_rows(g, cell);
  return rows ? rows[row] : build(g, cell, row, &room->weights, room->taps);
}
