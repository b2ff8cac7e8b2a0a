#include "jobs/cases/cases.h"

#include "jobs/algorithms/algorithm.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static bool uses_solver(const case_list *c) { return c->arguments->command->bit & (FOR_MEASURE | FOR_REPORT); }

/* Results show a word as the manual spells it, however it was typed. */
static void settle_letter_case(case_list *c, case_axis *axis) {
  for (int k = 0; k < axis->values.count; ++k) {
    char *word = pool_text(&c->memory, axis->values.texts[k], strlen(axis->values.texts[k]));
    const bool capitals = axis->option == OPTION_RELAX || (axis->option == OPTION_CYCLE && word && strlen(word) == 1);
    for (char *letter = word; letter && *letter; ++letter) {
      *letter = (char)(capitals && !strchr("xX", *letter) ? toupper : tolower)((unsigned char)*letter);
    }
    axis->values.texts[k] = word ? word : axis->values.texts[k];
  }
}

/* And a name of the file as the file spells it. */
static void settle_names(case_list *c) {
  for (case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    if (axis->option == OPTION_SET) {
      axis->name = kernel_spelling(c->kernels[0], axis->name);
    }
  }
}

/* "0,8" is a list of two values, but more likely meant as one. */
static bool has_decimal_comma(const char *text) {
  return strncmp(text, "0,", 2) == 0 && text[2] && !text[2 + strspn(text + 2, "0123456789")] &&
         strcmp(text, "0,1") != 0;
}

static sama_status add_axis(case_list *c, option_id option, const char *name, const char *text, report *trouble) {
  if ((option == OPTION_SET || options[option].kind < KIND_INTEGER) && has_decimal_comma(text)) {
    report slip;
    report_set(&slip, "%s is read as a list of two values; for a decimal, write 0.%s", text, text + 2);
    if (options[option].kind == KIND_POSITIVE) {
      return BAD_INPUT(trouble, "--%s must be a positive number, and %s", name, slip.text);
    }
    report_locate(&slip, name);
    tell(c->arguments->listener, "warning", slip.text);
  }
  case_axis *axis = &c->axes[c->axis_count++];
  *axis = (case_axis){.option = option, .name = name};
  /* A name of the file may be an option that takes words. */
  if (option == OPTION_SET && !strpbrk(text, ":(")) {
    return read_values(&c->memory, text, false, &axis->values, trouble);
  }
  const sama_status status =
      read_values(&c->memory, text, option == OPTION_SET || option_takes_numbers(option, text), &axis->values, trouble);
  if (status != SAMA_OK) {
    report_set(trouble, "--%s%s: %s", option == OPTION_SET ? "set " : "", name, trouble->text);
  } else if (!option_takes_numbers(option, text) && option != OPTION_SET && option != OPTION_RESTRICTION &&
             option != OPTION_PROLONGATION) {
    settle_letter_case(c, axis);
  }
  return status;
}

static case_axis *find_axis(case_list *c, option_id option) {
  for (case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    if (axis->option == option) {
      return axis;
    }
  }
  return NULL;
}

option_id cases_varied_option(const case_list *c, int index) {
  const char *text = c->arguments->varies[index];
  char name[64];
  option_id id = OPTION_COUNT;
  report ignored;
  snprintf(name, sizeof name, "%.*s", (int)strcspn(text, "="), text);
  option_find(name, FOR_TUNE, &id, &ignored);
  return kernel_has_name(c->kernels[0], name) ? OPTION_SET : id;
}

bool cases_vary(const case_list *c, const char *name, bool of_file) {
  bool found = false;
  for (int k = 0; k < c->arguments->vary_count; ++k) {
    const char *text = c->arguments->varies[k];
    const option_id id = cases_varied_option(c, k);
    found = found || (of_file ? id == OPTION_SET && same_name(text, strcspn(text, "="), name)
                              : id != OPTION_SET && id != OPTION_COUNT && strcmp(options[id].name, name) == 0);
  }
  return found;
}

