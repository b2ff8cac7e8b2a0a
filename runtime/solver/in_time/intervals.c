#include "solver/in_time/intervals.h"

#include "base/team.h"
#include "method/in_time/steps/runge_kutta.h"
#include "numerics/linear/dense.h"
#include "solver/run.h"

#include <cblas.h>
#include <string.h>

enum { MOST_CYCLES = 1000, FEWEST_VALUES_FOR_THREADS = 256 };

sama_status intervals_layout(layout *l, const sama_problem *problem, bool extend, report *trouble) {
  sama_problem in_space = *problem;
  in_space.values[OPTION_LEVELS] = problem->values[OPTION_COARSEN] > 0    ? problem_levels(problem)
                                   : problem->values[OPTION_SMOOTHER] > 0 ? 2
                                                                          : 1;
  return layout_find(l, &in_space, extend, trouble);
}

static sama_status prepare(interval_solver *s, const sama_problem *problem, method_maker *make, bool right_side,
                           report *trouble) {
  *s = (interval_solver){.problem = *problem, .fewest_in_lanes = SAMA_LANES / 2};
  sama_status status = intervals_layout(&s->layout, problem, false, trouble);
  problem_fit_to_layout(&s->problem, &s->layout);
  s->problem.values[OPTION_AT] = NAN;
  s->problem.values[OPTION_THREADS] = 1;               /* for each step */
  for (int axis = 0; right_side && axis < 3; ++axis) { /* a source is given on the unit domain */
    s->problem.values[OPTION_HX + axis] = NAN;
  }
  status = status == SAMA_OK ? hierarchy_make(&s->hierarchy, &s->problem, make, trouble) : status;
  status = status == SAMA_OK ? hierarchy_admits_steps(&s->hierarchy, trouble) : status;
  if (status != SAMA_OK) {
    return status;
  }
  if (time_is_exponential(&problem->time) || time_is_exponential(problem_coarse_time(problem))) {
    return BAD_INPUT(trouble, "the solver has no exponential; use radau3 in place of exact, or analyze");
  }
  if (problem_is_semi_lagrangian(problem) && (!layout_is_periodic(&s->layout) || !layout_is_plain(problem))) {
    return BAD_INPUT(
        trouble, "a semi-Lagrangian step has no inflow and one velocity; use --boundary periodic and constant weights");
  }
  if (right_side && time_is_bdf2(&problem->time)) {
    return BAD_INPUT(trouble,
                     "with this algorithm sama_solve has no first step for bdf2; use sdirk2, or waveform relaxation");
  }
  const sama_operator *system = problem->kernel->levels[0].system;
  const double cells = (double)cell_count(s->layout.cells[0]), parts = problem_is_real(problem) ? 1 : 2;
  const double bytes =
      sizeof(double) * 5 * cells * system->rows->count * parts * s->hierarchy.levels->stages * s->hierarchy.steps;
  const int frequencies = problem_algorithm(problem) == ALGORITHM_PARADIAG ? 2 * s->hierarchy.steps : 1;
  return bytes > 0.9 * memory_available()
             ? BAD_INPUT(trouble,
                         "the solver needs %.1f GiB of memory for this problem, and %.1f "
                         "GiB are available; use fewer cells or steps",
                         bytes / 0x1p30, memory_available() / 0x1p30)
             : direct_admits(system, cells * frequencies, problem->time.stages * (int)parts, trouble);
}

sama_status intervals_admit(const sama_problem *problem, report *trouble) {
  interval_solver s;
  const sama_status status = prepare(&s, problem, method_settle, false, trouble);
  intervals_finish(&s);
  return status;
}

static stepper *stepper_of(const interval_solver *s, int thread, int level) {
  return &s->steppers[thread * s->hierarchy.level_count + level];
}

static int size_of(const interval_solver *s, int line) {
  return stepper_of(s, 0, line / LINES_A_LEVEL)->unknowns * s->time_cycle.stages[line];
}

typedef struct outcome {
  sama_status status;
  report trouble;
} outcome;

typedef struct starting {
  const interval_solver *solver;
  int first, count;
  outcome *outcomes;
} starting;

static void start_stepper(void *context, int64_t item, int thread) {
  (void)thread;
  const starting *all = context;
  const interval_solver *s = all->solver;
  item += all->first;
  outcome *own = &all->outcomes[item];
  const stepper *twin = all->first ? &s->steppers[item % s->hierarchy.level_count] : NULL;
  own->status = stepper_prepare(&s->steppers[item], &s->layout, twin, &own->trouble);
  team_report((double)min_int((int)item + s->threads, all->count) / all->count);
}

