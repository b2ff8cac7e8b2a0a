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

static double rate_at(study_work *work, const point *where, double accuracy) {
  struct horizon_work *own = work->horizon;
  power_series *series = &own->series;
  const int exponent = work->study->exponent;
  const double tolerance = fmin(accuracy * exponent, 1e-3); /* of the norm */
  study_aim(work, where, 1);
  own->doubt = 0;
  double instability = 0;
  if (own->poles) {
    work->study->poles->goal.decide(own->poles, where, 1, &instability);
  }
  if (isinf(instability) || !power_series_find(series, work, exponent, tolerance / 8, -log(fmax(1, instability)))) {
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

sama_status horizon_open(study *s, const method *m, int exponent, unsigned flags, report *trouble) {
  const int rows = (int)fmin(plan_cycle_rows(m->kernel, m->level_count), SAMA_MAX_BLOCK) * m->time.stages;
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
      power_series_start(&own->series, rows, m->time.steps, &s->memory);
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

sama_status horizon_maximum(const study *s, maximum *result, report *notes) {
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

static bool is_enough(study *s, int cycles, const point *where, double tolerance) {
  s->exponent = cycles;
  return cycles * log(rate_at(study_thread(s, 0), where, ACCURACY)) <= log(tolerance);
}

/* The cycles that one frequency needs, given that `too_few` are not enough; 0 if there is no such number. */
static int cycles_at(study *s, int too_few, const point *where, double tolerance) {
  int enough = too_few + 1;
  for (int stride = 1; !is_enough(s, enough, where, tolerance); stride *= 2) {
    if (enough == MOST_CYCLES) {
      return 0;
    }
    too_few = enough;
    enough = min_int(enough + stride, MOST_CYCLES);
  }
  while (enough - too_few > 1) {
    const int middle = too_few + (enough - too_few) / 2;
    *(is_enough(s, middle, where, tolerance) ? &enough : &too_few) = middle;
  }
  return enough;
}

/* The worst frequency moves with k, so this alternates between the two until they agree. */
sama_status horizon_cycles(study *s, const maximum *rho, double tolerance, maximum *result, report *notes) {
  *result = *rho;
  if (rho->value >= 1) {
    result->value = INFINITY;
    return SAMA_OK;
  }
  for (int cycles = 0;;) {
    cycles = cycles_at(s, cycles, &result->where, tolerance);
    if (cycles == 0) {
      report_note(notes, "more than %d cycles are needed", MOST_CYCLES);
      result->value = INFINITY;
      return SAMA_OK;
    }
    s->exponent = cycles;
    maximum worst;
    const sama_status status = horizon_maximum(s, &worst, notes);
    if (status != SAMA_OK || cycles * log(worst.value) <= log(tolerance)) {
      result->value = cycles;
      return status;
    }
    *result = worst;
    if (worst.growth != BOUNDED) {
      return SAMA_OK;
    }
  }
}
