#include "method/in_time/cost.h"

#include <string.h>

typedef struct tally {
  const hierarchy *hierarchy;
  double processors, messages, *steps;
} tally;

/* The last F-relaxation of the finest level is the first of the next cycle. */
static void count_operation(void *context, const operation *next) {
  tally *t = context;
  const hierarchy *l = t->hierarchy;
  const double points = l->steps / pow(l->factor, next->level), each = ceil(points / t->processors);
  const double intervals = ceil(points / l->factor / t->processors);
  const bool smooths = next->what == DO_SMOOTH, is_residual = next->what == DO_RESIDUAL;
  if (next->what == DO_SOLVE) {
    t->steps[next->level] += points + (l->space_time ? each : 0);
    t->messages += fmin(points, t->processors) - 1;
  } else if (l->space_time) {
    t->steps[next->level] += smooths * each;
    t->messages += smooths || is_residual;
  } else {
    const bool relaxes_f = smooths && !next->revisited && (next->level > 0 || next->sweep <= l->relaxations);
    t->steps[next->level] +=
        (relaxes_f * (l->factor - 1) + (is_residual || (smooths && hierarchy_relaxes_c(l, next->sweep)))) * intervals;
    t->messages += relaxes_f;
  }
}

double cost_count(const hierarchy *l, int processors, double steps[MOST_LEVELS]) {
  tally t = {l, processors, 0, memset(steps, 0, sizeof *steps * MOST_LEVELS)};
  cycle_run(&l->cycle, count_operation, &t);
  return processors == 1 ? 0 : t.messages;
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
