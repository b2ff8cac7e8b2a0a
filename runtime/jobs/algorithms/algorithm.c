#include "jobs/algorithms/algorithm.h"

#include "analysis/chebyshev_interval.h"
#include "analysis/walls/count.h"
#include "base/team.h"
#include "jobs/algorithms/frozen.h"
#include "jobs/algorithms/speedup.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_REFINED_ROWS = 320 };

const algorithm *algorithm_of(const sama_problem *problem) {
  return problem_has_walls(problem, ANY_AXIS) ? &between_walls
         : problem_coarsens_time(problem)     ? &coarsening_in_time
                                              : &waveform_relaxation;
}

sama_status algorithm_method(method *m, const sama_problem *problem, report *trouble) {
  sama_problem unchanged = *problem;
  int grids = 0;
  *m = (method){0};
  const sama_status status = algorithm_of(problem)->predicted(&unchanged, false, &grids, trouble);
  return status == SAMA_OK ? method_complete(m, problem, grids, trouble) : status;
}

sama_status algorithm_solution_size(const sama_problem *problem, double *values, report *trouble) {
  sama_problem fitted = *problem;
  int grids = 0;
  const sama_status status = algorithm_of(problem)->predicted(&fitted, true, &grids, trouble);
  layout finest = {.level_count = 1};
  for (int axis = 0; axis < 3; ++axis) {
    finest.periodic[axis] = layout_wraps(problem, axis);
    finest.cells[0][axis] = axis < problem->kernel->dim ? layout_cells(problem) : 1;
  }
  *values = layout_stored_cells(problem, &finest, 0, false) * problem->kernel->levels[0].system->rows->count *
            (time_is_steady(&problem->time) ? 1 : problem_integer(problem, OPTION_STEPS));
  return status;
}

/* A step's matrix holds the mass to about lambda times the rounding unit. ParaDiag divides that by alpha, and a cycle
 * that removes nearly all of the error by its factor. */
static bool may_show_rounding(const sama_problem *problem, const iteration_history *history) {
  const bool scales = problem_algorithm(problem) == ALGORITHM_PARADIAG;
  const double lambda =
      time_is_steady(&problem->time) ? 0 : problem_step_scale(problem) / pow(problem_width(problem), 2);
  double least = 1;
  for (int k = 0; k < history->count; ++k) {
    least = fmin(least, history->factors[k]);
  }
  return lambda > 5e7 * (scales ? problem_value(problem, OPTION_ALPHA) : 1) || lambda > fmax(1e4, 1e9 * least);
}

/* A step that differs in its tenth digit changes the rounding, and no factor by a digit that is printed. */
static void note_measured_doubt(const sama_problem *problem, const iteration_history *history, report *notes) {
  const option_id step = problem_has(problem, OPTION_TAU)   ? OPTION_TAU
                         : problem_has(problem, OPTION_CFL) ? OPTION_CFL
                                                            : OPTION_LAMBDA;
  sama_problem nearby = *problem;
  nearby.values[step] = problem_value(problem, step) * (1 + 1e-9);
  iteration_history again = {.most = history->most, .factors = calloc((size_t)history->most, sizeof(double))};
  layout used;
  report ignored = {""};
  const bool ran = again.factors && algorithm_of(problem)->measure(&nearby, &again, &used, &ignored) == SAMA_OK;
  double doubt = 0;
  for (int k = 0; ran && k < min_int(history->count, again.count); ++k) {
    const double gap = fabs(history->factors[k] - again.factors[k]);
    doubt = gap > 5e-6 * confirm_scale(history->factors[k]) ? fmax(doubt, gap) : doubt;
  }
  if (!ran) {
    report_note(notes, "the measured factors are not confirmed: the solver failed with nearly the same step");
  } else if (doubt > 0) {
    report_note(notes, "with so long a step, rounding leaves the measured factors uncertain by %.1g", doubt);
  }
  free(again.factors);
}

sama_status algorithm_measure(const sama_problem *problem, iteration_history *history, layout *used, report *notes) {
  const sama_status status = algorithm_of(problem)->measure(problem, history, used, notes);
  if (status == SAMA_OK && history->tolerance == 0 && may_show_rounding(problem, history) && !team_is_stopped()) {
    note_measured_doubt(problem, history, notes);
  }
  return status;
}

sama_status algorithm_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  if (wanted->kind != SPEEDUP) {
    return frozen_value(algorithm_of(m->problem), m, wanted, flags, result, notes);
  }
  *result = (maximum){.value = NAN};
  const sama_status status = algorithm_of(m->problem)->admits(m, wanted, notes);
  return status == SAMA_OK ? speedup_value(m, algorithm_value, flags, result, notes) : status;
}

/* A condition counts if it is named, on an axis that the analysis leaves open, and on none that it does not. */
static void note_left_out(const sama_problem *problem, const quantity *wanted, report *notes) {
  bool left_out = kernel_has_wall_integrals(problem->kernel) && !problem_has_walls(problem, ANY_AXIS), used = false;
  for (int k = 0; k < 2 * problem->kernel->dim * boundary_field_count(problem->kernel, 0); ++k) {
    const int side = k % (2 * problem->kernel->dim);
    const wall_rule rule = boundary_rule(problem->kernel, problem->boundary, 0, k / (2 * problem->kernel->dim), side);
    const bool typed_default = rule.condition.kind == SAMA_DIRICHLET && problem->boundary[0];
    const bool named = rule.condition.place && rule.condition.kind != SAMA_PERIODIC && !typed_default;
    left_out = left_out || (named && !problem_has_walls(problem, side / 2));
    used = used || (named && problem_has_walls(problem, side / 2));
  }
  if (left_out && !used && !(quantity_is_count(wanted) && walled_counts(problem))) {
    report_note(notes, "the prediction is for %s, and leaves out the boundary conditions%s; --walls all takes them in",
                problem_has_walls(problem, ANY_AXIS) ? "these walls" : "the interior",
                problem_has_walls(problem, ANY_AXIS) ? " of the other sides" : "");
  }
}

