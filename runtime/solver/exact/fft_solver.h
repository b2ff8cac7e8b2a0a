/* Solves exactly with an operator that is the same in every cell of a periodic grid. Its wrap would fill a sparse LU,
 * but the discrete Fourier transform of its weights leaves one small system for each wave. */
#ifndef SAMA_SOLVER_TORUS_H
#define SAMA_SOLVER_TORUS_H

#include "solver/exact/null_space.h"

typedef struct torus torus;

/* NULL if the operator is not of that kind, is close to singular apart from its null space, or needs too much memory.
 * Running out of that shows in the domain's pool. */
torus *torus_start(const null_space *null, domain *d);
void torus_finish(torus *t);

/* x = g^-1 x, without a part in the null space. */
void torus_solve(torus *t, double *x);

#endif
