#include "solver/grid/diagonals.h"

#include "base/numeric.h"

#include <stdlib.h>

enum { MOST_FOR_EACH_ENTRY = 3 /* diagonals, in the longest row */ };

static bool lies_in(int column, int first, int count) { return column >= first && column < first + count; }

diagonals diagonals_of(const sparse_matrix *matrix, int block, int side, pool *memory) {
  const int size = matrix->size;
  pool scratch = {0};
  int *ranks = TAKE(&scratch, int, 2 * size), longest = 0; /* of each offset, from 1 */
  diagonals d = {.stride = (size + 7) / 16 * 16 + 8};
  for (int row = 0; ranks && row < size; ++row) {
    longest = max_int(longest, matrix->starts[row + 1] - matrix->starts[row]);
    for (int k = matrix->starts[row], first = (row / block + side) * block; k < matrix->starts[row + 1]; ++k) {
      const int offset = matrix->columns[k] - row;
      if (lies_in(matrix->columns[k], first, block) && !ranks[size + offset]) {
        ranks[size + offset] = ++d.count;
        d.reach = max_int(d.reach, abs(offset));
      }
    }
  }
  d.offsets = TAKE(memory, int, d.count);
  if (ranks && d.offsets && d.count <= MOST_FOR_EACH_ENTRY * longest) {
    d.values = TAKE(memory, double, (size_t)d.count *(size_t)d.stride);
  }
  for (int row = 0; d.values && row < size; ++row) {
    for (int k = matrix->starts[row], first = (row / block + side) * block; k < matrix->starts[row + 1]; ++k) {
      const int offset = matrix->columns[k] - row, rank = ranks[size + offset] - 1;
      if (lies_in(matrix->columns[k], first, block)) {
        d.offsets[rank] = offset;
        d.values[rank * d.stride + row] += matrix->values[k];
      }
    }
  }
  pool_free(&scratch);
  return d;
}
