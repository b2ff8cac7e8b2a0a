/* The product with a matrix that is kept by diagonals. */
#include "base/vector.h"
#include "solver/grid/loops.h"

SPECIALIZED void subtract_vectors(const diagonals *d, ptrdiff_t row, ptrdiff_t vectors, const double *x, double *out) {
  vec sums[4];
  UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { sums[k] = load(out + k * WIDTH); }
  for (ptrdiff_t rank = 0; rank < d->count; ++rank) {
    const double *values = d->values + rank * d->stride + row, *from = x + row + d->offsets[rank];
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { sums[k] -= load(values + k * WIDTH) * load(from + k * WIDTH); }
  }
  UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) { store(out + k * WIDTH, sums[k]); }
}

void OWN(subtract_diagonals)(const diagonals *d, int first, int count, const double *x, double *out) {
  int done = 0;
  for (; done + 4 * WIDTH <= count; done += 4 * WIDTH) {
    subtract_vectors(d, first + done, 4, x, out + done);
  }
  for (; done + WIDTH <= count; done += WIDTH) {
    subtract_vectors(d, first + done, 1, x, out + done);
  }
  for (; done < count; ++done) {
    for (ptrdiff_t rank = 0; rank < d->count; ++rank) {
      out[done] -= d->values[rank * d->stride + first + done] * x[first + done + d->offsets[rank]];
    }
  }
}
