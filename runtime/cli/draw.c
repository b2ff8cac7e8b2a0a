/* Figures of sweeps. */
#include "cli/draw.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

const char *draw_text(pool *memory, const char *format, ...) {
  char text[512];
  va_list values;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  const char *copy = pool_text(memory, text, strlen(text));
  return copy ? copy : "";
}

sama_status draw_save(const figure *f, const char *path, report *trouble) {
  draft page;
  draft_start(&page);
  if (page.out) {
    figure_write(page.out, f);
  }
  return draft_save(&page, SAMA_OK, path, trouble);
}

static bool is_swept(const case_list *c, option_id option) {
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    if (axis->option == option && axis->values.count > 1) {
      return true;
    }
  }
  return false;
}

const char *draw_title(case_list *c, int row) {
  sama_problem problem;
  cases_problem(c, row < 0 ? 0 : row, &problem);
  const bool all = row >= 0;
  char scheme[48];
  time_describe(&problem.time, scheme);
  report title = {""};
  if (all || !is_swept(c, AXIS_OF_FILES)) {
    report_set(&title, "%.60s, ", problem.kernel->name);
  }
  report_set(&title, "%s%.40s ", title.text,
             all || !is_swept(c, OPTION_SMOOTHER) ? problem.kernel->levels[0].smoothers[0]->name : "sweeps");
  if (all || !(is_swept(c, OPTION_PRE) || is_swept(c, OPTION_POST))) {
    report_set(&title, "%s(%d,%d)", title.text, problem_integer(&problem, OPTION_PRE),
               problem_integer(&problem, OPTION_POST));
  }
  if (all || !is_swept(c, OPTION_TIME)) {
    report_set(&title, "%s, %s", title.text, scheme);
  }
  if (!time_is_steady(&problem.time) && !problem_has(&problem, OPTION_TAU) && (all || !is_swept(c, OPTION_LAMBDA)) &&
      problem_has(&problem, OPTION_LAMBDA)) {
    report_set(&title, "%s, \u03bb = %.4g", title.text, problem_value(&problem, OPTION_LAMBDA));
  }
  return draw_text(&c->memory, "%s", title.text + strspn(title.text, ", "));
}

static const char *axis_name(const char *name) {
  return strcmp(name, "lambda") == 0 ? "\u03bb = \u03c4 / h\u00b2" : strcmp(name, "omega") == 0 ? "\u03c9" : name;
}

plot_axis draw_axis(const char *name, double low, double high, bool geometric) {
  return low > 0 && (geometric || high > 1000 * low) ? axis_logarithmic(axis_name(name), low, high)
                                                     : axis_linear(axis_name(name), low, high, false);
}

void draw_fit_values(figure *f, const char *label) {
  double low = INFINITY, high = 0;
  for (const panel *p = f->panels; p < f->panels + f->panel_count; ++p) {
    for (const curve *c = p->curves; c < p->curves + p->curve_count; ++c) {
      for (int k = 0; k < c->count; ++k) {
        high = isfinite(c->y[k]) ? fmax(high, c->y[k]) : high;
        low = c->y[k] > 0 ? fmin(low, c->y[k]) : low;
      }
    }
  }
  low = fmax(low, 1e-3);
  for (int k = 0; k < f->panel_count; ++k) {
    f->panels[k].y =
        high > 5 && high > 50 * low ? axis_logarithmic(label, low, high) : axis_linear(label, 0, 1.02 * high, true);
  }
}

/* The swept axes that a figure runs along: the two numeric ones with the most values, or else any one. */
typedef struct arrangement {
  const case_axis *along[2];
  int groups; /* the combinations of all other swept values */
} arrangement;

static bool is_numeric(const case_axis *axis) {
  for (int k = 0; k < axis->values.count; ++k) {
    if (axis_cell(axis, k * axis->stride).text) {
      return false;
    }
  }
  return true;
}

static arrangement arrange(const case_list *c) {
  arrangement a = {.groups = c->count};
  for (int k = 0; k < 2; ++k) {
    int best = 1;
    for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
      const int merit = axis->values.count == 1 || axis == a.along[0] ? 0
                        : is_numeric(axis)                            ? axis->values.count + 1
                                                                      : 2 - k;
      a.along[k] = merit > best || (merit == best && a.along[k]) ? axis : a.along[k];
      best = max_int(best, merit);
    }
    a.groups /= a.along[k] ? a.along[k]->values.count : 1;
  }
  return a;
}

sama_status draw_check(const survey *s, report *trouble) {
  const arrangement a = arrange(&s->cases);
  const int most = a.along[1] ? MOST_PANELS : MOST_CURVES;
  return a.groups <= most
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "a plot shows one or two swept values, for at most %d combinations of any others; "
                         "these lists make %d",
                         most, a.groups);
}

/* The first row of a group. */
static int group_start(const case_list *c, const arrangement *a, int group) {
  int row = 0;
  for (int k = c->axis_count - 1; k >= 0; --k) {
    const case_axis *axis = &c->axes[k];
    if (axis != a->along[0] && axis != a->along[1]) {
      row += group % axis->values.count * axis->stride;
      group /= axis->values.count;
    }
  }
  return row;
}

