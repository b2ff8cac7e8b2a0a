/* Solves exactly with any square operator: as fft_solver.h or fast_diagonalization.h does, or else by a sparse LU of
 * one time step, and step after step. */
#pragma once

#include "solver/exact/fft_solver.h"
#include "solver/grid/sparse_rows.h"

typedef struct direct direct;

/* Refuses an operator on so many cells, with `copies` of each unknown, that its weights alone would not fit. */
sama_status direct_admits(const sama_operator *op, double cells, int copies, report *trouble);

/* The stiffness of another operator, times a matrix over the stages. */
typedef struct coupled_part {
  const sparse_rows *rows; /* or NULL */
  const double *weights;
} coupled_part;

/* Solvers that have been started, or NULL. One on the same rows in space lends their separation, and one that has the
 * same weights in time too lends its supernodal factors. */
typedef struct related_solvers {
  const direct *same_rows, *same_matrix;
} related_solvers;

/* On success *result is for direct_solve; in any case it is for direct_finish. The other part is added to one step. */
sama_status direct_start_coupled(direct **result, const grid_operator *g, coupled_part other, related_solvers others,
                                 domain *d, report *trouble);

static inline sama_status direct_start(direct **result, const grid_operator *g, domain *d, report *trouble) {
  return direct_start_coupled(result, g, (coupled_part){0}, (related_solvers){0}, d, trouble);
}

void direct_finish(direct *s);

/* NULL if it solves in another way, or is NULL itself. */
const fft_solver *direct_by_waves(const direct *s);

/* As direct_solve on one step, for the first `count` of the SAMA_LANES values that each unknown has. The others are 0.
 * `room` is for as many values, and for their constraints. */
void direct_solve_lanes(direct *s, double *x, int count, double *room);

/* Those values. */
ptrdiff_t direct_lanes_room(const direct *s);

/* x = g^-1 x; where g has a null space, the solution that has no part in it. Unless u is NULL, it is u += weight * g^-1
 * x instead, and x is lost. */
void direct_solve(direct *s, double *x, double weight, double *u);
