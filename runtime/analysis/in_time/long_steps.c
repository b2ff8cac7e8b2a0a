#include "analysis/in_time/long_steps.h"

#include "method/properties.h"

static const double SHARE = 2e-3 /* of that wave's frequency */, NEAREST = 1e-10;

static double changed_frequency(const method *m, int steps) {
  return operator_changed_frequency(m->levels->shape->system, m->levels->c, steps * m->time.scale);
}

double long_steps_hole(const method *m, int steps, double usual) {
  return fmin(usual, fmax(NEAREST, SHARE * changed_frequency(m, steps)));
}

void long_steps_note(const method *m, const quantity *wanted, const maximum *result, report *notes) {
  const bool finite = isfinite(result->value);
  if (m->frequencies.kind == ALL_FREQUENCIES && problem_open_axes(m->problem) > 0 &&
      (finite || point_distance(&result->where) < 100 * NEAREST) &&
      changed_frequency(m, problem_integer(m->problem, OPTION_STEPS)) < 100 * NEAREST) {
    report_note(notes,
                "%s may be %s: with so long a step the worst wave may have |theta| below %.0e, where the search "
                "ends, and --cells N gives it on a grid",
                wanted->name, finite ? "too low" : "finite", NEAREST);
  }
}
