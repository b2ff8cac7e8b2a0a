#include "analysis/in_time/objectives.h"

#include "analysis/harmonics/precise_symbols.h"
#include "analysis/in_time/precise_symbols.h"

static const double SAMPLED_ACCURACY = 2e-7, SEARCHED_ACCURACY = 5e-6; /* of a rate, relative */
static const double COUNTING_TOLERANCE = 4e-3;                         /* of the squared norm, for cycles */
static const double ROUGH_TOLERANCE = 0.05;

line_work *inquiry_aim(study_work *work, const point *where) {
  return pieces_evaluate(&work->lines->pieces, where) ? work->lines : NULL;
}

static double rate_tolerance(const study *s) { return fmin(2 * s->accuracy * s->exponent, COUNTING_TOLERANCE); }

static void decide_rates(void *context, const point *points, int count, double *values) {
  const study *s = ((study_work *)context)->study;
  for (int k = 0; k < count; ++k) {
    line_work *own = inquiry_aim(context, &points[k]);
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

/* The fast pieces give the null space at the origin, and the rate that a random error may confirm. */
static double precisely(study_work *work, const point *where, precision how, quantity_kind kind) {
  const study *s = work->study;
  line_work *own = work->lines;
  player *fast = kind == RHO || kind == RHO_LONG ? &own->endless.player : &own->powers.player;
  pool memory = {0};
  precise_player precise;
  const bool regular = pieces_evaluate(&own->pieces, where);
  precise_player_start(&precise, fast->tape, &own->pieces, fast->endless, &memory);
  precise.refined = how.refined;
  double value = INFINITY;
  if (precise_pieces_evaluate(&own->pieces, own->plain, where, how.seed, &memory)) {
    bool settled = true;
    fast->precise = &precise;
    fast->precise = kind == RATE && regular && !how.refined && how.seed && line_powers_agree(&own->powers, s->exponent)
                        ? NULL
                        : &precise;
    value = kind == RHO        ? endless_radius(&own->endless, 0)
            : kind == RHO_LONG ? endless_precise_radius(&own->endless, how.seed)
            : kind == TYPICAL  ? line_powers_typical(&own->powers, s->exponent)
                               : line_powers_rate(&own->powers, s->exponent, rate_tolerance(s), &settled);
    fast->precise = NULL;
  }
  pool_free(&memory);
  return isnan(value) ? INFINITY : value;
}

static double precise_radii(void *work, const point *where, precision how) { return precisely(work, where, how, RHO); }

static double precise_long_radii(void *work, const point *where, precision how) {
  return precisely(work, where, how, RHO_LONG);
}

static double precise_rates(void *work, const point *where, precision how) { return precisely(work, where, how, RATE); }

double precise_typical(void *work, const point *where, precision how) { return precisely(work, where, how, TYPICAL); }

/* About what one value takes: a scalar product costs as much as several in a vector loop. */
static double precise_work_of(const inquiry *q, const quantity *wanted) {
  const double rows = pieces_rows(&inquiry_thread(q, 0)->pieces, 0), block = inquiry_block_rows(&q->ladder);
  double points = 0;
  for (int k = 0; k < q->tape.cycle_end; ++k) {
    points += q->tape.strokes[k].count;
  }
  const double products = wanted->kind == RHO_LONG ? 60 * fmin(block, 100)
                          : wanted->kind == RATE   ? fmin(block, 32)
                                                   : block;
  return 4 * points * rows * rows * products * q->study.exponent + 30 * q->ladder.level_count * pow(rows, 3);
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
  sama_status status = inquiry_open(q, m, quantity_needs_steps(wanted) ? OF_STEPS : OF_ENDLESS_TIME, flags, trouble);
  const bool counts = wanted->kind == CYCLES || wanted->kind == SPEEDUP;
  q->study.exponent = max_int(1, wanted->exponent);
  q->study.accuracy = counts ? 1 : m->frequencies.kind == ALL_FREQUENCIES ? SEARCHED_ACCURACY : SAMPLED_ACCURACY;
  q->study.goal.tolerance = counts ? 1e-3 : 0;
  q->study.goal.decide = wanted->kind == RHO        ? decide_radii
                         : wanted->kind == RHO_LONG ? decide_long_radii
                                                    : decide_rates;
  if (status == SAMA_OK && !m->problem->unconfirmed) {
    status = pieces_plan(&q->ladder, q->plain, PLAN_PLAIN, trouble);
    q->study.goal.precise = wanted->kind == RHO        ? precise_radii
                            : wanted->kind == RHO_LONG ? precise_long_radii
                                                       : precise_rates;
    q->study.goal.precise_work = precise_work_of(q, counts ? &(quantity){.kind = RATE} : wanted);
    q->study.goal.accuracy = wanted->kind == RHO_LONG ? 2e-6 : counts ? COUNTING_TOLERANCE / 4 : q->study.accuracy;
  }
  if (wanted->kind == RATE && m->frequencies.kind != ALL_FREQUENCIES && !(flags & STUDY_UNSCREENED)) {
    q->study.goal.screen = screen_rates;
    q->study.goal.estimate = estimate_rates;
    q->study.goal.roughness = 2 * ROUGH_TOLERANCE;
  }
  return status;
}
