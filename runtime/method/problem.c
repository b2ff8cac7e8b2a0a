#include "method/problem.h"

#include "base/blas.h"
#include "base/team.h"
#include "base/values.h"
#include "method/cycle.h"
#include "method/layout.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

int kernel_parameter(const sama_kernel *kernel, const char *name) {
  for (int k = 0; k < kernel->parameter_count; ++k) {
    if (strcasecmp(kernel->parameters[k].name, name) == 0) {
      return k;
    }
  }
  return -1;
}

const sama_setting *setting_find(const sama_setting *settings, const char *name) {
  for (; settings->name; ++settings) {
    if (strcasecmp(settings->name, name) == 0) {
      return settings;
    }
  }
  return NULL;
}

const char *kernel_spelling(const sama_kernel *kernel, const char *name) {
  const int parameter = kernel_parameter(kernel, name);
  const sama_setting *option = setting_find(kernel->file_options, name);
  return parameter >= 0 ? kernel->parameters[parameter].name : option ? option->name : name;
}

bool kernel_has_name(const sama_kernel *kernel, const char *name) {
  return kernel_parameter(kernel, name) >= 0 || setting_find(kernel->file_options, name);
}

void kernel_note_defaults(const sama_kernel *kernel, report *notes) {
  for (const sama_setting *first = kernel->defaults; first->name; ++first) {
    for (const sama_setting *later = first + 1; later->name; ++later) {
      option_id a = OPTION_COUNT, b = OPTION_COUNT;
      report ignored;
      if (option_find(first->name, 0, &a, &ignored) == SAMA_OK &&
          option_find(later->name, 0, &b, &ignored) == SAMA_OK &&
          (a == b || (option_is_step(a) && option_is_step(b)))) {
        report_set(notes, "%s%s: '%s' and '%s' set the same thing, so one is ignored; give one of them\n", notes->text,
                   later->place, first->name, later->name);
      }
    }
  }
}

int problem_threads(const sama_problem *problem) {
  const int wanted = problem_has(problem, OPTION_THREADS) ? problem_integer(problem, OPTION_THREADS) : team_cores();
  return max_int(1, blas_threads_that_fit(wanted));
}

int problem_open_axes(const sama_problem *problem) {
  int count = 0;
  for (int axis = 0; axis < problem->kernel->dim; ++axis) {
    count += !problem_has_walls(problem, axis);
  }
  return count;
}

sama_status problem_admits_points(const sama_problem *problem, report *trouble) {
  const int open = problem_open_axes(problem), dim = problem->kernel->dim;
  if (problem_has(problem, OPTION_THETA) && problem->theta_count != open) {
    return open == 0 ? BAD_INPUT(trouble, "--theta has no meaning where all axes have walls")
                     : BAD_INPUT(trouble, "--theta takes one frequency with %d component%s%s, as in %.*s", open,
                                 open > 1 ? "s" : "", open < dim ? " along the axes without walls" : "", 2 + 2 * open,
                                 "pi/4,0,0");
  }
  return !problem_has(problem, OPTION_AT) || problem->at_count == dim || problem->at_count == open
             ? SAMA_OK
             : BAD_INPUT(trouble, "--at takes one place with %d coordinates, as in %.*s", dim, 4 * dim - 1,
                         "0.5,0.5,0.5");
}

void problem_freeze(sama_problem *problem, const double place[3]) {
  memcpy(problem->at, place, sizeof problem->at);
  problem->at_count = problem->kernel->dim;
  problem->values[OPTION_AT] = 1;
}

bool problem_freezes(const sama_problem *problem, int axis) {
  return axis == ANY_AXIS ? problem_freezes(problem, 0) || problem_freezes(problem, 1) || problem_freezes(problem, 2)
                          : kernel_varies(problem->kernel, axis) && !problem_has_walls(problem, axis);
}

sama_problem problem_on_analysis_grid(const sama_problem *problem) {
  sama_problem copy = *problem;
  const bool by_width = problem_has(problem, OPTION_H) && !problem->solver_levels &&
                        (problem_has_walls(problem, ANY_AXIS) || kernel_varies(problem->kernel, ANY_AXIS));
  copy.values[OPTION_CELLS] = problem_has(problem, OPTION_ANALYSIS_CELLS) ? problem->values[OPTION_ANALYSIS_CELLS]
                              : by_width
                                  ? fmin(fmax(2, round(1 / problem->values[OPTION_H])), options[OPTION_CELLS].high)
                                  : problem->values[OPTION_CELLS];
  return copy;
}

