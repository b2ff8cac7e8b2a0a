#include "analysis/quantities.h"

#include "analysis/counts/typical_count.h"
#include "analysis/cycles.h"
#include "analysis/poles.h"
#include "analysis/radius.h"
#include "analysis/ratios.h"
#include "analysis/typical.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

sama_status quantity_read(const char *text, quantity *result, report *trouble) {
  static const char *const names[] = {"mu",          "rho",     "rho_long",      "rate_10",      "typical_10",
                                      "cycles",      "speedup", "ellipticity",   "condition",    "eig_min",
                                      "eig_max",     "kappa",   "typical_count", "typical_work", "history",
                                      "eigenvalues", NULL};
  static const quantity counted[] = {
      {MU, MOST_SWEEPS, "mu_"}, {RATE, MOST_CYCLES, "rate_"}, {TYPICAL, MOST_CYCLES, "typical_"}};
  const size_t length = strlen(text);
  const bool is_count = same_name(text, length, names[TYPICAL_COUNT]) || same_name(text, length, names[TYPICAL_WORK]);
  for (const quantity *most = counted; !is_count && most < counted + 3; ++most) {
    const size_t stem = strlen(most->name);
    *result = (quantity){.kind = most->kind};
    if (length >= stem && same_name(text, stem, most->name)) {
      const size_t digits = strspn(text + stem, "0123456789");
      result->exponent = digits > 0 && digits < 9 && !text[stem + digits] ? (int)strtol(text + stem, NULL, 10) : 0;
      snprintf(result->name, sizeof result->name, "%.8s%d", most->name, result->exponent);
      return result->exponent >= 1 && result->exponent <= most->exponent
                 ? SAMA_OK
                 : BAD_INPUT(trouble, "'%.40s' needs a number of %s from 1 to %d, as in %s10", text,
                             most->kind == MU ? "sweeps" : "cycles", most->exponent, most->name);
    }
  }
  result->exponent = 0;
  int index = 0;
  const sama_status status = word_find("quantity", text, names, &index, trouble);
  result->kind = (quantity_kind)index;
  snprintf(result->name, sizeof result->name, "%s", names[index]);
  return status;
}

sama_status quantity_admits_frequencies(const method *m, const quantity *wanted, report *trouble) {
  return wanted->kind == EIGENVALUES && m->frequencies.kind != ONE_FREQUENCY
             ? BAD_INPUT(trouble, "eigenvalues are those of one frequency; choose it with --theta")
             : SAMA_OK;
}

bool analysis_iterates_history(const sama_problem *problem, int level_count) {
  return !problem_coarsens_time(problem) &&
         (problem_has(problem, OPTION_KRYLOV) || plan_is_deep(problem->kernel, level_count));
}

sama_status quantity_admits_method(const method *m, const quantity *wanted, report *trouble) {
  const sama_level *fine = m->levels[0].shape;
  if ((wanted->kind == MU || wanted->kind == ELLIPTICITY) && volume(fine->coarsen) == 1) {
    return BAD_INPUT(trouble, "%s has no meaning here: the mesh is not coarsened, so no frequency is high",
                     wanted->name);
  }
  if (wanted->kind == SPEEDUP && (time_is_steady(&m->time.choice) || !problem_has(m->problem, OPTION_PROCESSORS))) {
    return BAD_INPUT(trouble, "speedup needs --processors, and a problem in time");
  }
  if (wanted->kind == MU && method_sweeps(m) == 0) {
    return BAD_INPUT(trouble, "mu has no meaning for a cycle without sweeps");
  }
  if (wanted->kind == MU && wanted->exponent * plan_smoothing_sweeps(m) > 2 * MOST_SWEEPS) {
    return BAD_INPUT(trouble, "%s would repeat %d different sweeps, and the limit is %d in all", wanted->name,
                     plan_smoothing_sweeps(m), 2 * MOST_SWEEPS);
  }
  if (wanted->kind == ELLIPTICITY && volume(fine->system->period) > 1) {
    return BAD_INPUT(trouble, "ellipticity has no meaning for periodic weights, which couple high and low frequencies");
  }
  const bool normed = (wanted->kind >= RATE && wanted->kind <= CYCLES) || wanted->kind == HISTORY;
  return normed && problem_norm(m->problem) == NORM_ENERGY && !time_is_steady(&m->time.choice)
             ? BAD_INPUT(
                   trouble,
                   "the energy norm needs a Hermitian operator, and that of all time steps is not; use another --norm")
             : SAMA_OK;
}

