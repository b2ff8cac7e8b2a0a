#include "analysis/in_time/evaluator.h"

#include "analysis/chebyshev_interval.h"
#include "analysis/in_time/long_steps.h"

/* An endless interval is one of 1e11 steps. On the circle itself, rounding would decide the 0 / 0 at theta = 0. */
static const double INSET = 1e-11;

double time_evaluator_block_rows(const hierarchy *l) { return symbols_space_rows(l) * l->block_stages; }

sama_status time_evaluator_open(time_evaluator *q, const method *m, time_evaluator_kind kind, unsigned flags,
                                report *trouble) {
  *q = (time_evaluator){0};
  hierarchy *l = &q->hierarchy;
  evaluator *s = &q->evaluator;
  sama_status status = hierarchy_make(l, m->problem, method_complete, trouble);
  status = status == SAMA_OK ? symbols_plan(l, q->plans, 0, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  const double rows = symbols_space_rows(l) * l->levels->stages,
               block = kind == OF_OPERATORS ? rows : time_evaluator_block_rows(l);
  const double values = kind == OF_STEPS ? rows * l->steps * (12 + (block <= 32 ? 3 * block : 0)) : 5 * block * block;
  l->levels[0].method.frequencies = m->frequencies;
  l->levels[0].method.threads = m->threads;
  status = evaluator_open(s, &l->levels[0].method, PLAN_SYMBOLS, 0, flags & EVALUATOR_UNSYMMETRIC, NULL,
                          sizeof(cdouble) * values, trouble);
  if (status != SAMA_OK) {
    s->goal.threads = 0;
    return status;
  }
  time_cycle_write(&q->time_cycle, l,
                   kind == OF_STEPS       ? ON_ERRORS
                   : kind == OF_OPERATORS ? ON_NOTHING
                                          : ON_PERIOD,
                   &s->memory);
  const int steps =
      kind != OF_STEPS && problem_coarsens_steps(m->problem) ? l->levels[l->level_count - 1].length : l->steps;
  s->goal.hole = long_steps_hole(m, steps, fmax(s->goal.hole, 1e-5));
  s->goal.multiscale = true;
  s->goal.cost = kind == OF_STEPS ? (rows * l->steps <= 64 ? MODERATE : COSTLY) : block <= 2 ? MODERATE : COSTLY;
  for (int thread = 0; thread < s->goal.threads && !s->memory.failed; ++thread) {
    line_work *own = evaluator_thread(s, thread)->lines = TAKE(&s->memory, line_work, 1);
    if (own) {
      symbols_start(&own->symbols, &q->time_cycle, kind == OF_MODEL_PROBLEM ? NULL : q->plans, &s->memory);
      own->endless.inset = INSET;
      own->plain = q->plain;
    }
    if (own && kind == OF_STEPS) {
      line_powers_start(&own->powers, &q->time_cycle, &own->symbols, &s->memory);
    } else if (own) {
      endless_start(&own->endless, &q->time_cycle, &own->symbols, &s->memory);
    }
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void time_evaluator_close(time_evaluator *q) {
  for (int thread = 0; thread < q->evaluator.goal.threads; ++thread) {
    if (time_evaluator_thread(q, thread)) {
      line_powers_finish(&time_evaluator_thread(q, thread)->powers);
    }
  }
  evaluator_close(&q->evaluator);
  for (int k = 0; k < 2 * MOST_LEVELS; ++k) {
    plan_free(&q->plans[k / 2].of[k % 2]);
    plan_free(&q->plain[k / 2].of[k % 2]);
  }
  hierarchy_free(&q->hierarchy);
}
