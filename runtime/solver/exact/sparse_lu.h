/* The factors of a sparse matrix. KLU finds the blocks of line, plane and patch smoothers by itself. */
#pragma once

#include "solver/exact/block_lu.h"
#include "solver/exact/frontal_lu.h"

#include <klu.h>

typedef struct sparse_lu {
  int size;
  planes planes; /* each of these three in place of KLU, if it has a factorization */
  frontal_lu frontal;
  panel_lu packed; /* KLU's own */
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
} sparse_lu;

typedef enum lu_outcome { LU_DONE, LU_SINGULAR, LU_UNSTABLE, LU_TOO_LARGE, LU_OUT_OF_MEMORY } lu_outcome;

/* Of a matrix whose rows start with their diagonal entry. `layered` tries planes first. *bytes receives the size of
 * KLU's factors. Finish it in any case. */
lu_outcome sparse_lu_factor(sparse_lu *lu, const sparse_matrix *m, const grid_shape *shape, bool layered, double *bytes,
                            pool *memory);
void sparse_lu_finish(sparse_lu *lu);

/* In place, for `count` right sides that follow each other. */
void sparse_lu_solve(sparse_lu *lu, double *x, int count);

/* NULL unless it has factors that also take right sides in lanes. */
static inline const panel_lu *sparse_lu_panels(const sparse_lu *lu) {
  return lu->packed.size > 0 ? &lu->packed : lu->frontal.cholesky.parts == 1 ? &lu->frontal.cholesky : NULL;
}
