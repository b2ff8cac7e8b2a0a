#include "method/in_time/cost.h"

time_cost cost_count(const hierarchy *l, int processors) {
  time_cost cost = {0};
  l->algorithm->count(l, processors, &cost);
  cost.messages *= processors > 1;
  return cost;
}

/* A step costs its solves times its unknowns. */
static double step_cost(const time_level *r) {
  double unknowns = level_grid(r)->shape->system->rows->count;
  for (int grid = 0; grid < r->grid; ++grid) {
    unknowns /= volume(r->method.levels[grid].shape->coarsen);
  }
  return unknowns * r->solves;
}

static double total(const hierarchy *l, const double steps[MOST_LEVELS], double messages) {
  double sum = problem_value(l->problem, OPTION_MESSAGE_COST) * messages;
  for (int level = 0; level < l->level_count; ++level) {
    sum += steps[level] * step_cost(&l->levels[level]) / step_cost(l->levels);
  }
  return sum;
}

double cost_of_cycle(const hierarchy *l) {
  const time_cost cost = cost_count(l, problem_integer(l->problem, OPTION_PROCESSORS));
  return total(l, cost.steps, cost.messages);
}

double cost_of_run(const hierarchy *l, double cycles) {
  const time_cost cost = cost_count(l, problem_integer(l->problem, OPTION_PROCESSORS));
  return cycles * total(l, cost.steps, cost.messages) + total(l, cost.extra_steps, cost.extra_messages);
}
