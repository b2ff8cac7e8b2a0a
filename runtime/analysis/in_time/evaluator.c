#include "analysis/in_time/evaluator.h"

/* An endless interval is one of 1e11 steps. On the circle itself, rounding would decide the 0 / 0 at theta = 0. */
static const double INSET = 1e-11;

double inquiry_block_rows(const ladder *l) {
  return pieces_space_rows(l) * l->stages * l->period / (l->space_time ? 1 : l->factor);
}

sama_status inquiry_open(inquiry *q, const method *m, inquiry_kind kind, unsigned flags, report *trouble) {
  *q = (inquiry){0};
  ladder *l = &q->ladder;
  study *s = &q->study;
  sama_status status = ladder_make(l, m->problem, trouble);
  status = status == SAMA_OK ? pieces_plan(l, q->plans, 0, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  const double rows = pieces_space_rows(l) * l->stages, block = inquiry_block_rows(l);
  const double values = kind == OF_STEPS ? rows * l->steps * (12 + (block <= 32 ? 3 * block : 0)) : 5 * block * block;
  l->rungs[0].method.frequencies = m->frequencies;
  l->rungs[0].method.threads = m->threads;
  status = study_open(s, &l->rungs[0].method, PLAN_PIECES, 0, flags & STUDY_UNSYMMETRIC, NULL, sizeof(cdouble) * values,
                      trouble);
  if (status != SAMA_OK) {
    s->goal.threads = 0;
    return status;
  }
  tape_write(&q->tape, l, kind == OF_STEPS ? l->steps : l->period, false, &s->memory);
  s->goal.hole = fmax(s->goal.hole, 1e-5);
  s->goal.cost = kind == OF_STEPS ? (rows * l->steps <= 64 ? MODERATE : COSTLY) : block <= 2 ? MODERATE : COSTLY;
  for (int thread = 0; thread < s->goal.threads && !s->memory.failed; ++thread) {
    line_work *own = study_thread(s, thread)->lines = TAKE(&s->memory, line_work, 1);
    if (own) {
      pieces_start(&own->pieces, &q->tape, kind == OF_MODEL_PROBLEM ? NULL : q->plans, &s->memory);
      own->endless.inset = INSET;
      own->plain = q->plain;
    }
    if (own && kind == OF_STEPS) {
      line_powers_start(&own->powers, &q->tape, &own->pieces, &s->memory);
    } else if (own) {
      endless_start(&own->endless, &q->tape, &own->pieces, &s->memory);
    }
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void inquiry_close(inquiry *q) {
  for (int thread = 0; thread < q->study.goal.threads; ++thread) {
    if (inquiry_thread(q, thread)) {
      line_powers_finish(&inquiry_thread(q, thread)->powers);
    }
  }
  study_close(&q->study);
  for (int level = 0; level < MOST_LEVELS; ++level) {
    plan_free(&q->plans[level]);
    plan_free(&q->plain[level]);
  }
  ladder_free(&q->ladder);
}
