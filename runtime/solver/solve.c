/* The solver works on v = u - u(0), which starts from zero, so K v = B (b * source) - A u(0). */
#include "solver/solver.h"

#include <string.h>

enum { MOST_CYCLES = 1000, PATIENCE = 100 /* cycles without a new least residual */ };

static const double LARGEST_MEAN = 0.02;

static double initial_at(const multigrid *mg, const solver_data *data, ptrdiff_t point) {
  double x[3];
  int unknown = 0;
  const bool wanted = data->initial && !time_is_steady(&mg->method->time.choice) &&
                      grid_locate(&mg->levels[0].system->g, point, x, &unknown);
  return wanted ? data->initial(x, 0, unknown, data->context) : 0;
}

/* b * source on one time line; its first step reaches back to t = 0. */
static void weighted_source(const multigrid *mg, const solver_data *data, ptrdiff_t point, double *out) {
  const time_rule *rule = &mg->method->time;
  double x[3], a[STAGE_ENTRIES], now[STAGE_ENTRIES], before[STAGE_ENTRIES];
  int unknown = 0;
  const bool inside = data->source && grid_locate(&mg->levels[0].system->g, point, x, &unknown);
  const double tau = time_is_steady(&rule->choice) ? 0 : rule->tau;
  time_term(rule, 0, a, now);
  time_term(rule, 1, a, before);
  double earlier = inside && before[0] != 0 ? data->source(x, 0, unknown, data->context) : 0;
  for (int k = 0; k < rule->steps * rule->stages; ++k) {
    const int step = k / rule->stages;
    const double value =
        inside ? data->source(x, (step + rule->nodes[k % rule->stages]) * tau, unknown, data->context) : 0;
    out[k] = now[0] * value + before[0] * earlier;
    earlier = value;
  }
}

static sama_status build_right_side(multigrid *mg, const solver_data *data, report *trouble) {
  const grid_level *finest = &mg->levels[0];
  const grid_operator *system = &mg->solved->g;
  const time_rule *rule = &mg->method->time;
  const int line = series_line(&mg->domain.timed);
  const ptrdiff_t points = finest->size / line;
  const time_series stiffness = series_constant(rule, 0, 1, &mg->domain.memory);
  if (mg->domain.memory.failed) {
    return OUT_OF_MEMORY(trouble);
  }
  for (ptrdiff_t point = 0; point < points; ++point) {
    const double initial = initial_at(mg, data, point);
    weighted_source(mg, data, point, &mg->residual[point * line]);
    for (ptrdiff_t k = point * line; k < (point + 1) * line; ++k) {
      finest->u[k] = initial;
      finest->f[k] = finest->method->c[finest->method->shape->scale] * mg->residual[k]; /* without a mass */
    }
  }
  if (mg->method->kernel->has_mass) {
    grid_multiply(system, &mg->domain.plain, mg->residual, NULL, 1, finest->f, mg->works);
  }
  grid_multiply(system, &stiffness, finest->u, finest->f, -1, finest->f, mg->works);

  /* The equations of the first steps become those that the given start satisfies. */
  const int given = data->start ? rule->start_steps : 0;
  for (ptrdiff_t point = 0; point < points; ++point) {
    const ptrdiff_t place = grid_solution_point(system, point);
    for (int k = 0; k < line; ++k) {
      finest->u[point * line + k] =
          k < given && place >= 0 ? data->start[place * given + k] - finest->u[point * line + k] : 0;
    }
  }
  grid_multiply(system, &mg->domain.timed, finest->u, NULL, 1, mg->residual, mg->works);
  for (ptrdiff_t point = 0; point < points; ++point) {
    memcpy(&finest->f[point * line], &mg->residual[point * line], sizeof(double) * (size_t)given);
  }
  memset(finest->u, 0, sizeof *finest->u * (size_t)finest->size);
  return SAMA_OK;
}

/* The right side of a singular problem must have no part in the null space of the adjoint. That is known where the
 * weighted rows have the same on both sides. A small part is the error of the quadrature, and is taken out. */
