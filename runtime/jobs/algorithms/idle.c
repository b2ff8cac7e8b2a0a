#include "jobs/algorithms/idle.h"

#include "method/layout.h"

#include <string.h>

enum {
  OF_SMOOTHER = 1U << MU | 1U << ELLIPTICITY,
  ITERATED = 1U << TYPICAL_COUNT | 1U << TYPICAL_WORK,
  COUNTED = 1U << CYCLES | 1U << SPEEDUP | ITERATED,
  OVER_STEPS = 1U << RATE | 1U << TYPICAL | 1U << HISTORY | COUNTED
};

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
    for (int k = 0; same && level < method_smoothed(&x) && k < level_sweeps(p); ++k) {
      same = same_values(p->sweeps[k].c, q->sweeps[k].c, p->shape->coefficient_count) &&
             (!smoother_is_weighted_whole(p->sweeps[k].smoother) || p->sweeps[k].omega == q->sweeps[k].omega);
    }
  }
  method_free(&y);
  method_free(&x);
  return same;
}

static bool is_weight(option_id id) {
  return (id >= OPTION_OMEGA && id < OPTION_PRE_LEVEL1) || (id >= OPTION_OMEGA_LEVEL1 && id < OPTION_INTERVAL_MIN);
}

/* Whether any sweep or C-relaxation of the first `levels` levels takes its count or its weight from an option. */
static bool is_taken(const sama_problem *problem, option_id id, int levels) {
  const bool reduces = problem_reduces_time(problem);
  bool taken = false;
  for (int level = 0; level < levels; ++level) {
    const int pre = reduces ? problem_on_level(problem, OPTION_RELAX, level) : problem_sweeps(problem, level, false);
    taken = taken || id == problem_sweeps_option(problem, level, false) ||
            id == problem_sweeps_option(problem, level, true);
    for (int k = 0; k < pre + (reduces ? 0 : problem_sweeps(problem, level, true)); ++k) {
      taken = taken || id == problem_weight_option(problem, level, k, k >= pre);
    }
  }
  return taken;
}

static const char *reason_for_sweeps(const sama_problem *problem, option_id id, int levels, int smoothed) {
  const bool reduces = problem_reduces_time(problem);
  if (id >= OPTION_PRE_LEVEL1 && (int)(id - OPTION_PRE_LEVEL1) % OWN_LEVELS >= smoothed) {
    return smoothed + 1 < levels ? "on quantities that do not use the coarse grid"
                                 : "on a grid that is not smoothed; raise --levels";
  }
  if (reduces && problem_integer(problem, OPTION_RELAX) == 0 && problem_level_values(problem, OPTION_RELAX) == 1) {
    return "without a C-relaxation";
  }
  if (!is_taken(problem, id, smoothed)) {
    return !is_weight(id) ? "here: each smoothed grid has a count of its own"
           : reduces      ? "here: no C-relaxation takes this weight"
                          : "here: no sweep of the cycle takes this weight";
  }
  sama_problem moved = *problem;
  moved.values[id] += 0.123;
  return is_weight(id) && !problem_coarsens_time(problem) && same_weights(problem, &moved, levels)
             ? "here: no sweep of the cycle takes this weight"
             : NULL;
}

static const char *reason_for_correction(const sama_problem *problem, option_id id, int levels) {
  bool taken = false;
  for (int level = 0; level + 1 < levels; ++level) {
    const option_id own = (option_id)(OPTION_CORRECTION_LEVEL1 + level);
    taken = taken || id == (problem_has(problem, own) ? own : OPTION_CORRECTION);
  }
  return taken                     ? NULL
         : id == OPTION_CORRECTION ? "here: each level has a weight of its own"
                                   : "on a level that gets no correction; raise --levels";
}

