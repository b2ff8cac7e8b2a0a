/* The harmonic blocks of a plan at SAMA_LANES frequencies, and the memory in which one thread builds them. */
#pragma once

#include "analysis/harmonics/loops.h"
#include "analysis/harmonics/single.h"

enum {
  LARGEST_LANE_SCREEN = 64, /* larger matrices are squared by the BLAS */
  MOST_RANK_ONE_BATCHES = 32
};

typedef struct block_work {
  sama_lanes settled_time[2]; /* the a and b of the values that are constant in theta, if `settled` */
  lane_matrix block;          /* the result */
  /* For a general plan: */
  sama_lanes *values, *slots, *registers, *pivots;
  sama_waves *waves;  /* of each harmonic */
  single_work single; /* if its plan is not NULL */
  int wanted_lanes;   /* large matrices are left undone in the others */
  /* For a rank-one plan: */
  rank_one_values rank_one;
  sama_lanes *correction, **sweeps;
  int most_batches;
  cdouble *factor; /* room for a Cholesky factor */
  bool later_term; /* of a series in time: nothing is inverted */
  bool settled;
  bool at_origin; /* the last block was that of origin.h */
} block_work;

/* `powers` asks for room to raise blocks of any size to powers. Running out of memory shows in the pool. */
void block_work_start(block_work *work, const plan *p, bool powers, pool *memory);

/* Runs the generated functions of a rank-one plan for `batches` batches that differ in x. */
void block_rank_one(const plan *p, const sama_waves *at, const sama_lanes *x, int batches, block_work *work);

/* Fills work->values alone, for a general plan. */
void block_evaluate(const plan *p, const sama_waves *at, block_work *work);

/* Then makes work->single ready to apply the block of one lane. Large formed sweeps reach work->values only if it
 * `completes` them. */
void block_load_lane(const plan *p, block_work *work, int lane, bool completes);

/* Fills work->block; for a plan that is only applied, work->values. */
void block_build(const plan *p, const sama_waves *at, block_work *work);

/* exp(log_scales) out = the block to a power. It needs the room for powers. */
void block_raise(const plan *p, const sama_waves *at, block_work *work, int exponent, sama_lanes *out,
                 double *log_scales);

/* A copy of one of the small blocks of a plan that has them, in the spare room of work->block. */
lane_matrix block_part(const plan *p, const block_work *work, int index);

/* The block of one lane, in row order. */
void block_to_dense(const block_work *work, int lane, cdouble *dense);

/* exp(i theta / 2) */
static inline cdouble half_wave(double theta) { return theta == 0 ? 1 : CMPLX(cos(theta / 2), sin(theta / 2)); }
