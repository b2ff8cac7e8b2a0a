#include "jobs/tuning/tuning.h"

#include "analysis/caveats.h"
#include "base/team.h"
#include "jobs/cases/notes.h"

#include <pthread.h>
#include <string.h>
#include <strings.h>

static sama_status set_varied(const varied *v, double value, sama_problem *problem) {
  return v->option == OPTION_SET || (v->typed && kernel_has_name(problem->kernel, v->typed))
             ? problem_set_parameter(problem, v->typed, value)
             : problem_set_number(problem, v->option, value);
}

static sama_status read_varied(tuning *t, const char *text, varied *v, report *trouble) {
  char *name = pool_text(&t->cases.memory, text, strlen(text));
  if (!name) {
    return OUT_OF_MEMORY(trouble);
  }
  char *high = name;
  *v = (varied){.typed = strsep(&high, "="), .option = OPTION_SET};
  const char *low = strsep(&high, ":");
  if (!high || !read_number(low, &v->low) || !read_number(high, &v->high) || !(v->low < v->high)) {
    return BAD_INPUT(trouble, "--vary takes NAME=LOW:HIGH with LOW below HIGH, as in omega=0.5:1.5; not '%s'", text);
  }
  sama_problem problem;
  cases_problem(&t->cases, 0, &problem);
  v->name = kernel_spelling(problem.kernel, name);
  if (!kernel_has_name(problem.kernel, name)) {
    const sama_status status = option_find(name, FOR_TUNE, &v->option, trouble);
    if (status != SAMA_OK || options[v->option].kind > KIND_POSITIVE) {
      return status != SAMA_OK
                 ? status
                 : BAD_INPUT(trouble, "--%s is not continuous and cannot be varied; give it a list", name);
    }
    v->name = options[v->option].name;
  }
  for (const case_axis *axis = t->cases.axes; axis < t->cases.axes + t->cases.axis_count; ++axis) {
    if (axis->option == v->option && strcasecmp(axis->name, v->name) == 0) {
      return BAD_INPUT(trouble, "'%s' is both varied and given a value", v->name);
    }
  }
  const bool valid = set_varied(v, v->low, &problem) == SAMA_OK && set_varied(v, v->high, &problem) == SAMA_OK;
  *trouble = problem.message;
  return valid ? SAMA_OK : SAMA_BAD_INPUT;
}

bool axis_is_ranked(const tuning *t, const case_axis *axis) {
  const bool shapes_cycle = (axis->option >= OPTION_ALGORITHM && axis->option <= OPTION_COARSE_TIME) ||
                            axis->option == OPTION_LEVELS || axis->option == OPTION_CYCLE;
  return ((t->in_time
               ? shapes_cycle
               : quantity_is_count(&t->wanted) && (axis->option == OPTION_CYCLE || axis->option == OPTION_KRYLOV)) &&
          axis->values.count > 1) ||
         axis->varied || axis->option == AXIS_OF_FILES || axis->option == OPTION_SMOOTHER ||
         axis->option == OPTION_POST_SMOOTHER;
}

static sama_status find_candidates(tuning *t, report *trouble) {
  case_list *c = &t->cases;
  t->candidate_count = 1;
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    t->candidate_count *= axis_is_ranked(t, axis) ? axis->values.count : 1;
  }
  t->candidates = TAKE(&c->memory, candidate, t->candidate_count);
  int *cases = TAKE(&c->memory, int, c->count);
  if (c->memory.failed) {
    return OUT_OF_MEMORY(trouble);
  }
  for (int index = 0; index < c->count; ++index) {
    int which = 0;
    for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
      which = axis_is_ranked(t, axis) ? which * axis->values.count + axis_index(axis, index) : which;
    }
    candidate *own = &t->candidates[which];
    own->cases = cases + (ptrdiff_t)which * (c->count / t->candidate_count);
    own->cases[own->case_count++] = index;
  }
  return SAMA_OK;
}

