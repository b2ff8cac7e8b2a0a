/* The rows of an operator away from any wall, and lists of weights to build other rows in. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

#include <sama.h>

/* The weight of an operator without time is its mass. */
typedef struct coupling {
  int column, offset[3]; /* from the row's base cell */
  cdouble mass, stiffness;
} coupling;

/* Its weights are in lexicographic order. */
typedef struct coupling_row {
  int count; /* -1 if the grid has no such unknown */
  const coupling *weights;
} coupling_row;

/* The weight of a row that reads an unknown at an offset, or NULL. */
const coupling *row_find(coupling_row row, int column, const int offset[3]);

typedef struct coupling_list {
  int count, room;
  coupling *weights;
  pool *memory; /* in which it grows */
} coupling_list;

/* Running out of memory shows in the pool, here and below. */
void list_reserve(coupling_list *list, int room);
void list_add(coupling_list *list, coupling added);

/* Sorts it, and sums the weights that read the same unknown. */
coupling_row list_merged(coupling_list *list);

/* A row in cell x reads around the base cell x * widen / narrow. */
typedef struct stencil {
  int period[3], row_count;
  int most, reach[3]; /* the weights of a row, and their largest offset */
  int *starts;        /* of each row's weights: by cell of the period, then by unknown */
  coupling *weights;
  int *term_starts; /* of each weight's entries */
  const sama_entry **terms;
} stencil;

stencil stencil_make(const sama_operator *op, const double *c, const int widen[3], const int narrow[3], pool *memory);

/* With the coefficients that it was made for. */
static inline coupling_row stencil_row(const stencil *s, const int cell[3], int row) {
  const int *start = &s->starts[flatten(cell, s->period) * s->row_count + row];
  return (coupling_row){start[1] - start[0], s->weights + start[0]};
}

/* With others; the row replaces what the list held. */
coupling_row stencil_row_for(const stencil *s, const int cell[3], int row, const double *c, coupling_list *list);
