#include "analysis/horizon.h"

#include "analysis/poles.h"
#include "analysis/power_series.h"
#include "analysis/quick_rate.h"
#include "eigen/toeplitz.h"

enum { DIRECTIONS = SAMA_LANES / 2 };

static const double ACCURACY = 2e-7, SEARCH_ACCURACY = 5e-6; /* of a rate, relative */

struct horizon_work {
  study_work *poles; /* NULL for a single step */
  power_series series;
  toeplitz matrix;
  quick_rate *quick;   /* or NULL */
  double doubt;        /* of the last rate, absolute */
  double doubted_rate; /* the largest that was decided with a doubt worth a note */
};

/* The coefficients of T^k at one frequency, to a relative `tolerance`; false where it is singular. */
static bool expand(study_work *work, int exponent, const point *where, double tolerance) {
  struct horizon_work *own = work->horizon;
  study_aim(work, where, 1);
  own->doubt = 0;
  double instability = 0;
  if (own->poles) {
    poles_inside(own->poles, where, 1, &instability);
  }
  return !isinf(instability) &&
         power_series_find(&own->series, work, exponent, tolerance / 8, -log(fmax(1, instability)));
}

/* Coefficient m stands steps - m times in the Toeplitz matrix. */
double horizon_typical_rate(study_work *work, int exponent, const point *where) {
  const power_series *series = &work->horizon->series;
  if (!expand(work, exponent, where, fmin(ACCURACY * exponent, 1e-3))) {
    return INFINITY;
  }
  double squares = 0;
  for (int entry = 0; entry < series->rows * series->rows; ++entry) {
    for (int m = 0; m < series->steps; ++m) {
      squares += (series->steps - m) * norm2(series->weights[m] * series->samples[entry * series->stride + m]);
    }
  }
  const double rate = exp((series->log_scale + log(squares / series->rows / series->steps) / 2) / exponent);
  return isinf(series->log_scale) ? 0 : isnan(rate) ? INFINITY : rate;
}

static double norm_tolerance(const study *s, double accuracy) { return fmin(accuracy * s->exponent, 1e-3); }

static double rate_at(study_work *work, const point *where, double accuracy, double leader) {
  struct horizon_work *own = work->horizon;
  const power_series *series = &own->series;
  const int exponent = work->study->exponent;
  const double tolerance = norm_tolerance(work->study, accuracy);
  if (!expand(work, exponent, where, tolerance)) {
    return INFINITY;
  }
  if (isinf(series->log_scale)) {
    return 0;
  }
  for (int row = 0; row < series->rows; ++row) {
    toeplitz_set_row(&own->matrix, row, &series->samples[series->stride * row * series->rows], series->stride,
                     series->weights);
  }
  bool settled = false;
  own->matrix.lanczos.bar = exp(exponent * log(leader) - series->log_scale);
  const double norm = toeplitz_norm(&own->matrix, 2 * tolerance, &settled),
               rate = exp((series->log_scale + log(norm)) / exponent);
  own->doubt = series->error > 0.5 ? rate : rate * (series->error + (settled ? 0 : 1e-4)) / exponent;
  return isnan(rate) ? INFINITY : rate;
}

static void decide(void *work, const point *points, int count, double *values) {
  struct horizon_work *own = ((study_work *)work)->horizon;
  for (int k = 0; k < count; ++k) {
    values[k] = rate_at(work, &points[k], ACCURACY, 0);
    own->doubted_rate = own->doubt > 1e-6 * fmax(1, values[k]) ? fmax(own->doubted_rate, values[k]) : own->doubted_rate;
  }
}

static void estimate(void *context, const point *points, int count, double *values) {
  study_work *work = context;
  const struct horizon_work *own = work->horizon;
  const double leader = work->study->leader;
  if (own->quick) {
    poles_inside(own->poles, points, count, values);
  }
  for (int k = 0; k < count; ++k) {
    values[k] = own->quick && values[k] <= 1
                    ? quick_rate_find(own->quick, work, &points[k], norm_tolerance(work->study, SEARCH_ACCURACY))
                    : NAN;
    values[k] = isnan(values[k]) ? rate_at(work, &points[k], SEARCH_ACCURACY, leader) : values[k];
  }
}

sama_status horizon_admits(const method *m, report *trouble) {
  return study_admits_bytes(power_series_bytes(plan_block_rows(m), m->time.steps), trouble);
}

