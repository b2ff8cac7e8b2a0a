#include "jobs/cases/names.h"

#include "analysis/quantities.h"

#include <string.h>
#include <strings.h>

/* The fields of version 1. A name of the file that is among them gives way, and any later field gives way to it. */
static bool is_reserved(const char *name) {
  static const char *const first[] = {"stencil",      "theta",        "mean",       "last",
                                      "history",      "work",         "per_work",   "note",
                                      "dim",          "lambda",       "tau",        "h",
                                      "hx",           "hy",           "hz",         "time",
                                      "steps",        "set",          "smoother",   "post-smoother",
                                      "pre",          "post",         "omega",      "post-omega",
                                      "omega1",       "omega2",       "omega3",     "omega4",
                                      "omega5",       "omega6",       "omega7",     "omega8",
                                      "interval-min", "interval-max", "coarse",     "coarsen",
                                      "restriction",  "prolongation", "correction", "levels",
                                      "cycle",        "compute",      "tolerance",  "samples",
                                      "sampling",     "cells",        "boundary",   "iterations",
                                      "seed",         "vary",         "minimize",   "format",
                                      "plot",         "output",       "depfile",    "threads",
                                      "mu",           "rho",          "rho_long",   "cycles",
                                      "ellipticity",  "condition",    NULL};
  report ignored;
  quantity wanted;
  int index = 0;
  return word_find("", name, first, &index, &ignored) == SAMA_OK ||
         (quantity_read(name, &wanted, &ignored) == SAMA_OK && wanted.kind == RATE);
}

const char *header_of(case_list *c, const char *name, bool of_file) {
  const sama_kernel *kernel = c->kernels ? c->kernels[0] : NULL;
  char field[64], header[96];
  snprintf(field, sizeof field, "%s", name);
  for (char *joint = strchr(field, '-'); joint; joint = strchr(joint, '-')) {
    *joint = '_';
  }
  snprintf(header, sizeof header, "%s%s",
           is_reserved(name)                                      ? (of_file ? "set_" : "")
           : !of_file && kernel && kernel_has_name(kernel, field) ? "sama_"
                                                                  : "",
           field);
  const char *copy = pool_text(&c->memory, header, strlen(header));
  return copy ? copy : name;
}

datum axis_cell(const case_axis *axis, int index) {
  const int at = axis_index(axis, index);
  const bool numeric = axis->option != AXIS_OF_FILES && axis->option != OPTION_COARSEN &&
                       axis->option != OPTION_CYCLE && !isnan(axis->values.numbers[at]);
  return numeric ? (datum){.number = axis->values.numbers[at]} : (datum){.text = axis->values.texts[at]};
}

static bool has_powers_of_two(const case_axis *axis) {
  for (int k = 0; axis->values.geometric && k < axis->values.count; ++k) {
    if (axis->values.numbers[k] != 1 && log2(axis->values.numbers[k]) == floor(log2(axis->values.numbers[k]))) {
      return true;
    }
  }
  return false;
}

column axis_column(case_list *cases, const case_axis *axis) {
  const bool always = option_is_step(axis->option);
  column c = {.name = header_of(cases, axis->name, axis->option == OPTION_SET),
              .role = always || axis->values.count > 1 ? COLUMN_INPUT : COLUMN_FIXED,
              .powers = has_powers_of_two(axis),
              .whole = axis->option != AXIS_OF_FILES && options[axis->option].kind == KIND_INTEGER};
  for (int k = 0; k < axis->values.count; ++k) {
    char text[96];
    const datum value = axis_cell(axis, k * axis->stride);
    c.width = max_int(c.width, (int)strlen(cell_text(&c, &value, text)));
  }
  return c;
}

