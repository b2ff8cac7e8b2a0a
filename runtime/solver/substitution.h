/* Solves with a triangular operator by substitution, one time line after another. */
#ifndef SAMA_SOLVER_SUBSTITUTION_H
#define SAMA_SOLVER_SUBSTITUTION_H

#include "solver/product.h"

#include <stdatomic.h>

typedef struct substitution {
  const grid_operator *g;
  int direction; /* 1 for lexicographic order, -1 against it; 0 if the operator is not triangular */
  int lag;       /* how many cells ahead an earlier row must be; -1 if rows are independent */
  line_inverse *inverses; /* for each of the operator's rows */
  atomic_int *progress;   /* cells done in each row of the grid */
} substitution;

/* Running out of memory shows in the domain's pool. */
substitution substitution_start(const grid_operator *g, domain *d);

/* x = g^-1 x. Then u += weight * x, unless u is NULL. Threads follow each other through the rows, each a little
 * behind the one before, so the result is that of one thread. */
void substitution_solve(const substitution *s, double *x, double weight, double *u, row_work *works);

#endif
