#include "analysis/quick_rate.h"

enum { FEWEST_STEPS = 4, MOST_STEPS = 128 };

static const double ROUNDING = 2e-15; /* of a block in which nothing cancels */
static const double NEAR_ORIGIN = 0.05;
static const double SAFETY = 4; /* the probe sees one column of the error */

bool quick_rate_suits(const time_rule *rule) {
  return rule->stages == 1 && rule->steps >= FEWEST_STEPS && rule->steps <= MOST_STEPS;
}

void quick_rate_start(quick_rate *q, int rows, const time_rule *rule, pool *memory) {
  circles_start(&q->families[0], rows, rule, rule->steps, memory);
  circles_start(&q->families[1], rows, rule, 2 * rule->steps, memory);
  q->signs = TAKE(memory, double, rows);
  q->first_circle = CIRCLES / 2;
}

void quick_rate_finish(quick_rate *q) {
  circles_finish(&q->families[0]);
  circles_finish(&q->families[1]);
}

typedef struct attempt {
  int family, circle;
  double rounding; /* of the block; 0 until it is measured */
  circulant_probe seen;
  double allowed; /* error */
} attempt;

/* The error to expect on any circle, from what an attempt has seen on its own. */
static double expected_error(const quick_rate *q, const attempt *a, int family, int circle) {
  const circles *own = &q->families[a->family], *other = &q->families[family];
  const double from = own->log_radii[a->circle], to = other->log_radii[circle];
  return SAFETY * fmax(a->seen.magnification * (ROUNDING + a->rounding) * exp(own->matrix.steps * (from - to)),
                       a->seen.aliasing * exp(other->matrix.length * to - own->matrix.length * from));
}

static int best_circle(const quick_rate *q, const attempt *a, int family) {
  int best = 0;
  for (int circle = 1; circle < CIRCLES; ++circle) {
    best = expected_error(q, a, family, circle) < expected_error(q, a, family, best) ? circle : best;
  }
  return best;
}

static bool is_accurate(const attempt *a) {
  return SAFETY * a->seen.aliasing <= a->allowed &&
         SAFETY * a->seen.magnification * (ROUNDING + a->rounding) <= a->allowed;
}

void quick_rate_prepare(quick_rate *q, study_work *work) {
  circles *own = &q->families[0];
  own->signs = q->families[1].signs = circles_find_signs(own, work, q->signs) ? q->signs : NULL;
  const point general = objective_scattered(&work->study->goal, 1);
  attempt a = {.circle = CIRCLES / 2};
  circles_raise(own, work, &general, a.circle);
  a.seen = circulant_try(&own->matrix);
  a.rounding = work->study->plan.cancels ? circles_rounding(own, work) : 0;
  q->first_circle = max_int(CIRCLES / 2, best_circle(q, &a, 0));
}

static double try_circle(quick_rate *q, study_work *work, const point *where, attempt *a, double tolerance) {
  circles *own = &q->families[a->family];
  const int exponent = work->study->exponent;
  const double log_scale = circles_raise(own, work, where, a->circle);
  const double bar = exp(exponent * log(work->study->leader) - log_scale);
  a->seen = circulant_try(&own->matrix);
  a->allowed = lanczos_slack(a->seen.size, bar, tolerance);
  if (!is_accurate(a)) {
    return NAN;
  }
  bool settled = false;
  const double norm = circulant_norm(&own->matrix, bar, 2 * tolerance, &settled);
  a->allowed = lanczos_slack(norm, bar, tolerance);
  if (work->study->plan.cancels && a->rounding == 0 && norm > bar / 2) { /* further down, noise would do no harm */
    a->rounding = circles_rounding(own, work);
  }
  return settled && is_accurate(a) ? exp((log_scale + log(norm)) / exponent) : NAN;
}

/* Moves on to a circle on which the error should be small enough; false if there is none. */
static bool choose_again(const quick_rate *q, attempt *a) {
  if (a->seen.aliasing > 1) { /* the series still grows, and that hides its rounding */
    return ++a->circle < CIRCLES;
  }
  for (int family = a->family; family < 2; ++family) {
    const int circle = best_circle(q, a, family);
    if ((family != a->family || circle != a->circle) && expected_error(q, a, family, circle) <= a->allowed) {
      a->family = family;
      a->circle = circle;
      return true;
    }
  }
  return false;
}

/* Near the origin a block that cancels may be too blurred for M points. Then the smallest circle of 2 M that its
 * rounding allows goes first. */
static attempt first_attempt(const quick_rate *q, study_work *work, const point *where, double tolerance) {
  attempt a = {.circle = q->first_circle};
  if (work->study->plan.cancels && point_distance(where) < NEAR_ORIGIN) {
    study_aim(work, where, 1);
    a.rounding = circles_rounding(&q->families[0], work);
  }
  const double steps = q->families[0].matrix.steps, allowed = log(tolerance / (2 * SAFETY * a.rounding));
  a.family = -steps * q->families[0].log_radii[a.circle] > allowed;
  while (a.family == 1 && a.circle > 0 && -steps * q->families[1].log_radii[a.circle] > allowed) {
    --a.circle;
  }
  return a;
}

double quick_rate_find(quick_rate *q, study_work *work, const point *where, double tolerance) {
  attempt a = first_attempt(q, work, where, tolerance);
  for (int tries = 0; tries < CIRCLES; ++tries) {
    const double rate = try_circle(q, work, where, &a, tolerance);
    if (!isnan(rate) || !choose_again(q, &a)) {
      return rate;
    }
  }
  return NAN;
}
