#include "solver/exact/sparse_lu.h"

#include "base/numeric.h"

#include <limits.h>
#include <string.h>

static const double BACKWARD_ERROR = 1e-10, WORST_CONDITION = 1e15;
/* Operations an entry of the factors, from which on supernodes are the faster: symmetric or complex ones, and any. */
static const double DENSE_SPECIAL = 30, DENSE_FACTORS = 300;
static const double FEWEST_PACKED = 10; /* entries in a column of L */

void sparse_lu_solve(sparse_lu *lu, double *x, int count) {
  if (!lu->planes.inverses && !frontal_lu_exists(&lu->frontal) && lu->packed.size == 0) {
    klu_tsolve(lu->symbolic, lu->numeric, lu->size, count, x, &lu->common);
    return;
  }
  for (; count > 0; --count, x += lu->size) {
    lu->planes.inverses   ? planes_solve(&lu->planes, x)
    : lu->packed.size > 0 ? panel_lu_solve(&lu->packed, 1, x)
                          : frontal_lu_solve(&lu->frontal, x);
  }
}

static double random_row_sum(const sparse_matrix *m, int row) {
  double sum = 0;
  for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
    sum += m->values[k] * (uniform(1, (uint64_t)m->columns[k]) - 0.5);
  }
  return sum;
}

/* The first row in whose residual a solve with a random right side leaves more than rounding, or the size. `x` has room
 * for both. */
static int first_unstable_row(sparse_lu *lu, const sparse_matrix *m, double *x) {
  double *right = x + m->size, largest = 0;
  for (int row = 0; row < m->size; ++row) {
    x[row] = right[row] = random_row_sum(m, row);
  }
  sparse_lu_solve(lu, x, 1);
  for (int row = 0; row < m->size; ++row) {
    largest = fmax(largest, fabs(x[row]));
  }
  for (int row = 0; row < m->size; ++row) {
    double residual = right[row], size = 0;
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      residual -= m->values[k] * x[m->columns[k]];
      size += fabs(m->values[k]) * largest;
    }
    if (!(isfinite(largest) && fabs(residual) <= BACKWARD_ERROR * size)) {
      return row;
    }
  }
  return m->size;
}

