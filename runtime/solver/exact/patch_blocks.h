/* The rows of a patch's factors, joined where they read the same values, so that each is loaded once for all of them.
 */
#pragma once

#include "solver/grid/loops.h"

/* The unknowns of the step before have negative numbers. */
typedef struct patch_term {
  int unknown;
  double weight;
} patch_term;

/* An unknown becomes the sum of the terms, the first of which is its own. */
typedef struct patch_row {
  int unknown, count;
  patch_term *terms;
} patch_row;

/* Rows that run in turn, on `size` unknowns. */
typedef struct patch_rows {
  int size, count;
  patch_row *rows;
  patch_term *terms; /* of them all */
} patch_rows;

/* Blocks with the same effect. It uses up the rows. Running out of memory shows in the pool. */
patch_factors patch_blocks_of(patch_rows *l, pool *memory);
