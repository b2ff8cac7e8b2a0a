/* Solves exactly with an operator that is the same in every cell of a periodic grid. Its wrap would fill a sparse LU,
 * but the discrete Fourier transform of its weights leaves one small system for each wave. */
#pragma once

#include "solver/exact/null_space.h"

typedef struct fft_solver fft_solver;

/* NULL if the operator is not of that kind, is close to singular apart from its null space, or needs too much memory.
 * Running out of that shows in the domain's pool. */
fft_solver *fft_solver_start(const null_space *null, domain *d);
void fft_solver_finish(fft_solver *t);

/* As direct_solve. */
void fft_solver_solve(const fft_solver *t, double *x, double weight, double *u);

/* The G_j of the recurrence x_m = G_0 r_m + G_1 x_(m-1) + .. that solves for one wave, side by side in row order. */
void fft_solver_system(const fft_solver *t, const int wave[3], cdouble *matrices);

/* About the largest condition number of any wave's system, after scaling. */
double fft_solver_condition(const fft_solver *t);
