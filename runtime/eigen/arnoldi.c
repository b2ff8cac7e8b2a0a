#include "eigen/arnoldi.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { FIRST_LOOK = 12, MOST_STEPS = 200 };

static const double TOLERANCE = 1e-6, RIVAL = 0.9; /* a Ritz value this near the largest may yet pass it */
static const cdouble ONE = 1, ZERO = 0, MINUS_ONE = -1;

void arnoldi_work_start(arnoldi_work *work, int rows, pool *memory) {
  const int m = min_int(MOST_STEPS, rows * 2 / 3);
  *work = (arnoldi_work){.rows = rows,
                         .most_steps = m,
                         .basis = TAKE(memory, cdouble, (m + 1) * rows),
                         .hessenberg = TAKE(memory, cdouble, (m + 1) * m),
                         .copy = TAKE(memory, cdouble, (m + 1) * m),
                         .ritz = TAKE(memory, cdouble, m),
                         .scratch = TAKE(memory, cdouble, 16 * m)};
}

/* Makes vector `step` orthonormal to the earlier ones, and fills the column before it. Returns what was left of it. */
static double orthonormalize(arnoldi_work *work, int step) {
  const int n = work->rows;
  cdouble *next = &work->basis[step * n], *column = &work->hessenberg[(step - 1) * (work->most_steps + 1)];
  memset(column, 0, sizeof *column * (size_t)(work->most_steps + 1));
  double length = cblas_dznrm2(n, next, 1), before = INFINITY;
  for (int pass = 0; pass < 2 && length < 0.1 * before; ++pass) {
    cblas_zgemv(CblasColMajor, CblasConjTrans, n, step, &ONE, work->basis, n, next, 1, &ZERO, work->scratch, 1);
    cblas_zgemv(CblasColMajor, CblasNoTrans, n, step, &MINUS_ONE, work->basis, n, work->scratch, 1, &ONE, next, 1);
    cblas_zaxpy(step, &ONE, work->scratch, 1, column, 1);
    before = length;
    length = cblas_dznrm2(n, next, 1);
  }
  cblas_zdscal(n, length > 0 ? 1 / length : 0, next, 1);
  column[step] = length;
  return length;
}

/* The residual of a Ritz value. Its vector follows from the last entry, row by row upwards. */
static double residual(arnoldi_work *work, int m, cdouble value) {
  const int stride = work->most_steps + 1;
  const cdouble *h = work->hessenberg;
  cdouble *y = work->scratch;
  double squares = 1;
  y[m - 1] = 1;
  for (int i = m - 1; i > 0 && squares < 1e60; --i) {
    cdouble sum = value * y[i];
    for (int j = i; j < m; ++j) {
      sum -= h[j * stride + i] * y[j];
    }
    y[i - 1] = sum / creal(h[(i - 1) * stride + i]);
    squares += norm2(y[i - 1]);
  }
  return creal(h[(m - 1) * stride + m]) / sqrt(squares);
}

/* The largest Ritz value of m steps, or NaN while it or a rival has not settled. */
static double settled_radius(arnoldi_work *work, int m) {
  const int stride = work->most_steps + 1;
  memcpy(work->copy, work->hessenberg, sizeof *work->copy * (size_t)(stride * m));
  if (LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'E', 'N', m, 1, m, work->copy, stride, work->ritz, NULL, 1, work->scratch,
                          16 * m) != 0) {
    return NAN;
  }
  double radius = 0;
  for (int k = 0; k < m; ++k) {
    radius = fmax(radius, cabs(work->ritz[k]));
  }
  for (int k = 0; k < m; ++k) {
    const double size = cabs(work->ritz[k]);
    if (size >= RIVAL * radius && !(size + residual(work, m, work->ritz[k]) <= radius * (1 + TOLERANCE) + 1e-13)) {
      return NAN;
    }
  }
  return radius;
}

double arnoldi_radius(arnoldi_work *work, linear_map *apply, void *context) {
  const int n = work->rows;
  for (int k = 0; k < n; ++k) {
    work->basis[k] = CMPLX(uniform(1, (uint64_t)k) - 0.5, uniform(2, (uint64_t)k) - 0.5);
  }
  cblas_zdscal(n, 1 / cblas_dznrm2(n, work->basis, 1), work->basis, 1);
  for (int m = 1, look = FIRST_LOOK; m <= work->most_steps; ++m) {
    apply(context, &work->basis[(m - 1) * n], &work->basis[m * n]);
    const double left = orthonormalize(work, m);
    if (!isfinite(left)) {
      return NAN;
    }
    if (m == look || m == work->most_steps || left < 1e-13) {
      const double radius = settled_radius(work, m);
      if (!isnan(radius) || left < 1e-13) {
        return radius;
      }
      look += look / 2;
    }
  }
  return NAN;
}
