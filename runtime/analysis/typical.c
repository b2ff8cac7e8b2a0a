#include "analysis/typical.h"

#include "search/mean.h"

static const double TOLERANCE = 3e-4;
static const double MOST_WORK = 2e10; /* frequencies * steps * rows^3 of the finest rule */

static void decide(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = horizon_typical_rate(work, ((study_work *)work)->study->exponent, &points[k]);
  }
}

sama_status typical_mean(study *s, objective_function *rate, double each, maximum *result, report *notes) {
  const method *m = s->plan.method;
  const double power = 2.0 * s->exponent;
  s->goal.decide = rate;
  if (m->frequencies.kind == ONE_FREQUENCY) {
    return study_maximum(s, result, notes);
  }
  if (m->frequencies.kind != ALL_FREQUENCIES) {
    sample_grid grid;
    const sama_status status = study_grid(s, &grid, notes);
    *result =
        status == SAMA_OK ? mean_of_samples(&s->goal, &grid, m->frequencies.kind == GRID_FREQUENCIES, power) : *result;
    return status;
  }
  double doubt = 0;
  *result = mean_of_box(&s->goal, power, TOLERANCE, fmin(MOST_WORK / each, 5e6), &doubt);
  if (doubt > 1e-3 && isfinite(result->value)) {
    report_note(notes, "the integral leaves typical_%d uncertain by %.1g", s->exponent, doubt * result->value);
  }
  return SAMA_OK;
}

sama_status typical_find(study *s, maximum *result, report *notes) {
  const method *m = s->plan.method;
  const double order = m->frequencies.kind == ALL_FREQUENCIES ? horizon_order_at_origin(s, false) : 0;
  if (2 * order > m->kernel->dim - 0.1) { /* the square of theta^-order has no integral */
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
    return SAMA_OK;
  }
  return typical_mean(s, decide, m->time.steps * pow(fmax(s->plan.rows * m->time.stages, 12), 3), result, notes);
}