/* The varied ones come only once the first kernel is there. */
static sama_status add_typed_axes(case_list *c, report *trouble) {
  const arguments *a = c->arguments;
  if (a->file_count > 1) {
    c->axes[c->axis_count++] =
        (case_axis){AXIS_OF_FILES,
                    "stencil",
                    {.count = a->file_count, .texts = TAKE(&c->memory, const char *, a->file_count)},
                    1,
                    false};
    if (c->memory.failed) {
      return OUT_OF_MEMORY(trouble);
    }
    memcpy((void *)c->axes[0].values.texts, (const void *)a->files, sizeof *a->files * (size_t)a->file_count);
  }
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < a->set_count; ++k) {
    const size_t length = strcspn(a->sets[k], "=");
    const char *name = pool_text(&c->memory, a->sets[k], length);
    status = name ? add_axis(c, OPTION_SET, name, a->sets[k] + length + 1, trouble) : OUT_OF_MEMORY(trouble);
  }
  for (int k = 0; status == SAMA_OK && c->kernels && k < a->vary_count; ++k) {
    const option_id id = cases_varied_option(c, k);
    if (id != OPTION_COUNT && option_is_counted(id)) {
      status = a->given[id] ? BAD_INPUT(trouble, "'%s' is both varied and given a value", options[id].name)
                            : add_axis(c, id, options[id].name, strchr(a->varies[k], '=') + 1, trouble);
      c->axes[max_int(0, c->axis_count - 1)].varied = true;
    }
  }
  for (int id = OPTION_COUNT - 1; status == SAMA_OK && id >= 0; --id) { /* lambda runs fastest */
    if (a->given[id] && options[id].kind != KIND_PROGRAM && id != OPTION_THREADS && options[id].kind != KIND_POINT) {
      status = add_axis(c, (option_id)id, options[id].name, a->given[id], trouble);
    }
  }
  return status;
}

static bool any_time_dependent(case_list *c, const sama_problem *first) {
  const case_axis *schemes = find_axis(c, OPTION_TIME);
  return !time_is_steady(&first->time) || (schemes && schemes->values.count > 1);
}

/* What tune chooses among for a speedup, unless it is given: divisors of the steps, as many levels as those allow, and
 * the two usual relaxations; or the sweepers; or alpha, down to where rounding begins to tell. */
static sama_status add_choices_in_time(case_list *c, const sama_problem *first, report *trouble) {
  const int steps = problem_integer(first, OPTION_STEPS), chosen = problem_integer(first, OPTION_ALGORITHM);
  const int largest = chosen == ALGORITHM_SPACE_TIME ? 4 : problem_reduces_time(first) ? steps / 2 : 0;
  const char *factors = "";
  for (int factor = 2, last = 1; factor <= largest; ++factor) {
    if (steps % factor == 0 && 2 * factor >= 3 * last) {
      factors = pool_format(&c->memory, "%s,%d", factors, last = factor);
    }
  }
  const bool deep = problem_coarsens_steps(first) && chosen != ALGORITHM_PARAREAL && first->values[OPTION_COARSEN] == 0;
  const char *const lists[] = {
      [OPTION_TIME_COARSEN] = factors[0] ? factors + 1 : NULL,
      [OPTION_RELAX] = chosen == ALGORITHM_MGRIT ? "F,FCF" : NULL,
      [OPTION_SWEEPER] = problem_collocates(first) ? "be,lu,min-sr-ns,min-sr-s" : NULL,
      [OPTION_ALPHA] =
          chosen == ALGORITHM_PARADIAG && !cases_vary(c, "alpha", false) ? "1e-5,1e-4,1e-3,1e-2,0.1" : NULL,
      [OPTION_LEVELS] = deep ? pool_format(&c->memory, "2:%d", max_int(2, (int)log2(steps))) : NULL};
  sama_status status = SAMA_OK;
  for (int id = 0; status == SAMA_OK && id <= OPTION_LEVELS; ++id) {
    status = lists[id] && !find_axis(c, (option_id)id)
                 ? add_axis(c, (option_id)id, options[id].name, lists[id], trouble)
                 : status;
  }
  return status;
}

