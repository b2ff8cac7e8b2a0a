#include "analysis/chebyshev_interval.h"

#include "analysis/evaluation/precise.h"
#include "analysis/radius.h"
#include "method/chebyshev.h"

#include <stdlib.h>

/* The lower end is never nearer to 0 than this share of the upper end. */
static const double NARROWEST_GAP = 1e-3;

/* The reciprocal of the smallest eigenvalue of D^-1 K that the coarse grid does not take care of. For a scalar
 * stencil those are the high frequencies. In a larger cell they are all but as many as the coarse grid has unknowns. */
static double inverse_lowest(evaluator_work *work, int lane) {
  const plan *p = &work->evaluator->plan;
  const sama_level *level = p->method->levels[p->first_level].shape;
  const int n = p->rows;
  double lowest = INFINITY;
  int period[3];
  level_period(level, false, true, period);
  if (level->system->rows->count == 1 && volume(period) == 1) {
    for (int k = 0; k < n; ++k) {
      lowest = plan_is_low(p, k, &work->at, lane)
                   ? lowest
                   : fmin(lowest, cabs(lanes_get(&work->blocks.block.values[k * n + k], lane)));
    }
  } else if (evaluator_eigenvalues(work, lane)) {
    qsort(work->dense.values, (size_t)n, sizeof *work->dense.values, by_modulus);
    lowest = cabs(work->dense.values[min_int(n - 1, volume(p->harmonics[0]) / volume(level->coarsen) *
                                                        level->restriction->rows->count)]);
  }
  return 1 / (lowest + 1e-9);
}

static sama_status find_frozen_end(const method *m, int level, bool upper, double *end, report *trouble) {
  evaluator s;
  maximum found = {0};
  sama_status status = upper ? radius_open(&s, m, PLAN_JACOBI, level, 0, trouble)
                             : evaluator_open(&s, m, PLAN_JACOBI, level, 0, inverse_lowest, 0, trouble);
  status = status == SAMA_OK ? evaluator_add_precise(&s, evaluator_precise_reduction, trouble) : status;
  status = status == SAMA_OK ? evaluator_supremum(&s, &found, trouble) : status;
  if (status == SAMA_OK) {
    found.doubt /= upper ? 1 : found.value * found.value;
    found.value = upper ? found.value : 1 / found.value;
    confirm_note(upper ? "interval_max" : "interval_min", &found, trouble);
  }
  evaluator_close(&s);
  *end = found.value;
  return status;
}

/* One interval serves the whole domain, so without --at it covers a lattice of places. */
static sama_status find_end(const method *m, int level, bool upper, double *end, report *trouble) {
  static const double PLACES[] = {0.5371, 0.01, 0.99, 0.25, 0.75};
  if (!kernel_varies(m->kernel, ANY_AXIS) ||
      (problem_has(m->problem, OPTION_AT) && !problem_has_walls(m->problem, ANY_AXIS))) {
    return find_frozen_end(m, level, upper, end, trouble);
  }
  const int side = m->kernel->dim == 3 ? 3 : 5;
  const int counts[3] = {m->kernel->varies[0] ? side : 1, m->kernel->varies[1] ? side : 1,
                         m->kernel->varies[2] ? side : 1};
  sama_problem problem = *m->problem;
  problem.values[OPTION_H] = m->levels[0].inputs.h;
  problem.values[OPTION_WALLS] = problem.values[OPTION_THETA] = NAN;
  sama_status status = SAMA_OK;
  *end = NAN;
  for (int index = 0, at[3]; status == SAMA_OK && index < volume(counts); ++index) {
    unflatten(index, counts, at);
    problem_freeze(&problem, (const double[]){PLACES[at[0]], PLACES[at[1]], PLACES[at[2]]});
    const method_level *own = &m->levels[level];
    method moved;
    double found = NAN;
    report ignored = {""};
    if (method_settle(&moved, &problem, m->level_count, &ignored) == SAMA_OK &&
        method_weigh(&moved, level, level_sweeps(own), own->sweeps[level_sweeps(own)].smoother, 1, &ignored) ==
            SAMA_OK) {
      status = find_frozen_end(&moved, level, upper, &found, trouble);
    }
    *end = upper ? fmax(*end, found) : fmin(*end, found);
    method_free(&moved);
  }
  return status;
}

/* Fills in those ends of a level's interval that a smoother needs. */
static sama_status find_interval(method *m, int level, bool both, report *trouble) {
  const sama_problem *problem = m->problem;
  double *ends = m->levels[level].interval, largest = NAN;
  sama_status status = SAMA_OK;
  if (!problem_has(problem, OPTION_INTERVAL_MAX) || problem_has(problem, OPTION_FRACTION_MIN)) {
    status = find_end(m, level, true, &largest, trouble);
  }
  for (int end = 0; end < 2; ++end) {
    const option_id absolute = (option_id)(OPTION_INTERVAL_MIN + end),
                    relative = (option_id)(OPTION_FRACTION_MIN + end);
    ends[end] = problem_has(problem, absolute)   ? problem->values[absolute]
                : problem_has(problem, relative) ? problem->values[relative] * largest
                : end == 1                       ? largest
                                                 : NAN;
  }
  if (status == SAMA_OK && both && isnan(ends[0])) {
    status = find_end(m, level, false, &ends[0], trouble);
    ends[0] = fmax(ends[0], NARROWEST_GAP * ends[1]);
  }
  ends[0] = both ? ends[0] : 0;
  return status == SAMA_OK && (!isfinite(ends[1]) || ends[0] > ends[1] * (1 + 1e-6))
             ? BAD_INPUT(trouble, "the Chebyshev interval on grid %d would run from %g to %g", level + 1, ends[0],
                         ends[1])
             : status;
}

static sama_status weigh_side(method *m, int level, int side, report *trouble) {
  method_level *own = &m->levels[level];
  const sama_smoother *smoother = own->shape->smoothers[side];
  const int degree = own->sweep_counts[side];
  const bool known = side == 1 && smoother == own->shape->smoothers[0] && own->sweep_counts[0] > 0;
  sama_status status = method_weigh(m, level, level_sweeps(own), smoother, 1, trouble);
  status = status == SAMA_OK && !known ? find_interval(m, level, smoother->schedule == SAMA_CHEBYSHEV_FIRST, trouble)
                                       : status;
  double roots[MOST_SWEEPS];
  if (status == SAMA_OK && !polynomial_roots(smoother->schedule, degree, own->interval, roots)) {
    return REPORT(trouble, SAMA_FAILED, "the optimized polynomial of degree %d was not found", degree);
  }
  for (int j = 0; status == SAMA_OK && j < degree; ++j) {
    const int index = side == 0 ? j : level_sweeps(own) - 1 - j; /* reversed, so that the cycle is symmetric */
    status = method_weigh(m, level, index, smoother, own->sweeps[index].omega / roots[j], trouble);
  }
  return status;
}

sama_status method_complete(method *m, const sama_problem *problem, int level_count, report *trouble) {
  sama_status status = method_settle(m, problem, level_count, trouble);
  for (int level = 0; level < method_smoothed(m); ++level) {
    for (int side = 0; status == SAMA_OK && side < 2; ++side) {
      if (m->levels[level].sweep_counts[side] > 0 &&
          m->levels[level].shape->smoothers[side]->schedule != SAMA_GIVEN_WEIGHTS) {
        status = weigh_side(m, level, side, trouble);
      }
    }
  }
  return status;
}
