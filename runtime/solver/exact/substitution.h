/* Solves with a triangular operator by substitution, one time line after another. */
#pragma once

#include "solver/exact/tensor_sweep.h"
#include "solver/grid/product.h"

#include <stdatomic.h>

typedef struct substitution {
  const grid_operator *g;
  int direction;              /* 1 for lexicographic order, -1 against it; 0 if the operator is not triangular */
  int lag;                    /* how many cells it reaches along x; -1 if rows are independent */
  double sor_weight;          /* w if it is D + w L, where L is the system's whole triangle; else NaN */
  double reciprocal;          /* or 0: it is that of one number, on all unknowns that no wall fixes */
  line_inverse *inverses;     /* for each of the operator's rows */
  atomic_int *progress;       /* of each thread: twice the rows that it has done, and 1 for the start of the next */
  const tensor_sweep *tensor; /* or NULL */
} substitution;

/* That of an operator on a grid. */
int substitution_direction(const sama_kernel *kernel, const sama_operator *op, const domain *d);

/* Running out of memory shows in the domain's pool. */
substitution substitution_start(const grid_operator *g, domain *d);

/* x = g^-1 x. Then u += weight * x, unless u is NULL. Each thread takes a strip of every row, one row behind
 * the strip before, so the result is that of one thread. */
void substitution_solve(const substitution *s, double *x, double weight, double *u, row_work *works);

/* Whether a step with this weight is SOR, which can run in place. */
bool substitution_can_sweep(const substitution *s, double weight);

/* That step, for x = f - K u, in one pass that updates u as it goes; f may be NULL. */
void substitution_sweep(const substitution *s, const double *f, double *u, row_work *works);