/* The lists among the first file's defaults, and the range of lambda. */
static sama_status add_default_axes(case_list *c, const sama_problem *first, report *trouble) {
  const arguments *a = c->arguments;
  bool step_chosen = false;
  for (int id = 0; option_is_step((option_id)id); ++id) {
    step_chosen = step_chosen || a->given[id] || cases_vary(c, options[id].name, false);
  }
  const bool timed = any_time_dependent(c, first);
  sama_status status = a->command->bit == FOR_TUNE && problem_coarsens_time(first) &&
                               problem_has(first, OPTION_PROCESSORS) && !a->given[OPTION_MINIMIZE]
                           ? add_choices_in_time(c, first, trouble)
                           : SAMA_OK;
  for (const sama_setting *setting = first->kernel->defaults; status == SAMA_OK && setting->name; ++setting) {
    option_id id = OPTION_COUNT;
    status = option_find(setting->name, 0, &id, trouble);
    const bool is_step = option_is_step(id);
    const bool is_list = strchr(setting->value, ',') || (option_is_numeric(id) && strchr(setting->value, ':'));
    if (status == SAMA_OK && id != OPTION_COMPUTE && options[id].kind != KIND_POINT && !find_axis(c, id) &&
        problem_follows_file(first, id) && (is_step ? timed && !step_chosen : is_list)) {
      status = add_axis(c, id, options[id].name, setting->value, trouble);
      step_chosen = step_chosen || is_step;
    }
  }
  return status == SAMA_OK && timed && !step_chosen
             ? add_axis(c, OPTION_LAMBDA, "lambda", options[OPTION_LAMBDA].fallback, trouble)
             : status;
}

static sama_status count_cases(case_list *c, report *trouble) {
  double count = 1;
  for (int k = c->axis_count - 1; k >= 0; --k) {
    c->axes[k].stride = (int)fmin(count, MOST_CASES);
    count *= c->axes[k].values.count;
  }
  if (count > MOST_CASES) {
    return BAD_INPUT(trouble, "the lists make %.0f cases; the limit is %d", count, MOST_CASES);
  }
  const sama_kernel *first = c->kernels ? c->kernels[0] : NULL;
  c->count = (int)count;
  c->kernels = TAKE(&c->memory, const sama_kernel *, c->count);
  if (!c->kernels) {
    return OUT_OF_MEMORY(trouble);
  }
  c->kernels[0] = first;
  return SAMA_OK;
}

request cases_request(const case_list *c, int index, const char *command) {
  request r = {.command = command, .path = c->arguments->files[0], .text = c->arguments->text};
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    const char *value = axis->values.texts[axis_index(axis, index)];
    if (axis->option == AXIS_OF_FILES) {
      r.path = value;
      r.text = axis_index(axis, index) == 0 ? r.text : NULL;
    } else if (axis->option == OPTION_SET) { /* a parameter's value does not reach the code */
      const bool parameter =
          c->kernels[0] && c->arguments->file_count == 1 && kernel_parameter(c->kernels[0], axis->name) >= 0;
      request_add(&r, true, axis->name, parameter ? axis->values.texts[0] : value);
    } else if (options[axis->option].kind == KIND_SHAPE || axis->option == OPTION_ALGORITHM) {
      request_add(&r, false, axis->name, value);
    }
  }
  return r;
}

static sama_status set_name(const case_list *c, const case_axis *axis, int at, sama_problem *problem) {
  const sama_setting *option = setting_find(problem->kernel->file_options, axis->name);
  if (option && (!c->generator->only_kernel || strcasecmp(option->value, axis->values.texts[at]) == 0)) {
    return SAMA_OK;
  }
  return problem_set_parameter(problem, axis->name, axis->values.numbers[at]);
}

sama_status cases_problem(const case_list *c, int index, sama_problem *problem) {
  const char *threads = c->arguments->given[OPTION_THREADS]; /* no result depends on it, so it is no axis */
  sama_status status = problem_start(problem, c->kernels[index]);
  problem->counts = c->counts;
  status = status == SAMA_OK && threads ? problem_set(problem, OPTION_THREADS, threads) : status;
  for (int id = 0; status == SAMA_OK && id < OPTION_COUNT; ++id) { /* their commas part components */
    const char *text = options[id].kind == KIND_POINT ? c->arguments->given[id] : NULL;
    status = text ? problem_set(problem, (option_id)id, text) : status;
  }
  for (int k = 0; status == SAMA_OK && k < 2 * c->axis_count; ++k) { /* the algorithm first */
    const case_axis *axis = &c->axes[k % c->axis_count];
    const int at = axis_index(axis, index);
    if ((axis->option == OPTION_ALGORITHM) != (k < c->axis_count)) {
      continue;
    }
    problem->compares = problem->compares || (axis->option == OPTION_ALGORITHM && axis->values.count > 1);
    const bool for_others = problem->compares && problem_collocates(problem) &&
                            (axis->option == OPTION_TIME || axis->option == OPTION_COARSE_TIME);
    if (axis->option == OPTION_SET) {
      status = set_name(c, axis, at, problem);
    } else if (axis->option != AXIS_OF_FILES && !for_others &&
               (options[axis->option].kind != KIND_SHAPE || c->generator->only_kernel)) {
      status = problem_set(problem, axis->option, axis->values.texts[at]);
    }
  }
  return status;
}

