#include "jobs/algorithms/speedup.h"

#include "analysis/chebyshev_interval.h"
#include "method/in_time/cost.h"

static const quantity CYCLE_COUNT = {CYCLES, 0, "cycles"};

static void count_sweep(void *sweeps, const operation *next) {
  *(double *)sweeps += next->what == DO_SMOOTH || next->what == DO_SOLVE;
}

/* In cycles on one step. A sweep solves a recurrence along each time line. Shared among processors, that takes two
 * passes and a reduction. */
static double time_of_waveform_cycle(const method *m, double cycles_a_step) {
  const double steps = m->time.steps, processors = fmin(steps, problem_value(m->problem, OPTION_PROCESSORS));
  const double rounds = ceil(log2(processors));
  double sweeps = 0;
  cycle_run(&m->cycle, count_sweep, &sweeps);
  return (processors > 1 ? 2 * ceil(steps / processors) + rounds : steps) +
         sweeps * rounds * problem_value(m->problem, OPTION_MESSAGE_COST) * cycles_a_step;
}

/* A count above *fewest is of no interest. */
static sama_status count_cycles(const sama_problem *problem, int levels, value_finder *find, double *fewest,
                                report *notes) {
  method one;
  maximum found = {0};
  report own = {""};
  sama_status status = method_complete(&one, problem, levels, &own);
  one.most_cycles = isnan(*fewest) ? 0 : (int)*fewest;
  status = status == SAMA_OK ? find(&one, &CYCLE_COUNT, 0, &found, &own) : status;
  method_free(&one);
  *fewest = isfinite(found.value) ? fmin(*fewest, found.value) : *fewest;
  *notes = status == SAMA_OK ? *notes : own;
  return status;
}

/* Waveform relaxation is compared with the same cycle on one step, and the SDC family with plain SDC at its best. */
static sama_status count_sequential_cycles(const method *m, value_finder *find, double *cycles, report *notes) {
  static const sweeper_kind sweepers[] = {SWEEPER_LU, SWEEPER_MIN_SR_S, SWEEPER_MIN_SR_NS, SWEEPER_BE, SWEEPER_JACOBI};
  sama_problem problem = *m->problem;
  const bool collocates = problem_collocates(&problem);
  problem.values[OPTION_STEPS] = 1;
  problem.compares = true;
  for (int id = OPTION_PRE; collocates && id < OPTION_INTERVAL_MIN; ++id) {
    problem.values[id] = id == OPTION_PRE ? 0 : NAN;
    problem.values[OPTION_ALGORITHM] = ALGORITHM_SDC;
  }
  sama_status status = SAMA_OK;
  *cycles = NAN;
  for (size_t k = 0; status == SAMA_OK && k < (collocates ? sizeof sweepers / sizeof *sweepers : 1); ++k) {
    problem.values[OPTION_SWEEPER] = sweepers[k];
    status = count_cycles(&problem, m->level_count, find, cycles, notes);
  }
  if (status == SAMA_OK && isnan(*cycles)) {
    report_note(notes,
                "there is no speedup to give: on one step at a time, the iteration does not reach the tolerance");
  }
  return status;
}

sama_status speedup_value(const method *m, value_finder *find, unsigned flags, maximum *result, report *notes) {
  const sama_problem *problem = m->problem;
  *result = (maximum){.value = m->known_cycles};
  sama_status status = m->known_cycles > 0 ? SAMA_OK : find(m, &CYCLE_COUNT, flags, result, notes);
  double each_step = 1;
  if (status == SAMA_OK && isfinite(result->value) && speedup_iterates_steps(problem)) {
    status = count_sequential_cycles(m, find, &each_step, notes);
  }
  hierarchy l = {0};
  status = status == SAMA_OK && problem_coarsens_time(problem) ? hierarchy_make(&l, problem, method_complete, notes)
                                                               : status;
  if (status == SAMA_OK && problem_coarsens_time(problem)) {
    result->value = each_step * l.steps / cost_of_run(&l, result->value);
  } else if (status == SAMA_OK) {
    result->value = each_step * m->time.steps / (result->value * time_of_waveform_cycle(m, each_step));
  }
  result->doubt = 0;
  hierarchy_free(&l);
  return status;
}
