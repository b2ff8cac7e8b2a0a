/* A system whose mass is M x M (x M) and whose stiffness is A x M + M x A, with matrices of its own along each axis,
 * walls included. The eigenvectors of each pair make it diagonal. */
#pragma once

#include "solver/grid/sparse_rows.h"

typedef struct separated_axis {
  int points;                 /* that no wall fixes */
  double *forward, *backward; /* a row for each point, with the modes */
  double *eigenvalues;
} separated_axis;

/* A mode has the stiffness `mass` times the sum of its eigenvalues. */
typedef struct separation {
  separated_axis axes[3];
  double mass;
  int *unknowns; /* of each point, with x fastest */
} separation;

/* The unknowns of a cell along each axis, if they can form a lattice; else 0. */
int separation_degree(const grid_operator *g);

/* NULL if the rows do not separate, or have no well-conditioned eigenvectors. Running out of memory shows in the pool.
 */
const separation *separation_of(const grid_operator *g, const sparse_rows *rows, pool *memory);