/* In time, they end at 2 steps, or where the factor does not divide the steps. */
static int all_levels(const sama_problem *problem) {
  const sama_problem on_grid = problem_on_analysis_grid(problem);
  layout l = {.level_count = MOST_LEVELS};
  report ignored;
  if (!problem_coarsens_time(problem) || problem->values[OPTION_COARSEN] > 0) {
    layout_find(&l, &on_grid, true, &ignored);
  }
  int in_time = problem_coarsens_steps(problem) ? 1 : MOST_LEVELS;
  int steps = problem_integer(problem, OPTION_STEPS) / (time_is_bdf2(&problem->time) ? 2 : 1);
  for (int factor = 0;
       in_time < MOST_LEVELS && steps % (factor = problem_on_level(problem, OPTION_TIME_COARSEN, in_time - 1)) == 0 &&
       steps > factor;
       steps /= factor) {
    ++in_time;
  }
  return max_int(2, min_int(l.level_count, in_time));
}

/* As many as the options that go by level have values for. */
static int listed_levels(const sama_problem *problem) {
  const int relaxations = problem_reduces_time(problem) ? problem_level_values(problem, OPTION_RELAX) : 1;
  return problem_coarsens_steps(problem) ? 1 + max_int(problem_level_values(problem, OPTION_TIME_COARSEN), relaxations)
         : problem_collocates(problem)   ? max_int(2, problem_level_values(problem, OPTION_NODES))
                                         : 2;
}

int problem_levels(const sama_problem *problem) {
  const bool endless = problem->values[OPTION_LEVELS] == ALL_LEVELS && problem_collocates(problem) &&
                       problem->values[OPTION_COARSEN] == 0;
  return problem_has_one_level(problem)                    ? 1
         : !problem_has(problem, OPTION_LEVELS) || endless ? listed_levels(problem)
         : problem->values[OPTION_LEVELS] == ALL_LEVELS    ? all_levels(problem)
                                                           : problem_integer(problem, OPTION_LEVELS);
}

double problem_width(const sama_problem *problem) {
  const bool on_grid = problem->counts || problem_has(problem, OPTION_KRYLOV) ||
                       problem->values[OPTION_LEVELS] == ALL_LEVELS || problem_has_walls(problem, ANY_AXIS);
  if (!on_grid || problem_has(problem, OPTION_H)) {
    return problem_value(problem, OPTION_H);
  }
  const sama_problem own = problem_on_analysis_grid(problem);
  return 1.0 / layout_cells(&own);
}

double problem_correction(const sama_problem *problem, int level) {
  const option_id own = (option_id)(OPTION_CORRECTION_LEVEL1 + level);
  return problem_value(problem, level < OWN_LEVELS && problem_has(problem, own) ? own : OPTION_CORRECTION);
}

const char *problem_describe(const sama_problem *problem, option_id id, char text[32]) {
  const int value = problem_integer(problem, id);
  if (id == OPTION_CYCLE && value > CYCLE_ADDITIVE) {
    snprintf(text, 32, "%d", cycle_index((cycle_kind)value));
  } else {
    snprintf(text, 32, id == OPTION_KRYLOV && problem->restart ? "%s:%d" : "%s", options[id].words[value],
             problem->restart);
  }
  return text;
}

double problem_step_scale(const sama_problem *problem) {
  const double h = problem_width(problem);
  return problem_has(problem, OPTION_TAU)   ? time_scale(&problem->time, problem_value(problem, OPTION_TAU))
         : problem_has(problem, OPTION_CFL) ? time_scale(&problem->time, problem_value(problem, OPTION_CFL) * h)
                                            : problem_value(problem, OPTION_LAMBDA) * h * h;
}

option_id problem_sweeps_option(const sama_problem *problem, int level, bool after) {
  const option_id own = (option_id)((after ? OPTION_POST_LEVEL1 : OPTION_PRE_LEVEL1) + level);
  return level < OWN_LEVELS && problem_has(problem, own) ? own : after ? OPTION_POST : OPTION_PRE;
}

option_id problem_weight_option(const sama_problem *problem, int level, int index, bool after) {
  const option_id of_level = (option_id)(OPTION_OMEGA_LEVEL1 + level), of_sweep = (option_id)(OPTION_OMEGA1 + index);
  return level < OWN_LEVELS && problem_has(problem, of_level)        ? of_level
         : index < WEIGHTED_SWEEPS && problem_has(problem, of_sweep) ? of_sweep
         : after && problem_has(problem, OPTION_POST_OMEGA)          ? OPTION_POST_OMEGA
                                                                     : OPTION_OMEGA;
}

