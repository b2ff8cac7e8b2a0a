#include "method/in_time/hierarchy.h"

#include "method/in_time/restriction.h"
#include "method/in_time/steps/semi_lagrangian.h"

#include <string.h>

static const time_algorithm *const ALGORITHMS[] = {[ALGORITHM_PARAREAL] = &mgrit_algorithm,
                                                   [ALGORITHM_MGRIT] = &mgrit_algorithm,
                                                   [ALGORITHM_SPACE_TIME] = &space_time_algorithm,
                                                   [ALGORITHM_PARADIAG] = &paradiag_algorithm,
                                                   [ALGORITHM_SDC] = &sdc_algorithm,
                                                   [ALGORITHM_MLSDC] = &sdc_algorithm,
                                                   [ALGORITHM_PFASST] = &sdc_algorithm};

sama_status hierarchy_admits_steps(const hierarchy *l, report *trouble) {
  const bool divides = l->algorithm == &space_time_algorithm;
  const int steps = problem_integer(l->problem, OPTION_STEPS),
            each = l->levels->stages > 1 && l->algorithm == &mgrit_algorithm ? 2 : 1;
  const int least = each * l->levels[l->level_count - 1].length, multiple = divides ? least : each;
  int most = 1;
  while (most < l->level_count &&
         (divides ? l->steps % l->levels[most].length == 0 : l->steps >= l->levels[most].length)) {
    ++most;
  }
  report fewer = {""};
  if (most > 1 && most < l->level_count) {
    report_set(&fewer, ", or at most --levels %d", most);
  }
  return steps < least
             ? BAD_INPUT(trouble,
                         "a step on the coarsest of %d levels spans %d fine ones, and there are %d; use --steps %d%s",
                         l->level_count, least, steps, least, fewer.text)
         : steps % multiple
             ? BAD_INPUT(trouble, "%s a multiple of %d steps, not %d; use --steps %d%s",
                         divides ? "these levels of space-time multigrid need" : "bdf2 runs on pairs, and needs",
                         multiple, steps, (steps / multiple + 1) * multiple, fewer.text)
             : SAMA_OK;
}

/* Gives a kernel one of the two parts of each system in place of their sum. */
static bool take_part(sama_kernel *kernel, int part, pool *memory) {
  sama_level *levels = TAKE(memory, sama_level, kernel->level_count);
  for (int k = 0; levels && k < kernel->level_count; ++k) {
    levels[k] = kernel->levels[k];
    levels[k].system = kernel->splittings[k].parts[part];
  }
  kernel->levels = levels;
  return levels;
}

/* `part` is -1 for the whole system. */
static sama_status settle_level(hierarchy *l, int level, time_level *r, int part, method_maker *make, report *trouble) {
  const bool last = level + 1 == l->level_count;
  r->kernel = kernel_copy(l->problem->kernel);
  const int skipped = l->own_operators ? min_int(level, r->kernel.level_count - 1) : 0;
  r->kernel.levels += skipped;
  r->kernel.walls = r->kernel.walls ? r->kernel.walls + skipped : NULL;
  r->kernel.splittings = r->kernel.splittings ? r->kernel.splittings + skipped : NULL;
  r->kernel.level_count -= skipped;
  if (part >= 0 && !take_part(&r->kernel, part, &l->memory)) {
    return OUT_OF_MEMORY(trouble);
  }
  r->problem = *l->problem;
  r->problem.kernel = &r->kernel;
  r->problem.time = *hierarchy_scheme(l, level);
  r->grid = l->coarsens ? level : 0;
  problem_set_number(&r->problem, OPTION_TAU, r->tau = problem_step_scale(l->problem) * l->levels[level].length);
  r->problem.values[OPTION_STEPS] = 1;
  for (int first = OPTION_PRE_LEVEL1; first < OPTION_INTERVAL_MIN;
       first += OWN_LEVELS) { /* they count levels in time */
    const double own = level < OWN_LEVELS ? l->problem->values[first + level] : NAN;
    r->problem.values[first + min_int(r->grid, OWN_LEVELS - 1)] = own;
  }
  return (l->smooths && !last ? make : method_settle)(&r->method, &r->problem, r->grid + (last && l->coarsens ? 1 : 2),
                                                      trouble);
}

