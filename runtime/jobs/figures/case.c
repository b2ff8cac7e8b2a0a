#include "jobs/figures/case.h"

#include "analysis/in_time/quantities.h"

enum { SPECTRUM_POINTS = 2400, CIRCLE_POINTS = 121 };

/* The frequency along open axis number `rank`. */
static const char *name_of_angle(const method *m, int rank) {
  static const char *const NAMES[] = {"\u03b8" LOWERED("x"), "\u03b8" LOWERED("y"), "\u03b8" LOWERED("z")};
  int axis = 0;
  while (axis < 2 && (problem_has_walls(m->problem, axis) || rank-- > 0)) {
    ++axis;
  }
  return m->kernel->dim == 1 ? "\u03b8" : NAMES[axis];
}

static sama_status add_slice(scan *s, const method *m, const quantity *shown, frequency_map *map, figure *f,
                             report *trouble) {
  const int count = map->count;
  map->values = TAKE(&s->cases.memory, double, count *count);
  double *x = TAKE(&s->cases.memory, double, count);
  const sama_status status =
      s->cases.memory.failed ? OUT_OF_MEMORY(trouble) : algorithm_of(m->problem)->map(m, shown, map, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  panel *p = &f->panels[f->panel_count++];
  p->x = axis_of_angles(name_of_angle(m, 0), map->reach[0]);
  if (problem_open_axes(m->problem) == 1) {
    for (int k = 0; k < count; ++k) {
      x[k] = map->reach[0] * (2 * k + 1 - count) / count;
    }
    p->curves[p->curve_count++] = (curve){f->heat_label, STYLE_LINE, count, x, map->values};
    draw_fit_values(f, f->heat_label);
    return SAMA_OK;
  }
  p->y = axis_of_angles(name_of_angle(m, 1), map->reach[1]);
  p->square = true;
  p->heat = map->values;
  p->columns = p->rows = count;
  p->title = problem_open_axes(m->problem) == 3
                 ? pool_format(&s->cases.memory, "\u03b8" LOWERED("z") " = %.2g%s",
                               fabs(map->z) < 5e-3 ? 0 : map->z / M_PI, fabs(map->z) < 5e-3 ? "" : "\u03c0")
                 : NULL;
  return SAMA_OK;
}

/* In 3D: the slice through the worst frequency, then the two of 0, reach / 2 and reach that lie farthest from it. */
static sama_status add_slices(scan *s, const method *m, const quantity *shown, double worst_z, figure *f,
                              report *trouble) {
  const double rows =
      algorithm_of(m->problem)->block_rows(m) * (shown && shown->kind != RHO && shown->kind != MU ? 4 : 1);
  frequency_map map = {.count = problem_open_axes(m->problem) == 1
                                    ? (problem_has_walls(m->problem, ANY_AXIS) ? 48 : 200)
                                : rows <= 16 ? 56
                                : rows <= 64 ? 28
                                             : 12,
                       .z = worst_z};
  sama_status status = add_slice(s, m, shown, &map, f, trouble);
  for (int k = 0; status == SAMA_OK && problem_open_axes(m->problem) == 3 && k < 3; ++k) {
    map.z = map.reach[2] * k / 2;
    status = k == lround(2 * fabs(worst_z) / map.reach[2]) ? SAMA_OK : add_slice(s, m, shown, &map, f, trouble);
  }
  return status;
}

quantity draw_mapped(const scan *s, int which) {
  const quantity *q = &s->quantities[which];
  sama_problem first;
  cases_problem(&s->cases, 0, &first);
  return q->kind == MU                                                                ? (quantity){MU, 0, "mu"}
         : q->kind == RATE                                                            ? *q
         : !problem_coarsens_time(&first)                                             ? (quantity){RHO, 0, "rho"}
         : q->kind == RHO_LONG || (q->kind == RHO && !problem_coarsens_steps(&first)) ? *q
                                                                                      : (quantity){RATE, 1, "rate_1"};
}

static void mark_frequency(const method *m, const maximum *worst, const char *label, figure *f) {
  panel *p = &f->panels[0];
  p->mark = label;
  p->mark_x = remainder(worst->where.at[0], 2 * p->x.high * (1 + 1e-9));
  p->mark_y =
      problem_open_axes(m->problem) == 1 ? worst->value : remainder(worst->where.at[1], 2 * p->y.high * (1 + 1e-9));
}

sama_status draw_frequencies(scan *s, int row, const quantity *shown, maximum *worst, figure *f, report *trouble) {
  *f = (figure){.title = draw_title(&s->cases, row), .heat_label = draw_symbol(&s->cases, shown->name)};
  sama_problem problem;
  method m;
  tell_task(s->cases.arguments->listener, "drawing", 0);
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  status = status == SAMA_OK ? algorithm_value(&m, shown, 0, worst, trouble) : status;
  const bool open = status == SAMA_OK && problem_open_axes(&problem) > 0;
  status = open ? add_slices(s, &m, shown, worst->where.at[2], f, trouble) : status;
  if (status == SAMA_OK && open) {
    mark_frequency(&m, worst,
                   pool_format(&s->cases.memory, "the worst frequency: %s = %.4g", f->heat_label, worst->value), f);
  }
  method_free(&m);
  return status;
}

sama_status draw_smoother(scan *s, int row, const maximum *roughest, figure *f, report *trouble) {
  *f = (figure){.title = draw_title(&s->cases, row), .heat_label = "factor of a sweep"};
  sama_problem problem;
  method m;
  int period[3] = {0};
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  if (status == SAMA_OK) {
    level_period(m.levels[0].shape, false, true, period);
  }
  /* A smoother that couples harmonics has no symbol at a single one. */
  const quantity *shown = volume(period) > 1 && roughest ? &(quantity){MU, 0, "mu"} : NULL;
  status = status == SAMA_OK ? add_slices(s, &m, shown, roughest ? roughest->where.at[2] : 0, f, trouble) : status;
  if (status == SAMA_OK && roughest) {
    mark_frequency(&m, roughest,
                   pool_format(&s->cases.memory, "the worst high frequency: \u03bc = %.4g", roughest->value), f);
  }
  method_free(&m);
  return status;
}

sama_status draw_spectrum(scan *s, int row, bool preconditioned, figure *f, report *trouble) {
  pool *memory = &s->cases.memory;
  cdouble *values = TAKE(memory, cdouble, SPECTRUM_POINTS);
  double *x = TAKE(memory, double, SPECTRUM_POINTS + CIRCLE_POINTS),
         *y = TAKE(memory, double, SPECTRUM_POINTS + CIRCLE_POINTS);
  if (memory->failed) {
    return OUT_OF_MEMORY(trouble);
  }
  sama_problem problem;
  int count = 0;
  method m;
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  status = status == SAMA_OK ? algorithm_of(&problem)->spectrum(&m, SPECTRUM_POINTS, values, &count, trouble) : status;
  method_free(&m);
  const int index = preconditioned ? -1 : results_find(&s->results, "rho");
  const double rho = index < 0 ? NAN : results_cell(&s->results, row, index)->number;
  double reach = isfinite(rho) ? fmax(rho, 1e-12) : 1e-12, low = 0, high = 0;
  for (int k = 0; k < count; ++k) {
    values[k] = preconditioned ? 1 - values[k] : values[k];
    low = fmin(low, creal(values[k]));
    high = fmax(high, creal(values[k]));
  }
  const double centre = preconditioned ? (low + high) / 2 : 0; /* so that 0 is in view */
  for (int k = 0; k < count + CIRCLE_POINTS; ++k) {
    const cdouble z = k < count ? values[k] : rho * cexp(CMPLX(0, 2 * M_PI * (k - count) / (CIRCLE_POINTS - 1)));
    x[k] = creal(z);
    y[k] = cimag(z);
    reach = k < count ? fmax(reach, cabs(z - centre)) : reach;
  }
  *f = (figure){.title = draw_title(&s->cases, row), .panel_count = 1};
  f->panels[0] =
      (panel){.x = axis_linear("real part", centre - 1.1 * reach, centre + 1.1 * reach, false),
              .y = axis_linear("imaginary part", -1.1 * reach, 1.1 * reach, false),
              .square = true,
              .curve_count = isfinite(rho) ? 2 : 1,
              .curves = {{preconditioned ? "eigenvalues of I \u2212 T" : "eigenvalues", STYLE_DOTS, count, x, y},
                         {"\u03c1", STYLE_LINE, CIRCLE_POINTS, x + count, y + count}}};
  return status;
}

sama_status draw_plane(scan *s, int row, figure *f, report *trouble) {
  enum { SIDE = 48, EIGENVALUE_POINTS = 600 };
  pool *memory = &s->cases.memory;
  cdouble *values = TAKE(memory, cdouble, EIGENVALUE_POINTS);
  point *places = TAKE(memory, point, SIDE * SIDE);
  double *heat = TAKE(memory, double, SIDE *SIDE), *x = TAKE(memory, double, 2 * EIGENVALUE_POINTS), reach = 0;
  sama_problem problem;
  method m;
  int count = 0;
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  status = status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
  status = status == SAMA_OK ? in_time_spectrum(&m, EIGENVALUE_POINTS, values, &count, trouble) : status;
  for (int k = 0; k < count; ++k) {
    reach = fmax(reach, fmax(-creal(values[k]) / 2, fabs(cimag(values[k]))));
  }
  reach = fmin(fmax(1.1 * reach, 0.5), 8); /* further out, little changes */
  const int side = status == SAMA_OK && algorithm_of(&problem)->block_rows(&m) > 8 ? SIDE / 2 : SIDE;
  int shown = 0;
  for (int k = 0; k < count; ++k) {
    x[shown] = creal(values[k]);
    x[EIGENVALUE_POINTS + shown] = cimag(values[k]);
    shown += fabs(creal(values[k]) + reach * 11 / 12) <= reach && fabs(cimag(values[k])) <= reach;
  }
  for (int k = 0; status == SAMA_OK && k < side * side; ++k) {
    const int line = k / side;
    places[k] = (point){{reach * ((2.0 * (k % side) + 1) / side - 23.0 / 12), reach * ((2.0 * line + 1) / side - 1)}};
  }
  status = status == SAMA_OK ? in_time_plane(&m, places, side * side, heat, trouble) : status;
  method_free(&m);
  *f = (figure){.title = draw_title(&s->cases, row),
                .heat_label = draw_symbol(&s->cases, in_time_has_long_radius(&problem) ? "rho_long" : "rho"),
                .panel_count = 1};
  f->panels[0] =
      (panel){.x = axis_linear("real part of \u03c4 times the eigenvalue", -reach * 23 / 12, reach / 12, false),
              .y = axis_linear("imaginary part", -reach, reach, false),
              .square = true,
              .heat = heat,
              .columns = side,
              .rows = side,
              .curve_count = 2,
              .curves = {{0}, {"the problem's spectrum", STYLE_DOTS, shown, x, x ? x + EIGENVALUE_POINTS : NULL}}};
  return status;
}