/* For what only some algorithms have. */
static const char *reason_for_algorithm(const sama_problem *problem, option_id id, const purpose *p) {
  const bool paradiag = problem_algorithm(problem) == ALGORITHM_PARADIAG, collocates = problem_collocates(problem);
  if (id == OPTION_NODES || id == OPTION_SWEEPER || id == OPTION_ALPHA) {
    return id == OPTION_ALPHA ? (paradiag ? NULL : "here: it is for --algorithm paradiag")
                              : (collocates ? NULL : "here: it is for --algorithm sdc, mlsdc and pfasst");
  }
  if (id == OPTION_PROCESSORS || id == OPTION_MESSAGE_COST) {
    return time_is_steady(&problem->time)             ? "on a steady problem"
           : !problem_has(problem, OPTION_PROCESSORS) ? "without --processors"
           : p->kinds & 1U << SPEEDUP                 ? NULL
                                                      : "unless the speedup is computed";
  }
  if (!paradiag && !collocates) {
    return NULL;
  }
  const bool of_sweeps = id >= OPTION_SMOOTHER && id < OPTION_COARSE;
  return id >= OPTION_TIME_COARSEN && id <= OPTION_COARSE_TIME
             ? "on an algorithm that keeps every step; it is for mgrit"
         : id == OPTION_TIME && collocates ? "on SDC, whose scheme is given by --nodes"
         : id == OPTION_STEPS && problem_has_one_step(problem) && !(p->measured && p->kinds == 1U << CYCLES)
             ? "on sdc and mlsdc, which iterate on one step; it is for pfasst"
         : id >= OPTION_COARSE && id <= OPTION_CYCLE && problem_has_one_level(problem)
             ? "on an algorithm with one level"
         : of_sweeps && paradiag                                    ? "on ParaDiag, which has no sweeps"
         : of_sweeps && !is_weight(id) && !option_counts_sweeps(id) ? "on SDC, whose sweeps are chosen by --sweeper"
                                                                    : NULL;
}

static const char *reason_in_time(const sama_problem *problem, option_id id, const purpose *p) {
  const bool reduces = problem_reduces_time(problem);
  switch (id) {
  case OPTION_RELAX:
    return reduces ? NULL : "on space-time multigrid, which takes --pre and --post";
  case OPTION_CYCLE:
    return problem_levels(problem) == 2 ? "on two levels; add --levels 3" : NULL;
  case OPTION_COARSE:
  case OPTION_RESTRICTION:
  case OPTION_PROLONGATION:
  case OPTION_RESTRICTION_SCALE:
    return problem->values[OPTION_COARSEN] == 0 ? "while the grid in space is kept; add --coarsen 2" : NULL;
  case OPTION_NORM:
    return "where time is coarsened, since it is always the error's";
  case OPTION_STEPS:
    return p->measured || (p->kinds & OVER_STEPS) || problem_algorithm(problem) == ALGORITHM_PARADIAG
               ? NULL
               : "on these quantities; it has one on rate_K and cycles";
  default:
    return NULL;
  }
}

static const char *reason_in_space(const sama_problem *problem, option_id id, int levels, const purpose *p) {
  const sama_setting *coarse = setting_find(problem->kernel->choices, "coarse");
  if (id >= OPTION_TIME_COARSEN && id <= OPTION_COARSE_TIME) {
    return "on waveform relaxation; choose --algorithm parareal, mgrit or space-time";
  }
  if (!p->measured && !(p->kinds & ~(unsigned)OF_SMOOTHER) && id >= OPTION_COARSE && id <= OPTION_CYCLE &&
      id != OPTION_COARSEN) {
    return "on quantities that do not use the coarse grid";
  }
  if (levels == 1 && id >= OPTION_COARSE && id <= OPTION_CYCLE && id != OPTION_LEVELS &&
      !(id == OPTION_COARSEN && (p->kinds & OF_SMOOTHER))) {
    return "on the smoother alone; raise --levels";
  }
  if (time_is_steady(&problem->time) && (option_is_step(id) || id == OPTION_STEPS)) {
    return "on a steady problem";
  }
  switch (id) {
  case OPTION_CYCLE:
    return levels == 2 && problem_integer(problem, id) != CYCLE_ADDITIVE
               ? "on two grids, where the coarse one is solved exactly; add --levels 3"
               : NULL;
  case OPTION_KRYLOV:
    return p->measured || (p->kinds & (ITERATED | 1U << HISTORY)) ? NULL
           : (p->kinds & OVER_STEPS) && !problem_has(problem, OPTION_NORM)
               ? "on rates, but for making their norm the residual's"
               : "on these quantities, which are those of the plain cycle; it has one on typical_count";
  case OPTION_NORM:
    return p->measured || (p->kinds & OVER_STEPS) ? NULL
                                                  : "on these quantities; it has one on rates, histories and counts";
  case OPTION_RESTRICTION_SCALE:
    return coarse && strcmp(coarse->value, "galerkin") == 0 ? "on a Galerkin coarse operator, where it cancels" : NULL;
  case OPTION_STEPS:
    return p->measured || (p->kinds & OVER_STEPS) ? NULL : "on these quantities; it has one on rate_K and typical_K";
  default:
    return NULL;
  }
}

