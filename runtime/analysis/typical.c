#include "analysis/typical.h"

#include "analysis/rates/growth.h"
#include "numerics/search/mean.h"

static const double TOLERANCE = 3e-4;
static const double MOST_WORK = 2e10; /* frequencies * steps * rows^3 of the finest rule */

static void decide(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = rates_typical_rate(work, ((evaluator_work *)work)->evaluator->exponent, &points[k]);
  }
}

static void norms_of_powers(evaluator_work *work, int count, double *values) {
  const lane_matrix *block = &work->blocks.block;
  const int exponent = work->evaluator->exponent;
  double log_scales[SAMA_LANES], squares[SAMA_LANES] = {0};
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
  ON_LANES(raise_to)(block, exponent, log_scales);
  for (const sama_lanes *entry = block->values; entry < block->values + block->rows * block->rows; ++entry) {
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      squares[lane] += norm2(lanes_get(entry, lane));
    }
  }
  for (int lane = 0; lane < count; ++lane) {
    values[lane] = exp((log_scales[lane] + log(squares[lane] / block->rows) / 2) / exponent);
  }
}

/* A single step of one stage has no series, which leaves the lanes to the frequencies. */
static void decide_in_lanes(void *work, const point *points, int count, double *values) {
  evaluator_over_stages(work, points, count, values, norms_of_powers);
}

typedef struct mean_rule {
  const sample_grid *grid; /* NULL for the whole box */
  bool with_origin;
  double power, tolerance;
  double budget, second_budget; /* of frequencies, in the first search and in a precise one */
  double *doubt;                /* that the rule leaves */
} mean_rule;

static bool find_mean(const objective *goal, const void *context, maximum *result) {
  const mean_rule *rule = context;
  *result = rule->grid
                ? mean_of_samples(goal, rule->grid, rule->with_origin, rule->power)
                : mean_of_box(goal, rule->power, rule->tolerance,
                              goal->precise ? rule->budget : fmin(rule->budget, rule->second_budget), rule->doubt);
  return true;
}

sama_status typical_mean(evaluator *s, objective_function *rate, objective_function *estimate,
                         precise_function *precise, double each, maximum *result, report *notes) {
  const method *m = s->plan.method;
  s->goal.decide = rate;
  s->goal.estimate = estimate;
  s->goal.precise = s->goal.precise ? precise : NULL;
  if (m->frequencies.kind == ONE_FREQUENCY) {
    return evaluator_maximum(s, result, notes);
  }
  sample_grid grid;
  double doubt = 0;
  const double slack = fmax(1, m->typical_slack);
  const mean_rule rule = {m->frequencies.kind == ALL_FREQUENCIES ? NULL : &grid,
                          m->frequencies.kind == GRID_FREQUENCIES,
                          2.0 * s->exponent,
                          TOLERANCE * slack,
                          fmin(MOST_WORK / each, 5e6) / pow(slack, m->kernel->dim / 2.0),
                          s->goal.precise ? MOST_WORK / 4 / s->goal.precise_work : INFINITY,
                          &doubt};
  const sama_status status = rule.grid ? evaluator_grid(s, &grid, notes) : SAMA_OK;
  if (status != SAMA_OK) {
    return status;
  }
  if (!search_confirmed(&s->goal, &(finder){find_mean, &rule, rule.grid ? sample_count(&grid) + 1 : 0, true}, result)) {
    return OUT_OF_MEMORY(notes);
  }
  result->doubt += doubt > 1e-3 * slack && isfinite(result->value) ? doubt * result->value : 0;
  return SAMA_OK;
}

sama_status typical_find(evaluator *s, maximum *result, report *notes) {
  const method *m = s->plan.method;
  const double order = m->frequencies.kind == ALL_FREQUENCIES ? rates_order_at_origin(s, false) : 0;
  if (growth_has_no_mean(order, m->kernel->dim)) {
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
    return SAMA_OK;
  }
  const bool in_lanes = m->time.steps * m->time.stages == 1 && !(s->flags & EVALUATOR_UNSCREENED);
  return typical_mean(s, in_lanes ? decide_in_lanes : decide,
                      in_lanes || !s->goal.leader ? NULL : rates_estimate_typical, rates_precise_typical,
                      m->time.steps * pow(fmax(s->plan.rows * m->time.stages, 12), 3), result, notes);
}
