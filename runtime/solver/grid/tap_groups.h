/* A row of a symmetric stencil has few distinct weights. Its taps with equal ones are added before they are multiplied.
 */
#pragma once

#include "solver/grid/operator.h"

enum { GROUP_SIZES = 4 };

typedef struct tap_groups {
  int counts[GROUP_SIZES];    /* of the groups with 8, 4, 2 and 1 taps, which come in that order */
  const double *weights;      /* the mass and the stiffness of each */
  const ptrdiff_t *distances; /* of their taps, in bytes */
} tap_groups;

/* Gives groups to the rows of a system with constant weights, for a scheme of one step. Running out of memory shows in
 * the pool. */
void tap_groups_start(grid_operator *g, pool *memory);

/* The same for any rows, which may be NULL. */
void tap_groups_add(tap_row *rows, ptrdiff_t count, int most_taps, pool *memory);
