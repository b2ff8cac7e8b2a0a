/* Parareal and MGRIT. A level solves u_n = Phi u_(n-1) + g_n. With BDF2, a point is a pair of values. */
#include "method/in_time/algorithms/factors.h"
#include "method/in_time/steps/bdf2.h"
#include "method/in_time/steps/runge_kutta.h"
#include "method/in_time/time_cycle.h"

static sama_status admits_schemes(const hierarchy *l, report *trouble) {
  const bool pairs = time_is_bdf2(&l->problem->time);
  char name[48];
  for (int level = 0; level < 2; ++level) {
    const time_choice *own = hierarchy_scheme(l, level);
    time_describe(own, name);
    if (!time_is_one_step(own) && !time_is_bdf2(own)) {
      return BAD_INPUT(
          trouble,
          "%s needs a one-step scheme or bdf2, and %s looks further back; use be, cn, sdirk2, sdirk3, radau2 or "
          "another Runge-Kutta scheme, or --algorithm waveform",
          problem_word(l->problem, OPTION_ALGORITHM), name);
    }
    if (pairs ? time_is_exponential(own) || time_is_semi_lagrangian(own) : time_is_bdf2(own)) {
      return BAD_INPUT(trouble,
                       pairs ? "below bdf2 a level takes steps of two lengths, which %s cannot; use --coarse-time be"
                             : "--coarse-time %s needs pairs of values; use --time bdf2 too, or --coarse-time sdirk2",
                       name);
    }
  }
  return SAMA_OK;
}

static sama_status shape(hierarchy *l, report *trouble) {
  const int stages = time_is_bdf2(&l->problem->time) ? 2 : 1;
  if (problem_algorithm(l->problem) == ALGORITHM_PARAREAL &&
      (l->level_count > 2 || problem_integer(l->problem, OPTION_RELAX) > 0)) {
    return BAD_INPUT(trouble, "parareal is F-relaxation on two levels; for more of either, use --algorithm mgrit");
  }
  for (int level = 0; level < l->level_count; ++level) {
    time_level *r = &l->levels[level];
    r->stages = stages;
    r->solves = runge_kutta_solves(hierarchy_scheme(l, level));
    r->may_amplify =
        time_may_be_unstable(hierarchy_scheme(l, level)) || (level > 0 && time_is_bdf2(hierarchy_scheme(l, level)));
    r->relaxations = problem_on_level(l->problem, OPTION_RELAX, level);
    l->cycle.sweeps[level][0] = 1 + r->relaxations;
    l->cycle.sweeps[level][1] = 1;
  }
  sama_status status = factors_settle(l, trouble);
  status = status == SAMA_OK ? factors_admit_values(l, OPTION_RELAX, l->level_count - 1, trouble) : status;
  l->steps /= stages;
  l->block_stages = stages * l->period / max_int(1, l->levels->factor);
  return status == SAMA_OK ? admits_schemes(l, trouble) : status;
}

static point_formula formula(const hierarchy *l, int level, point_operator what, int index, pool *memory) {
  const time_level *r = &l->levels[level];
  const time_choice *scheme = &r->problem.time;
  if (what != STEP) {
    return formula_identity(r->stages, memory);
  }
  if (r->stages == 1) {
    return runge_kutta_step(scheme, r->explicit_part, r->length, (step_form)index, memory);
  }
  if (time_is_bdf2(scheme)) {
    return bdf2_pair_step(r->length, memory);
  }
  const point_formula first = runge_kutta_step(scheme, r->explicit_part, 2.0 * r->length - 1, (step_form)index, memory),
                      second = runge_kutta_step(scheme, r->explicit_part, 1, (step_form)index, memory);
  return formula_twice(&first, &second, memory);
}

/* The first and the last sweep relax the F-points, and each other one the C-points and then those. */
static bool relaxes_c(const time_level *r, const operation *next) {
  return next->what == DO_SMOOTH && next->sweep > 0 && next->sweep <= r->relaxations;
}

/* The points at one place of the coarse steps. Those after the last C-point are F-points. */
static int points_at(int steps, int factor, int place) { return steps / factor + (place <= steps % factor); }

