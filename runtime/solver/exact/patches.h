/* An additive Schwarz step on a periodic grid in one pass: it gathers the patches of PATCH_LANES cells, solves on them
 * with the factors that they share, and adds them up. */
#pragma once

#include "solver/exact/patch_factors.h"
#include "solver/grid/boundary.h"

typedef struct patch_solver {
  const grid_operator *gather, *local, *scatter;
  patch_factors factors;
  double *weights;      /* of each unknown of the patches, as they are added up */
  ptrdiff_t *distances; /* of each, for each class of cells */
  int reach;            /* of a patch along the last axis, in cells */
  double *rooms;        /* for each thread */
} patch_solver;

/* NULL if the operators are not of that kind, or have no stable factors. */
const patch_solver *patches_start(const grid_operator *gather, const grid_operator *local, const grid_operator *scatter,
                                  domain *d);

/* u += weight * scatter local^-1 gather r. The result does not depend on the threads. */
void patches_solve(const patch_solver *p, const double *r, double weight, double *u);
