#include "jobs/figures/scan.h"

#include "jobs/figures/case.h"
#include "jobs/figures/domain.h"
#include "jobs/figures/history.h"

#include <stdlib.h>
#include <string.h>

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

sama_status draw_check(const scan *s, report *trouble) {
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

static plot_axis named_cells(case_list *c, const case_axis *axis) {
  plot_axis result = axis_of_cells(draw_axis_name(c, axis->name), axis->values.count);
  const column header = axis_column(c, axis);
  for (int k = 0; k < axis->values.count; k += (axis->values.count + 5) / 7 + (axis->values.count == 1)) {
    char text[96];
    const datum value = axis_cell(axis, k * axis->stride);
    axis_add_tick(&result, k, cell_text(&header, &value, text));
  }
  return result;
}

/* Whether the solver's count goes beside the prediction, and not its factors. */
static bool compares_counts(const scan *s) {
  return s->count_column >= 0 && quantity_is_count(&s->quantities[scan_leading(s)]);
}

static void draw_heat(scan *s, arrangement *a, figure *f) {
  const case_axis *x = a->along[0], *y = a->along[1];
  const int index = compares_counts(s) ? s->count_column
                    : s->measured      ? results_find(&s->results, "mean")
                                       : s->first_quantity + scan_leading(s);
  f->heat_label = draw_symbol(&s->cases, s->results.columns[index].name);
  f->no_factors = (compares_counts(s) || !s->measured) && !quantity_is_factor(&s->quantities[scan_leading(s)]);
  for (; f->panel_count < a->groups; ++f->panel_count) {
    const int start = group_start(&s->cases, a, f->panel_count), columns = x->values.count;
    double *heat = TAKE(&s->cases.memory, double, columns * y->values.count);
    for (int k = 0; heat && k < columns * y->values.count; ++k) {
      heat[k] = results_cell(&s->results, start + k % columns * x->stride + k / columns * y->stride, index)->number;
    }
    f->panels[f->panel_count] = (panel){.title = cases_label(&s->cases, start, a->along),
                                        .x = named_cells(&s->cases, x),
                                        .y = named_cells(&s->cases, y),
                                        .heat = heat,
                                        .columns = columns,
                                        .rows = y->values.count};
  }
}

static void add_curve(scan *s, const case_axis *axis, int start, int index, const char *label, panel *p) {
  const int count = axis->values.count;
  const bool numeric = is_numeric(axis);
  double *pairs = TAKE(&s->cases.memory, double, 2 * count), *x = TAKE(&s->cases.memory, double, count),
         *y = TAKE(&s->cases.memory, double, count);
  if (s->cases.memory.failed || p->curve_count == MOST_CURVES) {
    return;
  }
  for (int k = 0; k < count; ++k) {
    pairs[2 * k] = numeric ? axis->values.numbers[k] : k;
    pairs[2 * k + 1] = results_cell(&s->results, start + k * axis->stride, index)->number;
  }
  qsort(pairs, (size_t)count, 2 * sizeof *pairs, by_value);
  for (int k = 0; k < count; ++k) {
    x[k] = pairs[2 * k];
    y[k] = pairs[2 * k + 1];
  }
  const char *name = draw_axis_name(&s->cases, axis->name);
  p->x = !numeric ? named_cells(&s->cases, axis)
         : x[0] > 0 && (axis->values.geometric || x[count - 1] > 1000 * x[0])
             ? axis_logarithmic(name, x[0], x[count - 1])
             : axis_linear(name, x[0], x[count - 1], false);
  p->curves[p->curve_count++] = (curve){
      label, numeric && s->results.columns[index].role == COLUMN_PREDICTED ? STYLE_LINE : STYLE_MARKERS, count, x, y};
}

/* Counts and condition numbers would flatten the factors, so they are drawn only on their own. */
static int drawn_columns(const scan *s, int *indices) {
  int count = 0;
  for (int factors = 1; factors >= 0 && count == 0; --factors) {
    for (int k = 0; k < s->quantity_count; ++k) {
      indices[count] = s->first_quantity + k;
      count += !quantity_is_list(&s->quantities[k]) && (!factors || quantity_is_factor(&s->quantities[k]));
    }
  }
  if (compares_counts(s)) {
    indices[count] = s->count_column;
    return count + 1;
  }
  for (int k = 2; s->measured && k > 0; --k) {
    indices[count++] = s->first_quantity - k;
  }
  return count;
}

static void draw_curves(scan *s, arrangement *a, figure *f) {
  int indices[MOST_QUANTITIES + 3] = {0}, count = drawn_columns(s, indices);
  const bool apart = count > 1 && a->groups <= MOST_PANELS;
  if (!apart && count > 1) {
    indices[0] = s->first_quantity + scan_leading(s);
    count = 1;
  }
  f->panel_count = apart ? a->groups : 1;
  for (int group = 0; group < a->groups; ++group) {
    const int start = group_start(&s->cases, a, group);
    const char *name = cases_label(&s->cases, start, a->along);
    panel *p = &f->panels[apart ? group : 0];
    p->title = apart ? name : NULL;
    for (int k = 0; k < count; ++k) {
      const column *c = &s->results.columns[indices[k]];
      const char *kind = !s->measured ? "" : c->role == COLUMN_MEASURED ? " (measured)" : " (predicted)";
      add_curve(s, a->along[0], start, indices[k],
                apart || !name[0] ? pool_format(&s->cases.memory, "%s%s", draw_symbol(&s->cases, c->name), kind) : name,
                p);
    }
  }
  f->no_factors = !quantity_is_factor(&s->quantities[max_int(0, indices[0] - s->first_quantity)]);
  draw_fit_values(f, count == 1           ? draw_symbol(&s->cases, s->results.columns[indices[0]].name)
                     : compares_counts(s) ? "iterations"
                     : f->no_factors      ? "value"
                                          : "convergence factor");
}

/* The frequency box and the domain, or the spectrum, and for a measured case its history before that. A count has its
 * history. */
static sama_status draw_single_case(scan *s, figure *f, report *trouble) {
  const quantity *leading = &s->quantities[scan_leading(s)], shown = draw_mapped(s, scan_leading(s));
  bool spectral = false;
  for (int k = 0; k < s->quantity_count; ++k) {
    spectral = spectral || quantity_is_spectral(&s->quantities[k]);
  }
  if (quantity_is_count(leading) && !spectral) {
    return draw_history(s, 0, f, trouble);
  }
  maximum worst;
  sama_status status =
      spectral ? draw_spectrum(s, 0, true, f, trouble) : draw_frequencies(s, 0, &shown, &worst, f, trouble);
  status = status == SAMA_OK && !spectral ? draw_slowest_error(s, 0, f, trouble) : status;
  status = status == SAMA_OK && !spectral ? draw_local_factor(s, 0, &shown, f, trouble) : status;
  figure history;
  if (status == SAMA_OK && (s->measured || draw_has_count(s, 0)) &&
      (status = draw_history(s, 0, &history, trouble)) == SAMA_OK) {
    memmove(&f->panels[1], &f->panels[0], sizeof *f->panels * (size_t)f->panel_count++);
    f->panels[0] = history.panels[0];
    f->panels[0].square = f->panels[1].square;
  }
  return status;
}

sama_status draw_scan(scan *s, figure *f, report *trouble) {
  arrangement a = arrange(&s->cases);
  if (!a.along[0]) {
    return draw_single_case(s, f, trouble);
  }
  *f = (figure){.title = draw_title(&s->cases, -1)};
  (a.along[1] ? draw_heat : draw_curves)(s, &a, f);
  return s->cases.memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
