/* Norms of powers of T between walls, in the problem's norm. Unlike eigenvalues, they are well conditioned. */
#pragma once

#include "analysis/walls/space.h"
#include "numerics/linear/lanczos.h"

typedef struct norm_work {
  walled_space *space;
  norm_kind norm;
  int exponent;
  double unit; /* that each cycle is divided by */
  lanczos lanczos;
  arnoldi_work arnoldi; /* for the energy norm */
  cdouble *vector, *image;
} norm_work;

/* Running out of memory shows in the pool. */
void norm_work_start(norm_work *w, walled_space *space, norm_kind norm, pool *memory);

/* Whether the operator has an energy norm at the space's aim. */
bool norm_has_energy(norm_work *w);

/* The k-th root of the norm of T^k, to a relative `tolerance`; it is rougher far below `leader`. Both give their
 * relative error in *doubt. */
double norm_rate(norm_work *w, int exponent, double tolerance, double leader, double *doubt);

/* The same for its mean square on white noise. */
double norm_typical(norm_work *w, int exponent, double *doubt);
