/* Figures of a single case. */
#include "cli/console.h"
#include "cli/draw.h"

enum { SPECTRUM_POINTS = 2400, CIRCLE_POINTS = 121 };

static sama_status add_slice(survey *s, const method *m, const quantity *shown, frequency_map *map, figure *f,
                             report *trouble) {
  const int count = map->count;
  map->values = TAKE(&s->cases.memory, double, count *count);
  double *x = TAKE(&s->cases.memory, double, count);
  const sama_status status = s->cases.memory.failed ? OUT_OF_MEMORY(trouble) : analysis_map(m, shown, map, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  panel *p = &f->panels[f->panel_count++];
  p->x = axis_of_angles(m->kernel->dim == 1 ? "\u03b8" : "\u03b8x", map->reach[0]);
  if (m->kernel->dim == 1) {
    for (int k = 0; k < count; ++k) {
      x[k] = map->reach[0] * (2 * k + 1 - count) / count;
    }
    p->curves[p->curve_count++] = (curve){f->heat_label, STYLE_LINE, count, x, map->values};
    draw_fit_values(f, f->heat_label);
    return SAMA_OK;
  }
  p->y = axis_of_angles("\u03b8y", map->reach[1]);
  p->square = true;
  p->heat = map->values;
  p->columns = p->rows = count;
  p->title =
      m->kernel->dim == 3 ? draw_text(&s->cases.memory, "\u03b8z = %.3f", fabs(map->z) < 5e-4 ? 0 : map->z) : NULL;
  return SAMA_OK;
}

/* In 3D: the slice through the worst frequency, then the two of 0, reach / 2 and reach that lie farthest from it. */
static sama_status add_slices(survey *s, const method *m, const quantity *shown, double worst_z, figure *f,
                              report *trouble) {
  const double rows = plan_cycle_rows(m->kernel, m->level_count) * (shown->kind == RATE ? 4 : 1);
  frequency_map map = {.count = m->kernel->dim == 1 ? 200 : rows <= 16 ? 56 : rows <= 64 ? 28 : 12, .z = worst_z};
  sama_status status = add_slice(s, m, shown, &map, f, trouble);
  for (int k = 0; status == SAMA_OK && m->kernel->dim == 3 && k < 3; ++k) {
    map.z = map.reach[2] * k / 2;
    status = k == lround(2 * fabs(worst_z) / map.reach[2]) ? SAMA_OK : add_slice(s, m, shown, &map, f, trouble);
  }
  return status;
}

sama_status draw_frequencies(survey *s, int row, int which, figure *f, report *trouble) {
  quantity shown = s->quantities[which];
  if (shown.kind != MU && shown.kind != RATE) {
    quantity_read("rho", &shown, trouble);
  }
  *f = (figure){.title = draw_title(&s->cases, row), .heat_label = draw_text(&s->cases.memory, "%s", shown.name)};
  sama_problem problem;
  int levels = 0;
  method m = {0};
  maximum worst = {0};
  console_task("drawing", 0);
  sama_status status = survey_predicted_problem(s, row, &problem, &levels, trouble);
  status = status == SAMA_OK ? analysis_method(&m, &problem, levels, trouble) : status;
  status = status == SAMA_OK ? analysis_find(&m, &shown, 0, &worst, trouble) : status;
  status = status == SAMA_OK ? add_slices(s, &m, &shown, worst.where.at[2], f, trouble) : status;
  method_free(&m);
  f->panels[0].mark = draw_text(&s->cases.memory, "the worst frequency: %s = %.4g", shown.name, worst.value);
  f->panels[0].mark_x = worst.where.at[0];
  f->panels[0].mark_y = problem.kernel->dim == 1 ? worst.value : worst.where.at[1];
  return status;
}

sama_status draw_spectrum(survey *s, int row, figure *f, report *trouble) {
  pool *memory = &s->cases.memory;
  cdouble *values = TAKE(memory, cdouble, SPECTRUM_POINTS);
  double *x = TAKE(memory, double, SPECTRUM_POINTS + CIRCLE_POINTS),
         *y = TAKE(memory, double, SPECTRUM_POINTS + CIRCLE_POINTS);
  if (memory->failed) {
    return OUT_OF_MEMORY(trouble);
  }
  sama_problem problem;
  int levels = 0, count = 0;
  method m = {0};
  sama_status status = survey_predicted_problem(s, row, &problem, &levels, trouble);
  status = status == SAMA_OK ? analysis_method(&m, &problem, levels, trouble) : status;
  status = status == SAMA_OK ? analysis_spectrum(&m, SPECTRUM_POINTS, values, &count, trouble) : status;
  method_free(&m);
  const int index = sheet_find(&s->sheet, "rho");
  const double rho = index < 0 ? NAN : sheet_cell(&s->sheet, row, index)->number;
  double reach = isfinite(rho) ? fmax(rho, 1e-12) : 1e-12;
  for (int k = 0; k < count + CIRCLE_POINTS; ++k) {
    const cdouble z = k < count ? values[k] : rho * cexp(CMPLX(0, 2 * M_PI * (k - count) / (CIRCLE_POINTS - 1)));
    x[k] = creal(z);
    y[k] = cimag(z);
    reach = k < count ? fmax(reach, cabs(z)) : reach;
  }
  *f = (figure){.title = draw_title(&s->cases, row), .panel_count = 1};
  f->panels[0] = (panel){
      .x = axis_linear("real part", -1.1 * reach, 1.1 * reach, false),
      .y = axis_linear("imaginary part", -1.1 * reach, 1.1 * reach, false),
      .square = true,
      .curve_count = isfinite(rho) ? 2 : 1,
      .curves = {{"eigenvalues", STYLE_DOTS, count, x, y}, {"rho", STYLE_LINE, CIRCLE_POINTS, x + count, y + count}}};
  return status;
}

sama_status draw_history(survey *s, int row, figure *f, report *trouble) {
  pool *memory = &s->cases.memory;
  const datum *history = sheet_cell(&s->sheet, row, sheet_find(&s->sheet, "history"));
  double *cycles = TAKE(memory, double, history->count), *ends = TAKE(memory, double, 2 + 2 * MOST_QUANTITIES);
  if (memory->failed) {
    return OUT_OF_MEMORY(trouble);
  }
  for (int k = 0; k < history->count; ++k) {
    cycles[k] = k + 1;
  }
  *f = (figure){.title = draw_title(&s->cases, row), .panel_count = 1};
  panel *p = &f->panels[0];
  p->x = axis_linear("cycle", 0, ends[1] = history->count + 1, false);
  p->curves[p->curve_count++] = (curve){"measured", STYLE_MARKERS, history->count, cycles, history->list};
  for (int k = 0; k < s->quantity_count && p->curve_count < MOST_CURVES; ++k) {
    const quantity *q = &s->quantities[k];
    double *level = &ends[2 + 2 * k];
    level[0] = level[1] = sheet_cell(&s->sheet, row, s->first_quantity + k)->number;
    if (q->kind >= RHO && q->kind <= TYPICAL) {
      p->curves[p->curve_count++] = (curve){draw_text(memory, "%s (predicted)", q->name), STYLE_LINE, 2, ends, level};
    }
  }
  draw_fit_values(f, "reduction of the error");
  return SAMA_OK;
}
