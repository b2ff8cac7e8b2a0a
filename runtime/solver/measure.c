#include "base/team.h"
#include "solver/solver.h"

#include <string.h>

bool solver_is_plain(const sama_problem *problem) {
  return !problem_has(problem, OPTION_KRYLOV) && problem_norm(problem) == NORM_ERROR && !problem->counts &&
         problem_integer(problem, OPTION_START) <= START_NOISE && !kernel_solved(problem->kernel);
}

sama_status solver_admits_iteration(const method *m, const layout *l, report *trouble) {
  const sama_status status = iteration_admits(m, trouble);
  return status == SAMA_OK ? iteration_admits_size(m, multigrid_size(m, l), multigrid_bytes(m, l, true), trouble)
                           : status;
}

/* The finest u becomes width * (numbers in [0, 1) - mean) + constant; the constant is real. */
static void fill_finest(const multigrid *mg, double width, double mean, double constant, uint64_t seed) {
  const grid_level *finest = &mg->levels[0];
  const grid_operator *system = &finest->system->g;
  const int line = series_line(&mg->domain.timed);
  for (ptrdiff_t point = 0; point < finest->size / line; ++point) {
    double x[3];
    int unknown = 0;
    const bool inside = grid_locate(system, point, x, &unknown);
    for (ptrdiff_t k = point * line; k < (point + 1) * line; ++k) {
      finest->u[k] =
          inside ? width * (uniform(seed, (uint64_t)k) - mean) + (point % mg->domain.parts ? 0 : constant) : 0;
    }
  }
  null_space_project(&mg->null, finest->u);
}

/* A grid has the two parts of a complex unknown as two time lines, and an iteration has them as pairs. */
static void convert(const multigrid *mg, const double *in, bool to_pairs, double *out) {
  const ptrdiff_t size = mg->levels[0].size, line = series_line(&mg->domain.timed);
  if (mg->domain.parts == 1 || line == 1) {
    memcpy(out, in, sizeof *out * (size_t)size);
    return;
  }
  for (ptrdiff_t pair = 0; pair < size; ++pair) {
    const ptrdiff_t within = pair % (2 * line), apart = pair - within + within % 2 * line + within / 2;
    out[to_pairs ? pair : apart] = in[to_pairs ? apart : pair];
  }
}

static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const multigrid *mg = context;
  fill_finest(mg, noise * sqrt(12), 0.5, constant, seed);
  convert(mg, mg->levels[0].u, true, out);
}

static void apply(void *context, const double *in, double *out) {
  multigrid *mg = context;
  convert(mg, in, false, mg->levels[0].u);
  grid_multiply(&mg->solved->g, &mg->domain.timed, mg->levels[0].u, NULL, 1, mg->residual, mg->works);
  multigrid_weigh(mg, mg->residual, false);
  convert(mg, mg->residual, true, out);
}

static void precondition(void *context, const double *in, double *out) {
  multigrid *mg = context;
  convert(mg, in, false, mg->levels[0].f);
  multigrid_weigh(mg, mg->levels[0].f, true);
  memset(mg->levels[0].u, 0, sizeof *out * (size_t)mg->levels[0].size);
  multigrid_cycle(mg);
  convert(mg, mg->levels[0].u, true, out);
}

bool solver_has_compatible_sides(multigrid *mg) {
  const grid_level *finest = &mg->levels[0];
  if (mg->null.count == 0) {
    return false;
  }
  fill_finest(mg, 1, 0.5, 0, 1);
  grid_multiply(&mg->solved->g, &mg->domain.timed, finest->u, NULL, 1, mg->residual, mg->works);
  multigrid_weigh(mg, mg->residual, false);
  null_space_project(&mg->null, memcpy(finest->u, mg->residual, sizeof(double) * (size_t)finest->size));
  for (ptrdiff_t k = 0; k < finest->size; ++k) {
    finest->u[k] -= mg->residual[k];
  }
  const bool in_range = multigrid_norm(mg, finest->u) <= 1e-12 * multigrid_norm(mg, mg->residual);
  memset(finest->u, 0, sizeof(double) * (size_t)finest->size);
  return in_range;
}

iteration_space solver_space(multigrid *mg) {
  return (iteration_space){{(int)mg->levels[0].size, mg->domain.parts > 1, apply, precondition, mg}, fill};
}

/* The error is all there is, so rescaling it changes no factor. */
static void measure_in_place(multigrid *mg, iteration_history *h, report *notes) {
  const sama_problem *problem = mg->method->problem;
  const grid_level *finest = &mg->levels[0];
  fill_finest(mg, 1, problem_integer(problem, OPTION_START) == START_NOISE ? 0.5 : 0, 0,
              (uint64_t)problem_value(problem, OPTION_SEED));
  double norm = multigrid_norm(mg, finest->u);
  for (h->count = 0; h->count < h->most; ++h->count) {
    double factor = norm;
    if (norm > 0 && isfinite(norm) && !team_is_stopped()) {
      const bool rescaled = norm < 1e-20 || norm > 1e20;
      for (ptrdiff_t k = 0; rescaled && k < finest->size; ++k) {
        finest->u[k] /= norm;
      }
      const double before = rescaled ? 1 : norm;
      multigrid_cycle(mg);
      norm = multigrid_norm(mg, finest->u);
      factor = norm / before;
    }
    team_report((h->count + 1.0) / h->most);
    h->factors[h->count] = isnan(factor) ? INFINITY : factor;
  }
  if (!isfinite(norm)) {
    report_note(notes, "the solver overflowed within one cycle");
  }
}

sama_status solver_measure(multigrid *mg, iteration_history *h, report *notes) {
  const sama_problem *problem = mg->method->problem;
  grid_note_limits(mg->assembly.grids, notes);
  if (solver_is_plain(problem)) {
    measure_in_place(mg, h, notes);
    return SAMA_OK;
  }
  if (mg->null.count > 0 && problem_integer(problem, OPTION_START) > START_NOISE && !solver_has_compatible_sides(mg)) {
    return iteration_refuse_right_side(mg->method, notes);
  }
  const iteration_space space = solver_space(mg);
  return iteration_run(mg->method, &space, problem_integer(problem, OPTION_START),
                       h->tolerance > 0 ? "count" : "the history", h, notes);
}
