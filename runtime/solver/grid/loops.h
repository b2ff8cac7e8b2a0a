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

enum { RECURRENCE_ROWS = 4 };

/* x_m = G_0 r_m + G_1 x_(m-1) + .., where the G_j stand side by side. Their columns have `padded` entries, a multiple
 * of RECURRENCE_ROWS. Unless all systems share them, an entry has SAMA_LANES values, one for each system. */
typedef struct recurrence {
  int size, padded, terms, steps;
  int stride;       /* from one step to the next */
  ptrdiff_t values; /* from one system to the next */
  bool shared;
  const ptrdiff_t *places; /* of the first step's values */
} recurrence;

static inline ptrdiff_t recurrence_room(const recurrence *r) {
  return (r->values + (ptrdiff_t)(r->terms + 1) * r->padded) * SAMA_LANES;
}

/* Of up to SAMA_LANES systems. x holds r at first. */
LANE_FUNCTION(void, run_recurrences, const recurrence *r, const double *matrices, int count, double *x, double *room);

/* The patches of `count` cells. The other lanes repeat the last of those. */
typedef struct patch_group {
  const sama_local_solve *kernel;
  const double *factors, *weights;
  int size, steps, count;
  ptrdiff_t cell_values;
  const int *leaders; /* an unknown from each row of cells that the patches lie in, and then -1 */
  ptrdiff_t bases[SAMA_LANES];            /* of each cell's values */
  const ptrdiff_t *distances[SAMA_LANES]; /* from there to each unknown of its patches */
} patch_group;

static inline ptrdiff_t patch_room(ptrdiff_t size) { return size * (SAMA_LANES + 1) * SAMA_LANES; }

/* u += weight * the weighted solutions for the right sides in r. */
LANE_FUNCTION(void, solve_patches, const patch_group *group, const double *r, double weight, double *u, double *room);
