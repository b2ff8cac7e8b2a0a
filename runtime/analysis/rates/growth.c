#include "analysis/rates/growth.h"

#include "numerics/search/confirm.h"

enum { MOST_PROBED_CYCLES = 100 };

static const double NEAREST = 1e-8, PROBE_RATIO = 100;

point growth_direction(int dim, int index) {
  static const point directions[] = {{{1, 0.7, 0.4}}, {{1, 0, 0}}, {{0, 1, 0}}, {{0, 0, 1}}};
  return point_within(directions[index <= dim ? index : 0], dim);
}

/* The order over two decades inwards from a place; NaN if the precise route cannot tell it that near to the origin. */
static double order_from(const evaluator *s, rate_function *rate, int exponent, point start, bool precise) {
  double logs[3];
  evaluator_work *work = evaluator_thread(s, 0);
  for (int decade = 2; decade >= 0; --decade) {
    const point where = point_scaled(start, pow(10, -decade));
    logs[decade] = exponent * log10(rate(work, exponent, &where, precise ? &(precision){0} : NULL));
    if (precise && decade == 2 &&
        fabs(exponent * log10(rate(work, exponent, &where, &(precision){.seed = 1})) - logs[2]) > 0.02) {
      return NAN;
    }
  }
  const double outer = logs[1] - logs[0], inner = logs[2] - logs[1];
  return isfinite(outer + inner) && outer > 0.2 && inner > outer / 2 && (exponent > 1 || logs[1] > -2) ? inner : 0;
}

static double order_along(const evaluator *s, rate_function *rate, int exponent, point direction) {
  double distance = 10 * s->goal.hole, order = order_from(s, rate, exponent, point_scaled(direction, distance), false);
  for (bool doubtful = order > 0 && s->goal.precise; doubtful; distance *= 3) {
    order = order_from(s, rate, exponent, point_scaled(direction, distance), true);
    doubtful = isnan(order) && distance < s->goal.reach[0] / 10;
  }
  return isnan(order) ? 0 : order;
}

/* One cycle is tried first, where rounding cannot pass for growth. */
double growth_order(const evaluator *s, rate_function *rate, bool any_direction) {
  double order = 0;
  for (int k = any_direction && s->goal.dim > 1 ? s->goal.dim : 0; k >= 0; --k) {
    const point direction = growth_direction(s->goal.dim, k);
    const double first = order_along(s, rate, 1, direction);
    order = fmax(order, first > 0 && s->exponent != 1 ? order_along(s, rate, s->exponent, direction) : first);
  }
  return order;
}

/* The probe moves outwards while the last bits of the weights decide its value. */
void growth_note_inside_hole(const evaluator *s, rate_function *lower_bound, const maximum *rate, report *notes) {
  if (!s->goal.precise || s->plan.method->frequencies.kind != ALL_FREQUENCIES || !isfinite(rate->value + rate->doubt) ||
      s->exponent > MOST_PROBED_CYCLES) {
    return;
  }
  evaluator_work *work = evaluator_thread(s, 0);
  for (int probe = 0; NEAREST * pow(PROBE_RATIO, probe) < s->goal.hole; ++probe) {
    const double distance = NEAREST * pow(PROBE_RATIO, probe);
    const point where = point_scaled(growth_direction(s->goal.dim, 0), distance);
    const double there = lower_bound(work, s->exponent, &where, &(precision){0});
    if (there <= 1.001 * confirm_scale(rate->value) + rate->doubt) {
      return;
    }
    if (fabs(s->exponent * log10(lower_bound(work, s->exponent, &where, &(precision){.seed = 1}) / there)) <= 0.02) {
      report_note(notes, "rate_%d leaves out waves with |theta| below %.0e, and at %.0e it is %.3g or more",
                  s->exponent, s->goal.hole, distance, there);
      return;
    }
  }
}
