/* Time steps with small dense matrices. */
#include "base/vector.h"
#include "solver/grid/loops.h"

SPECIALIZED vec add_columns(vec sum, const double *column, int padded, const double *x, int size) {
  vec other = splat(0);
  int k = 0;
  for (; k + 1 < size; k += 2) {
    sum += load(column + k * padded) * x[k];
    other += load(column + (k + 1) * padded) * x[k + 1];
  }
  return k < size ? sum + other + load(column + k * padded) * x[k] : sum + other;
}

void OWN(run_recurrence)(const recurrence *r, const double *matrices, double *x, double *ring) {
  const int size = r->size, padded = r->padded, terms = r->terms;
  double *right = ring + terms * padded;
  for (int step = 0, slot = 0; step < r->steps; ++step, x += r->stride, slot = slot + 1 < terms ? slot + 1 : 0) {
    double *now = ring + slot * padded;
    for (int k = 0; k < size; ++k) {
      right[k] = x[r->places[k]];
    }
    for (int row = 0; row < size; row += WIDTH) {
      vec sum = add_columns(splat(0), matrices + row, padded, right, size);
      for (int back = 1; back < terms && back <= step; ++back) {
        const double *earlier = ring + (back <= slot ? slot - back : slot - back + terms) * padded;
        sum = add_columns(sum, matrices + (ptrdiff_t)back * size * padded + row, padded, earlier, size);
      }
      store(now + row, sum);
    }
    for (int k = 0; k < size; ++k) {
      x[r->places[k]] = now[k];
    }
  }
}
