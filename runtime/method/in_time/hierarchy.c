#include "method/in_time/hierarchy.h"

#include "method/in_time/restriction.h"

#include <stdio.h>
#include <string.h>

sama_status hierarchy_admits_steps(const sama_problem *problem, report *trouble) {
  const int steps = problem_integer(problem, OPTION_STEPS), factor = problem_integer(problem, OPTION_TIME_COARSEN);
  const int levels = problem_levels(problem);
  const double period = pow(factor, levels - 1);
  int most = 1;
  for (int left = steps; left % factor == 0; left /= factor) {
    ++most;
  }
  char fewer[48] = "";
  if (most > 1) {
    snprintf(fewer, sizeof fewer, ", or at most --levels %d", most);
  }
  return most >= levels
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "%d levels that coarsen time by %d need a multiple of %.0f steps, not %d; use --steps %.0f%s",
                         levels, factor, period, steps, period * ceil(steps / period), fewer);
}

static sama_status admits_schemes(const hierarchy *l, const time_choice *fine, const time_choice *coarse,
                                  report *trouble) {
  const char *algorithm = problem_word(l->problem, OPTION_ALGORITHM);
  char name[48];
  for (const time_choice *own = fine; own; own = own == fine && coarse != fine ? coarse : NULL) {
    time_describe(own, name);
    if (time_is_steady(own)) {
      return BAD_INPUT(trouble, "%s coarsens in time, and %s", algorithm,
                       l->problem->kernel->has_mass ? "a steady problem has none; use a scheme such as --time be"
                                                    : "the file has no mass");
    }
    if (l->space_time && !time_is_galerkin(own)) {
      return BAD_INPUT(
          trouble,
          "space-time multigrid has no transfers in time for %s; use be, radau2 or radau3, or --algorithm mgrit", name);
    }
    if (!time_is_one_step(own)) {
      return BAD_INPUT(trouble,
                       "%s needs a one-step scheme, and %s looks further back; use be, cn, sdirk2, sdirk3, radau2 or "
                       "another Runge-Kutta scheme, or --algorithm waveform",
                       algorithm, name);
    }
  }
  return l->space_time && fine->stages != coarse->stages
             ? BAD_INPUT(trouble, "space-time multigrid has one scheme on all levels; leave out --coarse-time")
             : SAMA_OK;
}

static sama_status settle_level(hierarchy *l, int level, double tau, method_maker *make, report *trouble) {
  time_level *r = &l->levels[level];
  const bool last = level + 1 == l->level_count;
  r->kernel = kernel_copy(l->problem->kernel);
  const int skipped = l->own_operators ? min_int(level, r->kernel.level_count - 1) : 0;
  r->kernel.levels += skipped;
  r->kernel.walls = r->kernel.walls ? r->kernel.walls + skipped : NULL;
  r->kernel.level_count -= skipped;
  r->problem = *l->problem;
  r->problem.kernel = &r->kernel;
  r->problem.time = level > 0 ? *problem_coarse_time(l->problem) : l->problem->time;
  r->grid = l->coarsens ? level : 0;
  problem_set_number(&r->problem, OPTION_TAU, r->tau = tau);
  r->problem.values[OPTION_STEPS] = 1;
  for (int first = OPTION_PRE_LEVEL1; first < OPTION_INTERVAL_MIN;
       first += OWN_LEVELS) { /* they count levels in time */
    const double own = level < OWN_LEVELS ? l->problem->values[first + level] : NAN;
    r->problem.values[first + min_int(r->grid, OWN_LEVELS - 1)] = own;
  }
  return (l->smooths && !last ? make : method_settle)(&r->method, &r->problem, r->grid + (last && l->coarsens ? 1 : 2),
                                                      trouble);
}

double hierarchy_weight(const hierarchy *l, int level, int index) {
  return problem_weight(l->problem, level, index, false);
}

static bool rescales_restriction(const hierarchy *l) {
  const sama_setting *chosen = setting_find(l->problem->kernel->choices, options[OPTION_RESTRICTION_SCALE].name);
  return !l->space_time && !(chosen && strcmp(chosen->value, "none") == 0);
}

/* The level gets a shape of its own, with that restriction. */
static sama_status restrict_values(hierarchy *l, int level, report *trouble) {
  method_level *grid = &l->levels[level].method.levels[level];
  const int *varies = kernel_varies(l->problem->kernel, ANY_AXIS) ? grid->shape->restriction->varies : NULL;
  if (varies && (varies[0] || varies[1] || varies[2])) {
    l->keeps_constants = false;
    return SAMA_OK;
  }
  sama_level *shape = TAKE(&l->memory, sama_level, 1);
  bool all = true;
  const sama_operator *restriction =
      restriction_of_values(grid, hierarchy_restriction_scale(l, level), &all, &l->memory);
  if (!shape || !restriction) {
    return OUT_OF_MEMORY(trouble);
  }
  *shape = *grid->shape;
  shape->restriction = restriction;
  grid->shape = shape;
  l->keeps_constants = l->keeps_constants && all;
  return SAMA_OK;
}

