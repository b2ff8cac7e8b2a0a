/* A sparse matrix by rows, and by diagonals, which suits the vector lanes. */
#pragma once

#include "base/pool.h"

typedef struct sparse_matrix {
  int size;
  int *starts, *columns;
  double *values;
} sparse_matrix;

/* A vector that it multiplies needs `reach` zeros on both sides. */
typedef struct diagonals {
  int count, reach;
  ptrdiff_t stride; /* between diagonals; no power of 2, which would put them all on one cache set */
  int *offsets;
  double *values; /* NULL if the matrix has too many diagonals */
} diagonals;

/* The entries whose column lies `side` blocks of `block` rows from their row's. Running out of memory shows in the
 * pool. */
diagonals diagonals_of(const sparse_matrix *matrix, int block, int side, pool *memory);
