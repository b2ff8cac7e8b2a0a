/* The factors of a library, packed for substitution on vector lanes. The libraries' own solves take several times as
 * long, since most supernodes are small. */
#pragma once

#include "base/pool.h"

#include <sama.h>

enum { PIVOTS = SAMA_LANES /* of a panel, and the rows of a block */ };

/* A lower triangle T, in panels of columns. With D a panel's diagonal block, it holds the blocks of D^-1 and then of
 * -T D^-1, on those rows below that are not zero. A block is in column order, and the imaginary part of a
 * complex one follows its real part. */
typedef struct panels {
  int count;
  ptrdiff_t *starts; /* of each panel's blocks */
  int *heights;      /* its rows, with those of D */
  int *rows;         /* PIVOTS for each block; what a last one lacks lies past the unknowns */
  double *blocks;
} panels;

/* The matrix is lower upper^T, where its row in_order[k] and its column out_order[k] have become number k. */
typedef struct panel_lu {
  int size;  /* or 0 */
  int parts; /* of each number: 2 if they are complex */
  panels lower, upper;
  int *in_order, *out_order;
  double *room;
} panel_lu;

/* From the diagonal down, in any order. */
typedef struct factor_column {
  long count;
  const long *rows;
  const double *values; /* part after part */
} factor_column;

/* `upper` may be `lower`. The caller fills in the orders. Running out of memory shows in the pool, here and below. */
panel_lu panel_lu_of(int size, int parts, const factor_column *lower, const factor_column *upper, pool *memory);

/* The same factors with room of its own, for another thread. */
panel_lu panel_lu_borrow(const panel_lu *owner, pool *memory);

/* In place. Each unknown has `width` numbers: 1, or SAMA_LANES real ones. */
void panel_lu_solve(const panel_lu *lu, int width, double *x);