static sama_status load_case(case_list *c, int index, sama_problem *problem, report *trouble) {
  request r = cases_request(c, index, "kernel");
  const case_axis *typed = find_axis(c, OPTION_LEVELS);
  if (uses_solver(c)) {
    request_add(&r, false, "solver", "yes");
  } else if (typed && !c->arguments->given[OPTION_ALGORITHM] &&
             typed->values.numbers[axis_index(typed, index)] <= MOST_LEVELS) {
    request_add(&r, false, "levels", typed->values.texts[axis_index(typed, index)]); /* this saves a shallower kernel */
  }
  const char *boundary = c->arguments->given[OPTION_BOUNDARY];
  if (boundary && strcasecmp(boundary, "dirichlet") != 0 && strcasecmp(boundary, "periodic") != 0) {
    request_add(&r, false, "walls", "yes");
  } else if (c->arguments->open_ended) {
    request_add(&r, false, "walls", "maybe");
  }
  char count[32];
  for (int levels = 0;;) {
    c->kernels[index] = c->generator->only_kernel;
    sama_status status = c->kernels[index] ? SAMA_OK : c->generator->load_kernel(&r, &c->kernels[index], trouble);
    if (status != SAMA_OK) {
      return status;
    }
    tell(c->arguments->listener, "warning", c->kernels[index]->notes);
    report twice = {""};
    kernel_note_defaults(c->kernels[index], &twice);
    tell(c->arguments->listener, "warning", twice.text);
    status = cases_problem(c, index, problem);
    if (status != SAMA_OK) {
      *trouble = problem->message;
      return status;
    }
    if (levels > 0) {
      return SAMA_OK;
    }
    status = algorithm_of(problem)->grids(problem, uses_solver(c), &levels, trouble);
    if (status != SAMA_OK || c->generator->only_kernel || kernel_level(c->kernels[index], levels - 1)) {
      return status;
    }
    write_number(count, levels);
    request_add(&r, false, "levels", count);
  }
}

/* What the first kernel already tells: how many there will be, and whether each number is in range. */
static sama_status check_values(const case_list *c, report *trouble) {
  double kernels = 1;
  sama_problem problem;
  sama_status status = cases_problem(c, 0, &problem);
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    const bool of_files = axis->option == AXIS_OF_FILES, numeric = !of_files && option_is_numeric(axis->option);
    const bool is_input = axis->option == OPTION_SET
                              ? c->arguments->file_count == 1 && kernel_parameter(c->kernels[0], axis->name) >= 0
                              : !of_files && options[axis->option].kind != KIND_SHAPE;
    kernels *= is_input && (axis->option != OPTION_LEVELS || uses_solver(c) || problem_coarsens_time(&problem))
                   ? 1
                   : axis->values.count;
    for (int k = 0; status == SAMA_OK && numeric && k < axis->values.count; ++k) {
      status = isnan(axis->values.numbers[k]) ? problem_set(&problem, axis->option, axis->values.texts[k])
                                              : problem_set_number(&problem, axis->option, axis->values.numbers[k]);
    }
  }
  *trouble = problem.message;
  return status == SAMA_OK && kernels > MOST_KERNELS && !c->generator->only_kernel
             ? BAD_INPUT(trouble, "the lists need %.0f kernels; the limit is %d", kernels, MOST_KERNELS)
             : status;
}

