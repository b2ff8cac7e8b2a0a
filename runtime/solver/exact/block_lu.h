/* Block LU of a matrix that couples each plane of a grid with its two neighbours alone. Only the inverses of the Schur
 * complements are dense, and those tend to one that all later planes share. */
#pragma once

#include "solver/grid/diagonals.h"

typedef struct planes {
  int size, block; /* the unknowns that are coupled at all, and those of a plane */
  int *places;     /* of those among all */
  bool symmetric;
  diagonals below, above;
  const double **inverses; /* for each plane; NULL if there is no factorization */
  double *x, *right;
} planes;

/* It stands back where the inverses would have more than `most` entries, or one does not exist. */
planes planes_factor(const sparse_matrix *matrix, double most, pool *memory);

void planes_solve(const planes *p, double *x);
