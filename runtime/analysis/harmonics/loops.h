/* The functions of lanes/. */
#pragma once

#include "analysis/harmonics/plan.h"
#include "numerics/linear/loops.h"

struct block_work;

/* What a kernel's rank-one functions gave for some batches. */
typedef struct rank_one_values {
  int harmonics, kinds;
  bool bounded;  /* the screen tries a short bound first */
  double weight; /* of the correction */
  const sama_lanes *correction;
  const sama_lanes *const *sweeps; /* for each kind of sweep */
  const int (*counts)[2];          /* how often it runs before and after the correction */
} rank_one_values;

/* The waves of each harmonic of a level, with x fastest. */
LANE_FUNCTION(void, find_waves, const plan *p, int level, const sama_waves *at, sama_waves *waves, bool with_time);

/* The values of a plan's matrices at the given waves, and from them what a routine makes. */
LANE_FUNCTION(void, evaluate_matrices, const plan *p, const sama_waves *at, struct block_work *work);
LANE_FUNCTION(void, run_routine, const plan *p, const routine *r, struct block_work *work, sama_lanes *out);

/* out = base + weight * values * in, entry by entry; `base` may be NULL for zero, and may be `out`. */
LANE_FUNCTION(void, multiply_diagonal, int count, const cdouble *values, const cdouble *in, const cdouble *base,
              double weight, cdouble *out);

/* The same with real numbers. */
LANE_FUNCTION(void, multiply_real_diagonal, int count, const double *values, const double *in, const double *base,
              double weight, double *out);

/* The symbol of an operator, summed from its entries. */
LANE_FUNCTION(void, sum_symbol, const symbol_matrix *matrix, const sama_waves *at, sama_lanes *slots);

/* The block of the first batch. Its power in O(k n^2) fails if that would be slow or lose digits. */
LANE_FUNCTION(void, rank_one_block, const rank_one_values *from, sama_lanes *block);
LANE_FUNCTION(bool, rank_one_power, const rank_one_values *from, int exponent, sama_lanes *block);

/* A set bit of `doubts[batch]` marks a lane whose spectral radius may reach `limit`. A radius that rounding leaves in
 * doubt is NaN. */
LANE_FUNCTION(void, rank_one_screen, const rank_one_values *from, int batches, double limit, unsigned char *doubts);
LANE_FUNCTION(void, rank_one_radius, const rank_one_values *from, double *radii);

/* The lanes in which it may do so anywhere within `reach` along x and y, for a plan that encloses boxes. */
LANE_FUNCTION(unsigned, rank_one_box_screen, const plan *p, const sama_waves *at, const double reach[2], double limit);

/* A quicker and weaker power_screen for a multiple of four rows, which keeps the matrix. */
LANE_FUNCTION(unsigned, short_screen, const lane_matrix *matrix, double limit);

/* These overwrite the matrix. A radius far below `leader` is only rough. The power is exp(log_scales) times what is
 * left in its place. */
LANE_FUNCTION(unsigned, power_screen, const lane_matrix *matrix, double limit);
LANE_FUNCTION(void, power_radius, const lane_matrix *matrix, double leader, double *radii);
LANE_FUNCTION(void, raise_to, const lane_matrix *matrix, int exponent, double *log_scales);
