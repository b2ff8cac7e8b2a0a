#include "analysis/ratios.h"

#include "analysis/evaluation/precise.h"
#include "analysis/poles.h"

static const double NEGLIGIBLE = 1e-12, SMALL = 0.05, NEAR_ORIGIN = 1e-4;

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
  status = status == SAMA_OK && (kind == PLAN_SYSTEM || isfinite(s.unit)) ? evaluator_maximum(&s, &found[1], trouble)
                                                                          : status;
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

/* An eigenvalue of I - T. */
static double real_part(evaluator_work *work, int lane, extreme which) {
  return creal(evaluator_extreme(work, lane, true, which));
}

static double inverse_of(const evaluator_work *work, double least) {
  return least > NEGLIGIBLE ? work->evaluator->unit / least : INFINITY;
}

static double greatest_eigenvalue(evaluator_work *work, int lane) {
  const double greatest = real_part(work, lane, LARGEST_REAL);
  return greatest < 0 ? 0 : greatest;
}

static double inverse_least_eigenvalue(evaluator_work *work, int lane) {
  return inverse_of(work, real_part(work, lane, LEAST_REAL));
}

static double greatest_modulus(evaluator_work *work, int lane) {
  return cabs(evaluator_extreme(work, lane, true, LARGEST_MODULUS));
}

static double inverse_least_modulus(evaluator_work *work, int lane) {
  return inverse_of(work, cabs(evaluator_extreme(work, lane, true, LEAST_MODULUS)));
}

static sama_status ratio_of(const method *m, unsigned flags, reduction *greatest, reduction *inverse_least,
                            maximum *result, report *notes) {
  maximum found[2] = {{0}};
  const sama_status status =
      extremes(m, PLAN_CYCLE, flags, (reduction *const[]){greatest, inverse_least}, found, notes);
  *result = isinf(found[0].value) ? found[0] : found[1];
  return status;
}

sama_status ratio_condition(const method *m, unsigned flags, maximum *result, report *notes) {
  const sama_status status = ratio_of(m, flags, greatest_eigenvalue, inverse_least_eigenvalue, result, notes);
  result->growth = BOUNDED;
  if (status == SAMA_OK && isinf(result->value)) {
    report_note(
        notes,
        "condition is infinite: the preconditioned system is not positive definite, or has an eigenvalue below %g",
        NEGLIGIBLE);
  }
  return status;
}

sama_status ratio_kappa(const method *m, unsigned flags, maximum *result, report *notes) {
  const sama_status status = ratio_of(m, flags, greatest_modulus, inverse_least_modulus, result, notes);
  if (isinf(result->value) && m->frequencies.kind == ALL_FREQUENCIES && point_distance(&result->where) < NEAR_ORIGIN) {
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
  }
  return status;
}

/* A search needs values that are not negative. This rises from 0 to infinity, and is 1 + x from 0 on. */
static double positive(double x) { return x >= 0 ? 1 + x : 1 / (1 - x); }

static double of_greatest(evaluator_work *work, int lane) { return positive(real_part(work, lane, LARGEST_REAL)); }
static double of_least(evaluator_work *work, int lane) { return positive(-real_part(work, lane, LEAST_REAL)); }

/* A small positive end is found again by its reciprocal, which gives it all its digits, and shows a limit of 0. */
sama_status spectrum_end(const method *m, bool greatest, unsigned flags, maximum *result, report *notes) {
  evaluator s;
  sama_status status = evaluator_open(&s, m, PLAN_CYCLE, 0, flags, greatest ? of_greatest : of_least, 0, notes);
  status = status == SAMA_OK ? evaluator_add_precise(&s, evaluator_precise_reduction, notes) : status;
  status = status == SAMA_OK ? evaluator_maximum(&s, result, notes) : status;
  status = status == SAMA_OK ? poles_check_coarsest(&s, result, notes) : status;
  const double found = result->value;
  result->value = (found >= 1 ? found - 1 : 1 - 1 / found) * (greatest ? 1 : -1);
  result->doubt /= fmin(1, found * found);
  if (status == SAMA_OK && !greatest && result->value > NEGLIGIBLE && result->value < SMALL) {
    maximum inverse = {0};
    s.unit = 1;
    s.reduce = inverse_least_eigenvalue;
    status = evaluator_maximum(&s, &inverse, notes);
    *result = (maximum){1 / inverse.value, inverse.where, BOUNDED,
                        isinf(inverse.value) ? 0 : inverse.doubt / pow(inverse.value, 2)};
  }
  result->value = fabs(result->value) <= NEGLIGIBLE ? 0 : result->value;
  evaluator_close(&s);
  return status;
}