/* Their factorizations can take longer than all the cycles. The first thread's go first, so that the others can share
 * them; but those of ParaDiag differ. */
static sama_status start_steppers(const interval_solver *s, report *trouble) {
  pool scratch = {0};
  const int count = s->threads * s->hierarchy.level_count;
  starting all = {s, 0, count, TAKE(&scratch, outcome, count)};
  sama_status status = all.outcomes ? SAMA_OK : OUT_OF_MEMORY(trouble);
  for (int end = s->circulant.steppers ? count : s->hierarchy.level_count; status == SAMA_OK && all.first < count;
       end = count) {
    team_share(s->threads, end - all.first, start_stepper, &all);
    for (; status == SAMA_OK && all.first < end; ++all.first) {
      status = all.outcomes[all.first].status;
      *trouble = status == SAMA_OK ? *trouble : all.outcomes[all.first].trouble;
    }
  }
  team_report(0);
  pool_free(&scratch);
  return status;
}

sama_status intervals_plan(interval_solver *s, const sama_problem *problem, method_maker *make, bool right_side,
                           report *trouble) {
  const sama_status status = prepare(s, problem, make, right_side, trouble);
  if (status == SAMA_OK) {
    time_cycle_write(&s->time_cycle, &s->hierarchy, right_side ? WITH_RIGHT_SIDE : IN_SOLVER, &s->memory);
    s->most_threads = problem_threads(problem);
    s->threads = min_int(s->most_threads, s->time_cycle.error_count);
  }
  if (status == SAMA_OK && right_side) {
    const bool has_rows = problem_collocates(problem) || problem_algorithm(problem) == ALGORITHM_SPACE_TIME;
    s->start = time_cycle_operator(&s->time_cycle, has_rows ? EARLIER_STEP : STEP, 0, THE_STEP);
    s->source = time_cycle_operator(&s->time_cycle, STEP, 0, OF_SOURCE);
  }
  return status == SAMA_OK && s->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

sama_status intervals_factor(interval_solver *s, report *trouble) {
  const int levels = s->hierarchy.level_count;
  s->steppers = TAKE(&s->memory, stepper, s->threads * levels);
  for (int k = 0; !s->memory.failed && k < s->threads * levels; ++k) {
    stepper_start(&s->steppers[k], &s->time_cycle, k % levels);
  }
  if (!s->memory.failed && problem_algorithm(&s->problem) == ALGORITHM_PARADIAG) {
    diagonalization_start(&s->circulant, s->steppers, s->threads, &s->memory);
  }
  sama_status status = s->memory.failed ? OUT_OF_MEMORY(trouble) : start_steppers(s, trouble);
  if (status == SAMA_OK && s->time_cycle.use == IN_SOLVER) {
    status = null_space_find(&s->null, &s->steppers->operators->g, &s->steppers->operators->domain, trouble);
  }
  for (int line = 0; status == SAMA_OK && !s->memory.failed && line < levels * LINES_A_LEVEL; ++line) {
    s->lines[line] = TAKE(&s->memory, double, (size_t)s->time_cycle.lengths[line] * (size_t)size_of(s, line));
  }
  if (status == SAMA_OK && !s->memory.failed && s->circulant.steppers) {
    diagonalization_prepare(&s->circulant, s->steppers->unknowns, s->lines[LINE_RESIDUAL] + size_of(s, LINE_RESIDUAL),
                            &s->memory);
  }
  return status == SAMA_OK && s->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

sama_status intervals_start(interval_solver *s, const sama_problem *problem, method_maker *make, bool right_side,
                            report *trouble) {
  const sama_status status = intervals_plan(s, problem, make, right_side, trouble);
  return status == SAMA_OK ? intervals_factor(s, trouble) : status;
}

void intervals_finish(interval_solver *s) {
  diagonalization_finish(&s->circulant);
  for (int k = 0; s->steppers && k < s->threads * s->hierarchy.level_count; ++k) {
    stepper_finish(&s->steppers[k]);
  }
  pool_free(&s->memory);
  hierarchy_free(&s->hierarchy);
}

static double *point_of(const interval_solver *s, span where, int64_t index) {
  return s->lines[where.line] + (where.first + index * where.stride) * size_of(s, where.line);
}

typedef struct running {
  const interval_solver *solver;
  const line_operation *operation;
} running;

/* The threads take the points in turn, since the first are soon without error and cost nothing. */
static void run_points(void *context, int thread, int threads) {
  const interval_solver *s = ((running *)context)->solver;
  const line_operation *own = ((running *)context)->operation;
  const ptrdiff_t from = size_of(s, own->source.line), size = size_of(s, own->target.line);
  const point_pairs points = {point_of(s, own->source, thread),
                              point_of(s, own->target, thread),
                              from * own->source.stride * threads,
                              size * own->target.stride * threads,
                              (own->count - thread + threads - 1) / threads,
                              (int)size};
  stepper_run(stepper_of(s, thread, own->level), own, points, !own->in_turn && own->count >= s->fewest_in_lanes);
}

static void run_operations(interval_solver *s, int first, int end) {
  for (const line_operation *own = s->time_cycle.operations + first;
       own < s->time_cycle.operations + end && !team_is_stopped(); ++own) {
    const bool shared = !own->in_turn && (own->what > COPY || own->count * (double)size_of(s, own->target.line) >
                                                                  FEWEST_VALUES_FOR_THREADS);
    if (own->what == CIRCULANT_SOLVE) {
      diagonalization_solve(&s->circulant, point_of(s, own->target, 0));
      continue;
    }
    team_run(shared ? min_int(s->threads, own->count) : 1, run_points, &(running){s, own});
    long busiest = 0;
    for (int thread = 0; thread < s->threads; ++thread) {
      stepper *worker = stepper_of(s, thread, own->level);
      busiest = worker->solves > busiest ? worker->solves : busiest;
      worker->solves = 0;
    }
    s->path[own->level] += (double)busiest;
  }
}

/* Where an unknown of the finest grid lies; false on the boundary. */
static bool locate(const interval_solver *s, int index, double x[3], int *unknown) {
  return grid_locate(&stepper_of(s, 0, 0)->operators->g, index, x, unknown);
}

/* Returns the norm of the rest. The system leaves that part free, as a constant pressure, so it is no error. */
static double remove_null_space(const interval_solver *s) {
  double norm = 0;
  for (int k = 0; k < s->time_cycle.error_count; ++k) {
    double *u = point_of(s, s->time_cycle.errors, k);
    null_space_project_lines(&s->null, s->hierarchy.levels->stages, u);
    norm = hypot(norm, vector_length(size_of(s, 0), u));
  }
  return norm;
}

static void scale_errors(const interval_solver *s, double factor) {
  for (int k = 0; k < s->time_cycle.error_count; ++k) {
    cblas_dscal(size_of(s, 0), factor, point_of(s, s->time_cycle.errors, k), 1);
  }
}

void intervals_draw(const interval_solver *s, ptrdiff_t first, int count, double *values) {
  const uint64_t seed = (uint64_t)problem_value(&s->problem, OPTION_SEED);
  const double mean = problem_integer(&s->problem, OPTION_START) == START_NOISE ? 0.5 : 0;
  for (int j = 0; j < count; ++j) {
    values[j] = uniform(seed, (uint64_t)(first + j)) - mean;
  }
}

/* What rounding may leave of an error in one cycle. ParaDiag's scaling of the steps multiplies it by 1 / alpha. */
static double rounding_factor(const sama_problem *problem) {
  const bool scales = problem_algorithm(problem) == ALGORITHM_PARADIAG;
  return fmax(ROUNDING_FACTOR, scales ? 1e-14 / problem_value(problem, OPTION_ALPHA) : 0);
}

void intervals_note(const sama_problem *problem, int count, const double *history, report *notes) {
  int k = 0;
  while (k < count && history[k] > 0 && isfinite(history[k])) {
    ++k;
  }
  iteration_note_rounding(k, history, rounding_factor(problem), notes);
  if (k < count && history[k] == 0) {
    report_note(notes, "the error is exactly 0 after %d cycles; more --steps put that off", k + 1);
  } else if (k < count) {
    report_note(notes, "the solver overflowed within one cycle");
  }
}

void intervals_measure(interval_solver *s, int count, double *history, report *notes) {
  const int size = size_of(s, 0);
  for (ptrdiff_t k = 0; k < s->time_cycle.error_count; ++k) {
    intervals_draw(s, k * size, size, point_of(s, s->time_cycle.errors, k));
  }
  for (int j = 0; j < size; ++j) {
    double x[3];
    int unknown = 0;
    const bool inside = locate(s, j / s->hierarchy.levels->stages, x, &unknown);
    for (int k = 0; !inside && k < s->time_cycle.error_count; ++k) {
      point_of(s, s->time_cycle.errors, k)[j] = 0;
    }
  }
  double norm = remove_null_space(s);
  for (int k = 0; k < count; ++k) {
    if (norm > 0 && isfinite(norm)) {
      scale_errors(s, 1 / norm);
      run_operations(s, 0, s->time_cycle.cycle_end);
      norm = remove_null_space(s);
    }
    team_report((k + 1.0) / count);
    history[k] = isnan(norm) ? INFINITY : norm;
  }
  intervals_note(&s->problem, count, history, notes);
}

/* Of the steps from `first` on. The value that they start from is the initial one, or the solution's step before. */
static void build_right_side(interval_solver *s, const solver_data *data, int first, const double *solution) {
  stepper *own = stepper_of(s, 0, 0);
  const span right = {LINE_RIGHT, 1, 1};
  const point_formula *source = &s->time_cycle.operators[s->source].formula;
  const int size = size_of(s, 0), stages = s->hierarchy.levels->stages,
            all_steps = problem_integer(&s->problem, OPTION_STEPS);
  const double tau = s->hierarchy.levels->tau;
  double x[3], *values = own->result;
  int unknown = 0;
  for (int step = 0; step < s->hierarchy.steps; ++step) {
    for (int k = 0; k < own->unknowns * source->inputs; ++k) {
      values[k] =
          data->source && locate(s, k / source->inputs, x, &unknown)
              ? tau * data->source(x, (first + step + source->times[k % source->inputs]) * tau, unknown, data->context)
              : 0;
    }
    memcpy(point_of(s, right, step), stepper_apply(own, s->source, values), sizeof *values * (size_t)size);
  }
  for (int k = 0; k < size; ++k) {
    values[k] = !locate(s, k / stages, x, &unknown) ? 0
                : first > 0     ? solution[grid_solution_point(&own->operators->g, k / stages) * all_steps + first - 1]
                : data->initial ? data->initial(x, 0, unknown, data->context)
                                : 0;
  }
  cblas_daxpy(size, s->time_cycle.operators[s->start].what == STEP ? 1 : -1, stepper_apply(own, s->start, values), 1,
              point_of(s, right, 0), 1);
  memset(s->lines[LINE_U], 0, sizeof *values * (size_t)size * (size_t)(s->hierarchy.steps + 1));
}

/* Copies the steps to the caller's array, and returns the norm of what changed there. */
static double hand_over(const interval_solver *s, double *solution) {
  const int steps = problem_integer(&s->problem, OPTION_STEPS), stages = s->hierarchy.levels->stages;
  double squares = 0;
  for (ptrdiff_t j = 0; j < stepper_of(s, 0, 0)->unknowns; ++j) {
    const ptrdiff_t place = grid_solution_point(&stepper_of(s, 0, 0)->operators->g, j);
    for (int step = 0; place >= 0 && step < s->hierarchy.steps; ++step) {
      const double value = point_of(s, (span){LINE_U, 1, 1}, step)[(j + 1) * stages - 1];
      squares += pow(value - solution[place * steps + step], 2);
      solution[place * steps + step] = value;
    }
  }
  return sqrt(squares);
}

static sama_status iterate(interval_solver *s, double *solution, int *cycles, report *trouble) {
  const double tolerance = problem_value(&s->problem, OPTION_TOLERANCE);
  double first = 0, change = 1;
  hand_over(s, solution);
  for (*cycles = 0; *cycles < MOST_CYCLES && change > tolerance * first && isfinite(change); ++*cycles) {
    run_operations(s, 0, s->time_cycle.count);
    change = hand_over(s, solution);
    first = *cycles ? first : change;
  }
  return change <= tolerance * first && isfinite(first)
             ? SAMA_OK
             : REPORT(trouble, SAMA_FAILED, "after %d cycles the change has fallen by %.3g, not by the tolerance %.3g",
                      *cycles, change / first, tolerance);
}

sama_status intervals_solve(interval_solver *s, const solver_data *data, double *solution, int *cycles,
                            report *trouble) {
  if (!problem_is_real(&s->problem)) {
    return BAD_INPUT(trouble, "sama_solve needs real weights, and those of %s are complex", s->problem.kernel->name);
  }
  sama_status status = SAMA_OK;
  *cycles = 0;
  for (int first = 0, own = 0; status == SAMA_OK && first < problem_integer(&s->problem, OPTION_STEPS);
       first += s->hierarchy.steps) {
    build_right_side(s, data, first, solution);
    status = iterate(s, solution + first, &own, trouble);
    *cycles = max_int(*cycles, own);
  }
  return status;
}