/* For the options that choose frequencies, or what is done with the cycle. */
static const char *reason_for_use(const sama_problem *problem, option_id id, const purpose *p) {
  const bool iterated = (p->kinds & ITERATED) ||
                        ((p->kinds & 1U << HISTORY) && analysis_iterates_history(problem, problem_levels(problem)));
  if (id == OPTION_ITERATIONS && p->measured && problem_has(problem, OPTION_KRYLOV) &&
      !(p->kinds & OVER_STEPS & ~(unsigned)ITERATED)) {
    return "beside --krylov, which runs to the tolerance";
  }
  if (iterated && (id == OPTION_SAMPLES || id == OPTION_THETA) && !(p->kinds & ~(ITERATED | 1U << HISTORY))) {
    return "on a count, which takes all frequencies of its grid";
  }
  if (id == OPTION_WALLS || id == OPTION_AT) {
    return !p->kinds ? "on the solver"
           : id == OPTION_AT && !problem_freezes(problem, ANY_AXIS)
               ? (kernel_varies(problem->kernel, ANY_AXIS) ? "where the weights vary only between walls"
                                                           : "here: no weight uses x, y or z")
               : NULL;
  }
  if ((id == OPTION_BOUNDARY && !layout_is_plain(problem)) ||
      ((id == OPTION_BOUNDARY || id == OPTION_CELLS) && problem_has_walls(problem, ANY_AXIS))) {
    return NULL; /* the value says what it leaves out */
  }
  if (id >= OPTION_CELLS && id <= OPTION_START && !p->measured && !(iterated && id != OPTION_ITERATIONS) &&
      !(id == OPTION_ITERATIONS && p->kinds & 1U << HISTORY)) {
    return id == OPTION_CELLS      ? "on the analysis, whose periodic grid is analysis-cells"
           : id == OPTION_BOUNDARY ? "on the analysis without --walls"
           : id == OPTION_START    ? "on the analysis, unless it counts iterations"
                                   : "on the analysis";
  }
  if (id >= OPTION_SAMPLES && id <= OPTION_THETA && !p->kinds) {
    return "on the solver";
  }
  switch (id) {
  case OPTION_H:
    return p->measured ? "on the solver, where h is 1 / cells" : NULL;
  case OPTION_TOLERANCE:
    return p->kinds & COUNTED ? NULL : "unless cycles are counted";
  case OPTION_SAMPLING:
    return problem_frequencies(problem).kind == SAMPLED_FREQUENCIES ? NULL : "without --samples";
  case OPTION_SAMPLES:
  case OPTION_ANALYSIS_CELLS:
    return problem_has_walls(problem, ANY_AXIS)
               ? (id == OPTION_SAMPLES && !problem_open_axes(problem) ? "where all axes have walls" : NULL)
           : problem_has(problem, OPTION_THETA) || (id == OPTION_SAMPLES && problem_has(problem, OPTION_ANALYSIS_CELLS))
               ? "beside --theta or --cells, which choose the frequencies"
               : NULL;
  default:
    return NULL;
  }
}

