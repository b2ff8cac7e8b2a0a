/* The spectral radius of a matrix that is only applied. ARPACK keeps its state in globals, so threads cannot share it.
 */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

typedef void linear_map(void *context, const cdouble *in, cdouble *out);

typedef struct arnoldi_work {
  int rows, most_steps;
  cdouble *basis, *hessenberg, *copy, *ritz, *between, *scratch;
} arnoldi_work;

/* Running out of memory shows in the pool. */
void arnoldi_work_start(arnoldi_work *work, int rows, pool *memory);

/* NaN unless the residuals show the outermost eigenvalue to about six digits, before a dense method would be cheaper.
 * Far below `leader`, two digits do. */
double arnoldi_radius(arnoldi_work *work, linear_map *apply, void *context, double leader);
