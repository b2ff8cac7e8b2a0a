/* One extreme eigenvalue of a matrix that is only applied, by ARPACK's restarted Arnoldi method. ARPACK keeps its state
 * in globals, so threads take turns. */
#pragma once

#include "numerics/linear/arnoldi.h"

typedef struct arpack_work {
  int rows;
  cdouble *vector; /* the start; then the eigenvector, if that has converged */
  double residual; /* of the last value, relative to it */
  cdouble *basis, *products, *small;
} arpack_work;

/* The vectors that it keeps. */
enum { ARPACK_BASIS = 36, ARPACK_VECTORS = ARPACK_BASIS + 4 };

/* For more rows than ARPACK_VECTORS. Running out of memory shows in the pool. */
void arpack_work_start(arpack_work *work, int rows, pool *memory);

/* The best value after at most about `products` products, or when its residual is within the relative tolerance. NaN if
 * a product is not finite. */
cdouble arpack_extreme(arpack_work *work, linear_map *apply, void *context, extreme which, double tolerance,
                       int products);