static bool is_stable(sparse_lu *lu, const sparse_matrix *m, double *x) {
  return first_unstable_row(lu, m, x) == m->size;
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

/* KLU reads the rows as columns, so it factors the transpose. The first `rows` must be solved to rounding. */
static lu_outcome try_pivots(sparse_lu *lu, const sparse_matrix *m, int rows, double *x) {
  lu->numeric = lu->symbolic ? klu_factor(m->starts, m->columns, m->values, lu->symbolic, &lu->common) : NULL;
  if (!lu->numeric) {
    return lu->common.status == KLU_SINGULAR    ? LU_SINGULAR
           : lu->common.status == KLU_TOO_LARGE ? LU_TOO_LARGE
                                                : LU_OUT_OF_MEMORY;
  }
  if (scaled_condition(lu, m, x) > WORST_CONDITION) {
    return LU_SINGULAR;
  }
  return first_unstable_row(lu, m, x) >= rows ? LU_DONE : LU_UNSTABLE;
}

/* The columns of one of KLU's factors, or its rows. Each entry is multiplied by the scale of its row, if there are any.
 */
static factor_column *lines_of(const sparse_matrix *by_columns, bool rows, const double *scales, pool *memory) {
  const sparse_matrix *f = by_columns;
  factor_column *lines = TAKE(memory, factor_column, f->size);
  long *starts = TAKE(memory, long, f->size + 1), *others = TAKE(memory, long, f->starts[f->size]);
  double *values = TAKE(memory, double, f->starts[f->size]);
  for (int k = 0; !memory->failed && rows && k < f->starts[f->size]; ++k) {
    ++starts[f->columns[k] + 1];
  }
  for (int line = 0; !memory->failed && line < f->size; ++line) {
    starts[line + 1] = rows ? starts[line] + starts[line + 1] : f->starts[line + 1];
    lines[line] = (factor_column){0, others + starts[line], values + starts[line]};
  }
  for (int column = 0; !memory->failed && column < f->size; ++column) {
    for (int k = f->starts[column]; k < f->starts[column + 1]; ++k) {
      const int row = f->columns[k], line = rows ? row : column;
      const long place = starts[line] + lines[line].count++;
      others[place] = rows ? column : row;
      values[place] = f->values[k] * (scales ? scales[row] : 1);
    }
  }
  return lines;
}

static sparse_matrix factor_take(int size, int entries, pool *memory) {
  return (sparse_matrix){size, TAKE(memory, int, size + 1), TAKE(memory, int, entries), TAKE(memory, double, entries)};
}

/* The transpose is U^T (R L)^T, for the scales R of the rows. */
static void try_packing(sparse_lu *lu, const sparse_matrix *m, double *x, pool *memory) {
  const int n = lu->size;
  pool scratch = {0};
  const sparse_matrix l = factor_take(n, lu->numeric->lnz, &scratch), u = factor_take(n, lu->numeric->unz, &scratch);
  double *scales = TAKE(&scratch, double, n);
  const bool extracted =
      !scratch.failed && klu_extract(lu->numeric, lu->symbolic, l.starts, l.columns, l.values, u.starts, u.columns,
                                     u.values, NULL, NULL, NULL, NULL, NULL, scales, NULL, &lu->common);
  const factor_column *lower = extracted ? lines_of(&u, true, NULL, &scratch) : NULL,
                      *upper = extracted ? lines_of(&l, false, scales, &scratch) : NULL;
  lu->packed = extracted && !scratch.failed ? panel_lu_of(n, 1, lower, upper, memory) : (panel_lu){0};
  for (int k = 0; k < lu->packed.size; ++k) {
    lu->packed.in_order[k] = lu->symbolic->Q[k];
    lu->packed.out_order[k] = lu->numeric->Pnum[k];
  }
  if (lu->packed.size > 0 && is_stable(lu, m, x)) {
    klu_free_numeric(&lu->numeric, &lu->common);
  } else {
    lu->packed.size = 0;
  }
  pool_free(&scratch);
}

static bool try_fronts(sparse_lu *lu, const sparse_matrix *m, const grid_shape *shape, frontal_kind kind, double *x,
                       pool *memory) {
  lu->frontal = frontal_lu_factor(m, shape, kind, memory);
  if (frontal_lu_exists(&lu->frontal) && (scaled_condition(lu, m, x) > WORST_CONDITION || !is_stable(lu, m, x))) {
    frontal_lu_finish(&lu->frontal);
  }
  return frontal_lu_exists(&lu->frontal);
}

/* KLU's default pivots keep the factors sparse; where those are not stable, it is asked again for the largest ones.
 * Then the rows beyond the grid's are let off: they only choose the part in the null space, and a short step, which
 * divides a pressure's rounding, shows there. */
lu_outcome sparse_lu_factor(sparse_lu *lu, const sparse_matrix *m, const grid_shape *shape, bool layered, double *bytes,
                            pool *memory) {
  *lu = (sparse_lu){.size = m->size};
  pool scratch = {0};
  double *x = TAKE(&scratch, double, 2 * (size_t)m->size);
  const int grid_rows = volume(shape->cells) * shape->per_cell;
  const bool early = !layered && shape->cells[1] > 1; /* KLU's analysis can take as long as Cholesky's factors */
  lu_outcome outcome = !x                                                                ? LU_OUT_OF_MEMORY
                       : early && try_fronts(lu, m, shape, FRONTAL_SYMMETRIC, x, memory) ? LU_DONE
                                                                                         : LU_UNSTABLE;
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
    const bool done =
        lu->planes.inverses ||
        (density > DENSE_SPECIAL &&
         ((!early && try_fronts(lu, m, shape, FRONTAL_SYMMETRIC, x, memory)) ||
          try_fronts(lu, m, shape, density > DENSE_FACTORS ? FRONTAL_GENERAL : FRONTAL_COMPLEX, x, memory)));
    outcome = done ? LU_DONE : try_pivots(lu, m, careful ? grid_rows : m->size, x);
  }
  if (outcome == LU_DONE && lu->numeric && lu->numeric->nzoff == 0 && lu->numeric->lnz > FEWEST_PACKED * m->size &&
      5 * *bytes < memory_available() / 2) {
    try_packing(lu, m, x, memory);
  }
  pool_free(&scratch);
  return outcome;
}

void sparse_lu_finish(sparse_lu *lu) {
  frontal_lu_finish(&lu->frontal);
  klu_free_numeric(&lu->numeric, &lu->common);
  klu_free_symbolic(&lu->symbolic, &lu->common);
}
