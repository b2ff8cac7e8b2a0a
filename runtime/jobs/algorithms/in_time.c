/* The algorithms that are parallel in time. They differ only in their hierarchies and cycles. */
#include "analysis/caveats.h"
#include "analysis/in_time/quantities.h"
#include "jobs/algorithms/algorithm.h"
#include "method/in_time/cost.h"
#include "solver/in_time/by_modes.h"
#include "solver/in_time/by_waves.h"
#include "solver/run.h"

static sama_status grids(const sama_problem *problem, bool measured, int *count, report *trouble) {
  (void)measured;
  (void)trouble;
  *count = problem->values[OPTION_COARSEN] > 0 ? max_int(2, problem_levels(problem)) : 2;
  return SAMA_OK;
}

static sama_status fits(const sama_problem *problem, bool measured, report *trouble) {
  hierarchy l;
  const sama_status status = hierarchy_make(&l, problem, method_complete, trouble);
  hierarchy_free(&l);
  return status == SAMA_OK && measured ? intervals_admit(problem, trouble) : status;
}

/* The hierarchy settles its own grids. */
static sama_status predicted(sama_problem *problem, bool measured, int *levels, report *trouble) {
  layout l;
  const sama_status status = measured ? intervals_layout(&l, problem, false, trouble) : SAMA_OK;
  if (measured) {
    problem_fit_to_layout(problem, &l);
  }
  *levels = 2;
  return status;
}

static void caveats(const method *m, const quantity *wanted, const maximum *result, report *notes) {
  caveats_note_growth(m, wanted, result,
                      problem_algorithm(m->problem) == ALGORITHM_PARADIAG ? "circulant system" : "system of a step",
                      notes);
  if (result->growth == GROWS_AT_ORIGIN && !kernel_varies(m->kernel, ANY_AXIS)) {
    report_note(notes, "--cells N gives %s on a periodic grid", wanted->name);
  }
}

static double work(const method *m) {
  hierarchy l;
  report ignored;
  const double total =
      hierarchy_make(&l, m->problem, method_complete, &ignored) == SAMA_OK ? cost_of_cycle(&l) / l.steps : NAN;
  hierarchy_free(&l);
  return total;
}

static sama_status measure(const sama_problem *problem, iteration_history *history, layout *used, report *notes) {
  if (history->tolerance > 0) {
    return BAD_INPUT(notes, "iterations are counted for --algorithm waveform; the quantity cycles predicts them here");
  }
  interval_solver s;
  sama_status status = intervals_plan(&s, problem, method_complete, false, notes);
  if (status == SAMA_OK && !intervals_measure_by_waves(&s, history->most, history->factors, notes) &&
      !intervals_measure_by_modes(&s, history->most, history->factors, notes)) {
    status = intervals_factor(&s, notes);
    if (status == SAMA_OK) {
      intervals_measure(&s, history->most, history->factors, notes);
    }
  }
  if (status == SAMA_OK) {
    history->count = history->most;
    *used = s.layout;
    used->level_count = s.hierarchy.level_count;
  }
  intervals_finish(&s);
  return status;
}

static sama_status solve(const sama_problem *problem, solver_data data, double *solution, int *cycles,
                         report *trouble) {
  interval_solver s;
  sama_status status = intervals_start(&s, problem, method_complete, true, trouble);
  status = status == SAMA_OK ? intervals_solve(&s, &data, solution, cycles, trouble) : status;
  intervals_finish(&s);
  return status;
}

const algorithm coarsening_in_time = {.grids = grids,
                                      .fits = fits,
                                      .predicted = predicted,
                                      .admits = in_time_admits,
                                      .warn = in_time_warn,
                                      .value = in_time_value,
                                      .caveats = caveats,
                                      .work = work,
                                      .map = in_time_map,
                                      .block_rows = in_time_block_rows,
                                      .blocks = in_time_blocks,
                                      .precise_eigenvalues = in_time_precise_eigenvalues,
                                      .measure = measure,
                                      .solve = solve};