sama_status analysis_admits(const method *m, const quantity *wanted, report *trouble) {
  report why;
  if (quantity_admits_method(m, wanted, trouble) != SAMA_OK) {
    return SAMA_BAD_INPUT;
  }
  if (wanted->kind == CONDITION && !method_is_self_adjoint(m, &why)) {
    return BAD_INPUT(trouble, "condition is for a symmetric cycle inside CG, and this one is not: %s", why.text);
  }
  if ((wanted->kind == TYPICAL || wanted->kind == EIGENVALUES) && plan_is_deep(m->kernel, m->level_count)) {
    return BAD_INPUT(trouble, "%s needs the whole block, which is not formed on %d grids; use fewer levels, or %s",
                     wanted->name, m->level_count,
                     wanted->kind == TYPICAL ? "typical_count" : "rho, eig_min and eig_max");
  }
  sama_status status = quantity_admits_frequencies(m, wanted, trouble);
  if (status == SAMA_OK && wanted->kind != MU && wanted->kind != ELLIPTICITY &&
      !problem_has_walls(m->problem, ANY_AXIS)) {
    status = poles_admit_coarsest(m, trouble);
  }
  if (status == SAMA_OK && (quantity_is_count(wanted) ||
                            (wanted->kind == HISTORY && analysis_iterates_history(m->problem, m->level_count)))) {
    return typical_count_admits(m, trouble);
  }
  const bool has_series = (wanted->kind >= RATE && wanted->kind <= CYCLES) || wanted->kind == HISTORY;
  return status == SAMA_OK && has_series ? rates_admits(m, trouble) : status;
}

static sama_status find_radius(const method *m, plan_kind kind, unsigned flags, maximum *result, report *notes) {
  evaluator s;
  sama_status status = radius_open(&s, m, kind, 0, flags, notes);
  s.goal.enough = m->enough;
  status = status == SAMA_OK ? evaluator_maximum(&s, result, notes) : status;
  if (status == SAMA_OK && kind == PLAN_CYCLE && !(m->enough > 0 && result->value > m->enough)) {
    status = poles_check_coarsest(&s, result, notes);
  }
  evaluator_close(&s);
  return status;
}

method quantity_smoothing_method(const method *m, int repeats, sweep sweeps[2 * MOST_SWEEPS]) {
  method repeated = *m;
  const int each = plan_smoothing_sweeps(m);
  repeated.smoothing_sweeps = repeated.levels[0].sweep_counts[0] = each * repeats;
  repeated.levels[0].sweep_counts[1] = 0;
  repeated.levels[0].sweeps = sweeps;
  for (int k = 0; k < each * repeats; ++k) {
    sweeps[k] = m->levels[0].sweeps[k % each];
  }
  return repeats > 1 ? repeated : *m;
}

static sama_status find_mu(const method *m, int repeats, unsigned flags, maximum *result, report *notes) {
  sweep sweeps[2 * MOST_SWEEPS];
  const method repeated = quantity_smoothing_method(m, repeats, sweeps);
  return find_radius(&repeated, PLAN_SMOOTHING, flags, result, notes);
}

static sama_status find_rho(const method *m, unsigned flags, maximum *result, report *notes) {
  maximum *known = m->frequencies.kind == ALL_FREQUENCIES && flags == 0 ? m->known_rho : NULL;
  if (known && !isnan(known->value)) {
    *result = *known;
    return SAMA_OK;
  }
  const sama_status status = find_radius(m, PLAN_CYCLE, flags, result, notes);
  if (known && status == SAMA_OK) {
    *known = *result;
  }
  return status;
}

/* The spectral radius is subharmonic in z, so without a pole in the disc its supremum is on the circle. */
static sama_status find_long_radius(const method *m, unsigned flags, maximum *result, report *notes) {
  sama_status status = find_rho(m, flags, result, notes);
  if (status != SAMA_OK || time_is_steady(&m->time.choice) || isinf(result->value)) {
    return status;
  }
  maximum other = {0};
  evaluator s;
  status = poles_find_instability(m, flags, &other, notes);
  if (status == SAMA_OK && other.value > 1 + 1e-6) {
    report_note(notes, "rho_long is infinite: the time scheme is unstable for the smoother or the coarse grid");
    *result = (maximum){INFINITY, other.where, BOUNDED, 0};
  } else if (status == SAMA_OK) {
    status = radius_open_circle(&s, m, flags, notes);
    status = status == SAMA_OK ? evaluator_maximum(&s, &other, notes) : status;
    *result = other.value > result->value ? other : *result;
    if (method_lambda(m) > 1e13) {
      report_note(notes, "rho_long may be too low: for lambda above 1e13, double precision cannot resolve z near -1");
    }
    evaluator_close(&s);
  }
  return status;
}

