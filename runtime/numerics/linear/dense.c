#include "numerics/linear/dense.h"

#include <cblas.h>
#include <lapacke.h>

enum { SCRATCH_COLUMNS = 66, MOST_SQUARINGS = 14 };

static const cdouble ONE = 1, ZERO = 0;

void dense_work_start(dense_work *work, int rows, pool *memory) {
  *work = (dense_work){.rows = rows,
                       .matrix = TAKE(memory, cdouble, rows * rows),
                       .other = TAKE(memory, cdouble, rows * rows),
                       .product = TAKE(memory, cdouble, rows * rows),
                       .spare = TAKE(memory, cdouble, rows),
                       .values = TAKE(memory, cdouble, rows),
                       .scratch = TAKE(memory, cdouble, SCRATCH_COLUMNS * rows),
                       .real_scratch = TAKE(memory, double, 8 * rows),
                       .scratch_size = SCRATCH_COLUMNS * rows};
}

/* The BLAS's own norm is safe from overflow, and for that several times slower than a dot product. */
double vector_length(ptrdiff_t size, const double *x) {
  const ptrdiff_t piece = 1 << 30;
  double length = 0;
  for (ptrdiff_t first = 0; first < size; first += piece) {
    const int count = (int)(size - first < piece ? size - first : piece);
    const double squares = cblas_ddot(count, x + first, 1, x + first, 1);
    const double own = squares_are_in_range(squares) ? sqrt(squares) : cblas_dnrm2(count, x + first, 1);
    length = first ? hypot(length, own) : own;
  }
  return length;
}

static double squared_norm(const cdouble *matrix, int rows) {
  double sum = 0;
  for (int k = 0; k < rows * rows; ++k) {
    sum += norm2(matrix[k]);
  }
  return sum;
}

bool dense_eigenvalues(dense_work *work, int rows) {
  return isfinite(squared_norm(work->matrix, rows)) &&
         LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'N', rows, work->matrix, rows, work->values, NULL, 1, NULL, 1,
                            work->scratch, work->scratch_size, work->real_scratch) == 0;
}

/* Both are stored by rows, so LAPACK sees A = T^T and G = K^T = L L^H, and L^-1 A L is Hermitian. */
bool dense_self_adjoint_eigenvalues(dense_work *work) {
  const int n = work->rows;
  if (!isfinite(squared_norm(work->matrix, n)) || LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, work->other, n) != 0) {
    return false;
  }
  cblas_ztrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, n, n, &ONE, work->other, n,
              work->matrix, n);
  cblas_ztrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, n, &ONE, work->other, n,
              work->matrix, n);
  const bool solved = LAPACKE_zheev_work(LAPACK_COL_MAJOR, 'N', 'L', n, work->matrix, n, work->real_scratch,
                                         work->scratch, work->scratch_size, work->real_scratch + n) == 0;
  for (int k = 0; k < n; ++k) {
    work->values[k] = solved ? work->real_scratch[k] : NAN;
  }
  return true;
}

bool dense_pencil_roots(dense_work *work, int rows) {
  const double mass = sqrt(squared_norm(work->matrix, rows)), stiffness = sqrt(squared_norm(work->other, rows));
  cdouble *above = work->values, *below = work->spare;
  if (!isfinite(mass + stiffness)) {
    return false;
  }
  if (rows == 1) {
    *above = *work->other;
    *below = *work->matrix;
  } else if (LAPACKE_zggev_work(LAPACK_COL_MAJOR, 'N', 'N', rows, work->other, rows, work->matrix, rows, above, below,
                                NULL, 1, NULL, 1, work->scratch, work->scratch_size, work->real_scratch) != 0) {
    return false;
  }
  for (int k = 0; k < rows; ++k) {
    /* Rounding splits a double infinite root, as that of a pressure, into a pair of size 1 / sqrt(epsilon). */
    const bool infinite = cabs(below[k]) * stiffness <= (rows > 1 ? 1e-7 : 0) * cabs(above[k]) * mass;
    work->values[k] = infinite ? -1e60 : -above[k] / below[k];
  }
  return true;
}

bool dense_may_reach(dense_work *work, double limit) {
  const int n = work->rows;
  cdouble *buffers[2] = {work->matrix, work->other};
  cdouble scale = 1 / (limit * limit);
  for (int k = 0; k < MOST_SQUARINGS; ++k, scale = 1) {
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &scale, buffers[k % 2], n, buffers[k % 2], n, &ZERO,
                buffers[1 - k % 2], n);
    const double squares = squared_norm(buffers[1 - k % 2], n);
    if (!(squares >= 1 && squares < 1e60)) {
      return !(squares < 1);
    }
  }
  return true;
}

/* limit G - A G and limit G + A G are both positive definite exactly when the eigenvalues lie within the limit. */
bool dense_self_adjoint_may_reach(dense_work *work, double limit) {
  const int n = work->rows;
  cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &ONE, work->matrix, n, work->other, n, &ZERO,
              work->product, n);
  if (!isfinite(squared_norm(work->product, n))) {
    return true;
  }
  for (int sign = -1; sign <= 1; sign += 2) {
    for (int column = 0; column < n; ++column) {
      for (int k = column * n + column; k < (column + 1) * n; ++k) {
        work->matrix[k] = limit * work->other[k] + sign * work->product[k];
      }
    }
    if (LAPACKE_zpotrf_work(LAPACK_COL_MAJOR, 'L', n, work->matrix, n) != 0) {
      return true;
    }
  }
  return false;
}

void dense_cholesky(cdouble *matrix, int n, double null_pivot) {
  for (int k = 0; k < n; ++k) {
    cdouble *row = &matrix[k * n];
    const double pivot = creal(row[k]);
    for (int j = 0; j < n; ++j) {
      row[j] = j < k || fabs(pivot) <= null_pivot ? 0 : row[j] / sqrt(pivot);
    }
    for (int i = k + 1; i < n; ++i) {
      cblas_zaxpy(n - i, &(cdouble){-conj(row[i])}, &row[i], 1, &matrix[i * n + i], 1);
    }
  }
}
