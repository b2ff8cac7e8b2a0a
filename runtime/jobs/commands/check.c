#include "analysis/verify.h"
#include "jobs/cases/scan.h"
#include "jobs/commands/files.h"

#include <string.h>

static const double SYMBOL_TOLERANCE = 1e-8, SCREEN_TOLERANCE = 1e-6, DEFAULT_WITHIN = 2e-4;

typedef struct tally {
  int passed, failed;
  pool memory;
  const listener *listener;
  sama_status printing;
  report complaint;
} tally;

static void record(tally *t, bool passed, const char *file, const char *what) {
  ++*(passed ? &t->passed : &t->failed);
  t->printing = tell_text(t->listener, pool_format(&t->memory, "%-8s %s: %s\n", passed ? "ok" : "MISMATCH", file, what),
                          &t->complaint);
}

static sama_status check_code(const case_list *c, int index, tally *t, report *trouble) {
  const char *file = c->arguments->files[0];
  sama_problem problem;
  cases_problem(c, index, &problem);
  problem.values[OPTION_SAMPLES] = plan_cycle_rows(problem.kernel, problem_levels(&problem)) > 64 ? 2
                                   : problem.kernel->dim == 3                                     ? 6
                                                                                                  : 12;
  problem.values[OPTION_THETA] = problem.values[OPTION_WALLS] = NAN;
  problem_freeze(&problem, (const double[]){0.37, 0.59, 0.43}); /* the code is the same everywhere */
  method m;
  double difference = 0;
  maximum fast = {0}, plain = {0};
  const quantity rho = {RHO, 0, "rho"};
  sama_status status = algorithm_method(&m, &problem, trouble);
  status = status == SAMA_OK ? verify_generated(&m, 1, &difference, trouble) : status;
  status = status == SAMA_OK ? algorithm_find(&m, &rho, 0, &fast, trouble) : status;
  status = status == SAMA_OK ? algorithm_find(&m, &rho, EVALUATOR_PLAIN, &plain, trouble) : status;
  method_free(&m);
  if (status == SAMA_OK) {
    record(t, difference <= SYMBOL_TOLERANCE, file,
           pool_format(&t->memory, "generated blocks differ from direct summation by %.1e", difference));
    record(t, fast.value == plain.value || fabs(fast.value - plain.value) <= SCREEN_TOLERANCE * fmax(1, plain.value),
           file,
           pool_format(&t->memory, "sampled rho is %.8f, and %.8f by summation without screen or symmetry", fast.value,
                       plain.value));
  }
  return status;
}

typedef struct expectation {
  arguments arguments;
  report label;
  double within;
  int count;
  quantity quantities[MOST_QUANTITIES];
  double values[MOST_QUANTITIES];
} expectation;

static sama_status read_entry(expectation *e, const char *name, const char *value, report *trouble) {
  report as_quantity;
  const bool is_quantity =
      e->count < MOST_QUANTITIES && quantity_read(name, &e->quantities[e->count], &as_quantity) == SAMA_OK;
  if (is_quantity || strcmp(name, "within") == 0) {
    double *number = is_quantity ? &e->values[e->count++] : &e->within;
    *number = INFINITY;
    return strcmp(value, "inf") == 0 || read_number(value, number)
               ? SAMA_OK
               : BAD_INPUT(trouble, "'%s' needs one number, not '%s'", name, value);
  }
  option_id id = OPTION_COUNT;
  if (option_find(name, FOR_ANALYZE, &id, trouble) != SAMA_OK) {
    *trouble = strstr(as_quantity.text, "did you mean") ? as_quantity : *trouble;
    return SAMA_BAD_INPUT;
  }
  double number = 0;
  if (read_number(value, &number)) {
    report_set(&e->label, "%s --%s %g", e->label.text, name, number);
  } else {
    report_set(&e->label, "%s --%s %s", e->label.text, name, value);
  }
  return (options[id].commands & FOR_ANALYZE) && (options[id].kind != KIND_PROGRAM || id == OPTION_SET)
             ? arguments_add(&e->arguments, id, value, trouble)
             : BAD_INPUT(trouble, "'%s' is not an option of the analysis", name);
}

static sama_status check_expectation(expectation *e, const generator *g, tally *t, report *trouble) {
  case_list c;
  sama_status status = cases_make(&c, &e->arguments, g, trouble);
  if (status == SAMA_OK && (c.count > 1 || e->count == 0)) {
    status = BAD_INPUT(trouble, e->count ? "a row is for one case; give lambda, and one value for each option"
                                         : "the row expects nothing; add a value such as rho = 0.1");
  }
  sama_problem problem;
  for (int k = 0; status == SAMA_OK && k < e->count; ++k) {
    quantity wanted;
    maximum found;
    cases_problem(&c, 0, &problem);
    status = algorithm_analyze(&problem, e->quantities[k].name, &wanted, &found, trouble);
    const double value = found.value;
    if (status == SAMA_OK) {
      record(t, value == e->values[k] || fabs(value - e->values[k]) <= e->within, e->arguments.files[0],
             pool_format(&t->memory, "%s is %.6f, expected %.6f%s%s", e->quantities[k].name, value, e->values[k],
                         e->label.text[0] ? ", with" : "", e->label.text));
    }
  }
  cases_free(&c);
  return status;
}

static sama_status check_file(const arguments *a, const generator *g, tally *t, report *trouble) {
  case_list c;
  generated rows = {0};
  sama_status status = cases_make(&c, a, g, trouble);
  const int lambdas =
      c.axis_count > 0 && c.axes[c.axis_count - 1].option == OPTION_LAMBDA ? c.axes[c.axis_count - 1].values.count : 1;
  tell_task(a->listener, "checking", 0);
  for (int index = lambdas / 2; status == SAMA_OK && index < c.count; index += lambdas) {
    status = check_code(&c, index, t, trouble);
  }
  cases_free(&c);
  status = status == SAMA_OK
               ? g->run(&(request){.command = "expectations", .path = a->files[0]}, &t->memory, &rows, trouble)
               : status;
  for (const char *at = rows.text.data; status == SAMA_OK && at < rows.text.data + rows.text.size; at = next_text(at)) {
    const char *place = at;
    expectation e = {
        .arguments = {.command = &commands[0], .file_count = 1, .files = {a->files[0]}, .listener = a->listener},
        .within = DEFAULT_WITHIN};
    e.arguments.given[OPTION_THREADS] = a->given[OPTION_THREADS];
    for (at = next_text(at); *at && status == SAMA_OK; at = next_text(next_text(at))) {
      status = read_entry(&e, at, next_text(at), trouble);
    }
    status = status == SAMA_OK ? check_expectation(&e, g, t, trouble) : status;
    report_locate(trouble, status == SAMA_OK ? NULL : place);
  }
  return status;
}

sama_status command_check(const arguments *a, const generator *g, report *trouble) {
  tally t = {.listener = a->listener};
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < a->file_count; ++k) {
    arguments one = *a;
    one.files[0] = a->files[k];
    one.file_count = 1;
    status = check_file(&one, g, &t, trouble);
    status = status == SAMA_OK && t.printing != SAMA_OK ? REPORT(trouble, t.printing, "%s", t.complaint.text) : status;
  }
  pool_free(&t.memory);
  return status == SAMA_OK && t.failed
             ? REPORT(trouble, SAMA_FAILED, "%d of %d checks failed", t.failed, t.failed + t.passed)
             : status;
}
