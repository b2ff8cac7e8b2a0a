#include "base/team.h"
#include "solver/solver.h"

static void scale(double *u, ptrdiff_t size, double factor) {
  for (ptrdiff_t k = 0; k < size; ++k) {
    u[k] *= factor;
  }
}

void solver_measure(multigrid *mg, int count, double *history, report *notes) {
  const uint64_t seed = (uint64_t)problem_value(mg->method->problem, OPTION_SEED);
  const double mean = problem_integer(mg->method->problem, OPTION_START) == START_NOISE ? 0.5 : 0;
  const grid_level *finest = &mg->levels[0];
  const grid_operator *system = &finest->system->g;
  const int line = series_line(&mg->domain.timed);
  for (ptrdiff_t point = 0; point < finest->size / line; ++point) {
    int cell[3];
    unflatten((int)(point / system->row_count), finest->cells, cell);
    const bool inside =
        domain_holds(&mg->domain, system->op->rows, finest->cells, cell, (int)(point % system->row_count));
    for (ptrdiff_t k = point * line; k < (point + 1) * line; ++k) {
      finest->u[k] = inside ? uniform(seed, (uint64_t)k) - mean : 0;
    }
  }
  null_space_project(&mg->null, finest->u);
  double norm = multigrid_norm(mg, finest->u);
  for (int k = 0; k < count; ++k) {
    if (norm > 0 && isfinite(norm) &&
        !team_is_stopped()) { /* the error is all there is, so rescaling it changes no factor */
      scale(finest->u, finest->size, 1 / norm);
      multigrid_cycle(mg);
      norm = multigrid_norm(mg, finest->u);
    }
    team_report((k + 1.0) / count);
    history[k] = isnan(norm) ? INFINITY : norm;
  }
  if (!mg->domain.periodic && kernel_prefers_periodic(mg->method->kernel)) {
    report_note(notes, "the solver fixes all unknowns on the boundary, which is no natural condition for this element");
  }
  if (!isfinite(norm)) {
    report_note(notes, "the solver overflowed within one cycle");
  }
}
