#include "jobs/cases/scan.h"

#include "jobs/cases/notes.h"
#include "jobs/cases/style.h"

#include <string.h>

/* A rate is computed unasked while (rows of a block)^2 * steps * frequencies, summed over the cases, stays below
 * this; or always, for cases as small as the paper's. */
static const double AFFORDABLE_RATES = 1e9, SMALL_RATE = 5e6, SEARCHED_FREQUENCIES = 500, FROZEN_PLACES = 50;

static sama_status add_quantity(scan *s, const char *name, bool optional, report *trouble) {
  quantity wanted;
  const sama_status status = quantity_read(name, &wanted, trouble);
  bool known = false;
  for (int k = 0; k < s->quantity_count; ++k) {
    known = known || strcmp(s->quantities[k].name, wanted.name) == 0;
  }
  if (status != SAMA_OK || known) {
    return status;
  }
  if (s->measured && quantity_is_list(&wanted)) {
    return BAD_INPUT(trouble, "the predicted %s is for analyze; measure gives the solver's own history", wanted.name);
  }
  if (s->quantity_count == MOST_QUANTITIES) {
    return BAD_INPUT(trouble, "--compute takes at most %d quantities", MOST_QUANTITIES);
  }
  s->optional[s->quantity_count] = optional;
  s->quantities[s->quantity_count++] = wanted;
  return SAMA_OK;
}

sama_status scan_predicted_problem(const scan *s, int index, sama_problem *problem, int *levels, report *trouble) {
  cases_problem(&s->cases, index, problem);
  return algorithm_of(problem)->predicted(problem, s->measured, levels, trouble);
}

sama_status scan_method(const scan *s, int index, sama_problem *problem, method *m, report *trouble) {
  int levels = 0;
  *m = (method){0};
  sama_status status = scan_predicted_problem(s, index, problem, &levels, trouble);
  status = status == SAMA_OK ? method_complete(m, problem, levels, trouble) : status;
  if (status != SAMA_OK || !s->places || !problem_freezes(problem, ANY_AXIS) || problem_has(problem, OPTION_AT)) {
    return status;
  }
  maximum worst;
  method model = *m;
  model.known_place = s->places[index];
  if (s->place_column < 0) { /* a count has no place */
    algorithm_value(&model, &(quantity){RHO, 0, "rho"}, 0, &worst, &(report){""});
  }
  problem_freeze(problem, s->places[index]);
  status = method_settle_like(m, problem, levels, &model, trouble);
  method_free(&model);
  return status;
}

/* Where steps are coarsened, rho says nothing: the iteration ends after finitely many cycles. The others are left out
 * where they would take long: rho_long has an eigenproblem at each of many z, and a rate runs over all steps. */
static sama_status add_defaults_in_time(scan *s, report *trouble) {
  double long_effort = 0, rate_effort = 0;
  bool coarsens = false, has_radius = false;
  sama_problem problem = {0};
  for (int index = 0; index < s->cases.count; ++index) {
    method m;
    const sama_status status = scan_method(s, index, &problem, &m, trouble);
    const double block = status == SAMA_OK ? algorithm_of(&problem)->block_rows(&m) : 0,
                 steps = problem_has_one_step(&problem) ? 1 : problem_value(&problem, OPTION_STEPS);
    double rows = block;
    for (int level = 1; !problem_collocates(&problem) && level + 1 < problem_levels(&problem); ++level) {
      rows = fmax(1, rows / problem_on_level(&problem, OPTION_TIME_COARSEN, level));
    }
    coarsens = coarsens || problem_coarsens_steps(&problem);
    has_radius = has_radius || (problem_coarsens_time(&problem) && !problem_coarsens_steps(&problem));
    method_free(&m);
    if (status != SAMA_OK) {
      return status;
    }
    long_effort += pow(problem.kernel->dim, 2) * pow(block, 2);
    rate_effort += pow(problem.kernel->dim, 2) * steps * rows * rows * fmin(block / rows, 8);
  }
  const bool long_affordable = long_effort <= 1100, rate_affordable = rate_effort <= 1e5;
  if (has_radius) {
    add_quantity(s, "rho", true, trouble);
  }
  if (coarsens) {
    add_quantity(s, long_affordable ? "rho_long" : "rate_1", true, trouble);
  }
  if (rate_affordable) {
    add_quantity(s, "rate_1", true, trouble);
  }
  if (problem_has(&problem, OPTION_PROCESSORS) || (rate_effort <= 2e4 && !s->measured)) {
    add_quantity(s, "cycles", true, trouble);
  } else if (!s->measured) {
    tell(s->cases.arguments->listener, "note",
         coarsens ? "--compute rho_long,rate_1,cycles gives more, which takes long here"
                  : "--compute rho,rate_1,cycles gives more, which takes long here");
  }
  return SAMA_OK;
}

