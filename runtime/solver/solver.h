/* What the solver does for users: measure its own convergence, and solve. */
#pragma once

#include "method/iteration.h"
#include "solver/multigrid.h"

/* Whether the cycle alone runs on a random error, and the error's norm is taken. That needs no further vector. */
bool solver_is_plain(const sama_problem *problem);

/* Refuses any other iteration if it has no meaning, or no room. */
sama_status solver_admits_iteration(const method *m, const layout *l, report *trouble);

/* Runs the problem's iteration from its start. Unless that is plain, the multigrid has a right side. */
sama_status solver_measure(multigrid *mg, iteration_history *h, report *notes);

/* Whether the problem is singular, and just those right sides have a solution that have no part in its null space. It
 * uses the finest u. */
bool solver_has_compatible_sides(multigrid *mg);

/* The operator and the cycle on the finest grid of a multigrid with a right side. */
iteration_space solver_space(multigrid *mg);

typedef struct solver_data {
  sama_function *source, *initial;
  void *context;
  const double *start; /* or NULL: the solution after the time rule's start steps, as solver_solve gives it */
} solver_data;

/* As sama_solve, for a multigrid with a right side. */
sama_status solver_solve(multigrid *mg, const solver_data *data, double tolerance, double *solution, int *cycles,
                         report *trouble);
