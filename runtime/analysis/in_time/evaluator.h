/* An evaluator of a hierarchy, with what each of its threads needs. */
#pragma once

#include "analysis/in_time/rates.h"
#include "analysis/in_time/rho_long.h"

typedef struct line_work {
  symbols symbols;
  line_powers powers;       /* of a finite interval, */
  endless endless;          /* or else of an endless one */
  const level_plans *plain; /* those of the precise route */
  double unsettled;         /* the largest rate for which Lanczos ran out of iterations */
} line_work;

typedef struct time_evaluator {
  evaluator evaluator; /* its `accuracy` is that of a rate */
  hierarchy hierarchy;
  time_cycle time_cycle;
  level_plans plans[MOST_LEVELS], plain[MOST_LEVELS];
} time_evaluator;

typedef enum time_evaluator_kind { OF_STEPS, OF_ENDLESS_TIME, OF_MODEL_PROBLEM, OF_OPERATORS } time_evaluator_kind;

/* The errors within one step of the coarsest level. */
double time_evaluator_block_rows(const hierarchy *l);

/* Close it also after a failure. It may not move. */
sama_status time_evaluator_open(time_evaluator *q, const method *m, time_evaluator_kind kind, unsigned flags,
                                report *trouble);
void time_evaluator_close(time_evaluator *q);

static inline line_work *time_evaluator_thread(const time_evaluator *q, int thread) {
  return evaluator_thread(&q->evaluator, thread)->lines;
}
