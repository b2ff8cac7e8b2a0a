/* Lagrange elements on cubes have the mass M x M x M and the stiffness A x M x M + M x A x M + M x M x A. Between
 * Dirichlet walls their sums go axis by axis, which leaves a few weights for each unknown. */
#pragma once

#include "solver/grid/operator.h"

enum { MOST_DEGREE = 4 };

/* A factor that is even about each vertex, and about the middle of each cell. Row i is point i of a cell, and column j
 * the point j from its vertex on. Row 0 also has the mirror image of that. */
typedef double tensor_factor[MOST_DEGREE][MOST_DEGREE + 1];

typedef struct tensor_axis {
  tensor_factor mass, stiffness;
} tensor_axis;

typedef struct tensor {
  int degree; /* of its columns */
  tensor_axis axes[3];
  ptrdiff_t run; /* the room for the lines of a cell along x */
  double *rooms; /* for each thread */
} tensor;

/* NULL if the system is not of that kind. Running out of memory shows in the pool. */
const tensor *tensor_start(const grid_operator *g, pool *memory);

/* The same for the restriction times such a system, where the restriction keeps the cells and leaves their vertices. */
const tensor *tensor_restricted(const grid_operator *restriction, const tensor *system, pool *memory);

/* Passes take the rows of so many planes in turn, so that what those share stays in the cache. */
enum { TENSOR_PLANES = 4 };

/* A pass along a row of cells, in either direction. */
typedef struct tensor_pass {
  const grid_operator *g;
  const time_series *series;
  int direction;
  const double *in, *base; /* the second may be NULL */
  double weight, *out;
  /* tensor_pass_start sets these. */
  ptrdiff_t offsets[2][2 * MOST_DEGREE + 1]; /* along y and z, which add up to those of the lines that the row reads */
  ptrdiff_t newest[MOST_DEGREE];             /* those along y that the row before did not read */
  const tap_row *rows;                       /* of the row's first class of cells */
  double *room;
} tensor_pass;

/* It also moves the base and the out on, from whole vectors to the row. */
void tensor_pass_start(tensor_pass *p, int y, int z, int thread);

/* Whether a wall fixes all unknowns in a row of cells. */
static inline bool tensor_row_is_fixed(const grid_operator *g, int y, int z) {
  return g->row_count == 1 && (y == 0 || z == 0);
}
