#include "method/in_time/cost.h"

double cost_count(const hierarchy *l, int processors, double steps[MOST_LEVELS]) {
  double messages = 0, points = l->steps;
  double visits = 1, first_visits = 1, own_kind = 1; /* all; those from zero; those that are no V-cycle of an F-cycle */
  for (int level = 0; level + 1 < l->level_count; ++level) {
    const double sweeps = level_sweeps(level_grid(&l->levels[level]));
    const double f_relaxations = first_visits + visits * (l->relaxations + (level > 0));
    steps[level] = l->space_time ? visits * sweeps * ceil(points / processors)
                                 : (f_relaxations * (l->factor - 1) + visits * (l->relaxations + 1)) *
                                       ceil(points / l->factor / processors);
    messages += l->space_time ? visits * (sweeps + 1) : f_relaxations;
    points /= l->factor;
    first_visits = visits;
    visits += l->cycle == CYCLE_V || level + 2 == l->level_count ? 0 : own_kind;
    own_kind = l->cycle == CYCLE_W ? visits : 1;
  }
  steps[l->level_count - 1] = visits * (points + (l->space_time ? ceil(points / processors) : 0));
  return processors == 1 ? 0 : messages + visits * (fmin(points, processors) - 1);
}

/* A step costs its stages times its unknowns. */
static double step_cost(const time_level *r) {
  double unknowns = level_grid(r)->shape->system->rows->count;
  for (int grid = 0; grid < r->grid; ++grid) {
    unknowns /= volume(r->method.levels[grid].shape->coarsen);
  }
  return unknowns * r->problem.time.stages;
}

double cost_of_cycle(const hierarchy *l) {
  double steps[MOST_LEVELS];
  double total = problem_value(l->problem, OPTION_MESSAGE_COST) *
                 cost_count(l, problem_integer(l->problem, OPTION_PROCESSORS), steps);
  for (int level = 0; level < l->level_count; ++level) {
    total += steps[level] * step_cost(&l->levels[level]) / step_cost(l->levels);
  }
  return total;
}

double cost_speedup(const hierarchy *l, double cycles) {
  const double intervals = ceil((double)l->steps / l->factor / problem_value(l->problem, OPTION_PROCESSORS));
  return l->steps / (cycles * cost_of_cycle(l) + (l->space_time ? 0 : (l->factor - 1) * intervals));
}
