/* The operators of a time cycle on the harmonics of one frequency, as dense matrices in row order.
 * Row r * stages + k is stage k of row r of the space's block. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "analysis/harmonics/origin.h"
#include "method/in_time/time_cycle.h"
#include "numerics/precise/number.h"

typedef struct time_symbol {
  int rows, columns;
  cdouble *values; /* NULL until an operation asks for it */
  cdd *precise;    /* see precise_symbols.h */
} time_symbol;

typedef struct level_symbols {
  block_work blocks;
  int space_rows;
  cdouble *mass, *stiffness, *transfers[2]; /* in space alone */
  time_symbol *symbols[PROLONG + 1];        /* of each operator, by index */
  int counts[PROLONG + 1];
} level_symbols;

typedef struct symbols {
  level_symbols levels[MOST_LEVELS];
  const hierarchy *hierarchy;
  const plan *plans; /* of each level; NULL for the model problem */
  cdouble *matrix, *right, *spare;
  int *pivots;
  bool at_origin;
  symbol_null_space undetermined; /* by a step of the finest level; it is empty but at the origin */
} symbols;

/* Makes the plans of a hierarchy's levels, all on one period. Free them also after a failure. */
sama_status symbols_plan(hierarchy *l, plan *plans, unsigned flags, report *trouble);

/* The rows of the finest level's block in space. */
double symbols_space_rows(const hierarchy *l);

/* Running out of memory shows in the pool. */
void symbols_start(symbols *p, const time_cycle *t, const plan *plans, pool *memory);

/* Fills them all; false where a step is singular. Without plans, the point is tau times the eigenvalue of u' = x u. */
bool symbols_evaluate(symbols *p, const point *where);

static inline int symbols_rows(const symbols *p, int level) {
  return p->levels[level].space_rows * p->hierarchy->stages;
}

/* right = matrix^-1 right, both in row order; NaN if it is singular. */
void symbols_solve(symbols *p, int n, int columns);
