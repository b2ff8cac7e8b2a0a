#include "analysis/in_time/objectives.h"

#include "analysis/harmonics/precise_symbols.h"
#include "analysis/in_time/precise_symbols.h"

#include <string.h>

static const double SAMPLED_ACCURACY = 2e-7, SEARCHED_ACCURACY = 5e-6; /* of a rate, relative */
static const double COUNTING_TOLERANCE = 4e-3;                         /* of the squared norm, for cycles */
static const double ROUGH_TOLERANCE = 0.05;

line_work *time_evaluator_aim(evaluator_work *work, const point *where) {
  return symbols_evaluate(&work->lines->symbols, where) ? work->lines : NULL;
}

static double rate_tolerance(const evaluator *s) { return fmin(2 * s->accuracy * s->exponent, COUNTING_TOLERANCE); }

static void decide_rates(void *context, const point *points, int count, double *values) {
  const evaluator *s = ((evaluator_work *)context)->evaluator;
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    bool settled = true;
    values[k] = own ? line_powers_rate(&own->powers, s->exponent, rate_tolerance(s), &settled) : INFINITY;
    values[k] = isnan(values[k]) ? INFINITY : values[k];
    if (!settled && own->powers.limit == 0) {
      own->unsettled = fmax(own->unsettled, values[k]);
    }
  }
}

static void estimate_rates(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    bool settled = true;
    values[k] = own ? line_powers_rate(&own->powers, ((evaluator_work *)context)->evaluator->exponent, ROUGH_TOLERANCE,
                                       &settled)
                    : INFINITY;
  }
}

static void decide_leading_rates(void *context, const point *points, int count, double *values) {
  const evaluator_work *work = context;
  work->lines->powers.leader = work->evaluator->leader;
  decide_rates(context, points, count, values);
  work->lines->powers.leader = 0;
}

static void screen_rates(void *context, const frequency_row *row, double limit, unsigned char *doubts) {
  line_powers *powers = &((evaluator_work *)context)->lines->powers;
  powers->limit = limit;
  for (int batch = 0; batch < row->batches; ++batch) {
    const sama_lanes *x = &row->x[batch];
    doubts[batch] = 0;
    for (unsigned lane = 0; lane < SAMA_LANES && (lane == 0 || x->im[lane] != x->im[lane - 1]); ++lane) {
      double value = 0;
      decide_rates(context, &(point){{2 * atan2(x->im[lane], x->re[lane]), row->y, row->z}}, 1, &value);
      doubts[batch] |= (unsigned char)((unsigned)!(value < limit) << lane);
    }
  }
  powers->limit = 0;
}

void decide_typical(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    values[k] = own ? line_powers_typical(&own->powers, ((evaluator_work *)context)->evaluator->exponent) : INFINITY;
  }
}

void decide_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    values[k] = own ? endless_radius(&own->endless, 0) : INFINITY;
  }
}

void decide_long_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    values[k] = own ? endless_long_radius(&own->endless) : INFINITY;
  }
}

void decide_growth(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = time_evaluator_aim(context, &points[k]);
    values[k] = own ? endless_growth(&own->endless, ((evaluator_work *)context)->evaluator->exponent) : 0;
  }
}

/* The fast symbols give the null space at the origin, and the rate that a random error may confirm. Unless `of_noise`
 * is 0, a typical rate is that of one such error over so many cycles. */
static double precisely(evaluator_work *work, const point *where, precision how, quantity_kind kind, int of_noise) {
  const evaluator *s = work->evaluator;
  line_work *own = work->lines;
  time_lines *fast = kind == RHO || kind == RHO_LONG ? &own->endless.time_lines : &own->powers.time_lines;
  pool memory = {0};
  precise_lines precise;
  const bool regular = symbols_evaluate(&own->symbols, where);
  precise_lines_start(&precise, fast->time_cycle, &own->symbols, fast->endless, &memory);
  precise.refined = how.refined;
  double value = INFINITY;
  if (precise_symbols_evaluate(&own->symbols, own->plain, where, how.seed, &memory)) {
    bool settled = true;
    fast->precise = &precise;
    fast->precise = kind == RATE && regular && !how.refined && how.seed && line_powers_agree(&own->powers, s->exponent)
                        ? NULL
                        : &precise;
    value = kind == RHO        ? endless_radius(&own->endless, 0)
            : kind == RHO_LONG ? endless_precise_radius(&own->endless, how.seed)
            : of_noise > 0     ? line_powers_of_noise(&own->powers, of_noise)
            : kind == TYPICAL  ? line_powers_typical(&own->powers, s->exponent)
                               : line_powers_rate(&own->powers, s->exponent, rate_tolerance(s), &settled);
    fast->precise = NULL;
  }
  pool_free(&memory);
  return isnan(value) ? INFINITY : value;
}

