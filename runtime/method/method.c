#include "method/method.h"

#include "base/blas.h"
#include "base/values.h"

#include <string.h>

static const double SOME_PLACE[3] = {0.5371, 0.4613, 0.5193}; /* on no grid, and in no plane of symmetry */

frequency_set problem_frequencies(const sama_problem *problem) {
  const bool on_grid = problem_has(problem, OPTION_ANALYSIS_CELLS) &&
                       !(problem_has_walls(problem, ANY_AXIS) && problem_has(problem, OPTION_SAMPLES));
  const int count = problem_integer(problem, on_grid ? OPTION_ANALYSIS_CELLS : OPTION_SAMPLES);
  frequency_set set = {.kind = problem_has(problem, OPTION_THETA) ? ONE_FREQUENCY
                               : on_grid                          ? GRID_FREQUENCIES
                               : count > 0                        ? SAMPLED_FREQUENCIES
                                                                  : ALL_FREQUENCIES,
                       .vertex = on_grid || problem_integer(problem, OPTION_SAMPLING) == SAMPLING_VERTEX};
  for (int axis = 0, given = 0; axis < 3; ++axis) {
    const bool open = axis < problem->kernel->dim && !problem_has_walls(problem, axis);
    set.counts[axis] = open ? count : 1;
    set.theta[axis] = open ? problem->theta[given++] : 0;
  }
  return set;
}

sama_status method_refuse_weight(const method *m, int level, const double place[3], report *trouble) {
  char where[96];
  write_frequency(where, place, m->kernel->dim);
  return BAD_INPUT(trouble,
                   "%s: a weight on grid %d is not finite%s%s; look for a division by zero, or the root or the "
                   "logarithm of a negative number",
                   kernel_place(m->kernel), level + 1,
                   kernel_varies(m->kernel, ANY_AXIS) ? " at the place " : " next to a wall",
                   kernel_varies(m->kernel, ANY_AXIS) ? where : "");
}

static sama_status coefficients_for(method *m, int level, double omega, const double **result, report *trouble) {
  const sama_level *shape = m->levels[level].shape;
  sama_inputs inputs = m->levels[level].inputs;
  inputs.omega = omega;
  double *c = TAKE(&m->memory, double, shape->coefficient_count);
  if (!c) {
    return OUT_OF_MEMORY(trouble);
  }
  shape->coefficients(&inputs, c);
  for (int k = 0; k < shape->coefficient_count; ++k) {
    if (!isfinite(c[k]) && kernel_varies(m->kernel, ANY_AXIS)) {
      return method_refuse_weight(m, level, inputs.place, trouble);
    }
    if (!isfinite(c[k])) {
      return BAD_INPUT(trouble,
                       "%s: a weight on grid %d is %s with these parameters; look for a division by zero, the root "
                       "of a negative number, or an incomplete factorization that has no limit",
                       m->kernel->name, level + 1, isnan(c[k]) ? "not a number (NaN)" : "infinite");
    }
  }
  *result = c;
  return SAMA_OK;
}

/* Whether the parameters leave a scalar splitting with no centre to divide by. */
static bool lacks_diagonal(const method *m, const sama_operator *op, const double *c) {
  const double parts[] = {[SAMA_PLAIN] = 1, [SAMA_MASS] = m->time.shift, [SAMA_STIFFNESS] = 1};
  for (int cell = 0; op->splits && op->rows->count == 1 && cell < volume(op->period); ++cell) {
    cdouble centre = 0;
    double size = 0;
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      if (entry->cell == cell && !entry->offset[0] && !entry->offset[1] && !entry->offset[2]) {
        const double weight = entry->factor * c[entry->coefficient] * parts[entry->part];
        centre += entry->imaginary ? CMPLX(0, weight) : weight;
        size += fabs(weight);
      }
    }
    if (cabs(centre) <= 1e-15 * size) {
      return true;
    }
  }
  return false;
}

