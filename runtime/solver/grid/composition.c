#include "solver/grid/composition.h"

#include "solver/grid/product.h"
#include "solver/grid/tap_groups.h"
#include "solver/grid/tensor.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PRODUCTS = 1 << 20 /* of weights, to make it */, FEWEST_CELLS = 64 };

static int by_distance(const void *first, const void *second) {
  const tap *a = first, *b = second;
  return (a->distance > b->distance) - (a->distance < b->distance);
}

/* The taps have distances, and no offsets. They are summed in more digits, so that those of a symmetric row are equal.
 */
static tap_row compose_row(const grid_operator *restriction, const grid_operator *system, const int cell[3], int row,
                           tap *taps) {
  const tap_row *outer = &boundary_cell_rows(restriction, cell)[row];
  const ptrdiff_t base = grid_base(restriction, cell), line = series_line(&system->domain->timed);
  int count = 0;
  for (int k = 0; k < outer->count; ++k) {
    const ptrdiff_t point = (base + outer->taps[k].distance) / line;
    int fine[3];
    unflatten((int)(point / system->row_count), system->cells, fine);
    const tap_row *inner = &boundary_cell_rows(system, fine)[point % system->row_count];
    for (int j = 0; j < inner->count; ++j) {
      taps[count] = inner->taps[j];
      taps[count].distance += grid_base(system, fine) - base;
      taps[count++].column = k;
    }
  }
  qsort(taps, (size_t)count, sizeof *taps, by_distance);
  tap_row own = {.count = min_int(0, outer->count), .taps = taps};
  for (const tap *t = taps, *end = taps + count; t < end;) {
    const ptrdiff_t distance = t->distance;
    long double mass = 0, stiffness = 0;
    for (; t < end && t->distance == distance; ++t) {
      mass += (long double)outer->taps[t->column].mass * t->mass;
      stiffness += (long double)outer->taps[t->column].mass * t->stiffness;
    }
    if (mass != 0 || stiffness != 0) {
      taps[own.count++] = (tap){.distance = distance, .mass = (double)mass, .stiffness = (double)stiffness};
    }
  }
  return own;
}

/* Its interior reads only that of the system. False if it has none. */
static bool narrow_interior(grid_operator *g, const grid_operator *system) {
  bool exists = true;
  for (int axis = 0; axis < 3; ++axis) {
    int lowest = 0, highest = 0;
    for (const tap_row *row = g->rows; row < g->rows + g->row_count; ++row) {
      for (const tap *t = row->taps; t < row->taps + row->count; ++t) {
        lowest = min_int(lowest, t->offset[axis]);
        highest = max_int(highest, t->offset[axis]);
      }
    }
    g->classes[axis].first = g->first[axis] =
        max_int(g->first[axis], -floor_divide(lowest - system->first[axis], g->widen[axis]));
    g->classes[axis].end = g->end[axis] =
        min_int(g->end[axis], -floor_divide(highest - system->end[axis], g->widen[axis]));
    exists = exists && g->first[axis] < g->end[axis];
  }
  return exists;
}

static bool is_uniform(const grid_operator *g) {
  return g->kept_rows && !matrix_varies(g->matrix) && volume(g->period) * volume(g->narrow) == 1 &&
         g->classes[0].period * g->classes[1].period * g->classes[2].period == 1;
}

static double taps_of(const tap_row *rows, int count) {
  double taps = 0;
  for (int row = 0; row < count; ++row) {
    taps += rows[row].count;
  }
  return taps;
}

/* Running out of memory shows in the pool. */
static void compose_cell(const grid_operator *restriction, const grid_operator *system, const int cell[3], tap *room,
                         tap_row *rows, int *most_taps, pool *memory) {
  for (int row = 0; row < restriction->row_count && !memory->failed; ++row) {
    rows[row] = compose_row(restriction, system, cell, row, room);
    const int count = max_int(0, rows[row].count);
    rows[row].taps = TAKE(memory, tap, count);
    if (rows[row].taps) {
      memcpy(rows[row].taps, room, sizeof *room * (size_t)count);
    }
    *most_taps = max_int(*most_taps, count);
  }
}

const grid_operator *composition_of(const grid_operator *restriction, const grid_operator *system, pool *memory) {
  grid_operator own = *restriction;
  own.tensor =
      system->tensor && is_uniform(restriction) ? tensor_restricted(restriction, system->tensor, memory) : NULL;
  if (own.tensor) {
    grid_operator *g = TAKE(memory, grid_operator, 1);
    return g ? memcpy(g, &own, sizeof own) : NULL;
  }
  if (!system->rows->groups || grid_is_unrolled(system) || !is_uniform(restriction) || !is_uniform(system) ||
      cell_count(own.cells) < FEWEST_CELLS || !narrow_interior(&own, system) ||
      (double)boundary_class_count(&own) * taps_of(own.rows, own.row_count) * system->most_taps > MOST_PRODUCTS) {
    return NULL;
  }
  const double apart = taps_of(own.rows, own.row_count) + volume(own.widen) * taps_of(system->rows, system->row_count);
  const ptrdiff_t classes = boundary_class_count(&own);
  pool scratch = {0};
  tap *room = TAKE(&scratch, tap, restriction->most_taps * system->most_taps);
  grid_operator *g = TAKE(memory, grid_operator, 1);
  own.rows = TAKE(memory, tap_row, own.row_count);
  own.kept_rows = TAKE(memory, tap_row, classes * own.row_count);
  memory->failed = memory->failed || scratch.failed;
  compose_cell(restriction, system, own.first, room, own.rows, &own.most_taps, memory);
  const bool saves = !memory->failed && taps_of(own.rows, own.row_count) < (system->tensor ? 0.3 : 0.7) * apart;
  for (int index = 0, cell[3]; saves && index < classes; ++index) {
    boundary_cell_of_class(&own, index, cell);
    compose_cell(restriction, system, cell, room, &own.kept_rows[index * own.row_count], &own.most_taps, memory);
  }
  pool_free(&scratch);
  if (!saves || memory->failed) {
    return NULL;
  }
  tap_groups_add(own.rows, own.row_count, own.most_taps, memory);
  tap_groups_add(own.kept_rows, classes * own.row_count, own.most_taps, memory);
  own.cell_weights = NULL;
  *g = own;
  return g;
}
