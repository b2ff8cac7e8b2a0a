/* The spectral radius of a matrix that is only applied, to the digits that a search needs. Unlike arpack.h it runs on
 * all threads at once. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

enum { ARNOLDI_STEPS = 200 /* at most */ };

typedef void linear_map(void *context, const cdouble *in, cdouble *out);

typedef struct arnoldi_work {
  int rows, most_steps;
  cdouble *basis, *hessenberg, *copy, *ritz, *between, *scratch;
} arnoldi_work;

/* Running out of memory shows in the pool. */
void arnoldi_work_start(arnoldi_work *work, int rows, pool *memory);

/* A fixed random start. */
void arnoldi_scatter(int rows, cdouble *vector);

/* NaN unless the residuals show the outermost eigenvalue to about six digits, before a dense method would be cheaper.
 * Far below `leader`, two digits do. */
double arnoldi_radius(arnoldi_work *work, linear_map *apply, void *context, double leader);

/* Up to ARNOLDI_STEPS Ritz values, which outline the spectrum. Returns their number. */
int arnoldi_ritz_values(arnoldi_work *work, linear_map *apply, void *context, cdouble *values);