sama_status method_weigh(method *m, int level, int index, const sama_smoother *smoother, double omega,
                         report *trouble) {
  sweep *sweeps = m->levels[level].sweeps;
  sweeps[index] = (sweep){.smoother = smoother, .omega = omega, .c = omega == 1 ? m->levels[level].c : NULL};
  for (int k = 0; k < index; ++k) {
    sweeps[index].c = sweeps[k].omega == omega ? sweeps[k].c : sweeps[index].c;
  }
  const sama_status status = sweeps[index].c ? SAMA_OK : coefficients_for(m, level, omega, &sweeps[index].c, trouble);
  for (int s = 0; status == SAMA_OK && s < smoother->step_count; ++s) {
    for (int f = 0; f < smoother->steps[s].factor_count; ++f) {
      const sama_factor *factor = &smoother->steps[s].factors[f];
      if (factor->inverse && factor->op != m->levels[level].shape->system &&
          lacks_diagonal(m, factor->op, sweeps[index].c)) {
        return BAD_INPUT(trouble,
                         "%s: the smoother '%s' would divide by a zero diagonal on grid %d with these settings",
                         m->kernel->name, smoother->name, level + 1);
      }
    }
  }
  return status;
}

/* Refuses options that the chosen smoothers would ignore. */
static sama_status check_weights(const method *m, report *trouble) {
  int most = 0;
  for (int level = 0; level < method_smoothed(m); ++level) {
    most = max_int(most, level_sweeps(&m->levels[level]));
  }
  const bool reduces = problem_reduces_time(m->problem); /* there it weighs a C-relaxation */
  for (int index = most; !reduces && most > 0 && index < WEIGHTED_SWEEPS; ++index) {
    if (problem_has(m->problem, (option_id)(OPTION_OMEGA1 + index))) {
      return BAD_INPUT(trouble, "--omega%d has no meaning: the cycle has %d sweeps", index + 1, most);
    }
  }
  const sama_smoother *const *smoothers = m->kernel->levels[0].smoothers;
  for (int end = 0; end < 2; ++end) {
    const bool absolute = problem_has(m->problem, (option_id)(OPTION_INTERVAL_MIN + end)),
               relative = problem_has(m->problem, (option_id)(OPTION_FRACTION_MIN + end));
    if ((absolute || relative) && smoothers[0]->schedule == SAMA_GIVEN_WEIGHTS &&
        smoothers[1]->schedule == SAMA_GIVEN_WEIGHTS) {
      return BAD_INPUT(trouble, "an interval has no meaning for the smoother '%s'; it is for chebyshev",
                       smoothers[0]->name);
    }
    if (absolute && relative) {
      return BAD_INPUT(trouble, "give --%s or --%s, not both", options[OPTION_INTERVAL_MIN + end].name,
                       options[OPTION_FRACTION_MIN + end].name);
    }
  }
  return SAMA_OK;
}

/* Refuses a width that no weight depends on. */
static sama_status check_widths(method *m, report *trouble) {
  const method_level *finest = &m->levels[0];
  for (int axis = 0; axis < 3; ++axis) {
    if (!problem_has(m->problem, (option_id)(OPTION_HX + axis))) {
      continue;
    }
    sama_inputs moved = finest->inputs;
    *(axis == 0 ? &moved.hx : axis == 1 ? &moved.hy : &moved.hz) *= 1.5;
    double *c = TAKE(&m->memory, double, finest->shape->coefficient_count);
    if (!c) {
      return OUT_OF_MEMORY(trouble);
    }
    finest->shape->coefficients(&moved, c);
    if (memcmp(c, finest->c, sizeof *c * (size_t)finest->shape->coefficient_count) == 0) {
      const char *name = options[OPTION_HX + axis].name;
      return BAD_INPUT(trouble, "--%s has no meaning for %s, whose weights do not use %s", name, m->kernel->name, name);
    }
  }
  return SAMA_OK;
}

static sama_inputs finest_inputs(const method *m) {
  const sama_problem *problem = m->problem;
  const double h = problem_width(problem);
  double widths[3];
  for (int axis = 0; axis < 3; ++axis) {
    const option_id id = (option_id)(OPTION_HX + axis);
    widths[axis] = problem_has(problem, id) ? problem_value(problem, id) : h;
  }
  sama_inputs inputs = {h, widths[0], widths[1], widths[2], 1, m->time.shift, problem->parameters, {0}, {h, h, h}};
  const bool on_grid =
      problem_has(problem, OPTION_ANALYSIS_CELLS) && (problem->counts || problem_has_walls(problem, ANY_AXIS));
  for (int axis = 0, open = 0; axis < 3; ++axis) {
    const bool given = problem_has(problem, OPTION_AT) && !problem_has_walls(problem, axis);
    inputs.place[axis] = given ? problem->at[problem->at_count == m->kernel->dim ? axis : open++] : SOME_PLACE[axis];
    inputs.spacing[axis] = on_grid ? 1 / problem->values[OPTION_ANALYSIS_CELLS] : h;
  }
  return inputs;
}

