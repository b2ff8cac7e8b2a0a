/* Supernodal factors in the order of a nested dissection of the grid: Cholesky's of a symmetric matrix, real and
 * positive definite or complex, and else UMFPACK's. */
#pragma once

#include "solver/exact/dissection.h"
#include "solver/exact/panel_lu.h"

#include <umfpack.h>

typedef struct frontal_lu {
  int size;
  panel_lu cholesky; /* at most one of these two exists */
  void *numeric;
  bool borrowed, paired;                   /* the second: the unknowns are the two parts of complex ones */
  double control[UMFPACK_CONTROL], *right; /* room for a right side, and for UMFPACK */
  SuiteSparse_long *room;
} frontal_lu;

static inline bool frontal_lu_exists(const frontal_lu *lu) { return lu->cholesky.size > 0 || lu->numeric; }

/* Cholesky's factors, unless they stay thin; UMFPACK's of a complex matrix; those of any. */
typedef enum frontal_kind { FRONTAL_SYMMETRIC, FRONTAL_COMPLEX, FRONTAL_GENERAL } frontal_kind;

/* It stands back where the matrix is singular or of another kind, or memory runs out. Finish it in any case. */
frontal_lu frontal_lu_factor(const sparse_matrix *m, const grid_shape *shape, frontal_kind kind, pool *memory);
void frontal_lu_finish(frontal_lu *lu);

/* The same factors with room of its own, for another thread. It may be finished after their owner. */
frontal_lu frontal_lu_borrow(const frontal_lu *owner, pool *memory);

/* In place. */
void frontal_lu_solve(frontal_lu *lu, double *x);
