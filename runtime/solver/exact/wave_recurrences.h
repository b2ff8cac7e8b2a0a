/* The terms K_j of a constant operator's waves, turned into their recurrences: K_0^-1 and the -K_0^-1 K_j. */
#pragma once

#include "solver/exact/wave_scaling.h"

/* Its matrices have the stages of a cell's unknowns, in row order, with one wave in each lane. */
typedef struct wave_recurrences {
  const null_space *null;
  int count;    /* of the rows */
  double scale; /* of K_0^-1 */
  wave_scaling scaling;
  cdouble *turns[3];          /* the roots of unity of each axis */
  sama_lanes *terms, *pivots; /* the first has one matrix after another */
} wave_recurrences;

/* For the null space's operator. Running out of memory shows in the pool. */
wave_recurrences wave_recurrences_start(const null_space *null, double scale, pool *memory);

/* `out` receives the matrices side by side. Returns the largest entry of the scaled inverses. */
double wave_recurrences_find(const wave_recurrences *w, int waves[SAMA_LANES][3], sama_lanes *out);
