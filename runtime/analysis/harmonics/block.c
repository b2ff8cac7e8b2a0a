#include "analysis/harmonics/block.h"

#include "analysis/harmonics/origin.h"

#include <string.h>

enum { RANK_ONE_VALUES = 128 /* harmonics times batches in one call, so that they stay in the first cache */ };

/* The rows of the largest matrix that may be squared on lanes. */
static int squared_rows(const plan *p, bool powers) {
  if ((p->flags & PLAN_UNINVERTED) || p->part_rows) {
    return p->part_rows ? p->part_rows : min_int(p->largest_inverse, LARGEST_LANE_POWER);
  }
  return p->kind != PLAN_SYMBOLS && !p->applied && (powers || p->rows <= LARGEST_LANE_SCREEN) ? p->rows : 0;
}

void block_work_start(block_work *work, const plan *p, bool powers, pool *memory) {
  const size_t entries = (size_t)p->rows * (size_t)p->rows;
  /* A plan that inverts nothing builds no block, and keeps a second set of values there. */
  const size_t room = p->flags & PLAN_UNINVERTED              ? (size_t)p->value_count
                      : p->kind == PLAN_SYMBOLS || p->applied ? 0
                                                              : entries;
  *work =
      (block_work){.block = {.rows = p->rows, .values = TAKE(memory, sama_lanes, room)}, .wanted_lanes = SAMA_LANES};
  const size_t squared = (size_t)squared_rows(p, powers);
  work->block.spare = TAKE(memory, sama_lanes, (p->part_rows ? 3 : 2) * squared * squared);
  if (!p->rank_one) {
    work->values = TAKE(memory, sama_lanes, p->value_count);
    work->waves = TAKE(memory, sama_waves, volume(p->harmonics[0]));
    work->slots = TAKE(memory, sama_lanes, p->most_slots);
    work->registers = TAKE(memory, sama_lanes, p->applied ? 0 : p->register_rows * PANEL);
    work->factor = TAKE(memory, cdouble, p->flags & PLAN_NORMED ? p->largest_inverse * p->largest_inverse : 0);
    work->pivots = TAKE(memory, sama_lanes, p->largest_inverse);
    if ((p->rows > LARGEST_LANE_POWER || p->largest_component >= FEWEST_SINGLE_ROWS) &&
        !(p->flags & (PLAN_SUMMED | PLAN_UNINVERTED))) {
      single_work_start(&work->single, p, memory);
    }
    return;
  }
  work->most_batches = min_int(MOST_RANK_ONE_BATCHES, RANK_ONE_VALUES / p->rows);
  work->correction = TAKE(memory, sama_lanes, 2 * p->rows * work->most_batches);
  work->sweeps = TAKE(memory, sama_lanes *, p->kind_count);
  for (int k = 0; work->sweeps && k < p->kind_count; ++k) {
    work->sweeps[k] = TAKE(memory, sama_lanes, p->rows * work->most_batches);
  }
  work->rank_one = (rank_one_values){.harmonics = p->rows,
                                     .kinds = p->kind_count,
                                     .weight = p->method->levels[0].correction,
                                     .correction = work->correction,
                                     .sweeps = (const sama_lanes *const *)work->sweeps,
                                     .counts = (const int(*)[2])p->kind_counts};
  if (p->kind == PLAN_SMOOTHING && !memory->failed) { /* the ideal filter is I - p q^T with p = q = harmonic 0 */
    work->rank_one.weight = 1;
    for (int k = 0; k < 2 * work->most_batches; ++k) {
      lanes_fill(&work->correction[k * p->rows], 1);
    }
  }
}

void block_rank_one(const plan *p, const sama_waves *at, const sama_lanes *x, int batches, block_work *work) {
  const method_level *levels = p->method->levels;
  if (p->kind == PLAN_CYCLE) {
    p->rank_one->correction(levels[0].c, levels[1].c, at, x, batches, work->correction);
  }
  for (int k = 0; k < p->kind_count; ++k) {
    p->kinds[k].function(p->kinds[k].c, NULL, at, x, batches, work->sweeps[k]);
  }
}

