#include "solver/exact/frontal_lu.h"

#include "solver/exact/complex_cholesky.h"

#include <string.h>

typedef SuiteSparse_long wide; /* with int, the factors end at 2 GiB */

static const double DENSE_CHOLESKY = 15; /* products for an entry of the factor, from which on supernodes beat KLU */

/* They are there if CHOLMOD was built with OpenMP, whose threads it then starts unasked. See base/team.h for why not.
 */
__attribute__((weak)) int omp_get_max_active_levels(void);
__attribute__((weak)) void omp_set_max_active_levels(int levels);

static frontal_lu with_room(int size, pool *memory) {
  frontal_lu lu = {.size = size, .right = TAKE(memory, double, 3 * (size_t)size), .room = TAKE(memory, wide, size)};
  umfpack_dl_defaults(lu.control);
  lu.control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  lu.control[UMFPACK_IRSTEP] = 0;
  return lu;
}

/* Of a matrix by columns, with sorted rows. */
static bool is_symmetric(const cholmod_sparse *a, int parts, wide *next) {
  const wide *starts = a->p, *rows = a->i;
  const double *values = a->x;
  memcpy(next, starts, sizeof *next * a->ncol);
  for (wide column = 0; column < (wide)a->ncol; ++column) {
    double size = 0;
    for (wide k = starts[column] * parts; k < starts[column + 1] * parts; ++k) {
      size = fmax(size, fabs(values[k]));
    }
    for (wide k = starts[column]; k < starts[column + 1]; ++k) {
      wide *other = &next[rows[k]];
      while (*other < starts[rows[k] + 1] && rows[*other] < column) {
        ++*other;
      }
      const bool mirrored = *other < starts[rows[k] + 1] && rows[*other] == column;
      for (int part = 0; part < parts; ++part) {
        if (!(fabs(values[k * parts + part] - (mirrored ? values[*other * parts + part] : 0)) <= 4e-15 * size)) {
          return false;
        }
      }
    }
  }
  return true;
}

static panel_lu packed(const cholmod_factor *l, int parts, const double *values, pool *memory) {
  const wide *firsts = l->super, *row_starts = l->pi, *value_starts = l->px, *order = l->Perm;
  pool scratch = {0};
  factor_column *columns = TAKE(&scratch, factor_column, l->n);
  for (size_t s = 0; columns && s < l->nsuper; ++s) {
    const wide height = row_starts[s + 1] - row_starts[s];
    for (wide k = 0; k < firsts[s + 1] - firsts[s]; ++k) {
      columns[firsts[s] + k] = (factor_column){height - k, (const wide *)l->s + row_starts[s] + k,
                                               values + (value_starts[s] + k * (height + 1)) * parts};
    }
  }
  const panel_lu lu = columns ? panel_lu_of((int)l->n, parts, columns, columns, memory) : (panel_lu){0};
  for (int k = 0; k < lu.size; ++k) {
    lu.in_order[k] = lu.out_order[k] = (int)order[k];
  }
  pool_free(&scratch);
  return lu;
}

static void try_cholesky(frontal_lu *lu, cholmod_sparse *a, pool *memory) {
  cholmod_common common;
  cholmod_l_start(&common);
  common.print = 0;
  common.supernodal = CHOLMOD_SUPERNODAL;
  common.nmethods = 1;
  common.method[0].ordering = CHOLMOD_GIVEN;
  common.quick_return_if_not_posdef = 1;
  const int levels = omp_get_max_active_levels ? omp_get_max_active_levels() : 0;
  if (levels > 0) {
    omp_set_max_active_levels(0);
  }
  cholmod_factor *l = cholmod_l_analyze_p(a, lu->room, NULL, 0, &common);
  const int parts = lu->paired ? 2 : 1;
  const bool pays = l && parts * common.fl > DENSE_CHOLESKY * common.lnz &&
                    2.5 * sizeof(double) * parts * (double)l->xsize < memory_available() / 2;
  pool scratch = {0};
  const void *values = !pays        ? NULL
                       : lu->paired ? complex_cholesky(a, l, &scratch)
                       : cholmod_l_factorize(a, l, &common) && common.status == CHOLMOD_OK ? l->x
                                                                                           : NULL;
  if (values) {
    lu->cholesky = packed(l, parts, values, memory);
  }
  pool_free(&scratch);
  if (levels > 0) {
    omp_set_max_active_levels(levels);
  }
  cholmod_l_free_factor(&l, &common);
  cholmod_l_finish(&common);
}

/* Whether each pair of rows is (a, -b; b, a) in each pair of columns, as random sums show. Complex factors of that take
 * half of the work and of the memory. */
static bool is_paired(const sparse_matrix *m) {
  bool paired = m->size % 2 == 0;
  for (int row = 0; paired && row < m->size; row += 2) {
    double difference = 0, size = 0;
    for (int k = m->starts[row]; k < m->starts[row + 2]; ++k) {
      const uint64_t column = (uint64_t)m->columns[k];
      difference += m->values[k] * (k < m->starts[row + 1] ? uniform(1, column)
                                    : column % 2           ? -uniform(1, column - 1)
                                                           : uniform(1, column + 1));
      size += fabs(m->values[k]);
    }
    paired = fabs(difference) <= 1e-15 * size;
  }
  return paired;
}

