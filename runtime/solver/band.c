#include "solver/band.h"

#include "base/numeric.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

band band_factor(int size, const int *starts, const int *columns, const double *values, double most, pool *memory) {
  band b = {.size = size};
  for (int row = 0; row < size; ++row) {
    for (int k = starts[row]; k < starts[row + 1]; ++k) {
      b.below = max_int(b.below, row - columns[k]);
      b.above = max_int(b.above, columns[k] - row);
    }
  }
  const int height = 2 * b.below + b.above + 1, diagonal = b.below + b.above;
  if ((double)size * (diagonal + 1) > most || 16.0 * size * height > memory_available() / 2) {
    return b;
  }
  pool scratch = {0};
  double *whole = TAKE(&scratch, double, (size_t)size *(size_t)height);
  int *pivots = TAKE(&scratch, int, size);
  for (int row = 0; !scratch.failed && row < size; ++row) {
    for (int k = starts[row]; k < starts[row + 1]; ++k) {
      whole[(ptrdiff_t)columns[k] * height + diagonal + row - columns[k]] += values[k];
    }
  }
  bool plain = !scratch.failed &&
               LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, size, size, b.below, b.above, whole, height, pivots) == 0;
  for (int row = 0; plain && row < size; ++row) {
    plain = pivots[row] == row + 1;
  }
  b.upper = plain ? TAKE(memory, double, (size_t)size *(size_t)(diagonal + 2)) : NULL;
  b.lower = b.upper ? b.upper + (ptrdiff_t)size * (b.above + 1) : NULL;
  for (ptrdiff_t column = 0; b.upper && column < size; ++column) {
    memcpy(&b.upper[column * (b.above + 1)], &whole[column * height + b.below], sizeof *whole * (size_t)(b.above + 1));
    memcpy(&b.lower[column * (b.below + 1)], &whole[column * height + diagonal], sizeof *whole * (size_t)(b.below + 1));
  }
  pool_free(&scratch);
  return b;
}

void band_solve(const band *b, double *x) {
  cblas_dtbsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, b->size, b->below, b->lower, b->below + 1, x, 1);
  cblas_dtbsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, b->size, b->above, b->upper, b->above + 1, x, 1);
}
