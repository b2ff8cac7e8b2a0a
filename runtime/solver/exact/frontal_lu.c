#include "solver/exact/frontal_lu.h"

#include "solver/grid/loops.h"

#include <string.h>

typedef SuiteSparse_long wide; /* with int, the factors end at 2 GiB */

/* They are there if CHOLMOD was built with OpenMP, whose threads it then starts unasked. See base/team.h for why not.
 */
__attribute__((weak)) int omp_get_max_active_levels(void);
__attribute__((weak)) void omp_set_max_active_levels(int levels);

static frontal_lu with_room(int size, pool *memory) {
  frontal_lu lu = {.size = size,
                   .common = TAKE(memory, cholmod_common, 1),
                   .right = TAKE(memory, double, 2 * (size_t)size * SAMA_LANES),
                   .room = TAKE(memory, wide, size)};
  umfpack_dl_defaults(lu.control);
  lu.control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  lu.control[UMFPACK_IRSTEP] = 0;
  if (lu.common) {
    cholmod_l_start(lu.common);
    lu.common->print = 0;
    lu.common->supernodal = CHOLMOD_SUPERNODAL;
    lu.common->nmethods = 1;
    lu.common->method[0].ordering = CHOLMOD_GIVEN;
    lu.common->quick_return_if_not_posdef = 1;
  }
  return lu;
}

/* Of a matrix by columns, with sorted rows. */
static bool is_symmetric(const cholmod_sparse *a, wide *next) {
  const wide *starts = a->p, *rows = a->i;
  const double *values = a->x;
  memcpy(next, starts, sizeof *next * a->ncol);
  for (wide column = 0; column < (wide)a->ncol; ++column) {
    double size = 0;
    for (wide k = starts[column]; k < starts[column + 1]; ++k) {
      size = fmax(size, fabs(values[k]));
    }
    for (wide k = starts[column]; k < starts[column + 1]; ++k) {
      wide *other = &next[rows[k]];
      while (*other < starts[rows[k] + 1] && rows[*other] < column) {
        ++*other;
      }
      const double mirrored = *other < starts[rows[k] + 1] && rows[*other] == column ? values[*other] : 0;
      if (!(fabs(values[k] - mirrored) <= 4e-15 * size)) {
        return false;
      }
    }
  }
  return true;
}

static void try_cholesky(frontal_lu *lu, cholmod_sparse *a) {
  const int levels = omp_get_max_active_levels ? omp_get_max_active_levels() : 0;
  if (levels > 0) {
    omp_set_max_active_levels(0);
  }
  lu->cholesky = cholmod_l_analyze_p(a, lu->room, NULL, 0, lu->common);
  if (!lu->cholesky || !cholmod_l_factorize(a, lu->cholesky, lu->common) || lu->common->status != CHOLMOD_OK) {
    cholmod_l_free_factor(&lu->cholesky, lu->common);
  }
  if (levels > 0) {
    omp_set_max_active_levels(levels);
  }
}

frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, bool general, pool *memory) {
  const int n = m->size, entries = m->starts[n];
  frontal_lu lu = with_room(n, memory);
  pool scratch = {0};
  wide *rows = TAKE(&scratch, wide, entries), *columns = TAKE(&scratch, wide, entries);
  wide *starts = TAKE(&scratch, wide, n + 1), *sorted = TAKE(&scratch, wide, entries), *next = TAKE(&scratch, wide, n);
  double *values = TAKE(&scratch, double, entries);
  const int *order = dissection_order(m, shape, &scratch);
  void *symbolic = NULL;
  bool done = !scratch.failed && !memory->failed;
  for (int row = 0; done && row < n; ++row) {
    lu.room[row] = order[row];
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      rows[k] = row;
      columns[k] = m->columns[k];
    }
  }
  done = done && umfpack_dl_triplet_to_col(n, n, entries, rows, columns, m->values, starts, sorted, values, NULL) == 0;
  cholmod_sparse a = {.nrow = (size_t)n,
                      .ncol = (size_t)n,
                      .nzmax = (size_t)entries,
                      .p = starts,
                      .i = sorted,
                      .x = values,
                      .stype = 1,
                      .itype = CHOLMOD_LONG,
                      .xtype = CHOLMOD_REAL,
                      .dtype = CHOLMOD_DOUBLE,
                      .sorted = 1,
                      .packed = 1};
  if (done && is_symmetric(&a, next)) {
    try_cholesky(&lu, &a);
  }
  done = done && general && !lu.cholesky &&
         umfpack_dl_qsymbolic(n, n, starts, sorted, values, lu.room, &symbolic, lu.control, NULL) == 0;
  if (done && umfpack_dl_numeric(starts, sorted, values, symbolic, &lu.numeric, lu.control, NULL) != 0) {
    frontal_lu_finish(&lu);
  }
  umfpack_dl_free_symbolic(&symbolic);
  pool_free(&scratch);
  return lu;
}

frontal_lu frontal_lu_borrow(const frontal_lu *owner, pool *memory) {
  frontal_lu lu = with_room(owner->size, memory);
  lu.borrowed = true;
  lu.cholesky = owner->cholesky;
  lu.numeric = owner->numeric;
  return lu;
}

void frontal_lu_finish(frontal_lu *lu) {
  if (lu->common && !lu->borrowed) {
    umfpack_dl_free_numeric(&lu->numeric);
    cholmod_l_free_factor(&lu->cholesky, lu->common);
  }
  if (lu->common) {
    cholmod_l_finish(lu->common);
  }
  *lu = (frontal_lu){0};
}

void frontal_lu_solve(frontal_lu *lu, int width, double *x) {
  const cholmod_factor *l = lu->cholesky;
  if (l) {
    ON_LANES(solve_supernodes)
    (&(supernodes){(long)l->nsuper, lu->size, l->super, l->pi, l->px, l->s, l->Perm, l->x}, width, x, lu->right);
  } else {
    umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, x, memcpy(lu->right, x, sizeof *x * (size_t)lu->size), lu->numeric,
                      lu->control, NULL, lu->room, lu->right + lu->size);
  }
}
