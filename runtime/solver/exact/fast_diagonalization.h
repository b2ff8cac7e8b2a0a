/* Solves one time step exactly, by a dense transform along each axis. That leaves one small system over the stages for
 * each mode, so nothing is factored. */
#pragma once

#include "solver/exact/separation.h"

typedef struct fast_diagonalization fast_diagonalization;

/* By sines, for a compact scalar stencil that is even along each axis, between Dirichlet walls on nodes. NULL if the
 * operator is not of that kind, or is close to singular. Running out of memory shows in the pool, here and below. */
const fast_diagonalization *fast_diagonalization_by_sines(const grid_operator *g, pool *memory);

/* Whether a separation of it, if it has one, would be faster than its factors. */
bool fast_diagonalization_pays(const grid_operator *g);

/* NULL if the operator is close to singular. */
const fast_diagonalization *fast_diagonalization_by_modes(const grid_operator *g, const separation *modes,
                                                          pool *memory);

/* In place. Each stage of an unknown has `width` values. `room` has the size of x. */
void fast_diagonalization_solve(const fast_diagonalization *s, int width, double *x, double *room);