/* Refuses what is for multigrid in space alone. */
static sama_status admits_options(const hierarchy *l, report *trouble) {
  const sama_problem *problem = l->problem;
  const char *other = problem_has(problem, OPTION_KRYLOV)                    ? "--krylov"
                      : problem_norm(problem) != NORM_ERROR                  ? "another --norm than error"
                      : problem_integer(problem, OPTION_START) > START_NOISE ? "a --start from a right side"
                      : l->cycle.kind == CYCLE_ADDITIVE                      ? "--cycle additive"
                      : l->level_count == 1                                  ? "--levels 1"
                                                                             : NULL;
  return other ? BAD_INPUT(trouble, "%s is for --algorithm waveform, not for %s", other,
                           problem_word(problem, OPTION_ALGORITHM))
               : cycle_admits(&l->cycle, trouble);
}

sama_status hierarchy_make(hierarchy *l, const sama_problem *problem, method_maker *make, report *trouble) {
  const int algorithm = problem_integer(problem, OPTION_ALGORITHM);
  *l = (hierarchy){
      .problem = problem,
      .space_time = algorithm == ALGORITHM_SPACE_TIME,
      .coarsens = problem->values[OPTION_COARSEN] > 0,
      .smooths = algorithm == ALGORITHM_SPACE_TIME && problem->values[OPTION_SMOOTHER] > 0,
      .own_operators = problem->kernel->repeats && volume(problem->kernel->levels[0].coarsen) == 1 &&
                       problem->kernel->level_count > 1 && problem->values[OPTION_COARSEN] == 0,
      .keeps_constants = true,
      .level_count = problem_levels(problem),
      .factor = problem_integer(problem, OPTION_TIME_COARSEN),
      .steps = problem_integer(problem, OPTION_STEPS),
      .relaxations = problem_integer(problem, OPTION_RELAX),
      .stages = algorithm == ALGORITHM_SPACE_TIME ? problem->time.stages : 1,
      .cycle = {.kind = (cycle_kind)problem_integer(problem, OPTION_CYCLE), .level_count = problem_levels(problem)}};
  if (admits_options(l, trouble) != SAMA_OK) {
    return SAMA_BAD_INPUT;
  }
  if (algorithm == ALGORITHM_PARAREAL && (l->level_count > 2 || l->relaxations > 0)) {
    return BAD_INPUT(trouble, "parareal is F-relaxation on two levels; for more of either, use --algorithm mgrit");
  }
  if (pow(l->factor, l->level_count - 1) > options[OPTION_STEPS].high) {
    return BAD_INPUT(
        trouble, "%d levels that coarsen time by %d span more than the limit of %.0f steps; use at most --levels %.0f",
        l->level_count, l->factor, options[OPTION_STEPS].high,
        1 + floor(log(options[OPTION_STEPS].high + 1) / log(l->factor)));
  }
  l->period = (int)lround(pow(l->factor, l->level_count - 1));
  l->levels = TAKE(&l->memory, time_level, l->level_count);
  sama_status status =
      l->levels ? admits_schemes(l, &problem->time, problem_coarse_time(problem), trouble) : OUT_OF_MEMORY(trouble);
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    status = settle_level(l, level, problem_step_scale(problem) * pow(l->factor, level), make, trouble);
    for (int side = 0; side < 2; ++side) {
      l->cycle.sweeps[level][side] = l->space_time ? level_grid(&l->levels[level])->sweep_counts[side]
                                     : side        ? 1
                                                   : 1 + l->relaxations;
    }
  }
  for (int level = 0; status == SAMA_OK && l->coarsens && rescales_restriction(l) && level + 1 < l->level_count;
       ++level) {
    status = restrict_values(l, level, trouble);
  }
  return status;
}

void hierarchy_free(hierarchy *l) {
  for (int level = l->levels ? l->level_count - 1 : -1; level >= 0; --level) {
    method_free(&l->levels[level].method);
  }
  pool_free(&l->memory);
}

/* Radau IIA is discontinuous Galerkin in time, with its rows divided by the quadrature's weights. So the coarse
 * polynomial is evaluated at the fine stages, and the restriction is the adjoint of that in those weights. */
void hierarchy_transfer(const hierarchy *l, int index, bool restriction, double *matrix) {
  const int s = l->stages;
  const time_rule *rule = &l->levels[0].method.time;
  for (int i = 0; i < s; ++i) {
    for (int k = 0; k < s; ++k) {
      double value = 1;
      for (int other = 0; other < s; ++other) {
        value *= other == k ? 1
                            : ((index + rule->nodes[i]) / l->factor - rule->nodes[other]) /
                                  (rule->nodes[k] - rule->nodes[other]);
      }
      const double ratio = s > 1 ? rule->choice.tableau[s * s + i] / rule->choice.tableau[s * s + k] : 1;
      matrix[restriction ? k * s + i : i * s + k] = value * (restriction && l->space_time ? ratio / l->factor : 1);
    }
  }
}

double hierarchy_restriction_scale(const hierarchy *l, int level) {
  const method_level *fine = level_grid(&l->levels[level]), *coarse = level_grid(&l->levels[level + 1]);
  return !rescales_restriction(l) ? 1 : fine->c[fine->shape->scale] / coarse->c[coarse->shape->scale];
}