sama_status algorithm_find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  const algorithm *own = algorithm_of(m->problem);
  const sama_status status = algorithm_value(m, wanted, flags, result, notes);
  if (status == SAMA_OK) {
    confirm_note(wanted->name, result, notes);
    own->caveats(m, wanted, result, notes);
    note_left_out(m->problem, wanted, notes);
  }
  return status;
}

sama_status algorithm_analyze(const sama_problem *problem, const char *name, quantity *wanted, maximum *result,
                              report *notes) {
  method m = {0};
  *result = (maximum){.value = NAN};
  sama_status status = quantity_read(name, wanted, notes);
  if (status == SAMA_OK && quantity_is_list(wanted)) {
    return BAD_INPUT(notes, "%s is a list, not one number", wanted->name);
  }
  sama_problem own = *problem;
  own.counts = status == SAMA_OK && quantity_is_count(wanted);
  status = status == SAMA_OK ? algorithm_method(&m, &own, notes) : status;
  status = status == SAMA_OK ? algorithm_find(&m, wanted, 0, result, notes) : status;
  if (status == SAMA_OK && algorithm_of(problem)->warn) {
    algorithm_of(problem)->warn(&m, notes);
  }
  method_free(&m);
  return status;
}

sama_status algorithm_norm(const method *m, quantity_kind kind, int cycles, bool with_caveats, double *norm,
                           report *notes) {
  quantity wanted = {kind, cycles, ""};
  maximum found = {0};
  snprintf(wanted.name, sizeof wanted.name, "%s_%d", kind == TYPICAL ? "typical" : "rate", cycles);
  const sama_status status = (with_caveats ? algorithm_find : algorithm_value)(m, &wanted, 0, &found, notes);
  confirm_note(wanted.name, &found, notes);
  *norm = pow(found.value, cycles);
  return status;
}

static int largest_first(const void *a, const void *b) {
  const cdouble x = *(const cdouble *)a, y = *(const cdouble *)b;
  const double gap = fabs(cabs(y) - cabs(x)) > 1e-13 * cabs(x) ? cabs(y) - cabs(x) : cimag(y) - cimag(x);
  return (gap > 0) - (gap < 0);
}

/* The furthest that a value of either list lies from the other list. */
static double distance_between(const cdouble *a, const cdouble *b, int count) {
  double furthest = 0;
  for (int k = 0; k < 2 * count; ++k) {
    double nearest = INFINITY;
    for (int j = 0; j < count; ++j) {
      const cdouble x = k < count ? a[k] : b[k - count], y = k < count ? b[j] : a[j];
      nearest = fmin(nearest, x == y ? 0 : cabs(x - y));
    }
    furthest = fmax(furthest, nearest);
  }
  return furthest;
}

/* `other` has room for as many. */
static sama_status confirm_eigenvalues(const method *m, int rows, cdouble *values, cdouble *other, report *notes) {
  const algorithm *own = algorithm_of(m->problem);
  sama_status status = own->precise_eigenvalues(m, (precision){1, false}, other, notes);
  if (status != SAMA_OK || distance_between(values, other, rows) < 5e-7) {
    return status;
  }
  status = own->precise_eigenvalues(m, (precision){0, rows <= MOST_REFINED_ROWS}, values, notes);
  status = status == SAMA_OK && rows <= MOST_REFINED_ROWS
               ? own->precise_eigenvalues(m, (precision){1, true}, other, notes)
               : status;
  maximum largest = {.doubt = distance_between(values, other, rows)};
  for (int k = 0; k < rows; ++k) {
    largest.value = fmax(largest.value, cabs(values[k]));
  }
  if (status == SAMA_OK && largest.doubt > 5e-6 * confirm_scale(largest.value)) {
    report_note(notes, "some eigenvalues are uncertain by %.1g", largest.doubt);
  }
  return status;
}

sama_status algorithm_eigenvalues(const method *m, cdouble *values, report *trouble) {
  if (problem_freezes(m->problem, ANY_AXIS) && !problem_has(m->problem, OPTION_AT)) {
    return BAD_INPUT(trouble, "the weights vary, so eigenvalues are those of one place; choose it with --at");
  }
  const algorithm *own = algorithm_of(m->problem);
  const int rows = own->block_rows(m);
  pool memory = {0};
  dense_work dense;
  dense_work_start(&dense, rows, &memory);
  sama_status status =
      memory.failed ? OUT_OF_MEMORY(trouble) : own->blocks(m, m->frequencies.theta, 1, dense.matrix, trouble);
  const bool regular = status == SAMA_OK && dense_eigenvalues(&dense, rows);
  for (int row = 0; row < rows; ++row) {
    values[row] = regular ? dense.values[row] : INFINITY;
  }
  status = status == SAMA_OK ? confirm_eigenvalues(m, rows, values, dense.values, trouble) : status;
  qsort(values, (size_t)rows, sizeof *values, largest_first);
  pool_free(&memory);
  return status;
}
