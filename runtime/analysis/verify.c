#include "analysis/verify.h"

#include "analysis/evaluation/evaluator.h"

static void aim_at_random(evaluator_work *work, uint64_t seed) {
  const evaluator *s = work->evaluator;
  uint64_t index = 0;
  point points[SAMA_LANES] = {{{0}}};
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int axis = 0; axis < s->goal.dim; ++axis) { /* away from 0, where summation cancels */
      const double x = 2 * uniform(seed, index++) - 1;
      points[lane].at[axis] = s->goal.reach[axis] * copysign(0.1 + 0.9 * fabs(x), x);
    }
    const double angle = uniform(seed, index++) - 0.5, size = 0.5 + uniform(seed, index++);
    lanes_set(&work->at.a, lane, s->first_step.a[0] * size * cexp(CMPLX(0, angle)));
    lanes_set(&work->at.b, lane, cexp(CMPLX(0, -angle / 2)));
  }
  evaluator_aim(work, points, SAMA_LANES);
}

static double relative_difference(const lane_matrix *a, const lane_matrix *b) {
  double largest = 0;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    double difference = 0, size = 1;
    for (int k = 0; k < a->rows * a->rows; ++k) {
      difference += norm2(lanes_get(&a->values[k], lane) - lanes_get(&b->values[k], lane));
      size += norm2(lanes_get(&b->values[k], lane));
    }
    largest = isnan(difference / size) ? INFINITY : fmax(largest, sqrt(difference / size));
  }
  return largest;
}

sama_status verify_generated(const method *m, uint64_t seed, double *difference, report *trouble) {
  static const unsigned ways[] = {PLAN_GENERAL | PLAN_SUMMED, PLAN_GENERAL, 0};
  evaluator evaluators[3] = {0};
  sama_status status = SAMA_OK;
  *difference = 0;
  for (int way = 0; status == SAMA_OK && way < 3; ++way) {
    status = evaluator_open(&evaluators[way], m, PLAN_CYCLE, 0, ways[way], NULL, 0, trouble);
    if (status == SAMA_OK) {
      evaluator_work *work = evaluator_thread(&evaluators[way], 0);
      aim_at_random(work, seed);
      block_build(&evaluators[way].plan, &work->at, &work->blocks);
      *difference = fmax(*difference,
                         relative_difference(&work->blocks.block, &evaluator_thread(&evaluators[0], 0)->blocks.block));
    }
  }
  for (int way = 0; way < 3; ++way) {
    evaluator_close(&evaluators[way]);
  }
  return status;
}
