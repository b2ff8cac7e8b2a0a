/* An operator of the kernel on a grid, row by row: with the rules of the walls, and its weights where they vary.
 * Offsets along an axis without walls are not wrapped, so that the solver and the analysis can each do that. */
#pragma once

#include "method/grid/grid.h"
#include "method/grid/stencil.h"

typedef enum operator_role { ROLE_SYSTEM, ROLE_SMOOTHER, ROLE_RESTRICTION, ROLE_PROLONGATION } operator_role;

typedef struct grid_matrix {
  const sama_operator *op;
  operator_role role;
  const double *c;
  double omega;
  const finite_grid *home, *rows, *columns; /* the first has the operator's coefficients */
  const original *row_originals, *column_originals;
  int widen[3], narrow[3];
  stencil stencil;
  stencil fill;            /* without rows, unless it takes a part of weights that only a wall gives the system */
  const stencil *summands; /* or NULL: one for each of the operator's */
  const struct grid_matrix *system;     /* or NULL: whose parts it is made of */
  const struct grid_matrix *factors[3]; /* or NULL: the R, K and P that it is the product of */
  bool varies[3];
  cell_classes classes[3];  /* of its rows */
  int most;                 /* weights in a row */
  const coupling_row *kept; /* one row of each class, unless the grid is plain */
  struct grid_matrix *older;
} grid_matrix;

/* What it takes to build a row. */
typedef struct row_room {
  coupling_list built, own, fill, frozen, system;
  double *c, *wall_c;
  double place[3]; /* that c is for */
  sama_status status;
  report *trouble;
} row_room;

static inline int matrix_base(const grid_matrix *m, const int cell[3], int axis) {
  return floor_divide(cell[axis] * m->widen[axis], m->narrow[axis]);
}

static inline bool matrix_varies(const grid_matrix *m) { return m->varies[0] || m->varies[1] || m->varies[2]; }

static inline bool matrix_has_row(const grid_matrix *m, const int cell[3], int row) {
  return grid_holds(m->rows, &m->row_originals[row], m->op->rows->unknowns[row].position, cell);
}

static inline bool matrix_has_column(const grid_matrix *m, const int cell[3], const coupling *w) {
  const int source[3] = {matrix_base(m, cell, 0) + w->offset[0], matrix_base(m, cell, 1) + w->offset[1],
                         matrix_base(m, cell, 2) + w->offset[2]};
  return grid_holds(m->columns, &m->column_originals[w->column], m->op->columns->unknowns[w->column].position, source);
}

static inline coupling_row matrix_kept_row(const grid_matrix *m, const int cell[3], int row) {
  ptrdiff_t index = 0;
  for (int axis = 2; axis >= 0; --axis) {
    const cell_classes *c = &m->classes[axis];
    const int own = m->rows->axes[axis] == AXIS_WALLED ? class_of(c, cell[axis]) : modulo(cell[axis], c->period);
    index = index * classes_count(c) + own;
  }
  return m->kept[index * m->op->rows->count + row];
}

/* The coefficients at a point that is given in cells of the rows' grid. */
static inline const double *matrix_coefficients(const grid_matrix *m, const double where[3], row_room *room) {
  if (!matrix_varies(m)) {
    return m->c;
  }
  sama_inputs inputs = grid_level_of(m->home)->inputs;
  memcpy(inputs.place, grid_inputs_at(m->rows, where).place, sizeof inputs.place);
  inputs.omega = m->omega;
  if (inputs.place[0] != room->place[0] || inputs.place[1] != room->place[1] || inputs.place[2] != room->place[2]) {
    grid_level_of(m->home)->shape->coefficients(&inputs, room->c);
    memcpy(room->place, inputs.place, sizeof inputs.place);
  }
  return room->c;
}