bool problem_follows_file(const sama_problem *problem, option_id id) {
  const sama_setting *own = setting_find(problem->kernel->defaults, "algorithm");
  const char *written_for = own ? own->value : "waveform";
  if (id == OPTION_TIME || id == OPTION_COARSE_TIME) {
    return !problem_collocates(problem);
  }
  return !(id == OPTION_RELAX || (id >= OPTION_SMOOTHER && id <= OPTION_NORM)) ||
         same_name(written_for, strcspn(written_for, ","), problem_word(problem, OPTION_ALGORITHM));
}

static void forget_levels(sama_problem *problem, option_id id) {
  if (option_is_by_level(id)) {
    problem->by_level[id - OPTION_TIME_COARSEN].count = 0;
  }
}

/* Gives the options that nobody has set the defaults of the algorithm. */
static void adopt_algorithm(sama_problem *problem) {
  const int algorithm = problem_integer(problem, OPTION_ALGORITHM);
  const bool space_time = algorithm == ALGORITHM_SPACE_TIME;
  for (int id = 0; id < OPTION_COUNT; ++id) {
    if (problem->origins[id] == BY_FILE && !problem_follows_file(problem, (option_id)id)) {
      problem->origins[id] = BY_DEFAULT;
      problem->values[id] = NAN;
      forget_levels(problem, (option_id)id);
    }
  }
  const struct {
    option_id id;
    double value;
  } defaults[] = {{OPTION_CYCLE, problem_coarsens_time(problem) ? CYCLE_V : NAN},
                  {OPTION_RELAX, algorithm == ALGORITHM_PARAREAL ? 0 : NAN},
                  {OPTION_PRE, problem_collocates(problem) ? 0 : NAN},
                  {OPTION_OMEGA, space_time && problem->values[OPTION_SMOOTHER] == 0 ? 0.5 : NAN}};
  for (size_t k = 0; k < sizeof defaults / sizeof *defaults; ++k) {
    problem->values[defaults[k].id] =
        problem->origins[defaults[k].id] == BY_DEFAULT ? defaults[k].value : problem->values[defaults[k].id];
  }
  const sama_kernel *kernel = problem->kernel;
  if (problem->origins[OPTION_TIME] == BY_DEFAULT) {
    const char *scheme = !kernel->has_mass                           ? "steady"
                         : space_time || problem_collocates(problem) ? "be"
                         : kernel->version >= 2 && kernel->tableau   ? "tableau"
                                                                     : "cn";
    time_choose(scheme, kernel, &problem->time, &problem->message);
  }
}

sama_status problem_set_number(sama_problem *problem, option_id id, double value) {
  const option_spec *spec = &options[id];
  if (!option_is_numeric(id)) {
    return BAD_INPUT(&problem->message, "--%s does not take a number", spec->name);
  }
  if (!(value >= spec->low && value <= spec->high) || (spec->kind == KIND_INTEGER && value != floor(value))) {
    char low[32], high[32], given[32];
    write_number(low, spec->low);
    write_number(high, spec->high);
    write_number(given, value);
    return BAD_INPUT(&problem->message, "--%s must be a %s from %s to %s, not %s", spec->name,
                     spec->kind == KIND_INTEGER    ? "whole number"
                     : spec->kind == KIND_POSITIVE ? "positive number"
                                                   : "number",
                     low, high, given);
  }
  if (option_is_step(id)) {
    problem->values[OPTION_LAMBDA] = problem->values[OPTION_TAU] = problem->values[OPTION_CFL] = NAN;
  }
  forget_levels(problem, id);
  problem->origins[id] = BY_USER;
  problem->values[id] = value;
  return SAMA_OK;
}

sama_status problem_set_parameter(sama_problem *problem, const char *name, double value) {
  const sama_kernel *kernel = problem->kernel;
  const int index = kernel_parameter(kernel, name);
  const sama_setting *option = setting_find(kernel->file_options, name);
  if (index >= 0 && isfinite(value)) {
    problem->parameters[index] = value;
    return SAMA_OK;
  }
  if (index >= 0) {
    return BAD_INPUT(&problem->message, "the parameter '%s' needs a finite number", name);
  }
  if (option) {
    return BAD_INPUT(&problem->message, "'%s' is an option of the file, fixed in this kernel as %s", name,
                     option->value);
  }
  const char *names[2 * SAMA_MAX_PARAMETERS];
  int count = 0;
  for (; count < kernel->parameter_count; ++count) {
    names[count] = kernel->parameters[count].name;
  }
  for (option = kernel->file_options; option->name && count < 2 * SAMA_MAX_PARAMETERS; ++option) {
    names[count++] = option->name;
  }
  report_set(&problem->message, "%s has no parameter or option '%.80s'", kernel->name, name);
  report_suggest(&problem->message, name, names, count);
  return SAMA_BAD_INPUT;
}

