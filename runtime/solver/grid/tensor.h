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
  int degree;
  tensor_axis axes[3];
  ptrdiff_t run;       /* the room for the lines of a cell along x */
  const double *zeros; /* for a row of cells */
  double *rooms;       /* for each thread */
} tensor;

/* NULL if the system is not of that kind. Running out of memory shows in the pool. */
const tensor *tensor_start(const grid_operator *g, pool *memory);

/* A pass along a row of cells, in either direction. */
typedef struct tensor_pass {
  const grid_operator *g;
  int x, direction;
  const double *lines[2 * MOST_DEGREE + 1][2 * MOST_DEGREE + 1]; /* that the row reads, along y and then z */
  double *crossed[3];       /* the sums across x, of the cells before, at and after x */
  double *room;             /* for those along z */
  double *mass, *stiffness; /* of the cell x */
} tensor_pass;

void tensor_pass_start(tensor_pass *p, const grid_operator *g, const double *in, int y, int z, int direction,
                       int thread);

/* Goes on to the next cell. Its sums have the values that the pass's own row had at the start. */
void tensor_pass_advance(tensor_pass *p);
