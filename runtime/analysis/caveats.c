#include "analysis/caveats.h"

#include "analysis/in_time/long_steps.h"
#include "base/values.h"

#include <stdio.h>

static const double AFFORDABLE = 3e8; /* frequencies * steps * rows^3, for a figure that nobody asked for */

double caveats_origin_floor(const method *m, const quantity *wanted, double *radius) {
  const quantity_kind kind = wanted->kind;
  *radius = 0;
  if (m->frequencies.kind != ALL_FREQUENCIES || problem_coarsens_time(m->problem) ||
      problem_has_walls(m->problem, ANY_AXIS) || kernel_varies(m->kernel, ANY_AXIS) ||
      !(kind == RHO || kind == RHO_LONG || kind == RATE || kind == CYCLES)) {
    return 0;
  }
  method at_origin = *m;
  at_origin.frequencies = (frequency_set){.kind = ONE_FREQUENCY};
  at_origin.threads = 1;
  maximum found = {0};
  report ignored = {""};
  const bool known = analysis_value(&at_origin, &(quantity){RHO, 0, "rho"}, 0, &found, &ignored) == SAMA_OK;
  *radius = known && isfinite(found.value) ? found.value : 0;
  return kind != CYCLES ? *radius
         : *radius >= 1 ? INFINITY
                        : ceil(log(problem_value(m->problem, OPTION_TOLERANCE)) / log(*radius));
}

/* The same quantity on the periodic grid of the unit domain, to the nearest whole period. */
static void note_grid_at_hand(const method *m, const quantity *wanted, report *notes) {
  const sama_inputs *in = &m->levels[0].inputs;
  const double widths[3] = {in->hx, in->hy, in->hz}, rows = plan_cycle_rows(m->kernel, m->level_count);
  int period[3];
  plan_cycle_period(m->kernel, m->level_count, period);
  method on_grid = *m;
  on_grid.frequencies = (frequency_set){.kind = GRID_FREQUENCIES, .counts = {1, 1, 1}};
  double effort = m->time.steps * pow(rows * m->time.stages, 3);
  char size[64] = "";
  for (int axis = 0, used = 0; axis < 3 && axis < m->kernel->dim; ++axis) {
    const double periods = fmin(fmax(1, round(1 / widths[axis] / period[axis])), 1e4);
    on_grid.frequencies.counts[axis] = (int)periods * period[axis];
    effort *= periods < 1e4 ? periods : INFINITY;
    used += snprintf(size + used, sizeof size - (size_t)used, "%s%d", axis ? " x " : "", (int)periods * period[axis]);
  }
  maximum found = {0};
  report ignored = {""};
  if (effort <= AFFORDABLE && analysis_value(&on_grid, wanted, 0, &found, &ignored) == SAMA_OK) {
    report_note(notes, "on the periodic grid at hand, of %s cells, %s is %.6g", size, wanted->name, found.value);
  } else {
    report_note(notes, "--cells N gives %s on a periodic grid", wanted->name);
  }
}

void caveats_note_growth(const method *m, const quantity *wanted, const maximum *result, const char *singular,
                         report *notes) {
  if (result->growth == SINGULAR) {
    char where[96];
    const int open = problem_open_axes(m->problem);
    write_frequency(where, result->where.at, max_int(1, open));
    report_note(notes,
                open ? "%s is infinite: the %s is singular at theta = %s or a harmonic of it"
                     : "%s is infinite: the %s is singular",
                wanted->name, singular, where);
  } else if (result->growth == GROWS_AT_ORIGIN) {
    report_note(notes,
                "%s is infinite: it grows without bound as theta goes to 0, so on a real grid it grows with the "
                "number of cells",
                wanted->name);
  }
  if (problem_coarsens_time(m->problem)) {
    long_steps_note(m, wanted, result, notes);
  }
}

void caveats_note(const method *m, const quantity *wanted, const maximum *result, report *notes) {
  caveats_note_growth(m, wanted, result,
                      wanted->kind == KAPPA ? "preconditioned operator, the smoother or the coarse system"
                      : wanted->kind == MU || m->level_count == 1 ? "smoother"
                      : problem_norm(m->problem) == NORM_ENERGY
                          ? "operator is indefinite, or the smoother or the coarse system"
                          : "smoother or the coarse system",
                      notes);
  if (result->growth == GROWS_AT_ORIGIN && !kernel_varies(m->kernel, ANY_AXIS)) {
    note_grid_at_hand(m, wanted, notes);
  }
  double radius = 0;
  sama_problem unconfirmed = *m->problem;
  method quick = *m;
  unconfirmed.unconfirmed = true;
  quick.problem = &unconfirmed;
  const double bar = result->value * (1 + 1e-3) + 1e-4;
  if (isfinite(bar) && bar > 0 && caveats_origin_floor(&quick, wanted, &radius) > bar &&
      caveats_origin_floor(m, wanted, &radius) > bar) {
    report_note(notes,
                "theta = 0 itself holds a mode with the factor %.4g, which the supremum leaves out; a solver meets it, "
                "and --cells N counts it",
                radius);
  }
}