/* Whether "2" says what "2x2" does. */
static bool same_factors(const char *typed, const sama_kernel *kernel) {
  double factor = 0;
  bool same = read_number(typed, &factor);
  for (int axis = 0; axis < kernel->dim; ++axis) {
    same = same && kernel->levels[0].coarsen[axis] == factor;
  }
  return same;
}

static sama_status confirm_shape(sama_problem *problem, option_id id, const char *text) {
  const sama_setting *fixed = setting_find(problem->kernel->choices, options[id].name);
  const bool plain =
      (id == OPTION_COARSEN && !text[strspn(text, "1xX")]) || (id == OPTION_SMOOTHER && strcasecmp(text, "exact") == 0);
  if ((fixed && strcasecmp(fixed->value, text) == 0) || (id == OPTION_COARSEN && same_factors(text, problem->kernel))) {
    problem->values[id] = !plain;
    return SAMA_OK;
  }
  if (plain && problem_coarsens_time(problem)) { /* any kernel has what these need */
    problem->values[id] = 0;
    return SAMA_OK;
  }
  return BAD_INPUT(&problem->message, "--%s is fixed in this kernel%s%s; generate another with --%s %s",
                   options[id].name, fixed ? " as " : "", fixed ? fixed->value : "", options[id].name, text);
}

static sama_status set_time(sama_problem *problem, option_id id, const char *text) {
  time_choice choice;
  sama_kernel schemes = kernel_copy(problem->kernel);
  if (id == OPTION_COARSE_TIME && schemes.coarse_tableau) {
    schemes.stages = schemes.coarse_stages;
    schemes.tableau = schemes.coarse_tableau;
    schemes.explicit_tableau = schemes.coarse_explicit_tableau;
  }
  const sama_status status = time_choose(text, &schemes, &choice, &problem->message);
  if (status != SAMA_OK) {
    return status;
  }
  if (!time_is_steady(&choice) && !problem->kernel->has_mass) {
    return BAD_INPUT(&problem->message, "--time %s needs a mass, and %s has none: it is a steady problem", text,
                     problem->kernel->name);
  }
  *(id == OPTION_TIME ? &problem->time : &problem->coarse_time) = choice;
  problem->values[id] = 1;
  return SAMA_OK;
}

static sama_status set_relaxation(sama_problem *problem, const char *text) {
  const size_t length = strlen(text), count = length / 2;
  bool valid = length % 2 == 1 && count <= MOST_SWEEPS;
  for (size_t k = 0; k < length; ++k) {
    valid = valid && strchr(k % 2 ? "Cc" : "Ff", text[k]);
  }
  forget_levels(problem, OPTION_RELAX);
  problem->values[OPTION_RELAX] = valid ? (double)count : problem->values[OPTION_RELAX];
  return valid ? SAMA_OK : BAD_INPUT(&problem->message, "--relax is F, FCF, FCFCF and so on, not '%.40s'", text);
}

/* How many components a frequency needs is known only once --walls is. */
static sama_status set_point(sama_problem *problem, option_id id, const char *text) {
  pool memory = {0};
  value_list list;
  const int dim = problem->kernel->dim;
  const size_t length = strlen(text), bracketed = length > 1 && strchr("([", text[0]) && strchr(")]", text[length - 1]);
  const char *bare = pool_text(&memory, text + bracketed, length - 2 * bracketed);
  sama_status status =
      bare ? read_values(&memory, bare, true, &list, &problem->message) : OUT_OF_MEMORY(&problem->message);
  bool valid = status == SAMA_OK && list.count <= dim && !strchr(text, ':');
  for (int axis = 0; valid && id == OPTION_AT && axis < list.count; ++axis) {
    valid = list.numbers[axis] >= 0 && list.numbers[axis] <= 1;
  }
  if (status == SAMA_OK && !valid) {
    status = id == OPTION_AT
                 ? BAD_INPUT(&problem->message,
                             "--at takes one place with %d coordinate%s from 0 to 1, as in %.*s; not '%s'", dim,
                             dim > 1 ? "s" : "", 4 * dim - 1, "0.5,0.5,0.5", text)
                 : BAD_INPUT(&problem->message, "--theta takes one frequency with %d component%s, as in %.*s; not '%s'",
                             dim, dim > 1 ? "s" : "", 2 + 2 * dim, "pi/4,0,0", text);
  }
  for (int axis = 0; status == SAMA_OK && axis < list.count; ++axis) {
    (id == OPTION_AT ? problem->at : problem->theta)[axis] = list.numbers[axis];
    *(id == OPTION_AT ? &problem->at_count : &problem->theta_count) = list.count;
    problem->values[id] = 1;
  }
  pool_free(&memory);
  return status;
}