static sama_status make_compatible(multigrid *mg, double tolerance, report *notes) {
  const grid_level *finest = &mg->levels[0];
  if (!solver_has_compatible_sides(mg)) {
    return SAMA_OK;
  }
  multigrid_weigh(mg, finest->f, false);
  const double before = multigrid_norm(mg, memcpy(mg->residual, finest->f, sizeof(double) * (size_t)finest->size));
  null_space_project(&mg->null, finest->f);
  for (ptrdiff_t k = 0; k < finest->size; ++k) {
    mg->residual[k] -= finest->f[k];
  }
  multigrid_weigh(mg, finest->f, true);
  const double share = multigrid_norm(mg, mg->residual) / before;
  const sama_kernel *kernel = mg->method->kernel;
  if (share > LARGEST_MEAN) {
    return BAD_INPUT(notes,
                     "%s: no side holds the constant fixed, so a source needs a mean of 0, and the mean of this one is "
                     "%.2g of its size; subtract that, or make a side \"dirichlet\"",
                     kernel_place(kernel), share);
  }
  if (share > tolerance) {
    report_note(notes, "the problem is singular, so the source's mean is taken out; it was %.1g of its size", share);
  }
  return SAMA_OK;
}

static sama_status solve_by_cycles(multigrid *mg, double tolerance, int *cycles, report *trouble) {
  const double first = multigrid_norm(mg, mg->levels[0].f);
  double norm = first, least = first;
  int done = 0;
  for (int progress = 0; norm > tolerance * first && isfinite(norm) && done < MOST_CYCLES && done - progress < PATIENCE;
       ++done) {
    multigrid_cycle(mg);
    norm = multigrid_norm(mg, multigrid_residual(mg, 0));
    progress = norm < least ? done : progress;
    least = fmin(least, norm);
  }
  *cycles += done;
  return norm <= tolerance * first
             ? SAMA_OK
             : REPORT(trouble, SAMA_FAILED,
                      "after %d cycles the residual has fallen by %.3g, not by the tolerance %.3g", done, norm / first,
                      tolerance);
}

static sama_status solve_preconditioned(multigrid *mg, int *cycles, report *trouble) {
  const grid_level *finest = &mg->levels[0];
  const size_t bytes = sizeof(double) * (size_t)finest->size;
  double *b = vector_take(&mg->domain.memory, finest->size), *x = vector_take(&mg->domain.memory, finest->size);
  if (!b || !x) {
    return OUT_OF_MEMORY(trouble);
  }
  const iteration_space space = solver_space(mg);
  multigrid_weigh(mg, finest->f, false);
  const sama_status status = iteration_solve(mg->method, &space, memcpy(b, finest->f, bytes), x, cycles, trouble);
  memcpy(finest->u, x, bytes);
  return status;
}

sama_status solver_solve(multigrid *mg, const solver_data *data, double tolerance, double *solution, int *cycles,
                         report *trouble) {
  if (mg->domain.parts > 1) {
    return BAD_INPUT(trouble, "sama_solve needs real weights, and those of %s are complex", mg->method->kernel->name);
  }
  const time_choice *scheme = &mg->method->time.choice;
  const int stages = scheme->stages;
  for (int k = 0; scheme->tableau && k < stages; ++k) {
    if (fabs(scheme->tableau[(stages - 1) * stages + k] - scheme->tableau[stages * stages + k]) > 1e-12) {
      return BAD_INPUT(
          trouble,
          "with waveform relaxation, sama_solve needs a scheme whose last stage is its result, such as radau2");
    }
  }
  sama_status status = build_right_side(mg, data, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  const grid_level *finest = &mg->levels[0];
  if (!isfinite(multigrid_norm(mg, finest->f))) {
    return BAD_INPUT(trouble, "the source or the initial value is not finite");
  }
  if (make_compatible(mg, tolerance, trouble) != SAMA_OK) {
    return SAMA_BAD_INPUT;
  }
  status = problem_krylov(mg->method->problem) != KRYLOV_NONE || kernel_solved(mg->method->kernel)
               ? solve_preconditioned(mg, cycles, trouble)
               : solve_by_cycles(mg, tolerance, cycles, trouble);
  const time_rule *rule = &mg->method->time;
  for (ptrdiff_t point = 0; point < finest->size / series_line(&mg->domain.timed); ++point) {
    const double initial = initial_at(mg, data, point);
    const ptrdiff_t place = grid_solution_point(&finest->system->g, point);
    for (int step = 0; place >= 0 && step < rule->steps; ++step) {
      solution[place * rule->steps + step] = initial + finest->u[(point * rule->steps + step + 1) * rule->stages - 1];
    }
  }
  return status;
}
