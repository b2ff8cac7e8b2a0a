/* The space-time multigrid of Gander and Neumueller. */
#include "method/in_time/algorithms/space_time.h"

#include "method/in_time/algorithms/factors.h"
#include "method/in_time/steps/collocation.h"
#include "method/in_time/steps/runge_kutta.h"

static sama_status shape(hierarchy *l, report *trouble) {
  const int stages = l->problem->time.stages;
  char name[48];
  for (int level = 0; level < l->level_count; ++level) {
    time_describe(hierarchy_scheme(l, level), name);
    if (!time_is_galerkin(hierarchy_scheme(l, level))) {
      return BAD_INPUT(
          trouble,
          "space-time multigrid has no transfers in time for %s; use be, radau2 or radau3, or --algorithm mgrit", name);
    }
    l->levels[level].stages = l->levels[level].solves = stages;
    for (int side = 0; side < 2; ++side) {
      l->cycle.sweeps[level][side] = problem_sweeps(l->problem, level, side);
    }
  }
  const sama_status status = factors_settle(l, trouble);
  l->block_stages = stages * l->period;
  return problem_coarse_time(l->problem)->stages != stages
             ? BAD_INPUT(trouble, "space-time multigrid has one scheme on all levels; leave out --coarse-time")
             : status;
}

/* Radau IIA is discontinuous Galerkin in time, with its rows divided by the quadrature's weights. So the coarse
 * polynomial is evaluated at the fine stages, and the restriction is the adjoint of that in those weights. */
static point_formula transfer(const time_level *r, bool restriction, int index, pool *memory) {
  const int s = r->stages;
  const time_rule *rule = &r->method.time;
  point_formula f = formula_take(0, s, s, 1, memory);
  for (int n = 0; n < s * s; ++n) {
    const int i = n / s, k = n % s;
    const double value = collocation_lagrange(rule->nodes, s, k, (index + rule->nodes[i]) / r->factor);
    const double ratio = s > 1 ? rule->choice.tableau[s * s + i] / rule->choice.tableau[s * s + k] : 1;
    formula_add_result(&f, restriction ? k : i, restriction ? i : k, value * (restriction ? ratio / r->factor : 1));
  }
  return f;
}

static point_formula formula(const hierarchy *l, int level, point_operator what, int index, pool *memory) {
  const time_level *r = &l->levels[level];
  const int s = r->stages;
  if (what >= SWEEP) {
    return what == SWEEP ? formula_identity(s, memory) : transfer(r, what == RESTRICT, index, memory);
  }
  const bool source = what == STEP && index == OF_SOURCE, solves = !source && (what == STEP || what == SOLVE);
  point_formula f = formula_of_stages(s, s, r->length, solves, memory);
  f.scaling = MASS_OVER_STEP;
  double terms[2][2][STAGE_ENTRIES];
  for (int term = 0; term < 2; ++term) {
    r->problem.time.scheme->family->term(&r->problem.time, term, terms[term][0], terms[term][1]);
  }
  for (int k = 0; f.times && k < 2 * s * s; ++k) {
    const int i = k / s % s, j = k % s, entry = k % (s * s), half = k / (s * s);
    const formula_part part = half ? BY_STIFFNESS : BY_MASS;
    formula_add_left(&f, part, i, j, solves * terms[0][half][entry]);
    formula_add_right(&f, what == SOLVE ? BY_IDENTITY : part, i, j,
                      source || what == SOLVE ? i == j && !half
                                              : (what == STEP ? -1 : 1) * terms[what != OWN_STEP][half][entry]);
    f.times[i] = r->method.time.nodes[i];
  }
  return f;
}

static void add_operation(void *context, const operation *next) {
  time_cycle *t = context;
  const hierarchy *l = t->hierarchy;
  const time_level *own = &l->levels[next->level];
  const int level = next->level, count = time_cycle_steps(t, level), coarse_count = count / own->factor;
  const span r = span_of_all(level, LINE_RESIDUAL), u = span_of_all(level, LINE_U);
  const bool copies = level + 1 < l->level_count && own->factor == 1 && own[1].stages == own->stages && !l->coarsens;
  if (next->what == DO_SMOOTH || next->what == DO_RESIDUAL) {
    time_cycle_add(t, r, 0, -1, OWN_STEP, 0, u, count);
    time_cycle_add(t, r, 1, -1, EARLIER_STEP, 0, (span){u.line, 0, 1}, count);
    time_cycle_add(t, r, 1, 1, COPY, 0, span_of_all(level, LINE_RIGHT),
                   time_cycle_has_right_side(t, level) ? count : 0);
  }
  switch (next->what) {
  case DO_SMOOTH:
    time_cycle_add(t, u, 1, l->smooths ? 1 : level_grid(own)->sweeps[next->sweep].omega, l->smooths ? SWEEP : SOLVE,
                   l->smooths ? next->sweep : 0, r, count);
    break;
  case DO_RESIDUAL:
    break;
  case DO_RESTRICT:
    for (int k = 0; k < own->factor; ++k) {
      time_cycle_add(t, span_of_all(level + 1, LINE_RIGHT), k > 0, own->restriction_scale, copies ? COPY : RESTRICT,
                     own->stages > 1 ? k : 0, span_of_each(t, level, LINE_RESIDUAL, k + 1), coarse_count);
    }
    time_cycle_clear(t, level + 1);
    break;
  case DO_SOLVE:
    time_cycle_add(t, u, 0, 1, SOLVE, 0, span_of_all(level, LINE_RIGHT), count);
    time_cycle_march(t, u);
    break;
  case DO_PROLONG:
    for (int k = 0; k < own->factor; ++k) {
      time_cycle_add(t, span_of_each(t, level, LINE_U, k + 1), 1, problem_correction(l->problem, level),
                     copies ? COPY : PROLONG, own->stages > 1 ? k : 0, span_of_all(level + 1, LINE_U), coarse_count);
    }
    break;
  }
  t->cycle_end = t->count;
}

void space_time_write(time_cycle *t) { cycle_run(&t->hierarchy->cycle, add_operation, t); }

typedef struct tally {
  const hierarchy *hierarchy;
  double processors;
  time_cost *cost;
} tally;

static void count_operation(void *context, const operation *next) {
  const tally *t = context;
  const double points = (double)t->hierarchy->steps / t->hierarchy->levels[next->level].length,
               each = ceil(points / t->processors);
  const bool solves = next->what == DO_SOLVE, smooths = next->what == DO_SMOOTH;
  t->cost->steps[next->level] += solves * points + (solves || smooths) * each;
  t->cost->messages += solves ? fmin(points, t->processors) - 1 : smooths || next->what == DO_RESIDUAL;
}

static void count(const hierarchy *l, double processors, time_cost *cost) {
  cycle_run(&l->cycle, count_operation, &(tally){l, processors, cost});
}

const time_algorithm space_time_algorithm = {shape, space_time_write, formula, count};
