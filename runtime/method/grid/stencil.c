#include "method/grid/stencil.h"

#include <stdlib.h>
#include <string.h>

static int in_order(const void *first, const void *second) {
  const coupling *a = first, *b = second;
  for (int axis = 2; axis >= 0; --axis) {
    if (a->offset[axis] != b->offset[axis]) {
      return a->offset[axis] - b->offset[axis];
    }
  }
  return a->column - b->column;
}

const coupling *row_find(coupling_row row, int column, const int offset[3]) {
  const coupling wanted = {.column = column, .offset = {offset[0], offset[1], offset[2]}};
  return row.count > 0 ? bsearch(&wanted, row.weights, (size_t)row.count, sizeof wanted, in_order) : NULL;
}

void list_reserve(coupling_list *list, int room) {
  coupling *larger = room > list->room ? TAKE(list->memory, coupling, room) : NULL;
  if (larger) {
    list->weights = list->count ? memcpy(larger, list->weights, sizeof *larger * (size_t)list->count) : larger;
    list->room = room;
  }
}

void list_add(coupling_list *list, coupling added) {
  list_reserve(list, list->count < list->room ? 0 : 2 * list->count + 16);
  if (list->count < list->room) {
    list->weights[list->count++] = added;
  }
}

coupling_row list_merged(coupling_list *list) {
  coupling *all = list->weights;
  int kept = 1;
  while (kept < list->count && in_order(&all[kept - 1], &all[kept]) < 0) {
    ++kept;
  }
  if (kept < list->count) {
    qsort(all, (size_t)list->count, sizeof *all, in_order);
    kept = 1;
    for (int k = 1; k < list->count; ++k) {
      if (in_order(&all[kept - 1], &all[k]) == 0) {
        all[kept - 1].mass += all[k].mass;
        all[kept - 1].stiffness += all[k].stiffness;
      } else {
        all[kept++] = all[k];
      }
    }
    list->count = kept;
  }
  return (coupling_row){list->count, all};
}

/* An entry in one cell of the period. */
typedef struct term {
  int row, offset[3];
  const sama_entry *entry;
} term;

static int by_place(const term *a, const term *b) {
  const int keys[] = {a->row - b->row, a->offset[2] - b->offset[2], a->offset[1] - b->offset[1],
                      a->offset[0] - b->offset[0], a->entry->column - b->entry->column};
  int k = 0;
  while (k < 4 && keys[k] == 0) {
    ++k;
  }
  return keys[k];
}

static int by_place_and_rank(const void *first, const void *second) {
  const term *a = first, *b = second;
  return by_place(a, b) ? by_place(a, b) : (a->entry > b->entry) - (a->entry < b->entry);
}

/* Only the rows and the columns of the coarse cells count in a transfer. */
static int list_terms(const stencil *s, const sama_operator *op, const int widen[3], const int narrow[3],
                      const int copies[3], term *terms) {
  int count = 0;
  for (int copy = 0; copy < volume(copies); ++copy) {
    int shift[3];
    unflatten(copy, copies, shift);
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      term own = {.entry = entry};
      int cell[3];
      bool counts = true;
      unflatten(entry->cell, op->period, cell);
      for (int axis = 0; axis < 3; ++axis) {
        const int fine = cell[axis] + shift[axis] * op->period[axis], source = fine + entry->offset[axis];
        counts = counts && fine % widen[axis] == 0 && source % narrow[axis] == 0;
        own.offset[axis] = source / narrow[axis] - fine / narrow[axis];
        cell[axis] = fine / widen[axis];
      }
      own.row = flatten(cell, s->period) * s->row_count + entry->row;
      if (counts && terms) {
        terms[count] = own;
      }
      count += counts;
    }
  }
  return count;
}

static coupling evaluated(const stencil *s, int index, const double *c) {
  coupling w = s->weights[index];
  w.mass = w.stiffness = 0;
  for (int k = s->term_starts[index]; k < s->term_starts[index + 1]; ++k) {
    const sama_entry *entry = s->terms[k];
    const double value = entry->factor * c[entry->coefficient];
    *(entry->part == SAMA_STIFFNESS ? &w.stiffness : &w.mass) += entry->imaginary ? CMPLX(0, value) : value;
  }
  return w;
}

stencil stencil_make(const sama_operator *op, const double *c, const int widen[3], const int narrow[3], pool *memory) {
  stencil s = {.row_count = op->rows->count};
  int copies[3];
  for (int axis = 0; axis < 3; ++axis) {
    const int period = common_multiple(op->period[axis], widen[axis] * narrow[axis]);
    s.period[axis] = period / widen[axis];
    copies[axis] = period / op->period[axis];
  }
  pool scratch = {0};
  const int count = list_terms(&s, op, widen, narrow, copies, NULL), rows = volume(s.period) * s.row_count;
  term *terms = TAKE(&scratch, term, count);
  int weights = 0;
  if (terms) {
    qsort(terms, (size_t)list_terms(&s, op, widen, narrow, copies, terms), sizeof *terms, by_place_and_rank);
  }
  for (int k = 0; terms && k < count; ++k) {
    weights += k == 0 || by_place(&terms[k - 1], &terms[k]) != 0;
  }
  s.starts = TAKE(memory, int, rows + 1);
  s.weights = TAKE(memory, coupling, weights);
  s.term_starts = TAKE(memory, int, weights + 1);
  s.terms = TAKE(memory, const sama_entry *, count);
  memory->failed = memory->failed || !terms;
  for (int k = 0, index = -1; !memory->failed && k < count; ++k) {
    const term *own = &terms[k];
    if (k == 0 || by_place(own - 1, own) != 0) {
      s.weights[++index] = (coupling){own->entry->column, {own->offset[0], own->offset[1], own->offset[2]}, 0, 0};
      s.most = max_int(s.most, ++s.starts[own->row + 1]);
    }
    s.terms[k] = own->entry;
    s.term_starts[index + 1] = k + 1;
    for (int axis = 0; axis < 3; ++axis) {
      s.reach[axis] = max_int(s.reach[axis], abs(own->offset[axis]));
    }
  }
  for (int row = 0; !memory->failed && row < rows; ++row) {
    s.starts[row + 1] += s.starts[row];
  }
  for (int index = 0; !memory->failed && index < weights; ++index) {
    s.weights[index] = evaluated(&s, index, c);
  }
  pool_free(&scratch);
  return s;
}

coupling_row stencil_row_for(const stencil *s, const int cell[3], int row, const double *c, coupling_list *list) {
  const coupling_row own = stencil_row(s, cell, row);
  list->count = 0;
  for (int k = 0; k < own.count; ++k) {
    list_add(list, evaluated(s, (int)(own.weights - s->weights) + k, c));
  }
  return (coupling_row){list->count, list->weights};
}
