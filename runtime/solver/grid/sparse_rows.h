/* A square operator in space as a sparse matrix, with its boundary conditions. */
#pragma once

#include "solver/grid/diagonals.h"
#include "solver/grid/operator.h"

/* Rows with their columns and one or two weights. */
typedef struct sparse_rows {
  int count;
  int *starts, *columns;
  double *mass, *stiffness;
} sparse_rows;

/* Running out of memory shows in the pool, here and below. */
sparse_rows sparse_rows_take(pool *memory, int rows, size_t entries, bool two_weights);

/* A row on the boundary is left empty. */
sparse_rows sparse_rows_of(const grid_operator *g, pool *memory);

/* Its mass or its stiffness alone, without the weights that are 0. */
sparse_matrix sparse_rows_part(const sparse_rows *rows, const double *weights, pool *memory);

/* Each unknown has `width` values: 1, or SAMA_LANES. */
void sparse_matrix_multiply(const sparse_matrix *m, int width, const double *in, double *out);