typedef bool problem_test(const sama_problem *problem);

static bool any_case(const scan *s, problem_test *holds) {
  bool found = false;
  for (int index = 0; !found && index < s->cases.count; ++index) {
    sama_problem problem;
    found = cases_problem(&s->cases, index, &problem) == SAMA_OK && !problem_coarsens_time(&problem) && holds(&problem);
  }
  return found;
}

static bool has_krylov(const sama_problem *problem) { return problem_has(problem, OPTION_KRYLOV); }

static bool is_deep(const sama_problem *problem) { return plan_is_deep(problem->kernel, problem_levels(problem)); }

static bool has_walls(const sama_problem *problem) { return problem_has_walls(problem, ANY_AXIS); }

static bool is_counted(const sama_problem *problem) {
  return has_krylov(problem) || problem_has(problem, OPTION_TOLERANCE);
}

static sama_status add_default_quantities(scan *s, report *trouble) {
  if (any_case(s, has_krylov)) {
    return add_quantity(s, "typical_count", s->measured, trouble);
  }
  bool timed = false, coarsened = false, noise = false;
  double effort = 0;
  int exponent = 10;
  for (int index = 0; index < s->cases.count; ++index) {
    sama_problem problem;
    int levels = 0;
    const sama_status status = scan_predicted_problem(s, index, &problem, &levels, trouble);
    if (status != SAMA_OK) {
      return status;
    }
    time_rule rule;
    time_rule_start(&rule, &problem.time, 1, problem_integer(&problem, OPTION_STEPS));
    const double rows = plan_cycle_rows(problem.kernel, levels) * rule.stages;
    const frequency_set set = problem_frequencies(&problem);
    const double frequencies = set.kind == ALL_FREQUENCIES ? SEARCHED_FREQUENCIES
                               : set.kind == ONE_FREQUENCY ? 1
                                                           : pow(set.counts[0], problem.kernel->dim);
    noise = noise || problem_integer(&problem, OPTION_START) == START_NOISE;
    const double own = rows * rows * fmax(1, rows / 16) * rule.steps * frequencies;
    effort += has_walls(&problem)                                                        ? INFINITY
              : problem_freezes(&problem, ANY_AXIS) && !problem_has(&problem, OPTION_AT) ? FROZEN_PLACES * own
              : own > SMALL_RATE                                                         ? own
                                                                                         : 0;
    timed = timed || !time_is_steady(&problem.time);
    coarsened = coarsened || (levels > 1 && !has_walls(&problem) && volume(problem.kernel->levels[0].coarsen) > 1);
    exponent = s->measured ? problem_integer(&problem, OPTION_ITERATIONS) : exponent;
  }
  char rate[32];
  snprintf(rate, sizeof rate, "rate_%d", exponent);
  if (coarsened && s->cases.arguments->command->bit != FOR_MEASURE) {
    add_quantity(s, "mu", true, trouble);
  }
  add_quantity(s, "rho", s->measured, trouble);
  if (timed && effort <= AFFORDABLE_RATES) {
    add_quantity(s, rate, s->measured, trouble);
  } else if (timed) {
    report note;
    report_set(&note,
               "rho is only the limit after very many cycles; --compute rho,%s adds what the first %d do, which takes "
               "long here",
               rate, exponent);
    tell(s->cases.arguments->listener, "note", note.text);
  }
  snprintf(rate, sizeof rate, "typical_%d", exponent);
  if (noise && s->measured && effort <= AFFORDABLE_RATES) {
    add_quantity(s, rate, true, trouble);
  }
  return SAMA_OK;
}

