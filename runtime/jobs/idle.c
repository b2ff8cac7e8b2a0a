#include "jobs/idle.h"

#include "solver/layout.h"

#include <string.h>

typedef struct purpose {
  bool measured;
  unsigned kinds; /* a bit for each kind of quantity */
} purpose;

static bool same_values(const double *a, const double *b, int count) {
  return memcmp(a, b, sizeof *a * (size_t)count) == 0;
}

/* Whether two problems have the same weights on all grids and in all sweeps. */
static bool same_weights(const sama_problem *a, const sama_problem *b, int levels) {
  method x, y;
  report ignored;
  const bool settled = method_settle(&x, a, levels, &ignored) == SAMA_OK;
  bool same = method_settle(&y, b, levels, &ignored) == SAMA_OK && settled;
  for (int level = 0; same && level < levels; ++level) {
    const method_level *p = &x.levels[level], *q = &y.levels[level];
    same = same_values(p->c, q->c, p->shape->coefficient_count);
    for (int k = 0; same && level + 1 < levels && k < level_sweeps(p); ++k) {
      same = same_values(p->sweeps[k].c, q->sweeps[k].c, p->shape->coefficient_count) &&
             (!smoother_is_weighted_whole(p->sweeps[k].smoother) || p->sweeps[k].omega == q->sweeps[k].omega);
    }
  }
  method_free(&y);
  method_free(&x);
  return same;
}

static const char *reason_in_time(const sama_problem *problem, option_id id, const purpose *p) {
  const bool space_time = problem_integer(problem, OPTION_ALGORITHM) == ALGORITHM_SPACE_TIME;
  if (!space_time &&
      (option_counts_sweeps(id) || id == OPTION_SMOOTHER || id == OPTION_POST_SMOOTHER || id == OPTION_POST_OMEGA)) {
    return "on Parareal and MGRIT, which solve each step and relax as --relax says";
  }
  switch (id) {
  case OPTION_RELAX:
    return space_time ? "on space-time multigrid, which takes --pre and --post" : NULL;
  case OPTION_OMEGA:
    return !space_time && problem_integer(problem, OPTION_RELAX) == 0 ? "without a C-relaxation" : NULL;
  case OPTION_CYCLE:
    return problem_levels(problem) == 2 ? "on two levels; add --levels 3" : NULL;
  case OPTION_COARSE:
  case OPTION_RESTRICTION:
  case OPTION_PROLONGATION:
    return problem->values[OPTION_COARSEN] == 0 ? "while the grid in space is kept; add --coarsen 2" : NULL;
  case OPTION_STEPS:
    return p->measured || (p->kinds & ~(1U << RHO | 1U << RHO_LONG))
               ? NULL
               : "on these quantities; it has one on rate_K and cycles";
  case OPTION_MESSAGE_COST:
    return problem_has(problem, OPTION_PROCESSORS) ? NULL : "without --processors";
  default:
    return NULL;
  }
}

/* Why an option has no effect in one case; NULL if it has one. */
static const char *reason(const sama_problem *problem, option_id id, const char *name, const purpose *p) {
  if (problem_coarsens_time(problem)) {
    return reason_in_time(problem, id, p);
  }
  if (id >= OPTION_TIME_COARSEN && id <= OPTION_MESSAGE_COST) {
    return "on waveform relaxation; choose --algorithm parareal, mgrit or space-time";
  }
  const sama_smoother *const *smoothers = problem->kernel->levels[0].smoothers;
  const int pre = problem_integer(problem, OPTION_PRE), post = problem_integer(problem, OPTION_POST);
  const bool has_cycle = p->measured || (p->kinds & ~(1U << MU | 1U << ELLIPTICITY));
  const bool has_steps = p->measured || (p->kinds & (1U << RATE | 1U << TYPICAL | 1U << CYCLES | 1U << HISTORY));
  layout l = {.level_count = problem_levels(problem)};
  report ignored;
  if (p->measured && layout_find(&l, problem, false, &ignored) != SAMA_OK) {
    return NULL;
  }
  sama_problem moved = *problem;
  const int parameter = id == OPTION_SET ? kernel_parameter(problem->kernel, name) : -1;
  if (!has_cycle && id >= OPTION_COARSE && id <= OPTION_CYCLE && id != OPTION_COARSEN) {
    return "on quantities that do not use the coarse grid";
  }
  if (id >= OPTION_PRE_LEVEL1 && id < OPTION_INTERVAL_MIN) {
    return (int)(id - OPTION_PRE_LEVEL1) % OWN_LEVELS + 1 >= l.level_count
               ? "on a grid that is not smoothed; raise --levels"
               : NULL;
  }
  switch (id) {
  case OPTION_CYCLE:
    return l.level_count == 2 ? "on two grids, where the coarse one is solved exactly; add --levels 3" : NULL;
  case OPTION_SMOOTHER:
    return pre == 0 && (post == 0 || smoothers[0] != smoothers[1]) ? "with --pre 0" : NULL;
  case OPTION_POST_SMOOTHER:
    return post == 0 ? "with --post 0" : NULL;
  case OPTION_INTERVAL_MIN:
  case OPTION_FRACTION_MIN:
    return smoothers[0]->schedule >= SAMA_CHEBYSHEV_FOURTH && smoothers[1]->schedule >= SAMA_CHEBYSHEV_FOURTH
               ? "on Chebyshev of the fourth kind, which needs only the upper end"
               : NULL;
  case OPTION_STEPS:
    return has_steps || time_is_steady(&problem->time) ? NULL
                                                       : "on these quantities; it has one on rate_K and typical_K";
  case OPTION_TOLERANCE:
    return p->kinds & 1U << CYCLES ? NULL : "unless cycles are counted";
  case OPTION_OMEGA:
  case OPTION_POST_OMEGA:
    moved.values[id] += 0.123;
    return same_weights(problem, &moved, l.level_count) ? "here: no sweep of the cycle takes this weight" : NULL;
  case OPTION_SET:
    moved.parameters[max_int(parameter, 0)] = problem->parameters[max_int(parameter, 0)] * -1.23 + 0.0456;
    return parameter >= 0 && same_weights(problem, &moved, l.level_count) ? "here: no weight of this method uses it"
                                                                          : NULL;
  default:
    return NULL;
  }
}

static void note_if_idle(const case_list *c, option_id id, const char *name, const purpose *p) {
  const char *why = "";
  for (int index = c->count - 1; why && index >= 0; --index) {
    sama_problem problem;
    cases_problem(c, index, &problem);
    why = reason(&problem, id, name, p);
  }
  if (why) {
    report note;
    report_set(&note, "--%s%s has no effect %s", id == OPTION_SET ? "set " : "", name, why);
    tell(c->arguments->listener, "note", note.text);
  }
}

void idle_note(const case_list *c, const quantity *wanted, int count) {
  purpose p = {.measured = c->arguments->command->bit & (FOR_MEASURE | FOR_REPORT)};
  for (int k = 0; k < count; ++k) {
    p.kinds |= 1U << wanted[k].kind;
  }
  for (const case_axis *axis = c->axes; axis < c->axes + c->axis_count; ++axis) {
    if (axis->option == OPTION_SET || (axis->option != AXIS_OF_FILES && c->arguments->given[axis->option])) {
      note_if_idle(c, axis->option, axis->name, &p);
    }
  }
  if (setting_find(c->kernels[0]->defaults, "cycle")) {
    note_if_idle(c, OPTION_CYCLE, "cycle", &p);
  }
}