/* Clears the rows of the low harmonics. */
static void filter(const plan *p, const sama_waves *at, sama_lanes *block) {
  const int harmonics = volume(p->harmonics[0]), entries = p->rows / harmonics * p->rows;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int harmonic = 0; harmonic < harmonics; ++harmonic) {
      for (int k = plan_is_low(p, harmonic, at, lane) ? 0 : entries; k < entries; ++k) {
        lanes_set(&block[harmonic * entries + k], lane, 0);
      }
    }
  }
}

/* Lanes cost the same however few are wanted, but the BLAS gains little on small components. */
static bool runs_in_lanes(const plan *p, const block_work *work) {
  return !work->single.plan || (p->largest_component < 2 * FEWEST_SINGLE_ROWS && work->wanted_lanes > 2);
}

void block_evaluate(const plan *p, const sama_waves *at, block_work *work) {
  work->at_origin = origin_holds(p, at);
  work->block.real = p->real && !work->at_origin;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    work->block.real = work->block.real && at->a.im[lane] == 0 && at->b.im[lane] == 0;
  }
  ON_LANES(evaluate_matrices)(p, at, work);
  for (const routine *r = p->formed; runs_in_lanes(p, work) && r < p->formed + p->formed_count; ++r) {
    ON_LANES(run_routine)(p, r, work, &work->values[p->matrices[r->matrix].first_value]);
  }
}

void block_load_lane(const plan *p, block_work *work, int lane, bool completes) {
  single_load(&work->single, work->values, work->settled_time, lane, runs_in_lanes(p, work));
  for (const routine *r = p->formed; !runs_in_lanes(p, work) && r < p->formed + p->formed_count; ++r) {
    single_run(&work->single, r, completes ? &work->values[p->matrices[r->matrix].first_value] : NULL, lane);
  }
}

void block_build(const plan *p, const sama_waves *at, block_work *work) {
  if (p->rank_one) {
    block_rank_one(p, at, &at->half[0], 1, work);
    ON_LANES(rank_one_block)(&work->rank_one, work->block.values);
    return;
  }
  block_evaluate(p, at, work);
  if (p->applied) {
    return;
  }
  if (runs_in_lanes(p, work)) {
    ON_LANES(run_routine)(p, &p->whole, work, work->block.values);
  }
  for (int lane = 0; !runs_in_lanes(p, work) && lane < work->wanted_lanes; ++lane) {
    block_load_lane(p, work, lane, false);
    single_run(&work->single, &p->whole, work->block.values, lane);
  }
  if (p->kind == PLAN_SMOOTHING) {
    filter(p, at, work->block.values);
  } else if (origin_is_projected(p) && work->at_origin) {
    origin_project(p, at, work->values, work->block.values);
  }
}

void block_raise(const plan *p, const sama_waves *at, block_work *work, int exponent, sama_lanes *out,
                 double *log_scales) {
  if (p->rank_one) {
    block_rank_one(p, at, &at->half[0], 1, work);
    memset(log_scales, 0, sizeof *log_scales * SAMA_LANES);
    if (ON_LANES(rank_one_power)(&work->rank_one, exponent, out)) {
      return;
    }
  }
  sama_lanes *const own = work->block.values;
  work->block.values = out;
  if (p->rank_one) { /* its factors are there already */
    ON_LANES(rank_one_block)(&work->rank_one, out);
  } else {
    block_build(p, at, work);
  }
  ON_LANES(raise_to)(&work->block, exponent, log_scales);
  work->block.values = own;
}

lane_matrix block_part(const plan *p, const block_work *work, int index) {
  const int n = p->part_rows;
  const lane_matrix part = {n, work->block.real, work->block.spare, work->block.spare + n * n};
  for (int row = 0; row < n; ++row) {
    memcpy(&part.values[row * n], &work->block.values[(index * n + row) * p->rows + index * n],
           sizeof *part.values * (size_t)n);
  }
  return part;
}

void block_to_dense(const block_work *work, int lane, cdouble *dense) {
  for (int k = 0; k < work->block.rows * work->block.rows; ++k) {
    dense[k] = work->block.real ? work->block.values[k].re[lane] : lanes_get(&work->block.values[k], lane);
  }
}
