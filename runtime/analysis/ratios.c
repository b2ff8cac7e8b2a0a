#include "analysis/ratios.h"

#include "analysis/evaluation/precise.h"

static const double NEGLIGIBLE = 1e-12;

/* The geometric mean of the moduli of the eigenvalues of K at one harmonic. */
static double mean_size(evaluator_work *work, int lane, int harmonic) {
  const plan *p = &work->evaluator->plan;
  const int n = p->rows / volume(p->harmonics[0]);
  for (int k = 0; k < n * n; ++k) {
    work->dense.matrix[k] =
        lanes_get(&work->blocks.block.values[(harmonic * n + k / n) * p->rows + harmonic * n + k % n], lane);
  }
  if (n == 1) {
    return cabs(work->dense.matrix[0]);
  }
  double logs = dense_eigenvalues(&work->dense, n) ? 0 : NAN;
  for (int k = 0; k < n; ++k) {
    logs += log(cabs(work->dense.values[k]));
  }
  return exp(logs / n);
}

static double greatest_size(evaluator_work *work, int lane) {
  double greatest = 0;
  for (int harmonic = 0; harmonic < volume(work->evaluator->plan.harmonics[0]); ++harmonic) {
    greatest = fmax(greatest, mean_size(work, lane, harmonic));
  }
  return greatest / work->evaluator->unit;
}

static double inverse_least_high_size(evaluator_work *work, int lane) {
  double least = INFINITY;
  for (int harmonic = 1; harmonic < volume(work->evaluator->plan.harmonics[0]); ++harmonic) {
    least = fmin(least, mean_size(work, lane, harmonic));
  }
  return 1 / (least / work->evaluator->unit + NEGLIGIBLE);
}

/* The two maxima of one plan. The second reduction measures in units of the first maximum. */
static sama_status extremes(const method *m, plan_kind kind, unsigned flags, reduction *const reductions[2],
                            maximum found[2], report *trouble) {
  evaluator s;
  sama_status status = evaluator_open(&s, m, kind, 0, flags, reductions[0], 0, trouble);
  status = status == SAMA_OK ? evaluator_add_precise(&s, evaluator_precise_reduction, trouble) : status;
  s.unit = 1;
  if (status == SAMA_OK && kind == PLAN_SYSTEM) { /* the search's tolerances are for values near 1 */
    s.unit = objective_value(&s.goal, s.goal.decide,
                             (point){{0.7 * s.goal.reach[0], 0.4 * s.goal.reach[1], 0.2 * s.goal.reach[2], 0}});
  }
  status = status == SAMA_OK ? evaluator_maximum(&s, &found[0], trouble) : status;
  s.unit *= found[0].value;
  s.reduce = reductions[1];
  status = status == SAMA_OK ? evaluator_maximum(&s, &found[1], trouble) : status;
  found[1].doubt += found[0].doubt == 0 ? 0 : found[1].value * found[0].doubt / found[0].value;
  evaluator_close(&s);
  return status;
}

sama_status ratio_ellipticity(const method *m, unsigned flags, maximum *result, report *notes) {
  maximum found[2] = {{0}};
  const sama_status status =
      extremes(m, PLAN_SYSTEM, flags, (reduction *const[]){greatest_size, inverse_least_high_size}, found, notes);
  const double ratio = 1 / found[1].value;
  const int n = m->levels[0].shape->system->rows->count;
  *result =
      (maximum){ratio < 1e-9 ? 0 : pow(ratio, n), found[1].where, BOUNDED, n * pow(ratio, n + 1) * found[1].doubt};
  return status;
}

/* The largest of sign * (1 - eigenvalue of T), which is real. */
static double extreme_eigenvalue(evaluator_work *work, int lane, double sign) {
  double largest = -INFINITY;
  if (!evaluator_eigenvalues(work, lane)) {
    return INFINITY;
  }
  for (int k = 0; k < work->dense.rows; ++k) {
    largest = fmax(largest, sign * (1 - creal(work->dense.values[k])));
  }
  return largest;
}

static double greatest_eigenvalue(evaluator_work *work, int lane) { return fmax(0, extreme_eigenvalue(work, lane, 1)); }

static double inverse_least_eigenvalue(evaluator_work *work, int lane) {
  const double least = -extreme_eigenvalue(work, lane, -1);
  return least > NEGLIGIBLE ? work->evaluator->unit / least : INFINITY;
}

sama_status ratio_condition(const method *m, unsigned flags, maximum *result, report *notes) {
  maximum found[2] = {{0}};
  const sama_status status =
      extremes(m, PLAN_CYCLE, flags, (reduction *const[]){greatest_eigenvalue, inverse_least_eigenvalue}, found, notes);
  *result = (maximum){found[1].value, found[1].where, BOUNDED, found[1].doubt};
  if (status == SAMA_OK && isinf(result->value)) {
    report_note(
        notes,
        "condition is infinite: the preconditioned system is not positive definite, or has an eigenvalue below %g",
        NEGLIGIBLE);
  }
  return status;
}
