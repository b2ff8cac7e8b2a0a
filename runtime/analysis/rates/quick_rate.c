#include "analysis/rates/quick_rate.h"

enum { FEWEST_STEPS = 4, MOST_STEPS = 128 };

static const double ROUNDING = 2e-15; /* of a block in which nothing cancels */
static const double NEAR_ORIGIN = 0.3;
static const double SPREAD = 30; /* of the rounding away from the origin */
static const double SAFETY = 4;  /* the probe sees one column of the error */

bool quick_rate_suits(const time_rule *rule) {
  return rule->stages == 1 && rule->steps >= FEWEST_STEPS && rule->steps <= MOST_STEPS;
}

void quick_rate_start(quick_rate *q, int rows, const time_rule *rule, pool *memory) {
  circles_start(&q->families[0], rows, rule, rule->steps, memory);
  circles_start(&q->families[1], rows, rule, 2 * rule->steps, memory);
  q->signs = TAKE(memory, double, rows);
}

void quick_rate_finish(quick_rate *q) {
  circles_finish(&q->families[0]);
  circles_finish(&q->families[1]);
}

/* The error to expect on any circle, from what an attempt has seen on its own. A tail that is lost in the
 * noise is taken not to grow. */
static double expected_error(const quick_rate *q, const attempt *a, int family, int circle) {
  const circles *own = &q->families[a->family], *other = &q->families[family];
  const double from = own->log_radii[a->circle], to = other->log_radii[circle];
  const double noise = a->seen.magnification * (ROUNDING + a->rounding), damping = exp(own->matrix.length * from);
  const double tail = a->seen.aliasing > SAFETY * noise ? a->seen.aliasing : fmin(a->seen.aliasing, damping);
  return SAFETY * fmax(noise * exp(own->matrix.steps * (from - to)), tail / damping * exp(other->matrix.length * to));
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

/* At fixed frequencies, so that all threads learn alike. */
static void take_samples(quick_rate *q, evaluator_work *work) {
  q->exponent = work->evaluator->exponent;
  circles *own = &q->families[0];
  own->signs = q->families[1].signs = circles_find_signs(own, work, q->signs) ? q->signs : NULL;
  const bool cancels = work->evaluator->plan.cancels;
  point where = objective_scattered(&work->evaluator->goal, 1);
  for (attempt *a = q->samples; a < q->samples + 2; ++a) {
    *a = (attempt){.circle = CIRCLES / 2, .measured = !cancels};
    circles_raise(own, work, &where, a->circle);
    a->seen = circulant_try(&own->matrix);
    a->rounding = cancels ? SPREAD * circles_rounding(own, work) : 0;
    where = point_scaled(where, NEAR_ORIGIN / 10);
  }
}

static void measure_rounding(const quick_rate *q, evaluator_work *work, attempt *a) {
  a->rounding = circles_rounding(&q->families[0], work);
  a->measured = true;
}

static double try_circle(quick_rate *q, evaluator_work *work, const point *where, attempt *a, bool typical,
                         double tolerance) {
  circles *own = &q->families[a->family];
  const int exponent = work->evaluator->exponent;
  const double log_scale = circles_raise(own, work, where, a->circle);
  const double bar = typical ? 0 : exp(exponent * log(work->evaluator->leader) - log_scale);
  a->seen = circulant_try(&own->matrix);
  a->allowed = lanczos_slack(a->seen.size, bar, tolerance);
  if (!is_accurate(a) && !a->measured) {
    measure_rounding(q, work, a);
  }
  if (!is_accurate(a)) {
    return NAN;
  }
  bool settled = typical;
  const double norm = typical ? circles_mean_norm(own) : circulant_norm(&own->matrix, bar, 2 * tolerance, &settled);
  a->allowed = lanczos_slack(norm, bar, tolerance);
  if (!is_accurate(a) && !a->measured) {
    measure_rounding(q, work, a);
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

/* The circle that would suit the nearer sample, with the rounding that there is here. A block that cancels is blurred
 * near the origin, and may need 2 M points. */
static attempt first_attempt(const quick_rate *q, evaluator_work *work, const point *where, double tolerance) {
  const bool near = point_distance(where) < NEAR_ORIGIN;
  attempt a = q->samples[near];
  if (near && !a.measured) {
    evaluator_aim(work, where, 1);
    measure_rounding(q, work, &a);
  }
  const int usual = max_int(work->evaluator->plan.cancels ? CIRCLES / 2 - 1 : CIRCLES / 2, best_circle(q, &a, 0));
  if (!near || a.seen.aliasing > 1 || expected_error(q, &a, 0, usual) <= tolerance) {
    a.circle = usual;
    return a;
  }
  const int family = expected_error(q, &a, 0, best_circle(q, &a, 0)) > tolerance;
  a.circle = best_circle(q, &a, family);
  a.family = family;
  return a;
}

double quick_rate_find(quick_rate *q, evaluator_work *work, const point *where, bool typical, double tolerance) {
  if (q->exponent != work->evaluator->exponent) {
    take_samples(q, work);
  }
  attempt a = first_attempt(q, work, where, tolerance);
  for (int tries = 0; tries < CIRCLES; ++tries) {
    const double rate = try_circle(q, work, where, &a, typical, tolerance);
    if (!isnan(rate) || !choose_again(q, &a)) {
      return rate;
    }
  }
  return NAN;
}