static sama_status choose_quantities(scan *s, report *trouble) {
  const arguments *a = s->cases.arguments;
  const sama_setting *from_file = setting_find(s->cases.kernels[0]->defaults, "compute");
  const char *text = a->given[OPTION_COMPUTE] ? a->given[OPTION_COMPUTE] : from_file ? from_file->value : NULL;
  value_list names = {0};
  sama_problem first; /* that coarsens time, if any does */
  for (int index = 0; cases_problem(&s->cases, index, &first) == SAMA_OK && !problem_coarsens_time(&first) &&
                      a->given[OPTION_ALGORITHM] && index + 1 < s->cases.count;) {
    ++index;
  }
  sama_status status = text                            ? read_values(&s->cases.memory, text, false, &names, trouble)
                       : problem_coarsens_time(&first) ? add_defaults_in_time(s, trouble)
                                                       : add_default_quantities(s, trouble);
  for (int k = 0; status == SAMA_OK && k < names.count; ++k) {
    status = add_quantity(s, names.texts[k], false, trouble);
  }
  report_locate(trouble, status != SAMA_OK && from_file && !a->given[OPTION_COMPUTE] ? from_file->place : NULL);
  const bool tolerance = a->given[OPTION_TOLERANCE] || setting_find(s->cases.kernels[0]->defaults, "tolerance");
  const bool deep = !s->measured && any_case(s, is_deep), krylov = any_case(s, has_krylov);
  if (status == SAMA_OK && tolerance && !s->cases.counts) { /* the worst case is for the plain cycle, and for blocks */
    status = add_quantity(s, deep || krylov ? "typical_count" : "cycles", s->measured && krylov, trouble);
    s->cases.counts = deep;
  }
  const bool parallel = problem_has(&first, OPTION_PROCESSORS) && !time_is_steady(&first.time);
  status = status == SAMA_OK && parallel && !text ? add_quantity(s, "cycles", true, trouble) : status;
  status = status == SAMA_OK && parallel ? add_quantity(s, "speedup", false, trouble) : status;
  const bool history = a->given[OPTION_ITERATIONS] && !s->measured;
  status = status == SAMA_OK && history ? add_quantity(s, "history", false, trouble) : status;
  status = status == SAMA_OK && a->given[OPTION_THETA] && !deep && !has_walls(&first) &&
                   (!problem_freezes(&first, ANY_AXIS) || problem_has(&first, OPTION_AT))
               ? add_quantity(s, "eigenvalues", false, trouble)
               : status;
  return status == SAMA_OK && quantity_is_list(&s->quantities[scan_leading(s)])
             ? add_quantity(s, krylov ? "typical_count" : "rho", false, trouble)
             : status;
}

/* Refuses, before any long work, what has no meaning or no room in some case. */
static sama_status admit_quantities(scan *s, report *trouble) {
  sama_status status = SAMA_OK;
  note_kinds told = {0};
  for (int index = 0; status == SAMA_OK && index < s->cases.count; ++index) {
    sama_problem problem;
    int levels = 0;
    method m = {0};
    status = scan_predicted_problem(s, index, &problem, &levels, trouble);
    status = status == SAMA_OK ? method_settle(&m, &problem, levels, trouble) : status;
    for (int k = 0; status == SAMA_OK && k < s->quantity_count; ++k) {
      const bool is_for_others = s->quantities[k].kind == RHO_LONG && problem.compares;
      status = s->optional[k] && (!problem_coarsens_time(&problem) || is_for_others)
                   ? SAMA_OK
                   : algorithm_of(&problem)->admits(&m, &s->quantities[k], trouble);
    }
    report warning = {""};
    if (status == SAMA_OK && algorithm_of(&problem)->warn) {
      algorithm_of(&problem)->warn(&m, &warning);
    }
    if (warning.text[0]) {
      notes_tell(&told, &s->cases, index, "warning", pool_format(&s->cases.memory, "%s", warning.text));
    }
    method_free(&m);
    const char *label = status == SAMA_OK ? "" : cases_label(&s->cases, index, NULL);
    report_locate(trouble, label[0] ? label : NULL);
  }
  notes_finish(&told, &s->cases, "warning");
  return status;
}

