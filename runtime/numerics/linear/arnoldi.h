/* The spectral radius of a matrix that is only applied, to the digits that a search needs. Unlike arpack.h it runs on
 * all threads at once. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

enum { ARNOLDI_STEPS = 200 /* at most */ };

typedef void linear_map(void *context, const cdouble *in, cdouble *out);

typedef enum extreme { LARGEST_MODULUS, LEAST_MODULUS, LARGEST_REAL, LEAST_REAL } extreme;

/* How far a value lies towards an extreme. */
static inline double extreme_merit(extreme which, cdouble value) {
  return (which <= LEAST_MODULUS ? cabs(value) : creal(value)) *
         (which == LEAST_MODULUS || which == LEAST_REAL ? -1 : 1);
}

typedef struct arnoldi_work {
  int rows, most_steps;
  cdouble *basis, *hessenberg, *copy, *ritz, *between, *scratch;
} arnoldi_work;

/* Running out of memory shows in the pool. */
void arnoldi_work_take(arnoldi_work *work, int rows, int most_steps, pool *memory);

/* With the steps that are cheaper than a dense method. */
static inline void arnoldi_work_start(arnoldi_work *work, int rows, pool *memory) {
  arnoldi_work_take(work, rows, min_int(ARNOLDI_STEPS, rows * 2 / 3), memory);
}

/* A fixed random start. */
void arnoldi_scatter(int rows, cdouble *vector);

/* NaN unless the residuals show the outermost eigenvalue to about six digits, before a dense method would be cheaper.
 * Far below `leader`, two digits do. */
double arnoldi_radius(arnoldi_work *work, linear_map *apply, void *context, double leader);

/* The Ritz value that lies furthest towards an extreme, once its residual is within the relative tolerance, or it
 * cannot reach the merit `bar`, or the steps are spent. NaN if a product is not finite. */
cdouble arnoldi_extreme(arnoldi_work *work, linear_map *apply, void *context, extreme which, double bar,
                        double tolerance, double *left);

/* Up to ARNOLDI_STEPS Ritz values, which outline the spectrum. Returns their number. */
int arnoldi_ritz_values(arnoldi_work *work, linear_map *apply, void *context, cdouble *values);