static sama_status settle_levels(hierarchy *l, method_maker *make, report *trouble) {
  const bool interpolates = problem_is_semi_lagrangian(l->problem);
  sama_status status = SAMA_OK;
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    time_level *r = &l->levels[level];
    const bool splits = kernel_splits(l->problem->kernel) &&
                        (problem_collocates(l->problem) || time_is_imex(hierarchy_scheme(l, level)));
    r->length = level > 0 ? r[-1].length * r[-1].factor : 1;
    r->restriction_scale = 1;
    status = settle_level(l, level, r, splits ? 0 : -1, make, trouble);
    if (status == SAMA_OK && splits) {
      r->explicit_part = TAKE(&l->memory, time_level, 1);
      status = r->explicit_part ? settle_level(l, level, r->explicit_part, 1, make, trouble) : OUT_OF_MEMORY(trouble);
    }
    r->has_own_operators = level == 0 || l->coarsens || l->smooths || l->own_operators || interpolates ||
                           !r->explicit_part != !l->levels->explicit_part;
  }
  return status == SAMA_OK && interpolates ? semi_lagrangian_settle(l, trouble) : status;
}

static bool rescales_restriction(const hierarchy *l) {
  const sama_setting *chosen = setting_find(l->problem->kernel->choices, options[OPTION_RESTRICTION_SCALE].name);
  return l->algorithm != &space_time_algorithm && !(chosen && strcmp(chosen->value, "none") == 0);
}

/* The level gets a shape of its own, with that restriction. */
static sama_status restrict_values(hierarchy *l, int level, report *trouble) {
  method_level *grid = &l->levels[level].method.levels[level];
  const method_level *coarse = level_grid(&l->levels[level + 1]);
  l->levels[level].restriction_scale = grid->c[grid->shape->scale] / coarse->c[coarse->shape->scale];
  const int *varies = kernel_varies(l->problem->kernel, ANY_AXIS) ? grid->shape->restriction->varies : NULL;
  if (varies && (varies[0] || varies[1] || varies[2])) {
    l->keeps_constants = false;
    return SAMA_OK;
  }
  sama_level *shape = TAKE(&l->memory, sama_level, 1);
  bool all = true;
  const sama_operator *restriction = restriction_of_values(grid, l->levels[level].restriction_scale, &all, &l->memory);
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
  const char *other = problem_has(problem, OPTION_KRYLOV)                      ? "--krylov"
                      : problem_norm(problem) != NORM_ERROR                    ? "another --norm than error"
                      : problem_integer(problem, OPTION_START) > START_NOISE   ? "a --start from a right side"
                      : l->cycle.kind == CYCLE_ADDITIVE                        ? "--cycle additive"
                      : l->level_count == 1 && !problem_has_one_level(problem) ? "--levels 1"
                                                                               : NULL;
  if (time_is_steady(&problem->time) || time_is_steady(problem_coarse_time(problem))) {
    return BAD_INPUT(trouble, "%s works in time, and %s", problem_word(problem, OPTION_ALGORITHM),
                     problem->kernel->has_mass ? "a steady problem has none; use a scheme such as --time be"
                                               : "the file has no mass");
  }
  return other ? BAD_INPUT(trouble, "%s is for --algorithm waveform, not for %s", other,
                           problem_word(problem, OPTION_ALGORITHM))
               : cycle_admits(&l->cycle, trouble);
}

sama_status hierarchy_make(hierarchy *l, const sama_problem *problem, method_maker *make, report *trouble) {
  const int levels = problem_levels(problem);
  *l =
      (hierarchy){.problem = problem,
                  .algorithm = ALGORITHMS[problem_algorithm(problem)],
                  .coarsens = problem->values[OPTION_COARSEN] > 0 && levels > 1,
                  .smooths = problem_algorithm(problem) == ALGORITHM_SPACE_TIME && problem->values[OPTION_SMOOTHER] > 0,
                  .own_operators = problem->kernel->repeats && volume(problem->kernel->levels[0].coarsen) == 1 &&
                                   problem->kernel->level_count > 1 && problem->values[OPTION_COARSEN] == 0,
                  .keeps_constants = true,
                  .level_count = levels,
                  .cycle = {.kind = (cycle_kind)problem_integer(problem, OPTION_CYCLE), .level_count = levels},
                  .steps = problem_integer(problem, OPTION_STEPS)};
  l->levels = TAKE(&l->memory, time_level, levels);
  sama_status status = l->levels ? admits_options(l, trouble) : OUT_OF_MEMORY(trouble);
  status = status == SAMA_OK ? l->algorithm->shape(l, trouble) : status;
  status = status == SAMA_OK ? settle_levels(l, make, trouble) : status;
  for (int level = 0; status == SAMA_OK && l->coarsens && rescales_restriction(l) && level + 1 < levels; ++level) {
    status = restrict_values(l, level, trouble);
  }
  return status;
}

void hierarchy_free(hierarchy *l) {
  for (int level = l->levels ? l->level_count - 1 : -1; level >= 0; --level) {
    if (l->levels[level].explicit_part) {
      method_free(&l->levels[level].explicit_part->method);
    }
    method_free(&l->levels[level].method);
  }
  pool_free(&l->memory);
}