int scan_leading(const scan *s) {
  int leading = 0;
  for (int k = s->quantity_count - 1; k >= 0; --k) {
    const quantity_kind kind = s->quantities[k].kind;
    const bool better =
        kind == RATE || kind == RHO_LONG || (quantity_is_list(&s->quantities[leading]) && kind < HISTORY);
    leading = kind == RHO || (s->quantities[leading].kind != RHO && better) ? k : leading;
  }
  return leading;
}

static int add_column(results *s, const char *name, column_role role, bool whole, int width) {
  s->columns[s->column_count] = (column){.name = name, .role = role, .whole = whole, .width = width};
  return s->column_count++;
}

/* The grids of the prediction beside a measurement; 0 if the cases differ in that. */
static int common_predicted_levels(const scan *s) {
  int common = 0;
  for (int index = 0; index < s->cases.count; ++index) {
    sama_problem problem;
    report later; /* each row reports its own */
    int levels = 0;
    scan_predicted_problem(s, index, &problem, &levels, &later);
    levels = problem_coarsens_time(&problem) ? problem_levels(&problem) : levels;
    if (index > 0 && levels != common) {
      return 0;
    }
    common = levels;
  }
  return common;
}

static void write_legend(scan *s, int predicted_levels) {
  const quantity *rate = NULL, *typical = NULL;
  bool has_rho = false;
  for (const quantity *q = s->quantities; q < s->quantities + s->quantity_count; ++q) {
    rate = !rate && q->kind == RATE ? q : rate;
    typical = !typical && q->kind == TYPICAL ? q : typical;
    has_rho = has_rho || q->kind == RHO;
  }
  sama_problem first;
  cases_problem(&s->cases, 0, &first);
  char grids[32] = "";
  if (predicted_levels > 0) {
    snprintf(grids, sizeof grids, ", for %d %s%s", predicted_levels, problem_coarsens_time(&first) ? "level" : "grid",
             predicted_levels > 1 ? "s" : "");
  }
  report legend = {""};
  if (s->measured) {
    report_set(&legend, "%smean and last are measured, over all cycles and in the last one; the rest is predicted%s.%s",
               s->count_column >= 0 ? "count, " : "",
               s->quantity_count == 1 && quantity_is_count(s->quantities) ? "" : grids, rate ? "\n" : "");
  }
  if (rate) {
    report_set(&legend,
               rate->exponent == 1 ? "%s%s%s is the worst reduction in one cycle."
                                   : "%s%s%s is the worst mean reduction a cycle over the first %d.",
               legend.text, has_rho ? "rho is only the limit after very many cycles; " : "", rate->name,
               rate->exponent);
  }
  if (s->quantities[0].kind == RHO_LONG && rate) {
    report_set(&legend, "%s\nrho_long is the factor on an endless time interval.", legend.text);
  }
  if (typical) {
    report_set(&legend, "%s%s%s is the mean reduction a cycle of white noise over the first %d.", legend.text,
               legend.text[0] ? "\n" : "", typical->name, typical->exponent);
  }
  snprintf(s->results.legend, sizeof s->results.legend, "%.500s", legend.text);
}