/* No rate is below rho, whose finer search may have found a peak that is too narrow for this one. */
static sama_status hold_against_rho(const evaluator *s, const maximum *rho, maximum *rate, report *notes) {
  maximum there = {0};
  const bool beaten =
      rho->value > 0 && objective_value(&s->goal, objective_quickest(&s->goal), rho->where) > rate->value * (1 + 1e-6);
  const sama_status status =
      beaten || rho->value > rate->value * (1 + 1e-6) ? evaluator_value(s, rho->where, &there, notes) : SAMA_OK;
  *rate = there.value > rate->value ? there : *rate;
  if (rho->value > rate->value) {
    rate->doubt += rho->value - rate->value;
    rate->value = rho->value;
  }
  return status;
}

static sama_status find_rates(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  maximum rho = {0};
  sama_status status = SAMA_OK;
  if (wanted->kind == CYCLES || m->frequencies.kind == ALL_FREQUENCIES) {
    status = find_rho(m, flags, &rho, notes);
  }
  if (status != SAMA_OK || isinf(rho.value)) {
    *result = rho;
    return status;
  }
  evaluator s;
  status = rates_open(&s, m, wanted->exponent, flags, notes);
  if (status == SAMA_OK && wanted->kind == CYCLES) {
    *result = (maximum){INFINITY, rho.where, rho.growth, rho.doubt > fabs(rho.value - 1) ? INFINITY : 0};
    status = rho.value >= 1 ? SAMA_OK
                            : cycles_count(&s, rates_maximum, problem_value(m->problem, OPTION_TOLERANCE),
                                           s.plan.applied ? MOST_ITERATIONS : MOST_CYCLES, result, notes);
  } else if (status == SAMA_OK && wanted->kind == TYPICAL) {
    status = typical_find(&s, result, notes);
  } else if (status == SAMA_OK) {
    status = rates_maximum(&s, result, notes);
    status = status == SAMA_OK ? hold_against_rho(&s, &rho, result, notes) : status;
    if (status == SAMA_OK && !s.plan.applied) {
      growth_note_inside_hole(&s, rates_precise_of_noise, result, notes);
    }
  }
  rates_close(&s);
  return status;
}

/* A search gets the count with its fraction, or past the limit the count that its pace would give. */
static sama_status find_count(const method *m, bool as_work, maximum *result, report *notes) {
  double factors[MOST_ITERATIONS], work = 0;
  iteration_history own = iteration_to_tolerance(m->problem, factors), *h = m->known_history ? m->known_history : &own;
  const sama_status status = typical_count_run(m, h, &work, notes);
  double count = iteration_count(h);
  if (status == SAMA_OK && m->problem->unconfirmed && h->count > 0 && h->log_norm < 0 &&
      (h->converged || h->count == h->most)) {
    const double pace = h->converged ? log(h->factors[h->count - 1]) : h->log_norm / h->count;
    count = h->count + (isinf(pace) ? 0 : (log(h->tolerance) - h->log_norm) / pace);
  }
  result->value = count * (as_work ? work : 1);
  return status;
}

static sama_status find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  switch (wanted->kind) {
  case MU:
    return find_mu(m, wanted->exponent, flags, result, notes);
  case RHO:
    return find_rho(m, flags, result, notes);
  case RHO_LONG:
    return find_long_radius(m, flags, result, notes);
  case ELLIPTICITY:
    return ratio_ellipticity(m, flags, result, notes);
  case CONDITION:
    return ratio_condition(m, flags, result, notes);
  case KAPPA:
    return ratio_kappa(m, flags, result, notes);
  case EIG_MIN:
  case EIG_MAX:
    return spectrum_end(m, wanted->kind == EIG_MAX, flags, result, notes);
  case TYPICAL_COUNT:
  case TYPICAL_WORK:
    return find_count(m, wanted->kind == TYPICAL_WORK, result, notes);
  default:
    return find_rates(m, wanted, flags, result, notes);
  }
}

sama_status analysis_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  *result = (maximum){.value = NAN};
  const sama_status status = analysis_admits(m, wanted, notes);
  return status == SAMA_OK ? find(m, wanted, flags, result, notes) : status;
}