/* target = keep * target + weight * (Phi u + g) at one place of each coarse step. */
static void add_step(time_cycle *t, span target, double keep, double weight, int level, int place) {
  const int count = points_at(time_cycle_steps(t, level), t->hierarchy->levels[level].factor, place);
  time_cycle_add(t, target, keep, weight, STEP, THE_STEP, span_of_each(t, level, LINE_U, place - 1), count);
  if (time_cycle_has_right_side(t, level)) {
    time_cycle_add(t, target, 1, weight, COPY, 0, span_of_each(t, level, LINE_RIGHT, place), count);
  }
}

static void add_operation(void *context, const operation *next) {
  time_cycle *t = context;
  const hierarchy *l = t->hierarchy;
  const time_level *r = &l->levels[next->level];
  const int level = next->level, count = time_cycle_steps(t, level) / r->factor;
  const span u = span_of_each(t, level, LINE_U, r->factor), coarse = span_of_all(level + 1, LINE_RIGHT),
             residual = l->coarsens ? span_of_all(level, LINE_RESIDUAL) : coarse;
  switch (next->what) {
  case DO_SMOOTH:
    if (relaxes_c(r, next)) {
      const double omega = problem_weight(l->problem, level, next->sweep - 1, false);
      add_step(t, u, 1 - omega, omega, level, r->factor);
    }
    for (int place = 1; !next->revisited && place < r->factor; ++place) {
      add_step(t, span_of_each(t, level, LINE_U, place), 0, 1, level, place);
    }
    break;
  case DO_RESIDUAL:
    add_step(t, residual, 0, 1, level, r->factor);
    time_cycle_add(t, residual, 1, -1, COPY, 0, u, count);
    break;
  case DO_RESTRICT:
    if (l->coarsens) {
      time_cycle_add(t, coarse, 0, r->restriction_scale, RESTRICT, 0, residual, count);
    }
    time_cycle_clear(t, level + 1);
    break;
  case DO_SOLVE:
    time_cycle_add(t, u, 0, 1, COPY, 0, span_of_all(level, LINE_RIGHT), count);
    time_cycle_march(t, u);
    break;
  case DO_PROLONG:
    time_cycle_add(t, u, 1, problem_correction(l->problem, level), l->coarsens ? PROLONG : COPY, 0,
                   span_of_all(level + 1, LINE_U), count);
    t->cycle_end = t->count;
    break;
  }
}

static void write(time_cycle *t) {
  const int factor = t->hierarchy->levels->factor;
  t->errors = span_of_each(t, 0, LINE_U, factor);
  t->error_count /= factor;
  t->period_errors /= factor;
  cycle_run(&t->hierarchy->cycle, add_operation, t);
}

typedef struct tally {
  const hierarchy *hierarchy;
  double processors;
  time_cost *cost;
} tally;

static double f_relaxation(const tally *t, int level) {
  const int steps = hierarchy_steps(t->hierarchy, level, t->hierarchy->steps), m = t->hierarchy->levels[level].factor;
  return steps % m * ceil(points_at(steps, m, 1) / t->processors) +
         (m - 1 - steps % m) * ceil(points_at(steps, m, m) / t->processors);
}

/* The last F-relaxation of the finest level is the first of the next cycle. */
static void count_operation(void *context, const operation *next) {
  const tally *t = context;
  const time_level *r = &t->hierarchy->levels[next->level];
  const int points = hierarchy_steps(t->hierarchy, next->level, t->hierarchy->steps);
  double *steps = &t->cost->steps[next->level];
  if (next->what == DO_SOLVE) {
    *steps += points;
    t->cost->messages += fmin(points, t->processors) - 1;
  }
  if (next->what == DO_SMOOTH && !next->revisited && (next->level > 0 || next->sweep <= r->relaxations)) {
    *steps += f_relaxation(t, next->level);
    ++t->cost->messages;
  }
  *steps +=
      (next->what == DO_RESIDUAL || relaxes_c(r, next)) * ceil(points_at(points, r->factor, r->factor) / t->processors);
}

static void count(const hierarchy *l, double processors, time_cost *cost) {
  tally t = {l, processors, cost};
  cycle_run(&l->cycle, count_operation, &t);
  cost->extra_steps[0] = f_relaxation(&t, 0);
}

const time_algorithm mgrit_algorithm = {shape, write, formula, count};