static void lay_out(scan *s) {
  results *out = &s->results;
  const case_list *c = &s->cases;
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    out->columns[out->column_count++] = axis_column(&s->cases, axis);
  }
  const bool counted = s->measured && any_case(s, is_counted), counts_lead = counted && any_case(s, has_krylov);
  if (counts_lead) {
    s->count_column = add_column(out, header_of(&s->cases, "count", false), COLUMN_MEASURED, true, 0);
  }
  if (s->measured) {
    add_column(out, "mean", COLUMN_MEASURED, false, 0);
    add_column(out, "last", COLUMN_MEASURED, false, 0);
  }
  s->first_quantity = out->column_count;
  for (const quantity *q = s->quantities; q < s->quantities + s->quantity_count; ++q) {
    add_column(out, header_of(&s->cases, q->name, false), quantity_is_list(q) ? COLUMN_BELOW : COLUMN_PREDICTED,
               q->kind == CYCLES || q->kind == TYPICAL_COUNT, 0);
  }
  const quantity_kind leading = s->quantities[scan_leading(s)].kind;
  int open = 0;
  bool frozen = false;
  for (int index = 0; index < c->count; ++index) {
    sama_problem problem;
    cases_problem(c, index, &problem);
    open = max_int(open, problem_open_axes(&problem));
    frozen = frozen || (problem_freezes(&problem, ANY_AXIS) && leading < TYPICAL_COUNT);
  }
  if (open > 0 && (leading == RHO || leading == RATE || leading == RHO_LONG)) {
    add_column(out, "theta", s->measured ? COLUMN_HIDDEN : COLUMN_DETAIL, false, 8 * open - 1);
  }
  s->place_column =
      frozen ? add_column(out, header_of(&s->cases, "at", false), COLUMN_DETAIL, false, 8 * c->kernels[0]->dim - 1)
             : -1;
  static const char *const of_solver[] = {"cells", "levels", "boundary", "predicted_levels", "history"};
  const int predicted_levels = s->measured ? common_predicted_levels(s) : 0, shown = predicted_levels > 0 ? 3 : 4;
  for (int k = 0; s->measured && k < 5; ++k) {
    if (results_find(out, of_solver[k]) < 0) {
      add_column(out, of_solver[k], k < shown ? COLUMN_DETAIL : COLUMN_HIDDEN, true, k == 2 ? 9 : 0);
    }
  }
  bool polynomial = false;
  for (int index = 0; index < 2 * c->count; ++index) {
    polynomial = polynomial || c->kernels[index / 2]->levels[0].smoothers[index % 2]->schedule != SAMA_GIVEN_WEIGHTS;
  }
  static const char *const ends[] = {"interval_min", "interval_max"};
  for (int k = 0; polynomial && k < 2; ++k) {
    if (results_find(out, ends[k]) < 0) {
      add_column(out, ends[k], COLUMN_DETAIL, false, 0);
    }
  }
  if (counted && !counts_lead) {
    s->count_column = add_column(out, header_of(&s->cases, "count", false), COLUMN_MEASURED, true, 0);
  }
  for (const quantity *q = s->quantities; s->typical_history_column < 0 && q < s->quantities + s->quantity_count; ++q) {
    s->typical_history_column =
        quantity_is_count(q) ? add_column(out, header_of(&s->cases, "typical_history", false), COLUMN_HIDDEN, false, 0)
                             : -1;
  }
  write_legend(s, predicted_levels);
}

sama_status scan_prepare(scan *s, const arguments *a, const generator *g, report *trouble) {
  *s = (scan){.measured = a->command->bit & (FOR_MEASURE | FOR_REPORT),
              .count_column = -1,
              .typical_history_column = -1,
              .lock = PTHREAD_MUTEX_INITIALIZER};
  sama_status status = cases_make(&s->cases, a, g, trouble);
  status = status == SAMA_OK ? choose_quantities(s, trouble) : status;
  status = status == SAMA_OK ? admit_quantities(s, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  notes_on_options(&s->cases, s->quantities, s->quantity_count);
  cases_describe(&s->cases, &s->results);
  lay_out(s);
  status = style_read(&s->cases, &s->results, trouble);
  pool *memory = &s->cases.memory;
  s->results.row_count = s->cases.count;
  s->results.cells = TAKE(memory, datum, s->cases.count * s->results.column_count);
  s->results.notes = TAKE(memory, const char *, s->cases.count);
  s->results.doubts = TAKE(memory, const char *, s->cases.count);
  s->worst = TAKE(memory, point, s->cases.count);
  s->places = pool_take(memory, (size_t)s->cases.count, sizeof *s->places);
  return memory->failed ? OUT_OF_MEMORY(trouble) : status;
}
