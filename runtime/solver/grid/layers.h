/* A steady problem with a compact scalar stencil, on nodes between Dirichlet walls. Its products go layer by layer: by
 * rows in 2D, and by planes in 3D. Such a solver waits for memory, so a residual is used while it is in the cache. */
#pragma once

#include "solver/grid/loops.h"

typedef struct layered {
  const grid_operator *g;
  row_map map;
  row_stencil stencils[2][2]; /* by the parity of the layer, and of the row in it */
  const double *zeros;        /* a row of the source */
  double *residuals;          /* of a system: three layers for each thread */
} layered;

/* NULL unless it is such a system, or a transfer that halves x. Running out of memory shows in the pool. */
const layered *layered_start(const grid_operator *g, domain *d);

/* As grid_multiply. */
void layered_multiply(const layered *l, const double *in, const double *base, double weight, double *out);

/* u += weight * (f - K u); f may be NULL, here and in the next. */
void layered_relax(const layered *system, const double *f, double weight, double *u);

/* out = R (f - scale * K u) */
void layered_restrict_residual(const layered *system, const layered *restriction, const double *f, double scale,
                               const double *u, double *out);

/* u = v + weight * (f - K v), for v = scale * f + correction * P e. */
void layered_correct_and_relax(const layered *system, const layered *prolongation, const double *f, double scale,
                               const double *e, double correction, double weight, double *u);
