/* What the solver does for users: measure its own convergence, and solve. */
#pragma once

#include "solver/multigrid.h"

/* The factors of `count` cycles on a seeded random error, for a multigrid without a right side. */
void solver_measure(multigrid *mg, int count, double *history, report *notes);

typedef struct solver_data {
  sama_function *source, *initial;
  void *context;
  const double *start; /* or NULL: the solution after the time rule's start steps, as solver_solve gives it */
} solver_data;

/* As sama_solve, for a multigrid with a right side. */
sama_status solver_solve(multigrid *mg, const solver_data *data, double tolerance, double *solution, int *cycles,
                         report *trouble);