static sama_status choose_goal(tuning *t, report *trouble) {
  const char *low = t->cases.arguments->given[OPTION_MINIMIZE], *high = t->cases.arguments->given[OPTION_MAXIMIZE];
  sama_problem first;
  cases_problem(&t->cases, 0, &first);
  t->in_time = problem_coarsens_time(&first) || first.compares;
  const char *usual = !t->in_time ? (problem_has(&first, OPTION_KRYLOV) ? "typical_count" : "rho")
                      : problem_has(&first, OPTION_PROCESSORS) ? "speedup"
                      : problem_coarsens_steps(&first)         ? "rho_long"
                                                               : "rho";
  const sama_status status = quantity_read(low ? low : high ? high : usual, &t->wanted, trouble);
  if (status == SAMA_OK && (t->wanted.kind == SPEEDUP ? low : high)) {
    return BAD_INPUT(trouble, "speedup is for --maximize, and any other quantity for --minimize");
  }
  return status == SAMA_OK && quantity_is_list(&t->wanted)
             ? BAD_INPUT(trouble, "%s is a list, and --minimize needs one number", t->wanted.name)
             : status;
}

/* Passes over the choices that cannot run, such as levels that do not divide the steps, unless none can. */
static sama_status keep_possible(tuning *t, report *trouble) {
  int kept = 0;
  sama_status status = SAMA_OK;
  for (int k = t->candidate_count - 1; k >= 0; --k) {
    sama_problem problem;
    method m;
    cases_problem(&t->cases, t->candidates[k].cases[0], &problem);
    status = algorithm_method(&m, &problem, trouble);
    status = status == SAMA_OK ? algorithm_of(&problem)->admits(&m, &t->wanted, trouble) : status;
    method_free(&m);
    t->candidates[t->candidate_count - 1 - kept] = t->candidates[k];
    kept += status == SAMA_OK;
  }
  t->candidates += t->candidate_count - kept;
  t->candidate_count = kept;
  return kept > 0 ? SAMA_OK : status;
}

/* For a speedup, the weight is varied unless it is given. */
static void vary_weight(tuning *t) {
  sama_problem first;
  cases_problem(&t->cases, 0, &first);
  const int algorithm_used = problem_integer(&first, OPTION_ALGORITHM);
  const bool reduces = algorithm_used == ALGORITHM_MGRIT;
  if (t->varied_count == 0 && !t->cases.arguments->given[OPTION_OMEGA] &&
      (reduces || algorithm_used == ALGORITHM_SPACE_TIME)) {
    t->varied[t->varied_count++] = (varied){"omega", NULL, OPTION_OMEGA, reduces ? 0.8 : 0.3, reduces ? 1.6 : 1.1};
  }
}

static void note_idle_ranges(tuning *t) {
  double highs[MOST_VARIED] = {0};
  for (int k = 0; k < t->varied_count; ++k) {
    highs[k] = t->varied[k].high;
  }
  for (const varied *v = t->varied; v < t->varied + t->varied_count; ++v) {
    const char *why = v->typed ? "" : NULL;
    for (int index = 0; why && index < t->cases.count; ++index) {
      sama_problem problem;
      tuning_problem(t, index, highs, &problem);
      why = idle_reason(&problem, v->option, v->name, &(purpose){false, 1U << t->wanted.kind});
    }
    t->searches = t->searches || !why || v->option == OPTION_SET; /* a parameter was tried at two values only */
    tell(t->cases.arguments->listener, "note",
         why ? pool_format(&t->cases.memory, "--vary %s has no effect %s", v->name, why) : "");
  }
}

sama_status tuning_prepare(tuning *t, const arguments *a, const generator *g, report *trouble) {
  *t = (tuning){0};
  sama_status status = cases_make(&t->cases, a, g, trouble);
  status = status == SAMA_OK ? choose_goal(t, trouble) : status;
  for (int k = 0; status == SAMA_OK && k < a->vary_count; ++k) {
    status = option_is_counted(cases_varied_option(&t->cases, k))
                 ? SAMA_OK
                 : read_varied(t, a->varies[k], &t->varied[t->varied_count++], trouble);
  }
  status = status == SAMA_OK ? find_candidates(t, trouble) : status;
  status = status == SAMA_OK && (t->in_time || t->wanted.kind == SPEEDUP) ? keep_possible(t, trouble) : status;
  if (status == SAMA_OK && t->wanted.kind == SPEEDUP) {
    vary_weight(t);
  }
  if (status == SAMA_OK) {
    notes_on_options(&t->cases, &t->wanted, 1);
    note_idle_ranges(t);
  }
  return status == SAMA_OK && t->varied_count == 0 && t->candidate_count == 1
             ? BAD_INPUT(trouble, "tune needs something to choose: --vary omega=0.5:1.5, or a list after --smoother")
             : status;
}

