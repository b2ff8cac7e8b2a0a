/* The functions of lanes/: the work on time lines. */
#pragma once

#include "base/dispatch.h"
#include "solver/grid/diagonals.h"
#include "solver/grid/operator.h"

LANE_FUNCTION(void, sum_taps, const double *u, const tap *taps, int count, ptrdiff_t length, double *mass,
              double *stiffness);
LANE_FUNCTION(void, convolve, const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
              const double *base, double weight, double *out);

/* Cells along x that have the same rows. The strides are in values, from one cell to the next. */
typedef struct cell_run {
  const tap_row *rows;
  int row_count, cells;
  ptrdiff_t in_stride, out_stride;
} cell_run;

/* out = base + weight * rows in, for a series of one stage and at most two terms. `base` may be NULL. */
LANE_FUNCTION(void, multiply_run, const time_series *series, const cell_run *run, const double *in, const double *base,
              double weight, double *out);

/* Then u += weight * x, unless u is NULL. */
LANE_FUNCTION(void, solve_line, const line_inverse *inverse, int steps, const double *right, double *x, double weight,
              double *u);

/* out -= `count` rows of the matrix, from `first` on, times x. */
LANE_FUNCTION(void, subtract_diagonals, const diagonals *d, int first, int count, const double *x, double *out);

enum { RECURRENCES = 8 /* that are worth giving at once */, MOST_RECURRENCE_TERMS = 8 };

/* x_m = G_0 r_m + G_1 x_(m-1) + .., where the G_j stand side by side with columns of `padded` values. */
typedef struct recurrence {
  int size, padded, terms, steps;
  int stride;                /* from one step to the next */
  ptrdiff_t values, spacing; /* from one system's x to the next one's; the same for the G_j, or 0 if all share them */
  const ptrdiff_t *places;   /* of the first step's values */
} recurrence;

/* Of `count` systems. x holds r at first. There is room for terms + 1 columns of RECURRENCES systems. */
LANE_FUNCTION(void, run_recurrences, const recurrence *r, const double *matrices, int count, double *x, double *room);