static plot_axis named_cells(const case_axis *axis) {
  plot_axis result = axis_of_cells(axis_name(axis->name), axis->values.count);
  const column header = axis_column(axis);
  for (int k = 0; k < axis->values.count; k += (axis->values.count + 5) / 7 + (axis->values.count == 1)) {
    char text[96];
    const datum value = axis_cell(axis, k * axis->stride);
    axis_add_tick(&result, k, cell_text(&header, &value, text));
  }
  return result;
}

static void draw_heat(survey *s, arrangement *a, figure *f) {
  const case_axis *x = a->along[0], *y = a->along[1];
  const int index = s->measured ? sheet_find(&s->sheet, "mean") : s->first_quantity + survey_leading(s);
  f->heat_label = s->sheet.columns[index].name;
  for (; f->panel_count < a->groups; ++f->panel_count) {
    const int start = group_start(&s->cases, a, f->panel_count), columns = x->values.count;
    double *heat = TAKE(&s->cases.memory, double, columns * y->values.count);
    for (int k = 0; heat && k < columns * y->values.count; ++k) {
      heat[k] = sheet_cell(&s->sheet, start + k % columns * x->stride + k / columns * y->stride, index)->number;
    }
    f->panels[f->panel_count] = (panel){.title = cases_label(&s->cases, start, a->along),
                                        .x = named_cells(x),
                                        .y = named_cells(y),
                                        .heat = heat,
                                        .columns = columns,
                                        .rows = y->values.count};
  }
}

static int by_first(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void add_curve(survey *s, const case_axis *axis, int start, int index, const char *label, panel *p) {
  const int count = axis->values.count;
  const bool numeric = is_numeric(axis);
  double *pairs = TAKE(&s->cases.memory, double, 2 * count), *x = TAKE(&s->cases.memory, double, count),
         *y = TAKE(&s->cases.memory, double, count);
  if (s->cases.memory.failed || p->curve_count == MOST_CURVES) {
    return;
  }
  for (int k = 0; k < count; ++k) {
    pairs[2 * k] = numeric ? axis->values.numbers[k] : k;
    pairs[2 * k + 1] = sheet_cell(&s->sheet, start + k * axis->stride, index)->number;
  }
  qsort(pairs, (size_t)count, 2 * sizeof *pairs, by_first);
  for (int k = 0; k < count; ++k) {
    x[k] = pairs[2 * k];
    y[k] = pairs[2 * k + 1];
  }
  p->x = numeric ? draw_axis(axis->name, x[0], x[count - 1], axis->values.geometric) : named_cells(axis);
  p->curves[p->curve_count++] = (curve){
      label, numeric && s->sheet.columns[index].role == COLUMN_PREDICTED ? STYLE_LINE : STYLE_MARKERS, count, x, y};
}

/* Counts and condition numbers would flatten the factors, so they are drawn only on their own. */
static int drawn_columns(const survey *s, int *indices) {
  int count = 0;
  for (int factors = 1; factors >= 0 && count == 0; --factors) {
    for (int k = 0; k < s->quantity_count; ++k) {
      indices[count] = s->first_quantity + k;
      count += !quantity_is_list(&s->quantities[k]) &&
               (!factors || (s->quantities[k].kind != CYCLES && s->quantities[k].kind != CONDITION));
    }
  }
  for (int k = 2; s->measured && k > 0; --k) {
    indices[count++] = s->first_quantity - k;
  }
  return count;
}

static void draw_curves(survey *s, arrangement *a, figure *f) {
  int indices[MOST_QUANTITIES + 3], count = drawn_columns(s, indices);
  const bool apart = count > 1 && a->groups <= MOST_PANELS;
  if (!apart && count > 1) {
    indices[0] = s->first_quantity + survey_leading(s);
    count = 1;
  }
  f->panel_count = apart ? a->groups : 1;
  for (int group = 0; group < a->groups; ++group) {
    const int start = group_start(&s->cases, a, group);
    const char *name = cases_label(&s->cases, start, a->along);
    panel *p = &f->panels[apart ? group : 0];
    p->title = apart ? name : NULL;
    for (int k = 0; k < count; ++k) {
      const column *c = &s->sheet.columns[indices[k]];
      const char *kind = !s->measured ? "" : c->role == COLUMN_MEASURED ? " (measured)" : " (predicted)";
      add_curve(s, a->along[0], start, indices[k],
                apart || !name[0] ? draw_text(&s->cases.memory, "%s%s", c->name, kind) : name, p);
    }
  }
  draw_fit_values(f, count == 1 ? s->sheet.columns[indices[0]].name : "convergence factor");
}

/* The frequency box, and for a measured case its history before that. */
static sama_status draw_single_case(survey *s, figure *f, report *trouble) {
  sama_status status = draw_frequencies(s, 0, survey_leading(s), f, trouble);
  figure history;
  if (status == SAMA_OK && s->measured && (status = draw_history(s, 0, &history, trouble)) == SAMA_OK) {
    memmove(&f->panels[1], &f->panels[0], sizeof *f->panels * (size_t)f->panel_count++);
    f->panels[0] = history.panels[0];
    f->panels[0].square = f->panels[1].square;
  }
  return status;
}

sama_status draw_survey(survey *s, figure *f, report *trouble) {
  arrangement a = arrange(&s->cases);
  if (!a.along[0]) {
    return draw_single_case(s, f, trouble);
  }
  *f = (figure){.title = draw_title(&s->cases, -1)};
  (a.along[1] ? draw_heat : draw_curves)(s, &a, f);
  return s->cases.memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
