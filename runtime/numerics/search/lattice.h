/* The values of an objective at the nodes of its box, or of a smaller one about the origin. */
#pragma once

#include "base/pool.h"
#include "numerics/search/nelder_mead.h"

typedef struct lattice {
  int nodes[COORDINATES]; /* odd numbers, so that the origin is one */
  double reach[COORDINATES];
  bool wraps; /* opposite faces are the same frequencies */
  int count;
  int *originals; /* the node that is evaluated in the place of each; -1 in the hole */
  double *values; /* -1 in the hole */
} lattice;

/* The box is shrunk by `scale` in theta. False if memory runs out. */
bool lattice_start(lattice *l, const objective *goal, int intervals, int extra_intervals, double scale, pool *memory);

/* Raises *leader to the largest value. False if memory runs out. */
bool lattice_evaluate(lattice *l, const objective *goal, objective_function *function, double *leader, pool *memory);

trial lattice_node(const lattice *l, int flat);

trial lattice_best(const lattice *l);
double lattice_least(const lattice *l);

/* Whether a node is an original that no neighbour along an axis beats. */
bool lattice_is_summit(const lattice *l, int flat);