/* With sorted rows; if it is `paired`, the complex matrix. Running out of memory shows in the pool. */
static cholmod_sparse by_columns(const sparse_matrix *m, bool paired, pool *memory) {
  const int width = paired ? 2 : 1, n = m->size / width;
  const size_t most = (size_t)m->starts[m->size];
  pool scratch = {0};
  wide *rows = TAKE(&scratch, wide, most), *columns = TAKE(&scratch, wide, most), count = 0;
  double *values = TAKE(&scratch, double, most *(size_t)width);
  const cholmod_sparse a = {.nrow = (size_t)n,
                            .ncol = (size_t)n,
                            .nzmax = most,
                            .p = TAKE(memory, wide, n + 1),
                            .i = TAKE(memory, wide, most),
                            .x = TAKE(memory, double, most *(size_t)width),
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1,
                            .packed = 1};
  for (int row = 0; !scratch.failed && row < m->size; row += width) {
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k, ++count) {
      const int part = m->columns[k] % width;
      rows[count] = row / width;
      columns[count] = m->columns[k] / width;
      values[count * width + part] = part ? -m->values[k] : m->values[k];
    }
  }
  memory->failed =
      memory->failed || scratch.failed ||
      (paired ? umfpack_zl_triplet_to_col(n, n, count, rows, columns, values, NULL, a.p, a.i, a.x, NULL, NULL)
              : umfpack_dl_triplet_to_col(n, n, count, rows, columns, values, a.p, a.i, a.x, NULL)) != 0;
  pool_free(&scratch);
  return a;
}

static void try_umfpack(frontal_lu *lu, const cholmod_sparse *a) {
  const wide n = (wide)a->nrow;
  void *symbolic = NULL;
  const bool done =
      lu->paired ? umfpack_zl_qsymbolic(n, n, a->p, a->i, a->x, NULL, lu->room, &symbolic, lu->control, NULL) == 0 &&
                       umfpack_zl_numeric(a->p, a->i, a->x, NULL, symbolic, &lu->numeric, lu->control, NULL) == 0
                 : umfpack_dl_qsymbolic(n, n, a->p, a->i, a->x, lu->room, &symbolic, lu->control, NULL) == 0 &&
                       umfpack_dl_numeric(a->p, a->i, a->x, symbolic, &lu->numeric, lu->control, NULL) == 0;
  (lu->paired ? umfpack_zl_free_symbolic : umfpack_dl_free_symbolic)(&symbolic);
  if (!done) {
    frontal_lu_finish(lu);
  }
}

/* Leaves the order in the room; false if memory runs out. */
static bool find_order(frontal_lu *lu, const sparse_matrix *m, const grid_shape *shape) {
  pool scratch = {0};
  const int *order = dissection_order(m, shape, &scratch), width = lu->paired ? 2 : 1;
  for (int k = 0, count = 0; order && k < m->size; ++k) {
    lu->room[count] = order[k] / width;
    count += order[k] % width == 0;
  }
  pool_free(&scratch);
  return order;
}

frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, frontal_kind kind, pool *memory) {
  frontal_lu lu = with_room(m->size, memory);
  lu.paired = is_paired(m);
  if (kind == FRONTAL_COMPLEX && !lu.paired) {
    return lu;
  }
  pool scratch = {0};
  cholmod_sparse a = by_columns(m, lu.paired, &scratch);
  if (!scratch.failed && !memory->failed &&
      (kind != FRONTAL_SYMMETRIC || is_symmetric(&a, lu.paired ? 2 : 1, lu.room)) && find_order(&lu, m, shape)) {
    kind == FRONTAL_SYMMETRIC ? try_cholesky(&lu, &a, memory) : try_umfpack(&lu, &a);
  }
  pool_free(&scratch);
  return lu;
}

frontal_lu frontal_lu_borrow(const frontal_lu *owner, pool *memory) {
  frontal_lu lu = with_room(owner->size, memory);
  lu.borrowed = true;
  lu.paired = owner->paired;
  lu.cholesky = panel_lu_borrow(&owner->cholesky, memory);
  lu.numeric = owner->numeric;
  return lu;
}

void frontal_lu_finish(frontal_lu *lu) {
  if (!lu->borrowed) {
    (lu->paired ? umfpack_zl_free_numeric : umfpack_dl_free_numeric)(&lu->numeric);
  }
  *lu = (frontal_lu){0};
}

void frontal_lu_solve(frontal_lu *lu, double *x) {
  if (lu->cholesky.size > 0) {
    panel_lu_solve(&lu->cholesky, 1, x);
    return;
  }
  const double *right = memcpy(lu->right, x, sizeof *x * (size_t)lu->size);
  lu->paired ? umfpack_zl_wsolve(UMFPACK_A, NULL, NULL, NULL, NULL, x, NULL, right, NULL, lu->numeric, lu->control,
                                 NULL, lu->room, lu->right + lu->size)
             : umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, x, right, lu->numeric, lu->control, NULL, lu->room,
                                 lu->right + lu->size);
}
