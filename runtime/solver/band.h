/* An LU factorization of a band matrix. On a 3D grid it has hardly more entries than a sparse one, and needs no
 * indices. */
#ifndef SAMA_SOLVER_BAND_H
#define SAMA_SOLVER_BAND_H

#include "base/pool.h"

typedef struct band {
  int size, below, above; /* the reach from the diagonal */
  double *lower, *upper;  /* by column, as the BLAS takes them; NULL if there is no factorization */
} band;

/* Factors a matrix given by rows, if its band has at most `most` entries and no pivot must be exchanged. */
band band_factor(int size, const int *starts, const int *columns, const double *values, double most, pool *memory);

void band_solve(const band *b, double *x);

#endif
