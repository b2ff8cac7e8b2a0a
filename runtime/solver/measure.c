#include "base/team.h"
#include "numerics/linear/dense.h"
#include "solver/solver.h"
#include "solver/waves/wave_cycle.h"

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

/* A vector of the finest level becomes width * (numbers in [0, 1) - mean) + constant; the constant is real. */
static void fill_finest(const multigrid *mg, double width, double mean, double constant, uint64_t seed, double *u) {
  const grid_operator *system = &mg->levels[0].system->g;
  const int line = series_line(&mg->domain.timed);
  const int parts = mg->domain.parts, *cells = system->cells;
  ptrdiff_t k = 0;
  for (int across = 0; across < cells[1] * cells[2]; ++across) {
    const tap_row *rows = NULL;
    for (int cell[3] = {0, across % cells[1], across / cells[1]}; cell[0] < cells[0]; ++cell[0]) {
      const bool repeats = cell[0] > system->first[0] && cell[0] < system->end[0] && system->classes[0].period == 1;
      rows = repeats ? rows : boundary_cell_rows(system, cell);
      const int alike = repeats && rows && system->row_count == 1 ? system->end[0] - cell[0] : 1;
      for (int row = 0; row < system->row_count; ++row) {
        const bool inside = rows ? rows[row].count >= 0 : matrix_has_row(system->matrix, cell, row / parts);
        const double own = parts > 1 && row % 2 ? 0 : constant;
        for (const ptrdiff_t end = k + (ptrdiff_t)line * alike; k < end; ++k) {
          u[k] = inside ? width * (uniform(seed, (uint64_t)k) - mean) + own : 0;
        }
      }
      cell[0] += alike - 1;
    }
  }
  null_space_project(&mg->null, u);
}

/* A grid has the two parts of a complex unknown as two time lines, and an iteration has them as pairs. Unless they
 * differ so, or by the rows' weights, the grid works on the iteration's own vectors. */
static bool converts(const multigrid *mg) {
  return mg->row_weights || (mg->domain.parts > 1 && series_line(&mg->domain.timed) > 1);
}

static double *convert(const multigrid *mg, const double *in, bool to_pairs, double *out) {
  const ptrdiff_t size = mg->levels[0].size, line = series_line(&mg->domain.timed);
  if (mg->domain.parts == 1 || line == 1) {
    return in == out ? out : memcpy(out, in, sizeof *out * (size_t)size);
  }
  for (ptrdiff_t pair = 0; pair < size; ++pair) {
    const ptrdiff_t within = pair % (2 * line), apart = pair - within + within % 2 * line + within / 2;
    out[to_pairs ? pair : apart] = in[to_pairs ? apart : pair];
  }
  return out;
}

static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const multigrid *mg = context;
  double *u = converts(mg) ? mg->levels[0].u : out;
  fill_finest(mg, noise * sqrt(12), 0.5, constant, seed, u);
  convert(mg, u, true, out);
}

static void apply(void *context, const double *in, double *out) {
  multigrid *mg = context;
  double *product = converts(mg) ? mg->residual : out;
  multigrid_multiply(mg, mg->solved, converts(mg) ? convert(mg, in, false, mg->levels[0].u) : in, NULL, 1, product);
  multigrid_weigh(mg, product, false);
  convert(mg, product, true, out);
}

static void precondition(void *context, const double *in, double *out) {
  multigrid *mg = context;
  grid_level *finest = mg->levels;
  double *u = converts(mg) ? finest->u : out;
  if (converts(mg)) {
    multigrid_weigh(mg, convert(mg, in, false, finest->f), true);
  }
  multigrid_cycle_from_zero(mg, converts(mg) ? finest->f : in, u);
  convert(mg, u, true, out);
}

bool solver_has_compatible_sides(multigrid *mg) {
  const grid_level *finest = &mg->levels[0];
  if (mg->null.count == 0) {
    return false;
  }
  fill_finest(mg, 1, 0.5, 0, 1, finest->u);
  multigrid_multiply(mg, mg->solved, finest->u, NULL, 1, mg->residual);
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
  const grid_operator *g = &mg->solved->g;
  const bool hermitian = mg->method->kernel->hermitian && grid_is_nodal(g) && mg->solved == mg->levels->system &&
                         series_line(&mg->domain.timed) == 1;
  return (iteration_space){{(int)mg->levels[0].size, mg->domain.parts > 1, apply, precondition, mg}, fill, hermitian};
}

/* The error is all there is, so rescaling it changes no factor. */
static void measure_in_place(multigrid *mg, iteration_history *h, report *notes) {
  const sama_problem *problem = mg->method->problem;
  const grid_level *finest = &mg->levels[0];
  fill_finest(mg, 1, problem_integer(problem, OPTION_START) == START_NOISE ? 0.5 : 0, 0,
              (uint64_t)problem_value(problem, OPTION_SEED), finest->u);
  wave_cycle *waves = wave_cycle_start(mg);
  ptrdiff_t size = finest->size;
  double *error = waves ? wave_cycle_error(waves, &size) : finest->u, norm = vector_length(size, error);
  for (h->count = 0; h->count < h->most; ++h->count) {
    double factor = norm;
    if (norm > 0 && isfinite(norm) && !team_is_stopped()) {
      const bool rescaled = norm < 1e-20 || norm > 1e20;
      for (ptrdiff_t k = 0; rescaled && k < size; ++k) {
        error[k] /= norm;
      }
      const double before = rescaled ? 1 : norm;
      waves ? wave_cycle_run(waves) : multigrid_cycle(mg);
      norm = vector_length(size, error);
      factor = norm / before;
    }
    team_report((h->count + 1.0) / h->most);
    h->factors[h->count] = isnan(factor) ? INFINITY : factor;
  }
  wave_cycle_finish(waves);
  if (!isfinite(norm)) {
    report_note(notes, "the solver overflowed within one cycle");
  }
}

sama_status solver_measure(multigrid *mg, iteration_history *h, report *notes) {
  const sama_problem *problem = mg->method->problem;
  grid_note_limits(mg->assembly.grids, notes);
  const int start = problem_integer(problem, OPTION_START);
  sama_status status = SAMA_OK;
  if (solver_is_plain(problem)) {
    measure_in_place(mg, h, notes);
  } else if (mg->null.count > 0 && start > START_NOISE && !solver_has_compatible_sides(mg)) {
    status = iteration_refuse_right_side(mg->method, notes);
  } else {
    const iteration_space space = solver_space(mg);
    status = iteration_run(mg->method, &space, start, h->tolerance > 0 ? "count" : "the history", h, notes);
  }
  if (status == SAMA_OK && h->tolerance == 0 && !problem_has(problem, OPTION_KRYLOV)) {
    iteration_note_rounding(h->count, h->factors, ROUNDING_FACTOR, notes);
  }
  return status;
}
