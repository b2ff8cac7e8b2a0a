#include "jobs/figures/domain.h"

#include "analysis/walls/quantities.h"
#include "jobs/algorithms/frozen.h"

enum { LARGEST_QUICK_BLOCK = 16 };

static const char *const AXES[] = {"x", "y", "z"};

sama_status draw_slowest_error(scan *s, int row, figure *f, report *trouble) {
  sama_problem problem;
  method m;
  error_profile profile = {.memory = &s->cases.memory};
  maximum found;
  report notes = {""};
  sama_status status = scan_method(s, row, &problem, &m, &notes);
  m.known_profile = &profile;
  const bool in_time = problem_coarsens_steps(&problem);
  if (status == SAMA_OK && problem_has_walls(&problem, ANY_AXIS)) {
    status = algorithm_value(&m, in_time ? &(quantity){RHO_LONG, 0, "rho_long"} : &(quantity){RHO, 0, "rho"}, 0, &found,
                             &notes);
  }
  for (int axis = 0; status == SAMA_OK && axis < 3 && f->panel_count < MOST_PANELS; ++axis) {
    if (profile.counts[axis] > 0) {
      f->panels[f->panel_count++] =
          (panel){.title = "the slowest error",
                  .x = axis_linear(AXES[axis], 0, 1, false),
                  .y = axis_linear("relative size", 0, 1.05, false),
                  .curve_count = 1,
                  .curves = {{NULL, STYLE_LINE, profile.counts[axis], profile.places[axis], profile.sizes[axis]}}};
    }
  }
  method_free(&m);
  return status == SAMA_OK || (in_time && status == SAMA_BAD_INPUT) ? SAMA_OK
                                                                    : REPORT(trouble, status, "%s", notes.text);
}

static void add_map(scan *s, const method *m, const quantity *shown, const double worst[3], figure *f) {
  pool *memory = &s->cases.memory;
  int axes[3], count = 0;
  for (int axis = 0; axis < 3; ++axis) {
    axes[count] = axis;
    count += kernel_varies(m->kernel, axis);
  }
  const bool quick = shown->kind <= RHO && algorithm_of(m->problem)->block_rows(m) <= LARGEST_QUICK_BLOCK;
  const int side = count == 1 ? 48 : quick ? 20 : 8, total = count == 1 ? side : side * side;
  double *places = TAKE(memory, double, 3 * total), *values = TAKE(memory, double, total),
         *x = TAKE(memory, double, side);
  if (memory->failed) {
    return;
  }
  for (int k = 0; k < total; ++k) {
    const int line = k / side;
    memcpy(&places[3 * k], worst, 3 * sizeof *worst);
    places[3 * k + axes[0]] = x[k % side] = (k % side + 0.5) / side;
    places[3 * k + axes[count > 1]] = count > 1 ? (line + 0.5) / side : x[k % side];
  }
  frozen_values(algorithm_of(m->problem), m, shown, places, total, values);
  f->heat_label = draw_symbol(&s->cases, shown->name);
  figure alone = {.panel_count = 1,
                  .panels = {{.title = "frozen at each place", .x = axis_linear(AXES[axes[0]], 0, 1, false)}}};
  panel *p = alone.panels;
  if (count == 1) {
    p->curves[p->curve_count++] = (curve){NULL, STYLE_LINE, side, x, values};
    draw_fit_values(&alone, f->heat_label);
  } else {
    p->y = axis_linear(AXES[axes[1]], 0, 1, false);
    p->square = true;
    p->heat = values;
    p->columns = p->rows = side;
  }
  f->panels[f->panel_count++] = *p;
}

sama_status draw_local_factor(scan *s, int row, const quantity *shown, figure *f, report *trouble) {
  sama_problem problem, open;
  method m, interior = {0};
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  if (status == SAMA_OK && kernel_varies(m.kernel, ANY_AXIS) && f->panel_count < MOST_PANELS) {
    const bool deep = problem_has_walls(&problem, ANY_AXIS) || plan_is_deep(m.kernel, m.level_count);
    status = frozen_interior(&m, deep ? min_int(m.level_count, 2) : m.level_count, &open, &interior, trouble);
    if (status == SAMA_OK) {
      add_map(s, &interior, shown, m.levels[0].inputs.place, f);
    }
  }
  method_free(&interior);
  method_free(&m);
  return status == SAMA_OK && s->cases.memory.failed ? OUT_OF_MEMORY(trouble) : status;
}