static sama_status set_walls(sama_problem *problem, const char *text) {
  const int dim = problem->kernel->dim;
  const char *letters = strcasecmp(text, "all") == 0 ? &"zyx"[3 - dim] : strcasecmp(text, "none") == 0 ? "" : text;
  unsigned axes = 0;
  for (; *letters && (*letters | 32) >= 'x' && (*letters | 32) < 'x' + dim; ++letters) {
    axes |= 1U << (unsigned)((*letters | 32) - 'x');
  }
  if (*letters || !text[0]) {
    return BAD_INPUT(&problem->message, "--walls takes letters among %.*s, or all, or none; not '%.40s'", dim, "xyz",
                     text);
  }
  problem->values[OPTION_WALLS] = axes;
  return SAMA_OK;
}

static sama_status set_boundary(sama_problem *problem, const char *text) {
  const sama_status status = boundary_check(problem->kernel, text, &problem->message);
  if (status == SAMA_OK) {
    snprintf(problem->boundary, sizeof problem->boundary, "%s", text);
    problem->values[OPTION_BOUNDARY] = 1;
  }
  return status;
}

static bool read_whole(const char *text, int most, int *whole) {
  double number = 0;
  const bool valid = read_number(text, &number) && number == floor(number) && number >= 1 && number <= most;
  *whole = valid ? (int)number : 0;
  return valid;
}

static sama_status set_word(sama_problem *problem, option_id id, const char *text) {
  int index = 0, number = 0;
  if (id == OPTION_CYCLE && text[0] && strchr("0123456789-", text[0])) {
    if (!read_whole(text, MOST_CYCLE_INDEX, &number)) {
      return BAD_INPUT(&problem->message, "a cycle's index is a whole number from 1 to %d, not '%.40s'",
                       MOST_CYCLE_INDEX, text);
    }
    problem->values[id] = number <= 2 ? number - 1 : number + 1;
    return SAMA_OK;
  }
  const bool restarted = id == OPTION_KRYLOV && strncasecmp(text, "gmres:", 6) == 0;
  if (restarted && !read_whole(text + 6, MOST_ITERATIONS, &number)) {
    return BAD_INPUT(&problem->message, "gmres:M restarts after 1 to %d steps, not '%.40s'", MOST_ITERATIONS, text + 6);
  }
  const sama_status status =
      word_find(options[id].name, restarted ? "gmres" : text, options[id].words, &index, &problem->message);
  if (status == SAMA_OK) {
    problem->values[id] = index;
    problem->restart = id == OPTION_KRYLOV ? number : problem->restart;
  }
  return status;
}

/* 16x4 or FxFCF. Each value goes through the checks of a single one. */
static sama_status set_by_level(sama_problem *problem, option_id id, const char *text) {
  sama_problem trial = *problem;
  level_list list = {0};
  sama_status status = SAMA_OK;
  for (const char *rest = text; status == SAMA_OK && rest;
       rest = strpbrk(rest, "xX") ? strpbrk(rest, "xX") + 1 : NULL) {
    char item[2 * MOST_SWEEPS + 8];
    double number = 0;
    snprintf(item, sizeof item, "%.*s", (int)strcspn(rest, "xX"), rest);
    status = list.count == OWN_LEVELS
                 ? BAD_INPUT(&trial.message, "--%s takes at most %d values", options[id].name, OWN_LEVELS)
             : id == OPTION_RELAX ? set_relaxation(&trial, item)
             : read_number(item, &number)
                 ? problem_set_number(&trial, id, number)
                 : BAD_INPUT(&trial.message, "--%s takes a number, or one for each level as in 4x2; not '%.60s'",
                             options[id].name, text);
    list.values[list.count++] = (unsigned short)problem_value(&trial, id);
  }
  problem->message = trial.message;
  if (status == SAMA_OK) {
    problem->values[id] = list.values[0];
    problem->by_level[id - OPTION_TIME_COARSEN] = list;
  }
  return status;
}

