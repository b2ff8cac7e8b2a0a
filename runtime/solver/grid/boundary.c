#include "solver/grid/boundary.h"

enum { MOST_KEPT_TAPS = 1 << 21 };

boundary_room boundary_room_take(int most_taps, pool *memory) {
  return (boundary_room){row_room_take(most_taps, memory), TAKE(memory, tap, most_taps)};
}

static tap_row build(const grid_operator *g, const int cell[3], int row, row_room *room, tap *taps) {
  return grid_taps(g, matrix_row(g->matrix, cell, row / g->domain->parts, room), cell, row, taps);
}

void boundary_keep(grid_operator *g, pool *memory) {
  const int counts[3] = {classes_count(&g->classes[0]), classes_count(&g->classes[1]), classes_count(&g->classes[2])};
  const double rows = (double)cell_count(counts) * g->row_count;
  if (!g->matrix->kept && rows * max_int(1, g->most_taps) > MOST_KEPT_TAPS) {
    return;
  }
  pool scratch = {0};
  row_room room = row_room_take(g->most_taps, &scratch);
  tap_row *kept = TAKE(memory, tap_row, (size_t)rows);
  tap *taps = TAKE(memory, tap, (size_t)rows * (size_t)g->most_taps);
  for (int index = 0; !memory->failed && index < (int)rows; ++index) {
    int cell[3];
    unflatten(index / g->row_count, counts, cell);
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = cell_of_class(&g->classes[axis], cell[axis]);
    }
    kept[index] = build(g, cell, index % g->row_count, &room, taps);
    taps += max_int(0, kept[index].count);
  }
  memory->failed = memory->failed || scratch.failed;
  g->kept_rows = memory->failed ? NULL : kept;
  pool_free(&scratch);
}

const tap_row *boundary_cell_rows(const grid_operator *g, const int cell[3]) {
  if (grid_is_interior(g, cell)) {
    return grid_row(g, cell, 0);
  }
  ptrdiff_t index = 0;
  for (int axis = 2; axis >= 0; --axis) {
    index = index * classes_count(&g->classes[axis]) + class_of(&g->classes[axis], cell[axis]);
  }
  return g->kept_rows ? &g->kept_rows[index * g->row_count] : NULL;
}

tap_row boundary_row(const grid_operator *g, const int cell[3], int row, boundary_room *room) {
  const tap_row *rows = boundary_cell_rows(g, cell);
  return rows ? rows[row] : build(g, cell, row, &room->weights, room->taps);
}