sama_status horizon_open(study *s, const method *m, int exponent, unsigned flags, report *trouble) {
  const int rows = plan_block_rows(m);
  sama_status status = study_open(s, m, PLAN_CYCLE, 0, flags, NULL, power_series_bytes(rows, m->time.steps), trouble);
  if (status == SAMA_OK && m->time.steps > 1) {
    s->poles = TAKE(&s->memory, study, 1);
    status = s->poles ? poles_open(s->poles, m, flags, trouble) : OUT_OF_MEMORY(trouble);
    s->goal.threads = status == SAMA_OK ? min_int(s->goal.threads, s->poles->goal.threads) : 0;
  }
  if (status != SAMA_OK) {
    s->goal.threads = 0;
    return status;
  }
  s->exponent = exponent;
  s->goal.decide = decide;
  s->goal.estimate = estimate;
  s->goal.leader = (flags & STUDY_UNSCREENED) || m->frequencies.kind != ALL_FREQUENCIES ? NULL : &s->leader;
  s->goal.cost = rows * rows * m->time.steps <= 1 << 14 ? MODERATE : COSTLY;
  s->goal.hole = fmax(s->goal.hole, 1e-5);
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    struct horizon_work *own = study_thread(s, thread)->horizon = TAKE(&s->memory, struct horizon_work, 1);
    if (own) {
      own->poles = s->poles ? study_thread(s->poles, thread) : NULL;
      power_series_start(&own->series, rows, m->time.stages, m->time.steps, &s->memory);
      toeplitz_start(&own->matrix, rows, m->time.steps, &s->memory);
      own->quick = s->goal.leader && quick_rate_suits(&m->time) ? TAKE(&s->memory, quick_rate, 1) : NULL;
    }
    if (own && own->quick) {
      quick_rate_start(own->quick, rows, &m->time, &s->memory);
    }
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void horizon_close(study *s) {
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    struct horizon_work *own = study_thread(s, thread)->horizon;
    if (own) {
      power_series_finish(&own->series);
      toeplitz_finish(&own->matrix);
    }
    if (own && own->quick) {
      quick_rate_finish(own->quick);
    }
  }
  if (s->poles) {
    study_close(s->poles);
  }
  study_close(s);
}

/* The p for which T^k grows as theta^-p over two decades along one direction; 0 if it does not. */
static double order_along(const study *s, const point *direction, int exponent) {
  double logs[3];
  for (int decade = 0; decade < 3; ++decade) {
    point where = *direction;
    for (int axis = 0; axis < s->goal.dim; ++axis) {
      where.at[axis] *= s->goal.hole * pow(10, 1 - decade);
    }
    logs[decade] = exponent * log10(horizon_typical_rate(study_thread(s, 0), exponent, &where));
  }
  const double outer = logs[1] - logs[0], inner = logs[2] - logs[1];
  return isfinite(outer + inner) && outer > 0.2 && inner > outer / 2 && (exponent > 1 || logs[1] > -2) ? inner : 0;
}

static point direction_of(const study *s, int index) {
  static const point directions[DIRECTIONS] = {{{1, 0.7, 0.4}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
  point direction = directions[index <= s->goal.dim ? index : 0];
  for (int axis = s->goal.dim; axis < 3; ++axis) {
    direction.at[axis] = 0;
  }
  return direction;
}

/* Without a pole in the disc, the series of T grows only if its value at a general point near the circle does. */
static bool may_grow_at_origin(const study *s) {
  study_work *work = study_thread(s, 0);
  const time_rule *rule = &s->plan.method->time;
  point points[SAMA_LANES];
  double instability[SAMA_LANES], squares[SAMA_LANES] = {0};
  if (!work->horizon->quick) {
    return true;
  }
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    points[lane] = direction_of(s, lane % DIRECTIONS);
    for (int axis = 0; axis < 3; ++axis) {
      points[lane].at[axis] *= s->goal.hole * (lane < DIRECTIONS ? 10 : 1);
    }
  }
  poles_inside(work->horizon->poles, points, SAMA_LANES, instability);
  time_pairs pairs;
  time_at(rule, CMPLX(-1.0 / rule->steps, 0.7), &pairs);
  study_aim(work, points, SAMA_LANES);
  lanes_fill(&work->at.a, pairs.a[0]);
  lanes_fill(&work->at.b, pairs.b);
  block_build(&s->plan, &work->at, &work->blocks);
  bool doubtful = false;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int k = 0; k < s->plan.rows * s->plan.rows; ++k) {
      squares[lane] += norm2(lanes_get(&work->blocks.block.values[k], lane));
    }
    doubtful = doubtful || instability[lane] > 1 || !(squares[lane] <= 1.001 * squares[lane % DIRECTIONS]);
  }
  return doubtful;
}

/* The k-th root hides such growth from the search. One cycle is tried first, where rounding cannot pass for it. */
double horizon_order_at_origin(const study *s, bool any_direction) {
  double order = 0;
  for (int k = may_grow_at_origin(s) ? (any_direction && s->goal.dim > 1 ? s->goal.dim : 0) : -1; k >= 0; --k) {
    const point direction = direction_of(s, k);
    order = fmax(order, order_along(s, &direction, 1) > 0 ? order_along(s, &direction, s->exponent) : 0);
  }
  return order;
}

sama_status horizon_maximum(const study *s, maximum *result, report *notes) {
  if (s->plan.method->frequencies.kind == ALL_FREQUENCIES && horizon_order_at_origin(s, true) > 0) {
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
    return SAMA_OK;
  }
  const sama_status status = study_maximum(s, result, notes);
  double doubted = -1;
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    doubted = fmax(doubted, study_thread(s, thread)->horizon->doubted_rate);
  }
  if (status == SAMA_OK && result->growth == BOUNDED && doubted >= result->value) {
    study_work *work = study_thread(s, 0);
    rate_at(work, &result->where, ACCURACY, 0);
    if (work->horizon->doubt > 1e-6 * fmax(1, result->value)) {
      report_note(notes, "rounding leaves rate_%d uncertain by %.1g", s->exponent, work->horizon->doubt);
    }
  }
  return status;
}
