/* The operators of a time cycle on the harmonics of one frequency, as dense matrices in row order.
 * Row r * stages + k is stage k of row r of the space's block. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "analysis/harmonics/origin.h"
#include "method/in_time/time_cycle.h"
#include "numerics/precise/number.h"

typedef struct time_symbol {
  int rows, columns;
  cdouble *values, *transposed;      /* NULL for the identity */
  cdd *precise, *precise_transposed; /* see precise_symbols.h */
  point_formula scaled;
} time_symbol;

/* A level has a plan, and another for its explicit part. */
typedef struct level_plans {
  plan of[2];
} level_plans;

typedef struct level_symbols {
  block_work blocks[2];
  int space_rows;
  cdouble *parts[FORMULA_PARTS], *transfers[2]; /* in space alone; NULL for the identity */
} level_symbols;

typedef struct symbols {
  level_symbols levels[MOST_LEVELS];
  const hierarchy *hierarchy;
  const time_cycle *time_cycle;
  time_symbol *operators;   /* those of the cycle */
  const level_plans *plans; /* NULL for the model problem */
  cdouble *matrix, *right, *spare;
  int *pivots;
  bool at_origin;
  symbol_null_space undetermined; /* by a step of the finest level; it is empty but at the origin */
} symbols;

/* Makes the plans of a hierarchy's levels, all on one period. Free them also after a failure. */
sama_status symbols_plan(hierarchy *l, level_plans *plans, unsigned flags, report *trouble);

/* The rows of the finest level's block in space. */
double symbols_space_rows(const hierarchy *l);

/* Running out of memory shows in the pool. */
void symbols_start(symbols *p, const time_cycle *t, const level_plans *plans, pool *memory);

/* Fills them all; false where a step is singular. Without plans, the point is tau times the eigenvalue of u' = x u. */
bool symbols_evaluate(symbols *p, const point *where);

/* Of a point on a line. */
static inline int symbols_rows(const symbols *p, int line) {
  return p->levels[line / LINES_A_LEVEL].space_rows * p->time_cycle->stages[line];
}

static inline const time_symbol *symbols_step(const symbols *p, int level) {
  return &p->operators[p->time_cycle->steps_of[level]];
}

static inline const time_symbol *symbols_coarsest_step(const symbols *p) {
  return symbols_step(p, p->hierarchy->level_count - 1);
}

/* right = matrix^-1 right, both in row order; NaN if it is singular. */
void symbols_solve(symbols *p, int n, int columns);
