/* DIRECT-L looks over the whole box, and Nelder-Mead goes down from the best point until a restart gains nothing. */
#include "numerics/search/minimize.h"

#include "base/numeric.h"
#include "base/team.h"

#include <math.h>
#include <nlopt.h>
#include <string.h>

enum { MOST_RESTARTS = 8, REMEMBERED = 16 };

typedef struct sample {
  double x[MOST_UNKNOWNS], value;
} sample;

typedef struct progress {
  minimized_function *function;
  void *context;
  double best, x[MOST_UNKNOWNS];
  int calls, usual_calls;
  sample recent[REMEMBERED];
} progress;

/* A simplex often comes back to a point, but for rounding. */
static double value_of(progress *p, unsigned count, const double *x) {
  for (const sample *known = p->recent; known < p->recent + min_int(p->calls, REMEMBERED); ++known) {
    bool same = true;
    for (unsigned k = 0; k < count; ++k) {
      same = same && fabs(known->x[k] - x[k]) <= 1e-14 * fabs(x[k]);
    }
    if (same) {
      return known->value;
    }
  }
  sample *own = &p->recent[p->calls++ % REMEMBERED];
  memcpy(own->x, x, sizeof *x * count);
  return own->value = p->function(x, p->context);
}

/* NLopt sees the value squeezed into [0, 1], so that a divergent corner does not set its scale. */
static double squeezed(unsigned count, const double *x, double *gradient,
                       void *own) { /* NOLINT(readability-non-const-parameter) */
  (void)gradient;
  progress *p = own;
  const double value = value_of(p, count, x);
  team_report_outer(p->calls / fmax(p->usual_calls, 1.1 * p->calls));
  if (value < p->best) {
    p->best = value;
    memcpy(p->x, x, sizeof *x * count);
  }
  return isfinite(value) ? value / (1 + value) : 1;
}

static bool run(progress *p, nlopt_algorithm algorithm, int count, const double *low, const double *high, double step,
                int budget) {
  nlopt_opt optimizer = nlopt_create(algorithm, (unsigned)count);
  double x[MOST_UNKNOWNS], steps[MOST_UNKNOWNS], accuracy[MOST_UNKNOWNS], value = 0;
  for (int k = 0; k < count; ++k) {
    x[k] = fmax(low[k], fmin(high[k], p->x[k])); /* NLopt refuses a start that rounding has put outside */
    steps[k] = step * (high[k] - low[k]);
    accuracy[k] = 2e-7 * (high[k] - low[k]);
  }
  const bool ready = optimizer && nlopt_set_min_objective(optimizer, squeezed, p) > 0 &&
                     nlopt_set_lower_bounds(optimizer, low) > 0 && nlopt_set_upper_bounds(optimizer, high) > 0 &&
                     nlopt_set_initial_step(optimizer, steps) > 0 && nlopt_set_xtol_abs(optimizer, accuracy) > 0 &&
                     nlopt_set_maxeval(optimizer, budget) > 0;
  /* After any other failure, such as a simplex that rounding has flattened, the best point so far stands. */
  const nlopt_result result = ready ? nlopt_optimize(optimizer, x, &value) : NLOPT_INVALID_ARGS;
  const bool ran = result != NLOPT_OUT_OF_MEMORY && result != NLOPT_INVALID_ARGS;
  nlopt_destroy(optimizer);
  return ran;
}

bool minimize(minimized_function *function, void *context, int count, const double *low, const double *high, double *x,
              double *value) {
  progress p = {.function = function, .context = context, .usual_calls = count == 1 ? 60 : 70 * count * count};
  p.best = value_of(&p, (unsigned)count, x);
  memcpy(p.x, x, sizeof *x * (size_t)count);
  bool ran = count == 0 || run(&p, NLOPT_GN_DIRECT_L, count, low, high, 0.1, 20 * count * count);
  for (int restart = 0; ran && count > 0 && restart < MOST_RESTARTS; ++restart) {
    const double before = p.best;
    ran = run(&p, NLOPT_LN_NELDERMEAD, count, low, high, restart % 2 ? 0.01 : 0.04, 100 * count);
    if (count == 1 || !(p.best < before * (1 - 1e-4))) {
      break;
    }
  }
  team_report_outer(0);
  memcpy(x, p.x, sizeof *x * (size_t)count);
  *value = p.best;
  return ran;
}
