/* LAPACK and BLAS on one block. Transposing changes no eigenvalue, so the order of the entries is free. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

typedef struct dense_work {
  int rows;
  cdouble *matrix, *other; /* each call may overwrite both */
  cdouble *values, *spare, *product;
  cdouble *scratch;
  double *real_scratch;
  int scratch_size;
} dense_work;

/* For matrices of up to `rows` rows. Running out of memory shows in the pool. */
void dense_work_start(dense_work *work, int rows, pool *memory);

/* values = the eigenvalues of `matrix`. False if it is not finite, or LAPACK fails. */
bool dense_eigenvalues(dense_work *work, int rows);

/* The same for a matrix that is self-adjoint in the inner product of `other`.
 * False, with `matrix` untouched, unless `other` is positive definite. */
bool dense_self_adjoint_eigenvalues(dense_work *work);

/* values = the ratios x at which x `matrix` + `other` is singular; an infinite one comes out as a huge one. */
bool dense_pencil_roots(dense_work *work, int rows);

/* False only if the spectral radius of `matrix` is certainly below `limit`. */
bool dense_may_reach(dense_work *work, double limit);

/* The same for a matrix that is self-adjoint in the inner product of `other`. */
bool dense_self_adjoint_may_reach(dense_work *work, double limit);

/* Replaces a Hermitian matrix, in row order, by the upper triangle R with R^H R equal to it. A pivot within
 * `null_pivot` of 0 leaves a row of zeros, which LAPACK would refuse; a negative one leaves NaN. */
void dense_cholesky(cdouble *matrix, int n, double null_pivot);

/* The 2-norm. */
double vector_length(ptrdiff_t size, const double *x);

/* Whether a plain sum of squares has lost nothing to underflow or overflow. */
static inline bool squares_are_in_range(double squares) { return squares > 1e-200 && squares < 1e200; }
