#include "analysis/rates/deep_rates.h"

#include "analysis/evaluation/precise.h"

static double rate_at(evaluator_work *work, const point *where, unsigned seed) {
  evaluator_aim(work, where, 1);
  applied_evaluate(&work->deep.applied, &work->at, &work->blocks, 1, work->deep.values);
  deep_load(&work->deep, &work->at, &work->blocks, 0);
  return deep_rate(&work->deep, work->evaluator->exponent, seed);
}

static void decide(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = rate_at(work, &points[k], 0);
  }
}

static double precise_rate(void *context, const point *where, precision how) {
  evaluator_work *work = context;
  pool memory = {0};
  precise_block block;
  work->deep.precise = evaluator_precise_series(work->evaluator, where, how.seed, &block, &memory) ? &block : NULL;
  const double rate = work->deep.precise ? rate_at(work, where, how.seed) : INFINITY;
  work->deep.precise = NULL;
  pool_free(&memory);
  return rate;
}

sama_status deep_rates_open(evaluator *s, const method *m, int exponent, unsigned flags, report *trouble) {
  sama_status status = evaluator_open(s, m, PLAN_CYCLE, 0, flags | EVALUATOR_SERIES, NULL, 0, trouble);
  status = status == SAMA_OK ? evaluator_add_precise(s, precise_rate, trouble) : status;
  s->exponent = exponent;
  s->goal.precise_work = precise_power_work(&s->plain, &m->time, max_int(1, exponent));
  s->goal.decide = decide;
  s->goal.hole = fmax(s->goal.hole, 1e-5);
  return status;
}
