/* The functions of sama.h. */
#include "jobs/algorithms/algorithm.h"
#include "jobs/algorithms/idle.h"

#include <stdlib.h>

const char *sama_version(void) { return SAMA_VERSION_TEXT; }

/* Clears the message, and says whether a call can go ahead. */
static bool ready(sama_problem *problem, bool arguments_given) {
  if (!problem || !problem->kernel) {
    return false;
  }
  report_set(&problem->message, "%s", arguments_given ? "" : "a pointer argument is NULL, or a count is below 1");
  return arguments_given;
}

sama_status sama_create(const sama_kernel *kernel, sama_problem **problem) {
  if (!problem) {
    return SAMA_BAD_INPUT;
  }
  *problem = malloc(sizeof **problem);
  const sama_status status = *problem ? problem_start(*problem, kernel) : SAMA_FAILED;
  if (status == SAMA_OK) {
    report_set(&(*problem)->message, "%s", kernel->notes);
    kernel_note_defaults(kernel, &(*problem)->message);
  }
  return status;
}

void sama_destroy(sama_problem *problem) { free(problem); }

const char *sama_message(const sama_problem *problem) { return problem ? problem->message.text : "out of memory"; }

int sama_dim(const sama_problem *problem) { return problem && problem->kernel ? problem->kernel->dim : 0; }

sama_status sama_set(sama_problem *problem, const char *option, const char *value) {
  option_id id = OPTION_COUNT;
  const sama_status status =
      ready(problem, option && value) ? option_find(option, 0, &id, &problem->message) : SAMA_BAD_INPUT;
  return status == SAMA_OK ? problem_set(problem, id, value) : status;
}

sama_status sama_set_number(sama_problem *problem, const char *option, double value) {
  option_id id = OPTION_COUNT;
  const sama_status status = ready(problem, option) ? option_find(option, 0, &id, &problem->message) : SAMA_BAD_INPUT;
  return status == SAMA_OK ? problem_set_number(problem, id, value) : status;
}

sama_status sama_set_parameter(sama_problem *problem, const char *name, double value) {
  return ready(problem, name) ? problem_set_parameter(problem, name, value) : SAMA_BAD_INPUT;
}

sama_status sama_analyze(sama_problem *problem, const char *name, double *value, double *theta) {
  if (!ready(problem, name && value)) {
    return SAMA_BAD_INPUT;
  }
  quantity wanted;
  maximum found;
  const sama_status status = algorithm_analyze(problem, name, &wanted, &found, &problem->message);
  if (status == SAMA_OK) {
    idle_note_settings(problem, &(purpose){false, 1U << wanted.kind}, &problem->message);
  }
  *value = found.value;
  for (int axis = 0; theta && axis < 3; ++axis) {
    theta[axis] = found.where.at[axis];
  }
  return status;
}

sama_status sama_block(sama_problem *problem, const double *theta, int count, double *blocks, int *rows) {
  if (!ready(problem, rows && count >= 0 && (count == 0 || (theta && blocks)))) {
    return SAMA_BAD_INPUT;
  }
  method m;
  const algorithm *own = algorithm_of(problem);
  sama_status status = algorithm_method(&m, problem, &problem->message);
  status = status == SAMA_OK ? own->admits(&m, &(quantity){RHO, 0, "rho"}, &problem->message) : status;
  status =
      status == SAMA_OK && problem_freezes(problem, ANY_AXIS) && !problem_has(problem, OPTION_AT)
          ? BAD_INPUT(&problem->message, "the weights vary, so a block is that of one place; set the option \"at\"")
          : status;
  status = status == SAMA_OK ? own->blocks(&m, theta, count, (cdouble *)blocks, &problem->message) : status;
  *rows = status == SAMA_OK ? own->block_rows(&m) : 0;
  method_free(&m);
  return status;
}

static sama_status measure(sama_problem *problem, iteration_history *history) {
  layout used;
  const sama_status status = algorithm_measure(problem, history, &used, &problem->message);
  if (status == SAMA_OK) {
    idle_note_settings(problem, &(purpose){true, history->tolerance > 0 ? 1U << TYPICAL_COUNT : 0}, &problem->message);
  }
  return status;
}

sama_status sama_measure(sama_problem *problem, int count, double *history) {
  iteration_history own = {.most = count, .factors = history};
  const sama_status status = ready(problem, history && count > 0) ? measure(problem, &own) : SAMA_BAD_INPUT;
  for (int k = own.count; status == SAMA_OK && k < count; ++k) {
    history[k] = own.converged ? 0 : NAN;
  }
  return status;
}

sama_status sama_count(sama_problem *problem, double *count) {
  if (!ready(problem, count)) {
    return SAMA_BAD_INPUT;
  }
  double factors[MOST_ITERATIONS];
  iteration_history history = iteration_to_tolerance(problem, factors);
  const sama_status status = measure(problem, &history);
  *count = status == SAMA_OK ? iteration_count(&history) : NAN;
  return status;
}

sama_status sama_solution_size(sama_problem *problem, size_t *size) {
  double values = 0;
  const sama_status status =
      ready(problem, size) ? algorithm_solution_size(problem, &values, &problem->message) : SAMA_BAD_INPUT;
  if (status != SAMA_OK) {
    return status;
  }
  *size = values < 0x1p50 ? (size_t)values : 0;
  return *size ? SAMA_OK : BAD_INPUT(&problem->message, "the solution would have %.3g values", values);
}

sama_status sama_solve(sama_problem *problem, sama_function *source, sama_function *initial, void *context,
                       double *solution, int *cycles) {
  int done = 0;
  const sama_status status = ready(problem, solution)
                                 ? algorithm_of(problem)->solve(problem, (solver_data){source, initial, context, NULL},
                                                                solution, &done, &problem->message)
                                 : SAMA_BAD_INPUT;
  if (status == SAMA_OK) {
    idle_note_settings(problem, &(purpose){true, 1U << CYCLES}, &problem->message);
  }
  if (cycles) {
    *cycles = done;
  }
  return status;
}
