/* The operators of a tape on the harmonics of one frequency, as dense matrices in row order.
 * Row r * stages + k is stage k of row r of the space's block. */
#ifndef SAMA_TIMELINES_PIECES_H
#define SAMA_TIMELINES_PIECES_H

#include "analysis/evaluation/evaluator.h"
#include "analysis/harmonics/origin.h"
#include "method/in_time/time_cycle.h"
#include "numerics/precise/number.h"

typedef struct piece {
  int rows, columns;
  cdouble *values; /* NULL until a stroke asks for it */
  cdd *precise;    /* see precise_pieces.h */
} piece;

typedef struct piece_level {
  block_work blocks;
  int space_rows;
  cdouble *mass, *stiffness, *transfers[2]; /* in space alone */
  piece *pieces[PROLONG + 1];               /* of each operator, by index */
  int counts[PROLONG + 1];
} piece_level;

typedef struct pieces {
  piece_level levels[MOST_LEVELS];
  const ladder *ladder;
  const plan *plans; /* of each level; NULL for the model problem */
  cdouble *matrix, *right, *spare;
  int *pivots;
  bool at_origin;
  symbol_null_space undetermined; /* by a step of the finest level; it is empty but at the origin */
} pieces;

/* Makes the plans of a ladder's levels, all on one period. Free them also after a failure. */
sama_status pieces_plan(ladder *l, plan *plans, unsigned flags, report *trouble);

/* The rows of the finest level's block in space. */
double pieces_space_rows(const ladder *l);

/* Running out of memory shows in the pool. */
void pieces_start(pieces *p, const tape *t, const plan *plans, pool *memory);

/* Fills them all; false where a step is singular. Without plans, the point is tau times the eigenvalue of u' = x u. */
bool pieces_evaluate(pieces *p, const point *where);

static inline int pieces_rows(const pieces *p, int level) { return p->levels[level].space_rows * p->ladder->stages; }

/* right = matrix^-1 right, both in row order; NaN if it is singular. */
void pieces_solve(pieces *p, int n, int columns);

#endif