const char *cases_label(case_list *c, int index, const case_axis *skipped[2]) {
  report label = {""};
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    const column header = {.role = COLUMN_INPUT, .powers = has_powers_of_two(axis)};
    const datum value = axis_cell(axis, index);
    char text[96];
    if (axis->values.count > 1 && !(skipped && (axis == skipped[0] || axis == skipped[1]))) {
      const bool named = axis->option != AXIS_OF_FILES && axis->option != OPTION_SMOOTHER;
      report_set(&label, "%s%s%s%s%s", label.text, label.text[0] ? ", " : "", named ? axis->name : "",
                 named ? " = " : "", cell_text(&header, &value, text));
    }
  }
  const char *copy = pool_text(&c->memory, label.text, strlen(label.text));
  return copy ? copy : "";
}

/* Adds a setting, unless it is swept or varied. */
static void add_setting(case_list *c, results *s, const char *name, bool of_file, datum value) {
  const char *header = header_of(c, name, of_file);
  bool fixed = s->setting_count < MOST_COLUMNS && !cases_vary(c, name, of_file);
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    fixed = fixed &&
            !(axis->values.count > 1 && strcasecmp(header_of(c, axis->name, axis->option == OPTION_SET), header) == 0);
  }
  if (fixed) {
    s->setting_names[s->setting_count] = header;
    s->settings[s->setting_count++] = value;
  }
}

static bool is_in_effect(const sama_problem *problem, option_id id) {
  const bool steady = time_is_steady(&problem->time);
  switch (id) {
  case OPTION_TIME_COARSEN:
    return problem_coarsens_steps(problem);
  case OPTION_NODES:
  case OPTION_SWEEPER:
    return problem_collocates(problem);
  case OPTION_ALPHA:
    return problem_algorithm(problem) == ALGORITHM_PARADIAG;
  case OPTION_PRE:
  case OPTION_POST:
    return !problem_reduces_time(problem) && problem_algorithm(problem) != ALGORITHM_PARADIAG;
  case OPTION_LAMBDA:
  case OPTION_CFL:
  case OPTION_TAU:
    return !steady && problem_has(problem, id);
  case OPTION_STEPS:
    return !steady && !problem_has_one_step(problem);
  case OPTION_SAMPLES:
  case OPTION_SAMPLING:
    return problem_has(problem, OPTION_SAMPLES);
  case OPTION_ALGORITHM:
  case OPTION_PROCESSORS:
  case OPTION_MESSAGE_COST:
  case OPTION_TOLERANCE:
  case OPTION_START:
    return problem_has(problem, id);
  default:
    return id != OPTION_THREADS && options[id].kind <= KIND_WORD && !isnan(problem_value(problem, id));
  }
}

const char *cases_by_level(case_list *c, const sama_problem *problem, option_id id) {
  const char *text = "";
  for (int level = 0; level < problem_level_values(problem, id); ++level) {
    const int value = problem_on_level(problem, id, level);
    text = pool_format(&c->memory, id == OPTION_RELAX ? "%s%sF" : "%s%s%d", text, level ? "x" : "", value);
    for (int k = 0; id == OPTION_RELAX && k < value; ++k) {
      text = pool_format(&c->memory, "%sCF", text);
    }
  }
  return text;
}

/* NaN where the cases differ in them. */
static double common_levels(const case_list *c) {
  double levels = 0;
  for (int index = 0; index < c->count && !isnan(levels); ++index) {
    sama_problem problem;
    cases_problem(c, index, &problem);
    levels = index == 0 || levels == problem_levels(&problem) ? (double)problem_levels(&problem) : NAN;
    index = problem_coarsens_time(&problem) || problem.compares ? index : c->count;
  }
  return levels;
}

