/* The functions of lanes/: the work on time lines. */
#pragma once

#include "base/dispatch.h"
#include "numerics/linear/loops.h"
#include "solver/exact/panel_lu.h"
#include "solver/grid/diagonals.h"
#include "solver/grid/operator.h"
#include "solver/grid/tensor.h"

LANE_FUNCTION(void, sum_taps, const double *u, const tap *taps, int count, ptrdiff_t length, double *mass,
              double *stiffness);
LANE_FUNCTION(void, convolve, const time_series *series, ptrdiff_t lines, const double *mass, const double *stiffness,
              const double *base, double weight, double *out);

/* Cells along x that have the same rows. The strides are in values, from one cell to the next. */
typedef struct cell_run {
  const tap_row *rows;
  int row_count, cells;
  ptrdiff_t in_stride, out_stride;
  ptrdiff_t lead; /* from a cell to values that the pass has not read yet, and soon will */
} cell_run;

/* out = base + weight * rows in, for a series of one stage and at most two terms. `base` may be NULL. */
LANE_FUNCTION(void, multiply_run, const time_series *series, const cell_run *run, const double *in, const double *base,
              double weight, double *out);

/* The same for rows with tap groups, and two terms. */
LANE_FUNCTION(void, multiply_groups, const time_series *series, const cell_run *run, const double *in,
              const double *base, double weight, double *out);

/* An SOR sweep over such rows, backwards if the stride is negative. `inverses` are those of their centres. */
LANE_FUNCTION(void, sweep_groups, const time_series *series, const cell_run *run, const line_inverse *inverses,
              const double *f, double weight, double *u);

/* The pass's out becomes base + weight * the product. */
LANE_FUNCTION(void, multiply_tensor_row, const tensor_pass *pass);

/* A sweep sums a row of cells as it was, and adds what it has changed since. It keeps that for two cells, which take
 * turns. */
typedef struct tensor_changes {
  const tap_row *earlier;       /* for each unknown of those two: the taps that read the changes before its own */
  const line_inverse *inverses; /* of the centres of a cell */
} tensor_changes;

/* An SOR sweep on the pass's out, which is its in too, with its base as the right side. */
LANE_FUNCTION(void, sweep_tensor_row, const tensor_pass *pass, const tensor_changes *c);

/* A compact scalar stencil by its rows of cells along x. Those with the same three weights are added first. */
typedef struct row_stencil {
  int group_count;
  struct row_group {
    int count;
    int offsets[9][2]; /* across x: within a layer, and to the layer */
    double weights[3];
  } groups[9];
} row_stencil;

/* What the three weights give along x: the points before, at and after one of the same grid or of a coarser one; or on
 * a finer grid the even point, and the odd one from the coarse points before and after it. */
typedef enum row_map { ROW_ALIKE, ROW_RESTRICTED, ROW_PROLONGED } row_map;

/* out = base + weight * the stencil, on one row between Dirichlet walls. `rows` are those that the groups name, with
 * `cells` values and then a zero. `base` may be NULL. */
LANE_FUNCTION(void, multiply_row_stencil, const row_stencil *s, row_map map, const double *const *rows, ptrdiff_t cells,
              const double *base, double weight, double *out);

/* Then u += weight * x, unless u is NULL. */
LANE_FUNCTION(void, solve_line, const line_inverse *inverse, int steps, const double *right, double *x, double weight,
              double *u);

/* out -= `count` rows of the matrix, from `first` on, times x. */
LANE_FUNCTION(void, subtract_diagonals, const diagonals *d, int first, int count, const double *x, double *out);

/* out = the matrix times x, with SAMA_LANES values for each unknown. */
LANE_FUNCTION(void, multiply_sparse, const sparse_matrix *m, const double *x, double *out);

/* Value k of each of SAMA_LANES vectors goes to lanes[k * SAMA_LANES ..]. Those from `count` on are zero. */
LANE_FUNCTION(void, gather_lanes, ptrdiff_t size, int count, const double *const *vectors, double *lanes);

/* The way back: each vector becomes keep * itself + weight * its lane. */
LANE_FUNCTION(void, scatter_lanes, ptrdiff_t size, int count, const double *lanes, double keep, double weight,
              double *const *vectors);

/* As panel_lu_solve. */
LANE_FUNCTION(void, solve_panels, const panel_lu *lu, int width, double *x);

/* From Z(k) and Z(-k) of complex pairs to twice A(k) and B(k) in turn, and back from A(k) and B(k). */
LANE_FUNCTION(void, separate_pairs, ptrdiff_t pairs, const double *z, const double *mirrored, double *out);
LANE_FUNCTION(void, join_pairs, ptrdiff_t pairs, const double *in, double *z, double *mirrored);

/* x_m = G_0 r_m + G_1 x_(m-1) + .., where the G_j stand side by side, in row order. Either all systems share real
 * matrices, or an entry has SAMA_LANES real and as many imaginary parts, one for each system. */
typedef struct recurrence {
  int size, terms, steps, stages;
  ptrdiff_t values; /* doubles from one system to the next */
  bool shared;
} recurrence;

static inline ptrdiff_t recurrence_room(const recurrence *r) {
  return (r->values + 2 * (ptrdiff_t)(r->terms + 1) * r->size) * SAMA_LANES;
}

/* Of up to SAMA_LANES systems. x holds r at first. */
LANE_FUNCTION(void, run_recurrences, const recurrence *r, const double *matrices, int count, double *x, double *room);

enum { PATCH_LANES = 32 /* cells that are solved on at once */ };

enum { BLOCK_ROWS = 4 };

/* Some unknowns of the patches become sums over the same `count` values, which may be their own. */
typedef struct patch_block {
  int rows, count, unknowns[BLOCK_ROWS];
} patch_block;

/* What turns the right side of a time step into its solution, in place. */
typedef struct patch_factors {
  int block_count; /* or 0 */
  patch_block *blocks;
  int *places;     /* of each block's values: PATCH_LANES times the unknown, which is negative in the step before */
  double *weights; /* for each of those, one for each row */
} patch_factors;

/* The patches of `count` cells. The other lanes repeat the last of those. */
typedef struct patch_group {
  patch_factors factors;
  const double *weights;
  int size, steps, count;
  ptrdiff_t bases[PATCH_LANES];            /* of each cell's values */
  const ptrdiff_t *distances[PATCH_LANES]; /* from there to each unknown of its patches */
} patch_group;

static inline ptrdiff_t patch_room(ptrdiff_t size) { return size * (SAMA_LANES + 1) * PATCH_LANES; }

/* u += weight * the weighted solutions for the right sides in r. */
LANE_FUNCTION(void, solve_patches, const patch_group *group, const double *r, double weight, double *u, double *room);

/* An unknown of the patches, as a copy of a line by waves. Its place counts sama_lanes. */
typedef struct patch_copy {
  int place, phase;
  double weight; /* on the way back */
} patch_copy;

/* The patches of one or two batches of waves, whose real and imaginary parts fill the lanes. */
typedef struct wave_patches {
  patch_factors factors[2]; /* which find the step before below their own, and above it */
  const int *counts;        /* of each line's copies */
  const patch_copy *copies;
  const sama_lanes *phases; /* of each batch in turn */
  int size, row_count, phase_count, batches, steps;
  ptrdiff_t line;
} wave_patches;

/* As solve_patches, with room for two steps. */
LANE_FUNCTION(void, solve_wave_patches, const wave_patches *p, const sama_lanes *r, double weight, sama_lanes *u,
              double *room);
