#include "analysis/chebyshev.h"

#include "analysis/radius.h"

#include <stdlib.h>

/* The lower end is never nearer to 0 than this share of the upper end. */
static const double NARROWEST_GAP = 1e-3;

static int ascending(const void *a, const void *b) {
  const double x = norm2(*(const cdouble *)a), y = norm2(*(const cdouble *)b);
  return (x > y) - (x < y);
}

/* The reciprocal of the smallest eigenvalue of D^-1 K that the coarse grid does not take care of. For a scalar
 * stencil those are the high frequencies. In a larger cell they are all but as many as the coarse grid has unknowns. */
static double inverse_lowest(study_work *work, int lane) {
  const plan *p = &work->study->plan;
  const sama_level *level = p->method->levels[p->first_level].shape;
  const int n = p->rows;
  double lowest = INFINITY;
  if (level->system->rows->count == 1 && volume(level->system->period) == 1) {
    for (int k = 0; k < n; ++k) {
      lowest = plan_is_low(p, k, &work->at, lane)
                   ? lowest
                   : fmin(lowest, cabs(lanes_get(&work->blocks.block.values[k * n + k], lane)));
    }
  } else if (study_eigenvalues(work, lane)) {
    qsort(work->dense.values, (size_t)n, sizeof *work->dense.values, ascending);
    lowest = cabs(work->dense.values[min_int(n - 1, volume(p->harmonics[0]) / volume(level->coarsen) *
                                                        level->restriction->rows->count)]);
  }
  return 1 / (lowest + 1e-9);
}

static sama_status find_end(const method *m, int level, bool upper, double *end, report *trouble) {
  const option_id option = upper ? OPTION_INTERVAL_MAX : OPTION_INTERVAL_MIN;
  if (problem_has(m->problem, option)) {
    *end = problem_value(m->problem, option);
    return SAMA_OK;
  }
  study s;
  maximum found = {0};
  sama_status status = upper ? radius_open(&s, m, PLAN_JACOBI, level, 0, trouble)
                             : study_open(&s, m, PLAN_JACOBI, level, 0, inverse_lowest, 0, trouble);
  status = status == SAMA_OK ? study_supremum(&s, &found, trouble) : status;
  study_close(&s);
  *end = upper ? found.value : 1 / found.value;
  return status;
}

/* Leja's order, each root as far as can be from those before it, keeps the partial products small. */
static void order_roots(double *roots, int count) {
  for (int next = 0; next < count; ++next) {
    int best = next;
    double farthest = -1;
    for (int k = next; k < count; ++k) {
      double distance = next == 0 ? roots[k] : 1;
      for (int j = 0; j < next; ++j) {
        distance *= fabs(roots[k] - roots[j]);
      }
      best = distance > farthest * (1 + 1e-9) ? k : best;
      farthest = fmax(farthest, distance);
    }
    const double root = roots[best];
    roots[best] = roots[next];
    roots[next] = root;
  }
}

static sama_status weigh_side(method *m, int level, int side, double ends[2], report *trouble) {
  const sama_smoother *smoother = m->levels[level].shape->smoothers[side];
  const int degree = m->sweep_counts[side];
  const bool first_kind = smoother->schedule == SAMA_CHEBYSHEV_FIRST;
  sama_status status = method_weigh(m, level, method_sweeps(m), smoother, 1, trouble);
  for (int upper = 1; status == SAMA_OK && upper >= !first_kind; --upper) {
    status = isnan(ends[upper]) ? find_end(m, level, upper, &ends[upper], trouble) : SAMA_OK;
  }
  if (status == SAMA_OK && (!isfinite(ends[1]) || (first_kind && ends[0] > ends[1] * (1 + 1e-6)))) {
    return BAD_INPUT(trouble, "the Chebyshev interval on grid %d would run from %g to %g", level + 1, ends[0], ends[1]);
  }
  const double low = problem_has(m->problem, OPTION_INTERVAL_MIN) ? ends[0] : fmax(ends[0], NARROWEST_GAP * ends[1]);
  double roots[MOST_SWEEPS];
  for (int j = 0; j < degree; ++j) {
    roots[j] = first_kind ? (ends[1] + low + (ends[1] - low) * cos(M_PI * (j + 0.5) / degree)) / 2
                          : ends[1] * pow(sin(M_PI * (j + 1) / (2 * degree + 1)), 2);
  }
  order_roots(roots, degree);
  for (int j = 0; status == SAMA_OK && j < degree; ++j) {
    const int index = side == 0 ? j : method_sweeps(m) - 1 - j; /* reversed, so that the cycle is symmetric */
    status = method_weigh(m, level, index, smoother, m->levels[level].sweeps[index].omega / roots[j], trouble);
  }
  return status;
}

sama_status chebyshev_weigh(method *m, report *trouble) {
  sama_status status = SAMA_OK;
  for (int level = 0; level + 1 < m->level_count; ++level) {
    double ends[2] = {NAN, NAN};
    for (int side = 0; status == SAMA_OK && side < 2; ++side) {
      if (m->sweep_counts[side] > 0 && m->levels[level].shape->smoothers[side]->schedule != SAMA_GIVEN_WEIGHTS) {
        status = weigh_side(m, level, side, ends, trouble);
      }
    }
  }
  return status;
}
