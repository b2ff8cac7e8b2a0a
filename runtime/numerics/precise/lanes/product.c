/* Here the fused multiply-add is an instruction, and not a call. */
#include "base/vector.h"
#include "numerics/precise/loops.h"

void OWN(add_precise_product)(int rows, int columns, const cdd *matrix, bool adjoint, const cdd *weight, const cdd *x,
                              cdd *y) {
  for (int i = 0; i < (adjoint ? columns : rows); ++i) {
    cdd sum = matrix ? cdd_of(0) : x[i];
    for (int j = 0; matrix && j < (adjoint ? rows : columns); ++j) {
      const cdd entry = adjoint ? cdd_conj(matrix[j * columns + i]) : matrix[i * columns + j];
      sum = cdd_is_zero(entry) ? sum : cdd_add_product(sum, entry, x[j]);
    }
    y[i] = cdd_add_product(y[i], *weight, sum);
  }
}
