#include "solver/grid/tap_groups.h"

#include "solver/grid/boundary.h"

#include <stdlib.h>
#include <string.h>

static int by_weights(const void *first, const void *second) {
  const tap *a = first, *b = second;
  return a->mass != b->mass             ? by_value(&a->mass, &b->mass)
         : a->stiffness != b->stiffness ? by_value(&a->stiffness, &b->stiffness)
                                        : (a->distance > b->distance) - (a->distance < b->distance);
}

/* `left` has room for the taps. */
static const tap_groups *groups_of(const tap_row *row, tap *left, pool *memory) {
  int count = max_int(0, row->count);
  tap_groups *groups = TAKE(memory, tap_groups, 1);
  double *weights = TAKE(memory, double, 2 * count);
  ptrdiff_t *distances = TAKE(memory, ptrdiff_t, count);
  if (memory->failed) {
    return NULL;
  }
  *groups = (tap_groups){.weights = weights, .distances = distances};
  qsort(memcpy(left, row->taps, sizeof *left * (size_t)count), (size_t)count, sizeof *left, by_weights);
  for (int kind = 0, size = 8; kind < GROUP_SIZES; ++kind, size /= 2) {
    int kept = 0;
    for (const tap *t = left; t < left + count;) {
      if (t + size > left + count ||
          (size > 1 && (t[size - 1].mass != t->mass || t[size - 1].stiffness != t->stiffness))) {
        left[kept++] = *t++;
        continue;
      }
      ++groups->counts[kind];
      *weights++ = t->mass;
      *weights++ = t->stiffness;
      for (int k = 0; k < size; ++k) {
        *distances++ = t++->distance * (ptrdiff_t)sizeof(double);
      }
    }
    count = kept;
  }
  return groups;
}

void tap_groups_add(tap_row *rows, ptrdiff_t count, int most_taps, pool *memory) {
  pool scratch = {0};
  tap *room = TAKE(&scratch, tap, most_taps);
  memory->failed = memory->failed || scratch.failed;
  for (tap_row *row = rows; rows && row < rows + count; ++row) {
    row->groups = groups_of(row, room, memory);
  }
  pool_free(&scratch);
}

void tap_groups_start(grid_operator *g, pool *memory) {
  if (g->role != ROLE_SYSTEM || matrix_varies(g->matrix) || grid_series(g)->stages > 1 || grid_series(g)->terms != 2) {
    return;
  }
  tap_groups_add(g->rows, (ptrdiff_t)volume(g->period) * g->row_count, g->most_taps, memory);
  tap_groups_add(g->kept_rows, boundary_class_count(g) * g->row_count, g->most_taps, memory);
}
