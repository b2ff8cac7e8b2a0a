/* Dense matrices of double-double numbers, in row order. Running out of memory shows in the pool. */
#pragma once

#include "base/pool.h"
#include "numerics/precise/loops.h"

/* y += a x; the two do not overlap. */
static inline void cdd_axpy(ptrdiff_t count, cdd a, const cdd *x, cdd *y) {
  if (!cdd_is_zero(a)) {
    ON_LANES(add_precise_multiple)(count, &a, x, y);
  }
}

/* out += weight a b, where a is rows x inner, and b is inner x columns. */
void precise_multiply(int rows, int inner, ptrdiff_t columns, cdd weight, const cdd *a, const cdd *b, cdd *out);

/* y += weight M x, or the conjugate of M, from its transpose; NULL stands for the identity. */
void precise_apply(int rows, int columns, const cdd *transposed, bool conjugated, cdd weight, const cdd *x, cdd *y);

/* out += weight * space x stages, where `space` is rows x columns and `stages` s x s; NULL stands for an identity. */
void precise_kronecker(cdd *out, cdd weight, const cdd *space, int rows, int columns, const cdd *stages, int s);

/* In place. It is not finite where the matrix is singular. */
void precise_invert(cdd *matrix, int n, pool *memory);

/* Divides by a power of 2 so that the largest entry is near 1, and returns its logarithm: -inf if all are 0. */
double precise_normalize(cdd *values, size_t count);

/* Replaces a matrix by a similar one that is balanced and nearly triangular, so that rounding it to double does not
 * move its eigenvalues. */
void precise_triangularize(cdd *matrix, int n, pool *memory);

/* The spectral radius of a matrix, which it overwrites; infinite if that is not finite. Unless it is NULL, `values`
 * receives the eigenvalues. */
double precise_radius(cdd *matrix, int n, bool refined, cdouble *values, pool *memory);

/* The eigenvalue next to a rough one, to all digits. */
cdd precise_eigenvalue(const cdd *matrix, int n, cdd rough, pool *memory);

/* As dense_cholesky. */
void precise_cholesky(cdd *matrix, int n, double null_pivot);