static sama_status set_from_text(sama_problem *problem, option_id id, const char *text) {
  const option_spec *spec = &options[id];
  double number = 0;
  if (id == OPTION_LEVELS && strcasecmp(text, "all") == 0) {
    problem->values[id] = ALL_LEVELS;
    return SAMA_OK;
  }
  if (option_is_by_level(id) && strpbrk(text, "xX")) {
    return set_by_level(problem, id, text);
  }
  switch (spec->kind) {
  case KIND_WORD:
    return set_word(problem, id, text);
  case KIND_SCHEME:
    return set_time(problem, id, text);
  case KIND_RELAX:
    return set_relaxation(problem, text);
  case KIND_POINT:
    return set_point(problem, id, text);
  case KIND_AXES:
    return set_walls(problem, text);
  case KIND_BOUNDARY:
    return set_boundary(problem, text);
  case KIND_SHAPE:
    return confirm_shape(problem, id, text);
  case KIND_PROGRAM:
    return BAD_INPUT(&problem->message, "--%s belongs to the command line", spec->name);
  default:
    return read_number(text, &number)
               ? problem_set_number(problem, id, number)
               : BAD_INPUT(&problem->message, "--%s takes one number, not '%s'", spec->name, text);
  }
}

sama_status problem_set(sama_problem *problem, option_id id, const char *text) {
  const sama_status status = set_from_text(problem, id, text);
  problem->origins[id] = status == SAMA_OK ? BY_USER : problem->origins[id];
  if (status == SAMA_OK && (id == OPTION_ALGORITHM || id == OPTION_SMOOTHER)) {
    adopt_algorithm(problem);
  }
  return status;
}

static sama_status apply_default(sama_problem *problem, const sama_setting *setting) {
  option_id id = OPTION_COUNT;
  sama_status status = option_find(setting->name, 0, &id, &problem->message);
  if (status != SAMA_OK || id == OPTION_COMPUTE || options[id].kind == KIND_POINT) {
    return status == SAMA_OK && id != OPTION_COMPUTE ? set_point(problem, id, setting->value) : status;
  }
  pool memory = {0};
  value_list list;
  status = read_values(&memory, setting->value, option_takes_numbers(id, setting->value), &list, &problem->message);
  for (int k = list.count - 1; status == SAMA_OK && k >= 0; --k) {
    status = problem_set(problem, id, list.texts[k]);
  }
  problem->origins[id] = BY_FILE;
  pool_free(&memory);
  return status;
}

sama_status problem_start(sama_problem *problem, const sama_kernel *kernel) {
  *problem = (sama_problem){.kernel = kernel};
  if (!kernel || kernel->version < 1 || kernel->version > SAMA_KERNEL_VERSION) {
    problem->kernel = NULL;
    return BAD_INPUT(&problem->message, "the kernel has version %d, and this library reads 1 to %d",
                     kernel ? kernel->version : 0, SAMA_KERNEL_VERSION);
  }
  for (int id = 0; id < OPTION_COUNT; ++id) {
    problem->values[id] = NAN;
  }
  for (int k = 0; k < kernel->parameter_count; ++k) {
    problem->parameters[k] = kernel->parameters[k].value;
  }
  const bool in_time = kernel->version >= 2 && kernel->coarsens_time;
  const sama_smoother *const *smoothers = kernel->levels[0].smoothers;
  problem->values[OPTION_COARSEN] = in_time && (volume(kernel->levels[0].coarsen) > 1 || !kernel->repeats);
  problem->values[OPTION_SMOOTHER] =
      in_time && (strcmp(smoothers[0]->name, "exact") != 0 || smoothers[1] != smoothers[0]);
  adopt_algorithm(problem);
  sama_status status =
      kernel->version >= 3 && kernel->coarse_tableau ? set_time(problem, OPTION_COARSE_TIME, "tableau") : SAMA_OK;
  for (const sama_setting *setting = kernel->defaults; status == SAMA_OK && setting->name; ++setting) {
    status = apply_default(problem, setting);
    report_locate(&problem->message, status == SAMA_OK ? NULL : setting->place);
  }
  adopt_algorithm(problem);
  return status;
}
