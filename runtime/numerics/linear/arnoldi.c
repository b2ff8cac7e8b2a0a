#include "numerics/linear/arnoldi.h"

#include "numerics/linear/dense.h"
#include "numerics/linear/hessenberg.h"

#include <cblas.h>
#include <string.h>

enum { FIRST_LOOK = 6, POWER = 4, WARMING = 3 /* products with that power */ };

static const double TOLERANCE = 4e-6, RIVAL = 0.7; /* a Ritz value this near the largest may yet pass it */
static const cdouble ONE = 1, ZERO = 0, MINUS_ONE = -1;

void arnoldi_work_take(arnoldi_work *work, int rows, int most_steps, pool *memory) {
  const int m = most_steps;
  *work = (arnoldi_work){.rows = rows,
                         .most_steps = m,
                         .basis = TAKE(memory, cdouble, (size_t)(m + 1) * (size_t)rows),
                         .hessenberg = TAKE(memory, cdouble, (m + 1) * m),
                         .copy = TAKE(memory, cdouble, (m + 1) * m),
                         .ritz = TAKE(memory, cdouble, m),
                         .between = TAKE(memory, cdouble, rows),
                         .scratch = TAKE(memory, cdouble, m + 1)};
}

void arnoldi_scatter(int rows, cdouble *vector) {
  for (int k = 0; k < rows; ++k) {
    vector[k] = CMPLX(uniform(1, (uint64_t)k) - 0.5, uniform(2, (uint64_t)k) - 0.5);
  }
}

static double length_of(int n, const cdouble *x) { return vector_length(2 * (ptrdiff_t)n, (const double *)x); }

/* Makes vector `step` orthonormal to the earlier ones, and fills the column before it. Returns what was left of it. */
static double orthonormalize(arnoldi_work *work, int step) {
  const int n = work->rows;
  cdouble *next = &work->basis[(ptrdiff_t)step * n], *column = &work->hessenberg[(step - 1) * (work->most_steps + 1)];
  memset(column, 0, sizeof *column * (size_t)(work->most_steps + 1));
  double length = length_of(n, next), before = INFINITY;
  for (int pass = 0; pass < 2 && length < 0.1 * before; ++pass) {
    cblas_zgemv(CblasColMajor, CblasConjTrans, n, step, &ONE, work->basis, n, next, 1, &ZERO, work->scratch, 1);
    cblas_zgemv(CblasColMajor, CblasNoTrans, n, step, &MINUS_ONE, work->basis, n, work->scratch, 1, &ONE, next, 1);
    cblas_zaxpy(step, &ONE, work->scratch, 1, column, 1);
    before = length;
    length = length_of(n, next);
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

static bool find_ritz_values(arnoldi_work *work, int m) {
  const int stride = work->most_steps + 1;
  memcpy(work->copy, work->hessenberg, sizeof *work->copy * (size_t)(stride * m));
  return hessenberg_eigenvalues(m, work->copy, stride, work->ritz);
}

/* The largest Ritz value of m steps, or NaN while it or a rival has not settled. */
static double settled_radius(arnoldi_work *work, int m, double leader) {
  if (!find_ritz_values(work, m)) {
    return NAN;
  }
  double radius = 0;
  for (int k = 0; k < m; ++k) {
    radius = fmax(radius, cabs(work->ritz[k]));
  }
  const double allowed = fmax(TOLERANCE * radius, fmin(leader - radius, radius) / 100);
  for (int k = 0; k < m; ++k) {
    const double size = cabs(work->ritz[k]);
    if (size >= RIVAL * radius && !(size + residual(work, m, work->ritz[k]) <= radius + allowed)) {
      return NAN;
    }
  }
  return radius;
}

/* out = (the map / unit)^POWER in */
static void apply_power(arnoldi_work *work, linear_map *apply, void *context, double unit, const cdouble *in,
                        cdouble *out) {
  for (int k = 0; k < POWER / 2; ++k, in = out) {
    apply(context, in, work->between);
    apply(context, work->between, out);
  }
  cblas_zdscal(work->rows, pow(unit, -POWER), out, 1);
}

/* It runs on a power of the map, whose largest eigenvalues stand further apart: products are cheaper than the
 * eigenvalues of a long Hessenberg matrix. The power method gives the start, and a unit. */
double arnoldi_radius(arnoldi_work *work, linear_map *apply, void *context, double leader) {
  const int n = work->rows;
  arnoldi_scatter(n, work->basis);
  double unit = 1;
  for (int k = 0; k < WARMING; ++k) {
    apply_power(work, apply, context, 1, work->basis, work->basis);
    const double length = length_of(n, work->basis);
    if (!(length > 1e-40 && length < INFINITY)) {
      return NAN;
    }
    cblas_zdscal(n, 1 / length, work->basis, 1);
    unit = pow(length, 1.0 / POWER);
  }
  for (int m = 1, look = FIRST_LOOK; m <= work->most_steps; ++m) {
    apply_power(work, apply, context, unit, &work->basis[(m - 1) * n], &work->basis[m * n]);
    const double left = orthonormalize(work, m);
    if (!isfinite(left)) {
      return NAN;
    }
    if (m == look || m == work->most_steps || left < 1e-11) {
      const double radius = settled_radius(work, m, pow(leader / unit, POWER));
      if (!isnan(radius) || left < 1e-11) {
        return unit * pow(radius, 1.0 / POWER);
      }
      look += look / 2;
    }
  }
  return NAN;
}

cdouble arnoldi_extreme(arnoldi_work *work, linear_map *apply, void *context, extreme which, double bar,
                        double tolerance, double *left) {
  const ptrdiff_t n = work->rows;
  arnoldi_scatter(work->rows, work->basis);
  cblas_zdscal(work->rows, 1 / length_of(work->rows, work->basis), work->basis, 1);
  double size = 0;
  for (int m = 1, look = 2 * FIRST_LOOK;; ++m) {
    apply(context, &work->basis[(m - 1) * n], &work->basis[m * n]);
    size = fmax(size, length_of(work->rows, &work->basis[m * n]));
    const double rest = orthonormalize(work, m);
    const bool last = m == work->most_steps || rest <= 1e-13 * size;
    if (!isfinite(rest) || ((last || m == look) && !find_ritz_values(work, m))) {
      return NAN;
    }
    if (last || m == look) {
      cdouble best = work->ritz[0];
      for (int k = 1; k < m; ++k) {
        best = extreme_merit(which, work->ritz[k]) > extreme_merit(which, best) ? work->ritz[k] : best;
      }
      *left = residual(work, m, best);
      if (last || *left <= tolerance * cabs(best) || extreme_merit(which, best) + 5 * *left < bar - 0.02 * fabs(bar)) {
        return best;
      }
      look += look * 3 / 5;
    }
  }
}

int arnoldi_ritz_values(arnoldi_work *work, linear_map *apply, void *context, cdouble *values) {
  const int n = work->rows;
  arnoldi_scatter(n, work->basis);
  cblas_zdscal(n, 1 / length_of(n, work->basis), work->basis, 1);
  int m = 0;
  for (double left = 1; m < work->most_steps && left > 1e-11; ++m) {
    apply(context, &work->basis[(ptrdiff_t)m * n], &work->basis[(ptrdiff_t)(m + 1) * n]);
    left = orthonormalize(work, m + 1);
    if (!isfinite(left)) {
      return 0;
    }
  }
  m = find_ritz_values(work, m) ? m : 0;
  memcpy(values, work->ritz, sizeof *values * (size_t)m);
  return m;
}
