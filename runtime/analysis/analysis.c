#include "analysis/analysis.h"

#include "analysis/cycles.h"
#include "analysis/poles.h"
#include "analysis/ratios.h"
#include "analysis/typical.h"
#include "studies/radius.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

sama_status quantity_read(const char *text, quantity *result, report *trouble) {
  static const char *const names[] = {"mu",      "rho",         "rho_long",  "rate_10", "typical_10",  "cycles",
                                      "speedup", "ellipticity", "condition", "history", "eigenvalues", NULL};
  for (int kind = RATE; kind <= TYPICAL; ++kind) {
    const size_t stem = strcspn(names[kind], "1");
    *result = (quantity){.kind = (quantity_kind)kind};
    if (strlen(text) >= stem && same_name(text, stem, kind == RATE ? "rate_" : "typical_")) {
      const size_t digits = strspn(text + stem, "0123456789");
      result->exponent = digits > 0 && digits < 9 && !text[stem + digits] ? (int)strtol(text + stem, NULL, 10) : 0;
      snprintf(result->name, sizeof result->name, "%.*s%d", (int)stem, names[kind], result->exponent);
      return result->exponent >= 1 && result->exponent <= MOST_CYCLES
                 ? SAMA_OK
                 : BAD_INPUT(trouble, "'%.40s' needs a number of cycles from 1 to %d, as in %s", text, MOST_CYCLES,
                             names[kind]);
    }
  }
  int index = 0;
  const sama_status status = word_find("quantity", text, names, &index, trouble);
  result->kind = (quantity_kind)index;
  snprintf(result->name, sizeof result->name, "%s", names[index]);
  return status;
}

sama_status analysis_admits(const method *m, const quantity *wanted, report *trouble) {
  const sama_level *fine = m->levels[0].shape;
  report why;
  if ((wanted->kind == MU || wanted->kind == ELLIPTICITY) && volume(fine->coarsen) == 1) {
    return BAD_INPUT(trouble, "%s has no meaning here: the mesh is not coarsened, so no frequency is high",
                     wanted->name);
  }
  if (wanted->kind == SPEEDUP) {
    return BAD_INPUT(trouble, "speedup is for --algorithm parareal, mgrit or space-time");
  }
  if (wanted->kind == MU && method_sweeps(m) == 0) {
    return BAD_INPUT(trouble, "mu has no meaning for a cycle without sweeps");
  }
  if (wanted->kind == ELLIPTICITY && volume(fine->system->period) > 1) {
    return BAD_INPUT(trouble, "ellipticity has no meaning for periodic weights, which couple high and low frequencies");
  }
  if (wanted->kind == CONDITION && !cycle_is_self_adjoint(m, &why)) {
    return BAD_INPUT(trouble, "condition is for a symmetric cycle inside CG, and this one is not: %s", why.text);
  }
  if (wanted->kind == EIGENVALUES && m->frequencies.kind != ONE_FREQUENCY) {
    return BAD_INPUT(trouble, "eigenvalues are those of one frequency; choose it with --theta");
  }
  const sama_status status =
      wanted->kind == MU || wanted->kind == ELLIPTICITY ? SAMA_OK : poles_admit_coarsest(m, trouble);
  const bool has_series = (wanted->kind >= RATE && wanted->kind <= CYCLES) || wanted->kind == HISTORY;
  return status == SAMA_OK && has_series ? horizon_admits(m, trouble) : status;
}

static sama_status find_radius(const method *m, plan_kind kind, unsigned flags, maximum *result, report *notes) {
  study s;
  sama_status status = radius_open(&s, m, kind, 0, flags, notes);
  status = status == SAMA_OK ? study_maximum(&s, result, notes) : status;
  if (status == SAMA_OK && kind == PLAN_CYCLE) {
    status = poles_check_coarsest(&s, result, notes);
  } else if (status == SAMA_OK) {
    result->value = pow(result->value, 1.0 / s.plan.sweeps);
  }
  study_close(&s);
  return status;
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
  study s;
  status = poles_open(&s, m, flags, notes);
  status = status == SAMA_OK ? study_maximum(&s, &other, notes) : status;
  study_close(&s);
  if (status == SAMA_OK && other.value > 1 + 1e-6) {
    report_note(notes, "rho_long is infinite: the time scheme is unstable for the smoother or the coarse grid");
    *result = (maximum){INFINITY, other.where, BOUNDED};
  } else if (status == SAMA_OK) {
    status = radius_open_circle(&s, m, flags, notes);
    status = status == SAMA_OK ? study_maximum(&s, &other, notes) : status;
    *result = other.value > result->value ? other : *result;
    if (method_lambda(m) > 1e13) {
      report_note(notes, "rho_long may be too low: for lambda above 1e13, double precision cannot resolve z near -1");
    }
    study_close(&s);
  }
  return status;
}

static sama_status find_horizon(const method *m, const quantity *wanted, unsigned flags, maximum *result,
                                report *notes) {
  maximum rho = {0};
  sama_status status = SAMA_OK;
  if (wanted->kind == CYCLES || m->frequencies.kind == ALL_FREQUENCIES) {
    status = find_rho(m, flags, &rho, notes);
  }
  if (status != SAMA_OK || isinf(rho.value)) {
    *result = rho;
    return status;
  }
  study s;
  status = horizon_open(&s, m, wanted->exponent, flags, notes);
  if (status == SAMA_OK && wanted->kind == CYCLES) {
    *result = (maximum){INFINITY, rho.where, rho.growth};
    status = rho.value >= 1 ? SAMA_OK
                            : cycles_count(&s, horizon_maximum, problem_value(m->problem, OPTION_TOLERANCE),
                                           MOST_CYCLES, result, notes);
  } else if (status == SAMA_OK && wanted->kind == TYPICAL) {
    status = typical_find(&s, result, notes);
  } else if (status == SAMA_OK) {
    status = horizon_maximum(&s, result, notes);
    /* No rate is below rho, whose finer search may have found a peak that is too narrow for this one. */
    const bool beaten =
        rho.value > 0 && objective_value(&s.goal, s.goal.estimate, rho.where) > result->value * (1 + 1e-6);
    const double there = beaten ? objective_value(&s.goal, s.goal.decide, rho.where) : 0;
    *result = there > result->value ? (maximum){there, rho.where, BOUNDED} : *result;
  }
  horizon_close(&s);
  return status;
}

static sama_status find(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  switch (wanted->kind) {
  case MU:
    return find_radius(m, PLAN_SMOOTHING, flags, result, notes);
  case RHO:
    return find_rho(m, flags, result, notes);
  case RHO_LONG:
    return find_long_radius(m, flags, result, notes);
  case ELLIPTICITY:
    return ratio_ellipticity(m, flags, result, notes);
  case CONDITION:
    return ratio_condition(m, flags, result, notes);
  default:
    return find_horizon(m, wanted, flags, result, notes);
  }
}

sama_status analysis_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  *result = (maximum){.value = NAN};
  const sama_status status = analysis_admits(m, wanted, notes);
  return status == SAMA_OK ? find(m, wanted, flags, result, notes) : status;
}
