/* The Bloch cell of an analysis with walls: whole along the exact axes, and one period of the method along the open
 * ones, which is the same as its harmonics. */
#pragma once

#include "method/grid/null_vectors.h"

typedef struct bloch_cell {
  const method *method;
  int cells[MOST_LEVELS][3];
  assembly assembly;
  int points;          /* the unknowns of the finest grid that no wall fixes */
  int *held;           /* where those stand among all that the grid stores */
  double *row_weights; /* theirs in inner products */
  null_vectors null;   /* of the operator that is solved, at theta = 0 */
} bloch_cell;

/* Refuses cells that the levels or the walls do not suit. With `whole`, all axes are exact. */
sama_status cell_admits(const method *m, int level_count, bool whole, report *trouble);

/* `level_count` grids are laid out. It may not move. Finish it also after a failure. */
sama_status cell_start(bloch_cell *c, const method *m, int level_count, bool whole, report *trouble);
void cell_finish(bloch_cell *c);

static inline const finite_grid *cell_grid(const bloch_cell *c) { return c->assembly.grids; }

/* Beside a measurement, the solver has given these notes. */
static inline void cell_note_limits(const bloch_cell *c, report *notes) {
  if (!c->method->problem->solver_levels) {
    grid_note_limits(cell_grid(c), notes);
  }
}

/* The cell of a point, and its unknown. */
int cell_locate(const bloch_cell *c, int index, int cell[3]);

/* A vector has the points of one step after those of the step before, each with its stages. */
typedef struct cell_shape {
  int steps, stages;
} cell_shape;

/* Takes the null space out of such a vector. */
void cell_project(const bloch_cell *c, cell_shape shape, cdouble *vector);

/* Multiplies each row by its weight, or divides it. */
void cell_weigh(const bloch_cell *c, cell_shape shape, bool divide, cdouble *vector);

/* One step of it, into all that the grid stores, and back. */
void cell_spread(const bloch_cell *c, int stages, const cdouble *in, cdouble *stored);
void cell_gather(const bloch_cell *c, int stages, const cdouble *stored, cdouble *out);