static bool asks_for_count(const case_list *c) {
  const arguments *a = c->arguments;
  const sama_setting *own = a->command->bit == FOR_TUNE ? NULL : setting_find(c->kernels[0]->defaults, "compute");
  const char *names = a->given[OPTION_MINIMIZE]  ? a->given[OPTION_MINIMIZE]
                      : a->given[OPTION_COMPUTE] ? a->given[OPTION_COMPUTE]
                      : own                      ? own->value
                                                 : "";
  bool found = false;
  pool memory = {0};
  value_list list = {0};
  report ignored;
  for (int k = read_values(&memory, names, false, &list, &ignored) == SAMA_OK ? list.count - 1 : -1; k >= 0; --k) {
    quantity wanted;
    found = found || (quantity_read(list.texts[k], &wanted, &ignored) == SAMA_OK && quantity_is_count(&wanted));
  }
  pool_free(&memory);
  return found && !uses_solver(c);
}

sama_status cases_make(case_list *c, const arguments *a, const generator *g, report *trouble) {
  *c = (case_list){.arguments = a, .generator = g};
  sama_problem problem;
  const bool chooses_frequencies = a->given[OPTION_ANALYSIS_CELLS] && !a->given[OPTION_WALLS];
  if (!!a->given[OPTION_SAMPLES] + chooses_frequencies + !!a->given[OPTION_THETA] > 1) {
    return BAD_INPUT(trouble, "--samples, --cells and --theta each choose the frequencies; give one of them");
  }
  tell_task(c->arguments->listener, "generating and compiling", 0);
  sama_status status = add_typed_axes(c, trouble);
  status = status == SAMA_OK ? count_cases(c, trouble) : status;
  status = status == SAMA_OK ? load_case(c, 0, &problem, trouble) : status;
  if (status == SAMA_OK && a->vary_count > 0) {
    c->axis_count = 0;
    status = add_typed_axes(c, trouble);
    status = status == SAMA_OK ? count_cases(c, trouble) : status;
    status = status == SAMA_OK ? load_case(c, 0, &problem, trouble) : status;
  }
  if (status == SAMA_OK) {
    settle_names(c);
    c->counts = asks_for_count(c);
  }
  status = status == SAMA_OK ? add_default_axes(c, &problem, trouble) : status;
  status = status == SAMA_OK ? count_cases(c, trouble) : status;
  status = status == SAMA_OK ? check_values(c, trouble) : status;
  for (int index = 0; status == SAMA_OK && index < c->count; ++index) {
    status = load_case(c, index, &problem, trouble);
    const bool is_choice =
        status == SAMA_OK && a->command->bit == FOR_TUNE && problem_coarsens_time(&problem); /* tune passes over it */
    status = status == SAMA_OK && !is_choice ? algorithm_of(&problem)->fits(&problem, uses_solver(c), trouble) : status;
  }
  return status == SAMA_OK && c->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

void cases_free(case_list *c) { pool_free(&c->memory); }

sama_status single_request(const arguments *a, const char *command, pool *memory, request *r, report *trouble) {
  const sama_kernel *none = NULL;
  case_list c = {.arguments = a, .memory = *memory, .kernels = &none};
  sama_status status = add_typed_axes(&c, trouble);
  *memory = c.memory;
  for (case_axis *axis = c.axes; status == SAMA_OK && axis < c.axes + c.axis_count; ++axis) {
    axis->stride = 1;
    status = axis->values.count == 1
                 ? SAMA_OK
                 : BAD_INPUT(trouble, "%s takes one value for '%s', not a list", a->command->name, axis->name);
  }
  if (status != SAMA_OK) {
    return status;
  }
  *r = cases_request(&c, 0, command);
  request_add(r, false, "strict", "yes");
  const case_axis *levels = find_axis(&c, OPTION_LEVELS);
  if (levels && strcmp(levels->values.texts[0], "all") == 0) {
    return BAD_INPUT(trouble, "%s has no grid for --levels all; give the most that will be needed", a->command->name);
  }
  if (levels) {
    sama_problem scratch;
    status = problem_set_number(&scratch, OPTION_LEVELS, levels->values.numbers[0]);
    request_add(r, false, "levels", levels->values.texts[0]);
    report_set(trouble, "%s", status == SAMA_OK ? "" : scratch.message.text);
  }
  return status;
}
