/* Multigrid in space: waveform relaxation, which for a steady problem is plain multigrid. */
#include "analysis/caveats.h"
#include "jobs/algorithms/algorithm.h"
#include "solver/run.h"

enum { LEVELS_BESIDE_SOLVER = 4 /* at most, of the factors that are predicted for a measurement */ };

static sama_status grids(const sama_problem *problem, bool measured, int *count, report *trouble) {
  *count = problem_levels(problem);
  if (!measured) {
    return SAMA_OK;
  }
  layout l;
  const sama_status status = layout_find(&l, problem, true, trouble);
  *count = l.level_count;
  return status;
}

static sama_status fits(const sama_problem *problem, bool measured, report *trouble) {
  const int levels = problem_levels(problem);
  const bool analyzed = !measured && kernel_level(problem->kernel, levels - 1);
  const frequency_set frequencies = problem_frequencies(problem);
  int period[3] = {1, 1, 1};
  const sama_status status = analyzed   ? plan_admits_cycle(problem->kernel, levels, trouble)
                             : measured ? solver_run_admits(problem, trouble)
                                        : SAMA_OK;
  if (status == SAMA_OK && analyzed) {
    plan_cycle_period(problem->kernel, levels, period);
  }
  const bool counts = problem->counts || problem_has(problem, OPTION_KRYLOV); /* then the grid need not be periodic */
  return status == SAMA_OK && !counts ? evaluator_admits_frequencies(&frequencies, period, trouble) : status;
}

static sama_status predicted(sama_problem *problem, bool measured, int *levels, report *trouble) {
  *levels = problem_levels(problem);
  if (!measured) {
    return SAMA_OK;
  }
  layout l;
  const sama_status status = layout_find(&l, problem, false, trouble);
  problem_fit_to_layout(problem, &l);
  problem->solver_levels = l.level_count;
  /* Two grids predict a W-cycle well. A V-cycle needs a third, where that is quick. */
  const bool deeper =
      !problem_has(problem, OPTION_LEVELS) && problem_integer(problem, OPTION_CYCLE) == CYCLE_V && l.level_count > 2;
  *levels = deeper ? 3 : min_int(*levels, LEVELS_BESIDE_SOLVER);
  while (*levels > 2 && plan_cycle_rows(problem->kernel, *levels) > (deeper ? 16 : 81)) {
    --*levels;
  }
  return status;
}

static sama_status measure(const sama_problem *problem, iteration_history *history, layout *used, report *notes) {
  sama_problem own = *problem;
  own.counts = history->tolerance > 0;
  solver_run run;
  sama_status status = solver_run_start(&run, &own, method_complete, !solver_is_plain(&own), notes);
  if (status == SAMA_OK) {
    status = solver_measure(&run.multigrid, history, notes);
    *used = run.multigrid.layout;
  }
  solver_run_finish(&run);
  return status;
}

static sama_status solve(const sama_problem *problem, solver_data data, double *solution, int *cycles,
                         report *trouble) {
  sama_problem own = *problem;
  for (int axis = 0; axis < 3; ++axis) { /* a source is given on the unit domain */
    own.values[OPTION_HX + axis] = NAN;
  }
  solver_run run;
  sama_status status = solver_run_start(&run, &own, method_complete, true, trouble);
  const int start_steps = run.method.time.start_steps;
  if (status == SAMA_OK && start_steps > 0) { /* Radau IIA of order 5 starts a multistep scheme */
    sama_problem starter = *problem;
    double *start =
        TAKE(&run.multigrid.domain.memory, double, run.multigrid.levels[0].size / run.method.time.steps * start_steps);
    starter.values[OPTION_STEPS] = start_steps;
    status = start ? time_choose("radau3", problem->kernel, &starter.time, trouble) : OUT_OF_MEMORY(trouble);
    status = status == SAMA_OK ? solve(&starter, data, start, cycles, trouble) : status;
    data.start = start;
  }
  if (status == SAMA_OK) {
    status = solver_solve(&run.multigrid, &data, problem_value(problem, OPTION_TOLERANCE), solution, cycles, trouble);
  }
  solver_run_finish(&run);
  return status;
}

const algorithm waveform_relaxation = {.grids = grids,
                                       .fits = fits,
                                       .predicted = predicted,
                                       .admits = analysis_admits,
                                       .value = analysis_value,
                                       .caveats = caveats_note,
                                       .work = method_work,
                                       .map = analysis_map,
                                       .block_rows = plan_block_rows,
                                       .blocks = analysis_blocks,
                                       .precise_eigenvalues = analysis_precise_eigenvalues,
                                       .spectrum = analysis_spectrum,
                                       .measure = measure,
                                       .solve = solve};
