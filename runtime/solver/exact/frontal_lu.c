#include "solver/exact/frontal_lu.h"

#include <string.h>

typedef SuiteSparse_long wide; /* with int, UMFPACK ends at 2 GiB */

frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, pool *memory) {
  const int n = m->size, entries = m->starts[n];
  frontal_lu lu = {.size = n, .right = TAKE(memory, double, 2 * (size_t)n), .room = TAKE(memory, wide, n)};
  pool scratch = {0};
  wide *rows = TAKE(&scratch, wide, entries), *columns = TAKE(&scratch, wide, entries);
  wide *starts = TAKE(&scratch, wide, n + 1), *sorted = TAKE(&scratch, wide, entries);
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
  umfpack_dl_defaults(lu.control);
  lu.control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
  lu.control[UMFPACK_IRSTEP] = 0;
  done = done && umfpack_dl_triplet_to_col(n, n, entries, rows, columns, m->values, starts, sorted, values, NULL) == 0;
  done = done && umfpack_dl_qsymbolic(n, n, starts, sorted, values, lu.room, &symbolic, lu.control, NULL) == 0;
  if (done && umfpack_dl_numeric(starts, sorted, values, symbolic, &lu.numeric, lu.control, NULL) != 0) {
    frontal_lu_finish(&lu);
  }
  umfpack_dl_free_symbolic(&symbolic);
  pool_free(&scratch);
  return lu;
}

void frontal_lu_finish(frontal_lu *lu) { umfpack_dl_free_numeric(&lu->numeric); }

void frontal_lu_solve(const frontal_lu *lu, double *x) {
  memcpy(lu->right, x, sizeof *x * (size_t)lu->size);
  umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, x, lu->right, lu->numeric, lu->control, NULL, lu->room,
                    lu->right + lu->size);
}
