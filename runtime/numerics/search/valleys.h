/* A cycle has narrow peaks where a matrix that it inverts is nearly singular: on Helmholtz's ring, or along the
 * characteristic line of an anisotropy. The determinant is smooth there, so its valleys are easy to find and follow. */
#pragma once

#include "numerics/search/nelder_mead.h"

typedef struct determinants {
  int count;
  const double *works; /* the operations that one value of each takes */
  void *context;
  /* log |det|^2 of matrix `index`, at up to SAMA_LANES points. */
  void (*logarithms)(void *context, int index, const point *points, int count, double *values);
} determinants;

/* Replaces `best` by any higher point along the valleys of the objective's determinants. False if memory ran out. */
bool valleys_climb(const objective *goal, objective_function *function, double tolerance, trial *best);
