#include "lanes/vector.h"
#include "timelines/loops.h"

/* A complex number as one short vector. */
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

SPECIALIZED pair add_scaled(pair sum, cdouble factor, pair x) {
  return sum + creal(factor) * x + (pair){-cimag(factor), cimag(factor)} * (pair){x[1], x[0]};
}

SPECIALIZED void multiply_small(const cdouble *entries, int size, int from, int count, double keep, run_of_points y,
                                run_of_points x) {
  pair *to = (pair *)y.first;
  const pair *source = (const pair *)x.first;
  for (int k = 0; k < count; ++k, to += y.stride, source += x.stride) {
    for (int i = 0; i < size; ++i) {
      pair sum = keep * to[i];
      for (int j = 0; j < from; ++j) {
        sum = add_scaled(sum, entries[i * from + j], source[j]);
      }
      to[i] = sum;
    }
  }
}

/* The value before stays in a register. */
static void march(cdouble factor, int count, run_of_points y, run_of_points x) {
  pair *to = (pair *)y.first, last = *(const pair *)x.first;
  for (int k = 0; k < count; ++k, to += y.stride) {
    *to = last = add_scaled(*to, factor, last);
    if (k % 16 == 15 &&
        fabs(last[0]) + fabs(last[1]) < 1e-250) { /* a decay would linger among the slow subnormal numbers */
      last = (pair){0, 0};
    }
  }
}

void OWN(multiply_points)(const cdouble *matrix, bool adjoint, int size, int from, int count, bool in_turn, double keep,
                          double weight, run_of_points y, run_of_points x) {
  for (int row = 0; !matrix && row < size; ++row) {
    pair *to = (pair *)y.first + row;
    const pair *source = (const pair *)x.first + row;
    for (int k = 0; k < count; ++k) {
      to[k * y.stride] = keep * to[k * y.stride] + weight * source[k * x.stride];
    }
  }
  if (!matrix) {
    return;
  }
  cdouble entries[36];
  for (int k = 0; k < size * from; ++k) {
    entries[k] = weight * (adjoint ? conj(matrix[k % from * size + k / from]) : matrix[k]);
  }
  const cdouble first = weight * (adjoint ? conj(*matrix) : *matrix);
  if (size * from == 1 && in_turn && keep == 1) {
    march(first, count, y, x);
  } else if (size * from == 1) {
    multiply_small(&first, 1, 1, count, keep, y, x);
  } else if (size == 2 && from == 2) {
    multiply_small(entries, 2, 2, count, keep, y, x);
  } else {
    multiply_small(entries, size, from, count, keep, y, x);
  }
}
