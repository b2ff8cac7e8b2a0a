/* Supernodal factors in the order of a nested dissection of the grid: CHOLMOD's where the matrix is symmetric and
 * positive definite, else UMFPACK's.  */
#pragma once

#include "solver/exact/dissection.h"

#include <cholmod.h>
#include <umfpack.h>

typedef struct frontal_lu {
  int size;
  cholmod_factor *cholesky; /* at most one of these two is not NULL */
  void *numeric;
  bool borrowed, paired; /* the second: the unknowns are the two parts of complex ones */
  cholmod_common *common;
  double control[UMFPACK_CONTROL], *right; /* room for two solutions, in lanes */
  SuiteSparse_long *room;
} frontal_lu;

static inline bool frontal_lu_exists(const frontal_lu *lu) { return lu->cholesky || lu->numeric; }

/* It stands back where the matrix is singular or memory runs out, and unless `general` where it is neither definite nor
 * complex. Finish it in any case. */
frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, bool general, pool *memory);
void frontal_lu_finish(frontal_lu *lu);

/* The same factors with room of its own, for another thread. It may be finished after their owner. */
frontal_lu frontal_lu_borrow(const frontal_lu *owner, pool *memory);

/* In place. Each unknown has `width` values: 1, or with Cholesky's factor SAMA_LANES. */
void frontal_lu_solve(frontal_lu *lu, int width, double *x);
