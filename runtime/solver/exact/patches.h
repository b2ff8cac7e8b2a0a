/* An additive Schwarz step on a periodic grid in one pass: it gathers the patches of SAMA_LANES cells, solves on them
 * with the kernel's unrolled factors, and adds them up. */
#pragma once

#include "solver/grid/boundary.h"

typedef struct patch_solver {
  const grid_operator *gather, *local, *scatter;
  double *factors;      /* as the kernel lists them */
  double *weights;      /* of each unknown of the patches, as they are added up */
  ptrdiff_t *distances; /* of each, for each class of cells */
  int *leaders;         /* see patch_group */
  int reach;            /* of a patch along the last axis, in cells */
  double *rooms;        /* for each thread */
} patch_solver;

/* NULL if the operators are not of that kind, or if the kernel's pivots are not stable for these weights. */
const patch_solver *patches_start(const grid_operator *gather, const grid_operator *local, const grid_operator *scatter,
                                  domain *d);

/* u += weight * scatter local^-1 gather r. The result does not depend on the threads. */
void patches_solve(const patch_solver *p, const double *r, double weight, double *u);
