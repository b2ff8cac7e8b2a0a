#include "analysis/horizon.h"

#include "analysis/poles.h"
#include "analysis/power_series.h"
#include "eigen/toeplitz.h"

static const double ACCURACY = 2e-7; /* of a rate, relative */

struct horizon_work {
  study_work *poles; /* NULL for a single step */
  power_series series;
  toeplitz matrix;
  double doubt; /* of the last rate, absolute */
};

/* The coefficients of T^k at one frequency, to a relative `tolerance`; false where it is singular. */
static bool expand(study_work *work, int exponent, const point *where, double tolerance) {
  struct horizon_work *own = work->horizon;
  study_aim(work, where, 1);
  own->doubt = 0;
  double instability = 0;
  if (own->poles) {
    work->study->poles->goal.decide(own->poles, where, 1, &instability);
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

static double rate_at(study_work *work, const point *where, double accuracy) {
  struct horizon_work *own = work->horizon;
  const power_series *series = &own->series;
  const int exponent = work->study->exponent;
  const double tolerance = fmin(accuracy * exponent, 1e-3); /* of the norm */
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
  const double norm = toeplitz_norm(&own->matrix, 2 * tolerance, &settled),
               rate = exp((series->log_scale + log(norm)) / exponent);
  own->doubt = series->error > 0.5 ? rate : rate * (series->error + (settled ? 0 : 1e-4)) / exponent;
  return isnan(rate) ? INFINITY : rate;
}

static void decide(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = rate_at(work, &points[k], ACCURACY);
  }
}

static void estimate(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = rate_at(work, &points[k], 25 * ACCURACY);
  }
}

static int rows_of(const method *m) {
  return (int)fmin(plan_cycle_rows(m->kernel, m->level_count), SAMA_MAX_BLOCK) * m->time.stages;
}

sama_status horizon_admits(const method *m, report *trouble) {
  return study_admits_bytes(power_series_bytes(rows_of(m), m->time.steps), trouble);
}

sama_status horizon_open(study *s, const method *m, int exponent, unsigned flags, report *trouble) {
  const int rows = rows_of(m);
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
  s->goal.cost = rows * rows * m->time.steps <= 1 << 14 ? MODERATE : COSTLY;
  s->goal.hole = fmax(s->goal.hole, 1e-5);
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    struct horizon_work *own = study_thread(s, thread)->horizon = TAKE(&s->memory, struct horizon_work, 1);
    if (own) {
      own->poles = s->poles ? study_thread(s->poles, thread) : NULL;
      power_series_start(&own->series, rows, m->time.stages, m->time.steps, &s->memory);
      toeplitz_start(&own->matrix, rows, m->time.steps, &s->memory);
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

/* The k-th root hides such growth from the search. One cycle is tried first, where rounding cannot pass for it. */
double horizon_order_at_origin(const study *s, bool any_direction) {
  static const point directions[] = {{{1, 0.7, 0.4}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
  double order = 0;
  for (int k = 0; k <= (any_direction && s->goal.dim > 1 ? s->goal.dim : 0); ++k) {
    point direction = directions[k];
    for (int axis = s->goal.dim; axis < 3; ++axis) {
      direction.at[axis] = 0;
    }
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
  if (status == SAMA_OK && result->growth == BOUNDED) {
    study_work *work = study_thread(s, 0);
    rate_at(work, &result->where, ACCURACY);
    if (work->horizon->doubt > 1e-6 * fmax(1, result->value)) {
      report_note(notes, "rounding leaves rate_%d uncertain by %.1g", s->exponent, work->horizon->doubt);
    }
  }
  return status;
}
