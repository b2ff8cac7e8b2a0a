#include "jobs/figures/style.h"

#include <string.h>

const char *draw_symbol(case_list *c, const char *name) {
  char label[LABEL_SIZE];
  return pool_format(&c->memory, "%s", label_of_name(name, label));
}

const char *draw_axis_name(case_list *c, const char *name) {
  return strcmp(name, "lambda") == 0 ? "\u03bb = \u03c4 / h" RAISED("2") : draw_symbol(c, name);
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
  const bool in_time = problem_coarsens_time(&problem);
  report_set(&title, in_time ? "%s%.40s" : "%s%.40s ", title.text,
             in_time ? (all || !is_swept(c, OPTION_ALGORITHM) ? problem_word(&problem, OPTION_ALGORITHM) : "algorithms")
             : all || !is_swept(c, OPTION_SMOOTHER) ? problem.kernel->levels[0].smoothers[0]->name
                                                    : "sweeps");
  if (!in_time && (all || !(is_swept(c, OPTION_PRE) || is_swept(c, OPTION_POST)))) {
    report_set(&title, "%s(%d,%d)", title.text, problem_integer(&problem, OPTION_PRE),
               problem_integer(&problem, OPTION_POST));
  }
  if (problem_krylov(&problem) != KRYLOV_NONE && (all || !is_swept(c, OPTION_KRYLOV))) {
    report_set(&title, "%s in %s", title.text, problem_describe(&problem, OPTION_KRYLOV, (char[32]){0}));
  }
  if (!problem_collocates(&problem) && (all || !is_swept(c, OPTION_TIME))) {
    report_set(&title, "%s, %s", title.text, scheme);
  }
  if (!time_is_steady(&problem.time) && !problem_has(&problem, OPTION_TAU) && (all || !is_swept(c, OPTION_LAMBDA)) &&
      problem_has(&problem, OPTION_LAMBDA)) {
    report_set(&title, "%s, \u03bb = %.4g", title.text, problem_value(&problem, OPTION_LAMBDA));
  }
  return pool_format(&c->memory, "%s", title.text + strspn(title.text, ", "));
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
  for (int k = 0; k < f->panel_count; ++k) {
    f->panels[k].y = axis_of_values(label, low, high, !f->no_factors, true);
  }
}

const char *draw_doubts(const results *s, pool *memory) {
  const char *first = NULL;
  const int count = results_doubts(s, s->row_count, &first);
  return count > 1 ? pool_format(memory, "%s; %d more case%s in doubt", first, count - 1, count > 2 ? "s are" : " is")
                   : first;
}
