#include "timelines/objectives.h"

static const double SAMPLED_ACCURACY = 2e-7, SEARCHED_ACCURACY = 5e-6; /* of a rate, relative */
static const double COUNTING_TOLERANCE = 4e-3;                         /* of the squared norm, for cycles */
static const double ROUGH_TOLERANCE = 0.05;

/* At the origin itself a constraint leaves its multiplier free; a frequency beside it stands in. */
line_work *inquiry_aim(study_work *work, const point *where) {
  line_work *own = work->lines;
  const double hole = work->study->goal.hole;
  const int dim = work->study->goal.dim;
  return pieces_evaluate(&own->pieces, where) ||
                 (point_is_origin(where) &&
                  pieces_evaluate(&own->pieces, &(point){{hole, dim > 1 ? hole : 0, dim > 2 ? hole : 0}}))
             ? own
             : NULL;
}

static void decide_rates(void *context, const point *points, int count, double *values) {
  const study *s = ((study_work *)context)->study;
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
    bool settled = true;
    values[k] = own ? line_powers_rate(&own->powers, s->exponent,
                                       fmin(2 * s->accuracy * s->exponent, COUNTING_TOLERANCE), &settled)
                    : INFINITY;
    values[k] = isnan(values[k]) ? INFINITY : values[k];
    if (!settled && own->powers.limit == 0) {
      own->unsettled = fmax(own->unsettled, values[k]);
    }
  }
}

static void estimate_rates(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
    bool settled = true;
    values[k] =
        own ? line_powers_rate(&own->powers, ((study_work *)context)->study->exponent, ROUGH_TOLERANCE, &settled)
            : INFINITY;
  }
}

static void screen_rates(void *context, const frequency_row *row, double limit, unsigned char *doubts) {
  line_powers *powers = &((study_work *)context)->lines->powers;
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
    line_work *own = inquiry_aim(context, &points[k]);
    values[k] = own ? line_powers_typical(&own->powers, ((study_work *)context)->study->exponent) : INFINITY;
  }
}

static void decide_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
    values[k] = own ? endless_radius(&own->endless, 0) : INFINITY;
  }
}

void decide_long_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
    values[k] = own ? endless_long_radius(&own->endless) : INFINITY;
  }
}

void decide_growth(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
    values[k] = own ? endless_growth(&own->endless, ((study_work *)context)->study->exponent) : 0;
  }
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
  plain.values[OPTION_COARSEN] = plain.values[OPTION_SMOOTHER] = 0;
  return plain;
}

sama_status inquiry_open_for(inquiry *q, const method *m, const quantity *wanted, unsigned flags, report *trouble) {
  const sama_status status =
      inquiry_open(q, m, quantity_needs_steps(wanted) ? OF_STEPS : OF_ENDLESS_TIME, flags, trouble);
  const bool counts = wanted->kind == CYCLES || wanted->kind == SPEEDUP;
  q->study.exponent = max_int(1, wanted->exponent);
  q->study.accuracy = counts ? 1 : m->frequencies.kind == ALL_FREQUENCIES ? SEARCHED_ACCURACY : SAMPLED_ACCURACY;
  q->study.goal.tolerance = counts ? 1e-3 : 0;
  q->study.goal.decide = wanted->kind == RHO        ? decide_radii
                         : wanted->kind == RHO_LONG ? decide_long_radii
                                                    : decide_rates;
  if (wanted->kind == RATE && m->frequencies.kind != ALL_FREQUENCIES && !(flags & STUDY_UNSCREENED)) {
    q->study.goal.screen = screen_rates;
    q->study.goal.estimate = estimate_rates;
    q->study.goal.roughness = 2 * ROUGH_TOLERANCE;
  }
  return status;
}