static double precise_radii(void *work, const point *where, precision how) {
  return precisely(work, where, how, RHO, 0);
}

static double precise_long_radii(void *work, const point *where, precision how) {
  return precisely(work, where, how, RHO_LONG, 0);
}

static double precise_rates(void *work, const point *where, precision how) {
  return precisely(work, where, how, RATE, 0);
}

double precise_typical(void *work, const point *where, precision how) {
  return precisely(work, where, how, TYPICAL, 0);
}

double rate_of_noise(evaluator_work *work, int exponent, const point *where, const precision *how) {
  if (how) {
    return precisely(work, where, *how, TYPICAL, exponent);
  }
  line_work *own = time_evaluator_aim(work, where);
  return own ? line_powers_of_noise(&own->powers, exponent) : INFINITY;
}

/* About what one value takes: a scalar product costs as much as several in a vector loop. */
static double precise_work_of(const time_evaluator *q, const quantity *wanted) {
  const double rows = symbols_rows(&time_evaluator_thread(q, 0)->symbols, 0),
               block = time_evaluator_block_rows(&q->hierarchy);
  double points = 0;
  for (int k = 0; k < q->time_cycle.cycle_end; ++k) {
    points += q->time_cycle.operations[k].count;
  }
  const double products = wanted->kind == RHO_LONG ? 60 * fmin(block, 100)
                          : wanted->kind == RATE   ? fmin(block, 32)
                                                   : block;
  return 4 * points * rows * rows * products * q->evaluator.exponent + 30 * q->hierarchy.level_count * pow(rows, 3);
}

bool quantity_needs_steps(const quantity *q) { return q->kind != RHO && q->kind != RHO_LONG && q->kind != EIGENVALUES; }

method method_with_problem(const method *m, const sama_problem *problem) {
  method other = *m;
  other.problem = problem;
  return other;
}

sama_problem problem_simplified(const method *m) {
  sama_problem plain = *m->problem;
  plain.values[OPTION_LEVELS] = 2;
  memset(plain.by_level, 0, sizeof plain.by_level);
  plain.values[OPTION_COARSEN] = plain.values[OPTION_SMOOTHER] = 0;
  return plain;
}

sama_status time_evaluator_open_for(time_evaluator *q, const method *m, const quantity *wanted, unsigned flags,
                                    report *trouble) {
  sama_status status =
      time_evaluator_open(q, m, quantity_needs_steps(wanted) ? OF_STEPS : OF_ENDLESS_TIME, flags, trouble);
  const bool counts = wanted->kind == CYCLES;
  q->evaluator.exponent = max_int(1, wanted->exponent);
  q->evaluator.accuracy = counts ? 1 : m->frequencies.kind == ALL_FREQUENCIES ? SEARCHED_ACCURACY : SAMPLED_ACCURACY;
  q->evaluator.goal.tolerance = counts ? 1e-3 : 0;
  q->evaluator.goal.decide = wanted->kind == RHO        ? decide_radii
                             : wanted->kind == RHO_LONG ? decide_long_radii
                                                        : decide_rates;
  if (status == SAMA_OK && !m->problem->unconfirmed) {
    status = symbols_plan(&q->hierarchy, q->plain, PLAN_PLAIN, trouble);
    q->evaluator.goal.precise = wanted->kind == RHO        ? precise_radii
                                : wanted->kind == RHO_LONG ? precise_long_radii
                                                           : precise_rates;
    q->evaluator.goal.precise_work = precise_work_of(q, counts ? &(quantity){.kind = RATE} : wanted);
    q->evaluator.goal.accuracy = wanted->kind == RHO_LONG ? 2e-6
                                 : counts                 ? COUNTING_TOLERANCE / 4
                                                          : q->evaluator.accuracy;
  }
  if (wanted->kind == RATE && m->frequencies.kind != ALL_FREQUENCIES && !(flags & EVALUATOR_UNSCREENED)) {
    q->evaluator.goal.screen = screen_rates;
    q->evaluator.goal.estimate = estimate_rates;
    q->evaluator.goal.roughness = 2 * ROUGH_TOLERANCE;
  } else if ((wanted->kind == RATE || counts) && m->frequencies.kind == ALL_FREQUENCIES &&
             !(flags & EVALUATOR_UNSCREENED)) {
    q->evaluator.goal.estimate = decide_leading_rates;
    q->evaluator.goal.leader = &q->evaluator.leader;
  }
  return status;
}