static const char *reason_for_smoother(const sama_problem *problem, option_id id, int smoothed) {
  const sama_smoother *const *smoothers = problem->kernel->levels[0].smoothers;
  int counts[2] = {0, 0};
  for (int k = 0; k < 2 * smoothed; ++k) {
    counts[k % 2] += problem_sweeps(problem, k / 2, k % 2);
  }
  switch (id) {
  case OPTION_SMOOTHER:
    return counts[0] == 0 && (counts[1] == 0 || smoothers[0] != smoothers[1]) ? "with --pre 0" : NULL;
  case OPTION_POST_SMOOTHER:
    return counts[1] == 0 ? "with --post 0" : NULL;
  case OPTION_INTERVAL_MIN:
  case OPTION_FRACTION_MIN:
    return (counts[0] && smoothers[0]->schedule == SAMA_CHEBYSHEV_FIRST) ||
                   (counts[1] && smoothers[1]->schedule == SAMA_CHEBYSHEV_FIRST)
               ? NULL
               : "on Chebyshev of the fourth kind, which needs only the upper end";
  default:
    return NULL;
  }
}

const char *idle_reason(const sama_problem *problem, option_id id, const char *name, const purpose *p) {
  const bool in_time = problem_coarsens_time(problem);
  layout l = {.level_count = problem_levels(problem)};
  report ignored;
  if (p->measured && !in_time && layout_find(&l, problem, false, &ignored) != SAMA_OK) {
    return NULL;
  }
  const int smoothed = p->measured || (p->kinds & ~(unsigned)OF_SMOOTHER) ? max_int(1, l.level_count - 1) : 1;
  if (id == OPTION_SET) {
    sama_problem moved = *problem;
    const int parameter = kernel_parameter(problem->kernel, name);
    moved.parameters[max_int(parameter, 0)] = problem->parameters[max_int(parameter, 0)] * -1.23 + 0.0456;
    return parameter >= 0 && !kernel_varies(problem->kernel, ANY_AXIS) && same_weights(problem, &moved, l.level_count)
               ? "here: no weight of this method uses it"
               : NULL;
  }
  if (reason_for_algorithm(problem, id, p)) {
    return reason_for_algorithm(problem, id, p);
  }
  if (id >= OPTION_SMOOTHER && id < OPTION_COARSE) {
    return !p->measured && p->kinds == 1U << ELLIPTICITY ? "on ellipticity, which is that of the operator alone"
           : problem_reduces_time(problem) && (!is_weight(id) || id == OPTION_POST_OMEGA)
               ? "on Parareal and MGRIT, which solve each step and relax as --relax says"
           : is_weight(id) || option_counts_sweeps(id) ? reason_for_sweeps(problem, id, l.level_count, smoothed)
                                                       : reason_for_smoother(problem, id, smoothed);
  }
  const char *why = in_time ? reason_in_time(problem, id, p) : reason_in_space(problem, id, l.level_count, p);
  if (!why && id >= OPTION_CORRECTION && id < OPTION_LEVELS) {
    return reason_for_correction(problem, id, l.level_count);
  }
  return why ? why : reason_for_use(problem, id, p);
}

void idle_note_settings(const sama_problem *problem, const purpose *p, report *notes) {
  for (int id = 0; id < OPTION_COUNT; ++id) {
    const bool set = problem->origins[id] == BY_USER && problem_has(problem, (option_id)id);
    const char *why = set ? idle_reason(problem, (option_id)id, NULL, p) : NULL;
    if (why) {
      report_note(notes, "--%s has no effect %s", options[id].name, why);
    }
  }
  for (int k = 0; k < problem->kernel->parameter_count; ++k) {
    const sama_parameter *own = &problem->kernel->parameters[k];
    const char *why = problem->parameters[k] != own->value ? idle_reason(problem, OPTION_SET, own->name, p) : NULL;
    if (why) {
      report_note(notes, "the parameter %s has no effect %s", own->name, why);
    }
  }
}