/* The plain h follows the coarsening only where all axes coarsen alike. */
static sama_inputs coarser_inputs(sama_inputs inputs, const int factors[3], int dim) {
  inputs.hx *= factors[0];
  inputs.hy *= factors[1];
  inputs.hz *= factors[2];
  for (int axis = 0; axis < 3; ++axis) {
    inputs.spacing[axis] *= factors[axis];
  }
  inputs.h *= factors[dim / 2] == factors[0] && factors[dim - 1] == factors[0] ? factors[0] : 1;
  return inputs;
}

static sama_status settle_level(method *m, int index, report *trouble) {
  method_level *level = &m->levels[index];
  const bool last = index == method_smoothed(m);
  level->shape = kernel_level(m->kernel, index);
  if (!level->shape || (!last && !level->shape->restriction)) {
    return BAD_INPUT(trouble, "this kernel describes %d grids; generate another with --levels %d",
                     m->kernel->level_count, m->level_count);
  }
  level->inputs =
      index == 0 ? finest_inputs(m) : coarser_inputs(level[-1].inputs, level[-1].shape->coarsen, m->kernel->dim);
  level->correction = problem_correction(m->problem, index);
  level->interval[0] = level->interval[1] = NAN;
  level->sweep_counts[0] = m->cycle.sweeps[index][0] = problem_sweeps(m->problem, index, false);
  level->sweep_counts[1] = m->cycle.sweeps[index][1] = problem_sweeps(m->problem, index, true);
  level->sweeps = TAKE(&m->memory, sweep, level_sweeps(level) + 1);
  sama_status status = level->sweeps ? coefficients_for(m, index, 1, &level->c, trouble) : OUT_OF_MEMORY(trouble);
  for (int k = 0; status == SAMA_OK && !last && k < level_sweeps(level); ++k) {
    const bool after = k >= level->sweep_counts[0];
    status =
        method_weigh(m, index, k, level->shape->smoothers[after], problem_weight(m->problem, index, k, after), trouble);
  }
  return status;
}

sama_status method_settle(method *m, const sama_problem *problem, int level_count, report *trouble) {
  *m = (method){.problem = problem,
                .kernel = problem->kernel,
                .level_count = level_count,
                .cycle = {.kind = (cycle_kind)problem_integer(problem, OPTION_CYCLE), .level_count = level_count},
                .frequencies = problem_frequencies(problem),
                .threads = problem_threads(problem)};
  m->blas_token = blas_enter();
  if (blas_threads_that_fit(1) == 0) {
    return REPORT(trouble, SAMA_FAILED, "out of memory: the limit on the address space leaves the BLAS no room");
  }
  if (!problem_coarsens_time(problem) && m->kernel->version >= 2 && m->kernel->coarsens_time) {
    return BAD_INPUT(trouble, "this kernel is for coarsening in time; choose such an --algorithm, or generate another");
  }
  if (!problem_coarsens_time(problem) && (time_is_imex(&problem->time) || time_is_semi_lagrangian(&problem->time))) {
    return BAD_INPUT(trouble, "waveform relaxation smooths one implicit system, which an IMEX or semi-Lagrangian step "
                              "is not; use --time be, or --algorithm mgrit");
  }
  if (!problem_coarsens_time(problem) && !time_has_series(&problem->time)) {
    return BAD_INPUT(trouble,
                     "waveform relaxation cannot take the scheme '%s': it needs at most %d stages, all implicit; use "
                     "another, such as sdirk3, or --algorithm mgrit",
                     problem->time.scheme->name, MOST_STAGES);
  }
  if (problem_admits_points(problem, trouble) != SAMA_OK) {
    return SAMA_BAD_INPUT;
  }
  time_rule_start(&m->time, &problem->time, problem_step_scale(problem), problem_integer(problem, OPTION_STEPS));
  if (level_count == 1 && problem_sweeps(problem, 0, false) + problem_sweeps(problem, 0, true) == 0) {
    return BAD_INPUT(trouble, "--levels 1 is the smoother alone, so it needs a sweep: raise --pre or --post");
  }
  sama_status status = cycle_admits(&m->cycle, trouble);
  for (int index = 0; status == SAMA_OK && index < level_count; ++index) {
    status = settle_level(m, index, trouble);
  }
  status = status == SAMA_OK ? check_weights(m, trouble) : status;
  return status == SAMA_OK ? check_widths(m, trouble) : status;
}

