#include "solver/exact/sparse_lu.h"

#include "base/numeric.h"

#include <limits.h>
#include <string.h>

static const double BACKWARD_ERROR = 1e-10, WORST_CONDITION = 1e15;
/* Operations an entry of the factors, from which on supernodes are the faster: Cholesky's or complex ones, and any. */
static const double DENSE_CHOLESKY = 30, DENSE_FACTORS = 300;

void sparse_lu_solve(sparse_lu *lu, double *x, int count) {
  if (!lu->planes.inverses && !frontal_lu_exists(&lu->frontal)) {
    klu_tsolve(lu->symbolic, lu->numeric, lu->size, count, x, &lu->common);
    return;
  }
  for (; count > 0; --count, x += lu->size) {
    lu->planes.inverses ? planes_solve(&lu->planes, x) : frontal_lu_solve(&lu->frontal, 1, x);
  }
}

static double random_row_sum(const sparse_matrix *m, int row) {
  double sum = 0;
  for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
    sum += m->values[k] * (uniform(1, (uint64_t)m->columns[k]) - 0.5);
  }
  return sum;
}

/* Whether a solve with a random right side leaves only rounding in each row's residual. `x` has room for both. */
static bool is_stable(sparse_lu *lu, const sparse_matrix *m, double *x) {
  double *right = x + m->size, largest = 0;
  for (int row = 0; row < m->size; ++row) {
    x[row] = right[row] = random_row_sum(m, row);
  }
  sparse_lu_solve(lu, x, 1);
  for (int row = 0; row < m->size; ++row) {
    largest = fmax(largest, fabs(x[row]));
  }
  bool stable = isfinite(largest);
  for (int row = 0; stable && row < m->size; ++row) {
    double residual = right[row], size = 0;
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      residual -= m->values[k] * x[m->columns[k]];
      size += fabs(m->values[k]) * largest;
    }
    stable = fabs(residual) <= BACKWARD_ERROR * size;
  }
  return stable;
}

/* A lower bound on the condition number, once the rows and then the columns are scaled to the size 1: the growth of a
 * random right side. The ratio of the pivots, klu_rcond, says little of that, and klu_condest goes without the scaling.
 */
static double scaled_condition(sparse_lu *lu, const sparse_matrix *m, double *x) {
  double *columns = memset(x + m->size, 0, sizeof *x * (size_t)m->size), largest = 0;
  for (int row = 0; row < m->size; ++row) {
    double size = 0;
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      size = fmax(size, fabs(m->values[k]));
    }
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      columns[m->columns[k]] = fmax(columns[m->columns[k]], fabs(m->values[k]) / size);
    }
    x[row] = size * (2 * uniform(2, (uint64_t)row) - 1);
  }
  sparse_lu_solve(lu, x, 1);
  for (int k = 0; k < m->size; ++k) {
    largest = isnan(x[k]) ? INFINITY : fmax(largest, fabs(x[k]) * columns[k]);
  }
  return largest;
}

/* KLU reads the rows as columns, so it factors the transpose. */
static lu_outcome try_pivots(sparse_lu *lu, const sparse_matrix *m, double *x) {
  lu->numeric = lu->symbolic ? klu_factor(m->starts, m->columns, m->values, lu->symbolic, &lu->common) : NULL;
  if (!lu->numeric) {
    return lu->common.status == KLU_SINGULAR    ? LU_SINGULAR
           : lu->common.status == KLU_TOO_LARGE ? LU_TOO_LARGE
                                                : LU_OUT_OF_MEMORY;
  }
  if (scaled_condition(lu, m, x) > WORST_CONDITION) {
    return LU_SINGULAR;
  }
  return is_stable(lu, m, x) ? LU_DONE : LU_UNSTABLE;
}

static bool try_fronts(sparse_lu *lu, const sparse_matrix *m, const grid_shape *shape, bool general, double *x,
                       pool *memory) {
  lu->frontal = frontal_lu_factor(m, shape, general, memory);
  if (frontal_lu_exists(&lu->frontal) && (scaled_condition(lu, m, x) > WORST_CONDITION || !is_stable(lu, m, x))) {
    frontal_lu_finish(&lu->frontal);
  }
  return frontal_lu_exists(&lu->frontal);
}

/* KLU's default pivots keep the factors sparse; where those are not stable, it is asked again for the largest ones. */
lu_outcome sparse_lu_factor(sparse_lu *lu, const sparse_matrix *m, const grid_shape *shape, bool layered, double *bytes,
                            pool *memory) {
  *lu = (sparse_lu){.size = m->size};
  pool scratch = {0};
  double *x = TAKE(&scratch, double, 2 * (size_t)m->size);
  lu_outcome outcome = x ? LU_UNSTABLE : LU_OUT_OF_MEMORY;
  for (int careful = 0; careful < 2 && (outcome == LU_UNSTABLE || outcome == LU_SINGULAR); ++careful) {
    sparse_lu_finish(lu);
    klu_defaults(&lu->common);
    lu->common.btf = !careful;
    lu->common.tol = careful ? 0.5 : lu->common.tol;
    lu->symbolic = klu_analyze(m->size, m->starts, m->columns, &lu->common);
    *bytes = lu->symbolic ? 12 * (lu->symbolic->lnz + lu->symbolic->unz) : 0;
    if (*bytes > memory_available() / 2 || *bytes / 12 > INT_MAX) {
      outcome = LU_TOO_LARGE;
      break;
    }
    lu->planes = layered && !careful && *bytes > 1e5 ? planes_factor(m, *bytes / 6, memory) : (planes){0};
    lu->planes.inverses = lu->planes.inverses && is_stable(lu, m, x) ? lu->planes.inverses : NULL;
    const double density = !careful && lu->symbolic ? lu->symbolic->est_flops / lu->symbolic->lnz : 0;
    const bool done = lu->planes.inverses ||
                      (density > DENSE_CHOLESKY && try_fronts(lu, m, shape, density > DENSE_FACTORS, x, memory));
    outcome = done ? LU_DONE : try_pivots(lu, m, x);
  }
  pool_free(&scratch);
  return outcome;
}

void sparse_lu_finish(sparse_lu *lu) {
  frontal_lu_finish(&lu->frontal);
  klu_free_numeric(&lu->numeric, &lu->common);
  klu_free_symbolic(&lu->symbolic, &lu->common);
}
