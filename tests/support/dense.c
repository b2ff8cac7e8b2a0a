#include "support/dense.h"

#include "base/pool.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

static pool memory;

void free_matrices(void) { pool_free(&memory); }

matrix zeros(int rows, int columns) {
  const matrix m = {rows, columns,
                    TAKE(&memory, cdouble, rows * columns + 4 * rows)}; /* OpenBLAS reads a little past the end */
  if (!m.entries) {
    abort();
  }
  return m;
}

matrix identity(int rows) {
  const matrix m = zeros(rows, rows);
  for (int i = 0; i < rows; ++i) {
    AT(m, i, i) = 1;
  }
  return m;
}

matrix combine(cdouble x, matrix a, cdouble y, matrix b) {
  const matrix m = zeros(a.rows, a.columns);
  for (int k = 0; k < a.rows * a.columns; ++k) {
    m.entries[k] = x * a.entries[k] + y * b.entries[k];
  }
  return m;
}

matrix multiply(matrix a, matrix b) {
  const matrix m = zeros(a.rows, b.columns);
  const cdouble one = 1, zero = 0;
  cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, a.rows, b.columns, a.columns, &one, a.entries, a.columns,
              b.entries, b.columns, &zero, m.entries, m.columns);
  return m;
}

matrix adjoint(matrix a) {
  const matrix m = zeros(a.columns, a.rows);
  for (int k = 0; k < a.rows * a.columns; ++k) {
    AT(m, k % a.columns, k / a.columns) = conj(a.entries[k]);
  }
  return m;
}

static void insist(int info) {
  if (info != 0) {
    abort();
  }
}

matrix inverse(matrix a) {
  const matrix copy = combine(1, a, 0, a), m = identity(a.rows);
  /* By columns both are transposed, and so is the inverse. */
  insist(LAPACKE_zgesv(LAPACK_COL_MAJOR, a.rows, a.rows, copy.entries, a.rows, TAKE(&memory, int, a.rows), m.entries,
                       a.rows));
  return m;
}

matrix kronecker(matrix a, matrix b) {
  const matrix m = zeros(a.rows * b.rows, a.columns * b.columns);
  for (int i = 0; i < m.rows; ++i) {
    for (int j = 0; j < m.columns; ++j) {
      AT(m, i, j) = AT(a, i / b.rows, j / b.columns) * AT(b, i % b.rows, j % b.columns);
    }
  }
  return m;
}

matrix raised(matrix a, int exponent) {
  if (exponent < 2) {
    return exponent ? a : identity(a.rows);
  }
  const matrix half = raised(a, exponent / 2), square = multiply(half, half);
  return exponent % 2 ? multiply(square, a) : square;
}

double spectral_radius(matrix a) {
  const matrix copy = combine(1, a, 0, a), values = zeros(a.rows, 1);
  insist(LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', a.rows, copy.entries, a.rows, values.entries, NULL, 1, NULL, 1));
  double greatest = 0;
  for (int k = 0; k < a.rows; ++k) {
    greatest = fmax(greatest, cabs(values.entries[k]));
  }
  return greatest;
}

double two_norm(matrix a) {
  const matrix copy = combine(1, a, 0, a);
  double *values = TAKE(&memory, double, 2 * a.rows);
  insist(LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'N', a.rows, a.rows, copy.entries, a.rows, values, NULL, 1, NULL, 1,
                        values + a.rows));
  return values[0];
}