static void describe_case(case_list *c, int index, results *s) {
  sama_problem problem;
  cases_problem(c, index, &problem);
  const sama_kernel *kernel = problem.kernel;
  const unsigned command = c->arguments->command->bit;
  const bool in_time = problem_coarsens_time(&problem), reduces = problem_reduces_time(&problem);
  char scheme[48];
  time_describe(&problem.time, scheme);
  s->command = c->arguments->command->name;
  add_setting(c, s, "stencil", false, (datum){.text = kernel->name});
  add_setting(c, s, "dim", false, (datum){.number = kernel->dim});
  if (!problem_collocates(&problem)) {
    add_setting(c, s, "time", false, (datum){.text = pool_text(&c->memory, scheme, strlen(scheme))});
  }
  for (const sama_setting *choice = kernel->choices; choice->name; ++choice) {
    const bool coarsen = strcmp(choice->name, "coarsen") == 0, smoother = strcmp(choice->name, "smoother") == 0;
    const bool unused =
        in_time && problem.values[smoother ? OPTION_SMOOTHER : OPTION_COARSEN] == 0 && (coarsen || smoother);
    if (!smoother || !in_time || problem_algorithm(&problem) == ALGORITHM_SPACE_TIME) {
      add_setting(c, s, choice->name, false, (datum){.text = !unused ? choice->value : coarsen ? "1" : "exact"});
    }
  }
  if (reduces) {
    add_setting(c, s, "relax", false, (datum){.text = cases_by_level(c, &problem, OPTION_RELAX)});
    time_describe(problem_coarse_time(&problem), scheme);
    add_setting(c, s, "coarse-time", false, (datum){.text = pool_format(&c->memory, "%s", scheme)});
  }
  if (in_time || !(command & (FOR_MEASURE | FOR_REPORT))) {
    problem.values[OPTION_H] = problem_width(&problem);
    problem.values[OPTION_LEVELS] = common_levels(c);
  } else if (problem.values[OPTION_LEVELS] == ALL_LEVELS) {
    problem.values[OPTION_LEVELS] = NAN;
  }
  for (int id = 0; id < OPTION_COUNT; ++id) {
    if ((options[id].commands & command) && is_in_effect(&problem, (option_id)id) &&
        (id != OPTION_ITERATIONS || command != FOR_ANALYZE || c->arguments->given[id])) {
      char word[32];
      add_setting(
          c, s, options[id].name, false,
          (datum){.number = problem_value(&problem, (option_id)id),
                  .text = options[id].kind == KIND_WORD
                              ? pool_format(&c->memory, "%s", problem_describe(&problem, (option_id)id, word))
                          : option_is_by_level((option_id)id) && problem_level_values(&problem, (option_id)id) > 1
                              ? cases_by_level(c, &problem, (option_id)id)
                              : NULL});
    }
  }
  if (problem.boundary[0]) {
    add_setting(c, s, "boundary", false, (datum){.text = pool_format(&c->memory, "%s", problem.boundary)});
  }
  if (problem_has_walls(&problem, ANY_AXIS)) {
    const char *axes =
        pool_format(&c->memory, "%s%s%s", problem_has_walls(&problem, 0) ? "x" : "",
                    problem_has_walls(&problem, 1) ? "y" : "", problem_has_walls(&problem, 2) ? "z" : "");
    add_setting(c, s, "walls", false, (datum){.text = problem_open_axes(&problem) ? axes : "all"});
  }
  for (int k = 0; k < kernel->parameter_count; ++k) {
    add_setting(c, s, kernel->parameters[k].name, true, (datum){.number = problem.parameters[k]});
  }
  for (const sama_setting *option = kernel->file_options; option->name; ++option) {
    double number = NAN;
    const bool numeric = read_number(option->value, &number);
    add_setting(c, s, option->name, true, (datum){.number = number, .text = numeric ? NULL : option->value});
  }
}

static void compare_settings(results *s, const results *other) {
  for (int k = 0; k < s->setting_count; ++k) {
    for (int j = 0; j < other->setting_count; ++j) {
      s->of_first_file[k] = s->of_first_file[k] || (strcmp(s->setting_names[k], other->setting_names[j]) == 0 &&
                                                    !datum_is_same(&s->settings[k], &other->settings[j]));
    }
  }
}

void cases_describe(case_list *c, results *s) {
  describe_case(c, 0, s);
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    for (int file = 1; axis->option == AXIS_OF_FILES && file < axis->values.count; ++file) {
      results other = {0};
      describe_case(c, file * axis->stride, &other);
      compare_settings(s, &other);
    }
  }
}
