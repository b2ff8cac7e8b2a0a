/* The frequency 0, where a system is singular on the constants that it does not determine. A solver on a periodic
 * grid solves for the rest, and takes those out of the error; a plan with PLAN_ORIGIN does the same. */
#pragma once

#include "analysis/harmonics/plan.h"

/* A square part of a matrix, a B + b A, as a dense one in row order. Row r * stages + k is stage k of its row r. */
typedef struct dense_part {
  const symbol_matrix *matrix;
  const component *part; /* NULL for the whole */
  int stages;
  double a, b; /* their sizes */
  const cdouble *values;
} dense_part;

/* A generalized inverse of K is (K + shift)^-1 - excess. */
typedef struct symbol_null_space {
  int rows, count;
  cdouble *units; /* orthonormal, one after another */
  cdouble *shift, *excess;
  double least; /* singular value, beside weights of the size 1; NaN if it was not found */
} symbol_null_space;

/* Running out of memory shows in the pool. */
symbol_null_space origin_null_space(const dense_part *of, pool *memory);

/* Takes a null space out of a vector whose entries lie `stride` apart. */
void origin_remove(const symbol_null_space *space, cdouble *vector, ptrdiff_t stride);

/* Whether every lane is at the origin. */
bool origin_holds(const plan *p, const sama_waves *at);

/* Replaces the values of a square matrix by a generalized inverse. They become NaN if memory runs out. */
void origin_invert(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values);

/* Whether a square matrix has a null space in its first lane, to rounding. */
bool origin_is_singular(const symbol_matrix *matrix, const sama_waves *at, const sama_lanes *values);

/* Takes the null space of the finest system out of the columns of a cycle's block. */
void origin_project(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result);

/* Whether a plan's result needs that. A residual or an energy has no such part. */
static inline bool origin_is_projected(const plan *p) { return p->kind == PLAN_CYCLE && !(p->flags & PLAN_NORMED); }

/* The size below which a pivot of a matrix is what rounding left of 0. */
double origin_null_pivot(const symbol_matrix *matrix);
