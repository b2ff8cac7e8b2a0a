/* UMFPACK's multifrontal LU, in the order of a nested dissection of the grid. It serves where the factors are dense
 * enough for the BLAS, as they are in 3D. */
#pragma once

#include "solver/exact/dissection.h"

#include <umfpack.h>

typedef struct frontal_lu {
  int size;
  void *numeric; /* NULL if there is no factorization */
  double control[UMFPACK_CONTROL], *right;
  SuiteSparse_long *room;
} frontal_lu;

/* It stands back where the matrix is singular or memory runs out. Finish it in any case. */
frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, pool *memory);
void frontal_lu_finish(frontal_lu *lu);

/* In place. */
void frontal_lu_solve(const frontal_lu *lu, double *x);
