#include "analysis/evaluation/precise.h"

#include "analysis/harmonics/compile.h"

sama_status evaluator_add_precise(evaluator *s, precise_function *function, report *trouble) {
  const plan *p = &s->plan;
  if (p->method->problem->unconfirmed) {
    return SAMA_OK;
  }
  const sama_status status =
      s->plain.method
          ? SAMA_OK
          : plan_make(&s->plain, p->method, p->kind, p->first_level,
                      PLAN_PLAIN | (p->flags & (PLAN_ORIGIN | PLAN_UNINVERTED | PLAN_NORMED | PLAN_APPLIED)), trouble);
  s->goal.precise = function;
  s->goal.precise_work = precise_power_work(&s->plain, &(time_rule){.steps = 1, .stages = 1, .terms = 1}, 1) +
                         (p->applied ? 0 : 5 * pow(p->rows, 3));
  return status;
}

bool evaluator_precise_series(const evaluator *s, const point *where, unsigned seed, precise_block *block,
                              pool *memory) {
  const precise_time time = precise_time_of(&s->plan.method->time, 1, seed, memory);
  return precise_block_start(block, &s->plain, &(precise_frequency){where->at, {1, 1, 1}, seed}, time, memory);
}

/* With the a and b of one stage, which go to `time`. */
static bool start_stage(evaluator_work *work, const point *where, int stage, unsigned seed, cdd time[2],
                        precise_block *block, pool *memory) {
  evaluator_aim(work, where, 1);
  evaluator_set_time(work, where, 1, stage);
  time[0] = cdd_of(lanes_get(&work->at.a, 0));
  time[1] = cdd_of(lanes_get(&work->at.b, 0));
  return precise_block_start(block, &work->evaluator->plain, &(precise_frequency){where->at, {1, 1, 1}, seed},
                             (precise_time){1, 1, 1, &time[0], &time[1]}, memory);
}

static double reduce_deep(evaluator_work *work, const point *where, int stage, unsigned seed) {
  pool memory = {0};
  cdd time[2];
  precise_block block;
  work->deep.precise = start_stage(work, where, stage, seed, time, &block, &memory) ? &block : NULL;
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
  const double value = work->deep.precise ? work->evaluator->reduce(work, 0) : NAN;
  work->deep.precise = NULL;
  pool_free(&memory);
  return value;
}

void evaluator_precise_block(evaluator_work *work, const point *where, int stage, precision how) {
  const plan *p = &work->evaluator->plain;
  const int n = p->rows, each = n / volume(p->harmonics[0]) * n;
  pool memory = {0};
  cdd time[2];
  precise_block block;
  cdd *values =
      start_stage(work, where, stage, how.seed, time, &block, &memory) ? precise_block_run(&block, &p->whole) : NULL;
  for (int harmonic = 0; values && p->kind == PLAN_SMOOTHING && harmonic < volume(p->harmonics[0]); ++harmonic) {
    for (int k = plan_is_low(p, harmonic, &work->at, 0) ? 0 : each; k < each; ++k) {
      values[harmonic * each + k] = cdd_of(0);
    }
  }
  if (values && how.refined && p->kind != PLAN_SYSTEM && p->kind != PLAN_JACOBI) { /* those are read by harmonic */
    precise_triangularize(values, n, &memory);
  }
  for (int k = 0; k < n * n; ++k) { /* a seed moves the last bit, which shows what this rounding does */
    const double last_bit = how.seed ? 0x1p-51 * (uniform(how.seed, (uint64_t)k) - 0.5) : 0;
    lanes_set(&work->blocks.block.values[k], 0,
              values && !memory.failed ? cdd_rounded(values[k]) * (1 + last_bit) : NAN);
  }
  work->blocks.block.real = false;
  pool_free(&memory);
}

double evaluator_precise_reduction(void *context, const point *where, precision how) {
  evaluator_work *work = context;
  double largest = 0;
  work->precise = &how;
  for (int stage = 0; stage < work->evaluator->plan.method->time.stages; ++stage) {
    const bool deep = work->evaluator->plan.applied;
    if (!deep) {
      evaluator_precise_block(work, where, stage, how);
    }
    const double value = deep ? reduce_deep(work, where, stage, how.seed) : work->evaluator->reduce(work, 0);
    largest = isnan(value) ? INFINITY : fmax(largest, value);
  }
  work->precise = NULL;
  return largest;
}
