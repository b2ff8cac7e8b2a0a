/* Solves one time step exactly with a compact scalar stencil that is even along each axis, between Dirichlet walls on
 * nodes. The discrete sine transform leaves one small system over the stages for each mode, so nothing is factored. */
#pragma once

#include "solver/grid/operator.h"

typedef struct sine_solver sine_solver;

/* NULL if the operator is not of that kind, or is close to singular. Running out of memory shows in the pool. */
const sine_solver *sine_solver_start(const grid_operator *g, pool *memory);

/* In place. Each stage of an unknown has `width` values. `room` has the size of x. */
void sine_solver_solve(const sine_solver *s, int width, double *x, double *room);
