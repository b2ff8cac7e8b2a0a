/* Extreme eigenvalues between walls.
 *
 * A one-sided smoother or a flow makes the eigenvectors grow exponentially from wall to wall, and then rounding alone
 * decides what an eigensolver returns. So T is balanced first: D^-1 T D has the same eigenvalues, and a diagonal D that
 * follows that growth makes them well conditioned. */
#pragma once

#include "analysis/walls/space.h"
#include "numerics/linear/arpack.h"

typedef struct spectrum_work {
  walled_space *space;
  bool shifted; /* the eigenvalues are those of I - T */
  extreme which;
  double *profiles[3]; /* log D is their sum, by the cell along each walled axis */
  const double *known; /* or NULL: the slopes that eigenvectors gave at some frequency */
  double *scales;      /* D */
  double unit;         /* about the spectral radius */
  arnoldi_work arnoldi;
  cdouble *vector;
} spectrum_work;

/* Running out of memory shows in the pool. */
void spectrum_work_start(spectrum_work *w, walled_space *space, pool *memory);

/* How far the spectrum reaches towards the extreme, as extreme_merit has it, to the digits that a search needs. Those
 * are fewer far below `leader`. NaN if a product is not finite. */
double spectrum_estimate(spectrum_work *w, double leader);

typedef struct eigenpair {
  double merit, doubt;
  double condition; /* of the eigenvalue after balancing */
  double slopes[3]; /* of the log D that suits it best */
  cdouble *right;   /* the eigenvector of T itself, with 1 as its largest entry */
  double *shares;   /* |left| |right| of each entry, which sum to 1: where the eigenvalue is made */
} eigenpair;

/* The same to all digits. It aims the space itself. Running out of memory shows in the pool. */
eigenpair spectrum_decide(spectrum_work *w, const walled_aim *at, pool *memory);

/* The rows of D^-1 T D, or with `balanced` false of T. */
void spectrum_block(spectrum_work *w, bool balanced, cdouble *block);

/* Up to `room` Ritz values of T. Returns their number. */
int spectrum_outline(spectrum_work *w, int room, cdouble *values);