sama_status tuning_problem(const tuning *t, int index, const double *x, sama_problem *problem) {
  sama_status status = cases_problem(&t->cases, index, problem);
  problem->unconfirmed = !t->confirms;
  for (int k = 0; status == SAMA_OK && k < t->varied_count; ++k) {
    status = set_varied(&t->varied[k], x[k], problem);
  }
  return status;
}

static sama_status find_value(const tuning *t, int index, const double *x, int threads, maximum *result, double *work,
                              double *place, report *notes) {
  sama_problem problem;
  sama_status status = tuning_problem(t, index, x, &problem);
  problem.values[OPTION_THREADS] = threads > 0 ? threads : problem.values[OPTION_THREADS];
  problem.unconfirmed = problem.unconfirmed && !work;
  *notes = problem.message;
  method m = {0};
  maximum found = {.value = INFINITY};
  status = status == SAMA_OK ? algorithm_method(&m, &problem, notes) : status;
  m.known_place = place;
  m.enough = problem.unconfirmed && t->wanted.kind == RHO ? HOPELESS_RHO : 0;
  m.most_cycles = t->most_cycles;
  m.likely_worst = t->most_cycles > 0 ? t->likely_worst.at : NULL;
  status = status == SAMA_OK ? (work ? algorithm_find : algorithm_value)(&m, &t->wanted, 0, &found, notes) : status;
  double radius = 0;
  found.value = t->wanted.kind == SPEEDUP ? 1 / found.value : found.value;
  const double at_origin = status == SAMA_OK ? caveats_origin_floor(&m, &t->wanted, &radius) : INFINITY;
  *result = found.value >= at_origin ? found : (maximum){.value = at_origin};
  if (work && status == SAMA_OK && algorithm_of(&problem)->warn) {
    algorithm_of(&problem)->warn(&m, notes);
  }
  if (work && status == SAMA_OK) {
    const sama_smoother *const *smoothers = m.levels[0].shape->smoothers;
    *work =
        quantity_is_count(&t->wanted) ? iteration_work(&m)
        : t->wanted.kind != MU
            ? algorithm_of(&problem)->work(&m)
            : (m.levels[0].sweep_counts[0] * smoothers[0]->work + m.levels[0].sweep_counts[1] * smoothers[1]->work) /
                  method_sweeps(&m);
  }
  method_free(&m);
  return status;
}

sama_status tuning_case(const tuning *t, int index, const double *x, maximum *result, double *work, report *notes) {
  return find_value(t, index, x, 0, result, work, NULL, notes);
}

typedef struct comparison {
  const tuning *t;
  const int *cases;
  const double *x;
  int threads;
  worst_case worst;
  pthread_mutex_t lock;
} comparison;

static void compare_case(void *context, int64_t item, int thread) {
  (void)thread;
  comparison *c = context;
  report ignored;
  worst_case own = {.index = c->cases[item]};
  if (!team_is_stopped()) {
    find_value(c->t, own.index, c->x, c->threads > 1 ? 1 : 0, &own.found, NULL, own.place, &ignored);
  }
  pthread_mutex_lock(&c->lock);
  if (own.found.value > c->worst.found.value ||
      (own.found.value == c->worst.found.value && own.index < c->worst.index)) {
    c->worst = own;
  }
  pthread_mutex_unlock(&c->lock);
}

worst_case tuning_worst(const tuning *t, const int *cases, int count, const double *x) {
  sama_problem first;
  cases_problem(&t->cases, cases[0], &first);
  comparison c = {
      t, cases, x, min_int(count, problem_threads(&first)), {.found = {.value = -1}}, PTHREAD_MUTEX_INITIALIZER};
  team_share(c.threads, count, compare_case, &c);
  return c.worst;
}