sama_status method_settle_like(method *m, const sama_problem *problem, int level_count, const method *model,
                               report *trouble) {
  sama_status status = method_settle(m, problem, level_count, trouble);
  for (int level = 0; level < method_smoothed(m); ++level) {
    const method_level *like = &model->levels[level];
    for (int k = 0; status == SAMA_OK && !isnan(like->interval[1]) && k < level_sweeps(like); ++k) {
      status = method_weigh(m, level, k, like->sweeps[k].smoother, like->sweeps[k].omega, trouble);
    }
  }
  return status;
}

void method_free(method *m) {
  pool_free(&m->memory);
  if (m->blas_token) {
    blas_leave(m->blas_token);
  }
  m->blas_token = 0;
}

typedef struct work_count {
  const method *m;
  double sizes[MOST_LEVELS], total;
} work_count;

static void count_work(void *context, const operation *next) {
  work_count *w = context;
  const double products = next->what == DO_SMOOTH ? w->m->levels[next->level].sweeps[next->sweep].smoother->work
                                                  : next->what == DO_RESIDUAL || next->what == DO_SOLVE;
  w->total += w->sizes[next->level] * products;
}

double method_cycle_work(const method *m) {
  work_count w = {m, {1}, 0};
  for (int level = 1; level < m->level_count; ++level) {
    const sama_level *finer = m->levels[level - 1].shape;
    w.sizes[level] =
        w.sizes[level - 1] * finer->restriction->rows->count / (finer->system->rows->count * volume(finer->coarsen));
  }
  cycle_run(&m->cycle, count_work, &w);
  return w.total;
}

double method_work(const method *m) {
  if (m->level_count == 1) {
    return method_cycle_work(m);
  }
  const sama_level *fine = m->levels[0].shape;
  const double share = (double)fine->restriction->rows->count / (fine->system->rows->count * volume(fine->coarsen));
  double work = 0, size = 1;
  for (int level = 0; level <= OWN_LEVELS;
       ++level, size *= fmin(share, 0.9)) { /* the last stands for all coarser ones */
    const double own = 1 +                  /* one product for the residual and the transfers */
                       problem_sweeps(m->problem, level, false) * fine->smoothers[0]->work +
                       problem_sweeps(m->problem, level, true) * fine->smoothers[1]->work;
    work += own * size / (level < OWN_LEVELS ? 1 : 1 - fmin(share, 0.9));
  }
  return round(work * 1e12) / 1e12;
}

bool method_is_self_adjoint(const method *m, report *why) {
  if (!m->kernel->hermitian || m->time.stages > 1 || kernel_solved(m->kernel)) {
    report_set(why, "%s",
               m->time.stages > 1 ? "the system of the stages is not symmetric"
               : kernel_solved(m->kernel)
                   ? "it is built on another operator than is solved; kappa takes any cycle"
                   : "the system is not Hermitian, or the restriction is not the adjoint of the prolongation");
    return false;
  }
  const sama_smoother *const *smoothers = m->levels[0].shape->smoothers;
  if (!m->kernel->adjoint_smoothers) {
    report_set(why, "the second smoother is not the adjoint of the first; try --post-smoother %s-backward",
               smoothers[0]->name);
    return false;
  }
  bool mirrored = cycle_is_symmetric(&m->cycle);
  for (const method_level *level = m->levels; level < m->levels + method_smoothed(m); ++level) {
    mirrored = mirrored && (level->sweep_counts[0] == level->sweep_counts[1] ||
                            (cycle_joins_sweeps(&m->cycle) && smoothers[0] == smoothers[1]));
    for (int k = 0; mirrored && k < level_sweeps(level) / 2; ++k) {
      mirrored = level->sweeps[k].omega == level->sweeps[level_sweeps(level) - 1 - k].omega;
    }
  }
  report_set(why, "it needs a V or W cycle, and the same sweeps after the correction as before it, in reverse order");
  return mirrored;
}
