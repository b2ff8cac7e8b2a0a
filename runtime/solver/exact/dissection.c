#include "solver/exact/dissection.h"

#include "base/numeric.h"

#include <limits.h>
#include <string.h>

enum { FEWEST_UNKNOWNS = 16 };

typedef enum part { ELSEWHERE, LOWER, UPPER, SEPARATOR } part;

typedef struct dissection {
  const sparse_matrix *m;
  const grid_shape *shape;
  part *parts; /* of each unknown */
  int *copy;
  int (*cells)[3]; /* of each unknown */
} dissection;

/* The longest axis of the box round some unknowns, and the first cell of its upper half; -1 within one cell. */
static int longest_axis(const dissection *d, const int *unknowns, int count, int *middle) {
  int longest = -1, most = 0;
  for (int axis = 0; axis < 3; ++axis) {
    int low = INT_MAX, high = 0;
    for (int k = 0; k < count; ++k) {
      const int own = d->cells[unknowns[k]][axis];
      low = min_int(low, own);
      high = max_int(high, own);
    }
    if (high - low > most) {
      most = high - low;
      longest = axis;
      *middle = (low + high + 1) / 2;
    }
  }
  return longest;
}

/* Of two coupled unknowns on either side of the cut, the one after it separates. A periodic axis has two cuts. */
static void mark_separator(const dissection *d, const int *unknowns, int count, int axis) {
  for (const int *row = unknowns; row < unknowns + count; ++row) {
    for (int k = d->m->starts[*row]; k < d->m->starts[*row + 1]; ++k) {
      const int column = d->m->columns[k];
      if (d->parts[*row] + d->parts[column] == LOWER + UPPER && d->parts[*row] && d->parts[column]) {
        const int upper = d->parts[*row] == UPPER ? *row : column, lower = *row + column - upper;
        const int distance = d->cells[upper][axis] - d->cells[lower][axis];
        d->parts[2 * distance > d->shape->cells[axis] ? lower : upper] = SEPARATOR;
      }
    }
  }
}

static void dissect(const dissection *d, int *unknowns, int count) {
  int middle = 0, ends[SEPARATOR + 1] = {0};
  const int axis = count > FEWEST_UNKNOWNS ? longest_axis(d, unknowns, count, &middle) : -1;
  if (axis < 0) {
    return;
  }
  for (int k = 0; k < count; ++k) {
    d->parts[unknowns[k]] = d->cells[unknowns[k]][axis] < middle ? LOWER : UPPER;
  }
  mark_separator(d, unknowns, count, axis);
  memcpy(d->copy, unknowns, sizeof *unknowns * (size_t)count);
  for (int own = LOWER, used = 0; own <= SEPARATOR; ends[own++] = used) {
    for (int k = 0; k < count; ++k) {
      if (d->parts[d->copy[k]] == (part)own) {
        d->parts[unknowns[used++] = d->copy[k]] = ELSEWHERE;
      }
    }
  }
  dissect(d, unknowns, ends[LOWER]);
  dissect(d, unknowns + ends[LOWER], ends[UPPER] - ends[LOWER]);
}

const int *dissection_order(const sparse_matrix *m, const grid_shape *shape, pool *memory) {
  const dissection d = {m, shape, TAKE(memory, part, m->size), TAKE(memory, int, m->size),
                        pool_take(memory, (size_t)m->size, sizeof *d.cells)};
  int *order = TAKE(memory, int, m->size);
  if (memory->failed) {
    return NULL;
  }
  for (int k = 0; k < m->size; ++k) {
    order[k] = k;
    unflatten(k / shape->per_cell, shape->cells, d.cells[k]);
  }
  dissect(&d, order, volume(shape->cells) * shape->per_cell);
  return order;
}
