/* Solves exactly with any square operator: as fft_solver.h does, or else by a sparse LU of one time step, and step
 * after step. */
#pragma once

#include "solver/grid/operator.h"

typedef struct direct direct;

/* Refuses an operator on so many cells, with `copies` of each unknown, that its weights alone would not fit. */
sama_status direct_admits(const sama_operator *op, double cells, int copies, report *trouble);

/* On success *result is for direct_solve; in any case it is for direct_finish. */
sama_status direct_start(direct **result, const grid_operator *g, domain *d, report *trouble);
void direct_finish(direct *s);

/* For a system: the mass and the stiffness times a vector in space whose values lie `stride` apart. */
void direct_product(const direct *s, const double *x, int stride, double *mass, double *stiffness);

/* x = g^-1 x; where g has a null space, the solution that has no part in it. */
void direct_solve(direct *s, double *x);
