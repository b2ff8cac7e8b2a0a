/* The functions of lanes/: the work on time lines. */
#pragma once

#include "base/dispatch.h"
#include "solver/grid/diagonals.h"
#include "solver/grid/operator.h"

LANE_FUNCTION(void, sum_taps, const double *u, const tap *taps, int count, ptrdiff_t length, double *mass,
              double *stiffness);
LANE_FUNCTION(void, convolve, const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
              const double *base, double weight, double *out);

/* Then u += weight * x, unless u is NULL. */
LANE_FUNCTION(void, solve_line, const line_inverse *inverse, int steps, const double *right, double *x, double weight,
              double *u);

/* out -= `count` rows of the matrix, from `first` on, times x. */
LANE_FUNCTION(void, subtract_diagonals, const diagonals *d, int first, int count, const double *x, double *out);

/* x_m = G_0 r_m + G_1 x_(m-1) + .., where the G_j stand side by side with columns of `padded` values. */
typedef struct recurrence {
  int size, padded, terms, steps;
  int stride;              /* from one step to the next */
  const ptrdiff_t *places; /* of the first step's values */
} recurrence;

/* x holds r at first. The ring has room for terms + 1 columns. */
LANE_FUNCTION(void, run_recurrence, const recurrence *r, const double *matrices, double *x, double *ring);
