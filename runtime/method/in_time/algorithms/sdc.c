/* Spectral deferred corrections, MLSDC and PFASST, as multigrid on the collocation problem of all steps (Bolten, Moser
 * and Speck). A point holds the values at a step's nodes, and a coarser level has fewer nodes or a coarser grid. */
#include "method/in_time/algorithms/factors.h"
#include "method/in_time/algorithms/space_time.h"
#include "method/in_time/steps/collocation.h"
#include "method/in_time/steps/runge_kutta.h"

static sama_status shape(hierarchy *l, report *trouble) {
  const sama_problem *problem = l->problem;
  const char *name = problem_word(problem, OPTION_ALGORITHM);
  for (option_id id = OPTION_TIME; id; id = id == OPTION_TIME ? OPTION_COARSE_TIME : 0) {
    if (problem->origins[id] == BY_USER) {
      return BAD_INPUT(trouble,
                       "%s takes no --%s: its scheme is collocation at --nodes Radau nodes, so radau3 is --nodes 3",
                       name, options[id].name);
    }
  }
  if (l->level_count == 1 && problem_level_values(problem, OPTION_NODES) > 1 && !problem->compares) {
    return BAD_INPUT(trouble, "sdc has one level, so --nodes takes one number; for more, use --algorithm mlsdc");
  }
  for (int level = 0; level < l->level_count; ++level) {
    time_level *r = &l->levels[level];
    r->factor = 1;
    r->stages = r->solves = problem_on_level(problem, OPTION_NODES, level);
    r->may_amplify = problem_algorithm(problem) == ALGORITHM_PFASST && level + 1 == l->level_count;
    for (int side = 0; side < 2; ++side) {
      l->cycle.sweeps[level][side] = problem_sweeps(problem, level, side);
    }
    if (level > 0 && r->stages > r[-1].stages) {
      return BAD_INPUT(trouble,
                       "--nodes starts with the finest level, and a coarser one cannot have more; use --nodes %dx%d",
                       r->stages, r[-1].stages);
    }
  }
  l->steps = problem_algorithm(problem) == ALGORITHM_PFASST ? l->steps : 1;
  l->period = 1;
  l->block_stages = l->levels->stages;
  return l->level_count > 1 ? factors_admit_values(l, OPTION_NODES, l->level_count, trouble)
         : l->cycle.sweeps[0][0] + l->cycle.sweeps[0][1] > 0 ? SAMA_OK
                                                             : BAD_INPUT(trouble, "sdc needs a sweep; raise --post");
}

/* Both transfers interpolate. */
static point_formula transfer(int from_count, int to_count, pool *memory) {
  const collocation from = collocation_of(from_count), to = collocation_of(to_count);
  point_formula f = formula_take(0, from_count, to_count, 1, memory);
  for (int k = 0; k < to_count * from_count; ++k) {
    formula_add_result(&f, k / from_count, k % from_count,
                       collocation_lagrange(from.nodes, from_count, k % from_count, to.nodes[k / from_count]));
  }
  return f;
}

/* B W = I x B + tau (D x A + F x E), where F is forward Euler from node to node. */
static void add_sweeper(point_formula *f, const time_level *r, const collocation *c) {
  double d[MOST_NODES][MOST_NODES];
  collocation_sweeper(c, (sweeper_kind)problem_integer(&r->problem, OPTION_SWEEPER), d);
  for (int i = 0; i < c->count; ++i) {
    formula_add_left(f, BY_MASS, i, i, 1);
    for (int j = 0; j <= i; ++j) {
      formula_add_left(f, BY_STIFFNESS, i, j, d[i][j]);
      formula_add_left(f, BY_EXPLICIT, i, j, r->explicit_part && j < i ? c->nodes[j + 1] - c->nodes[j] : 0);
    }
  }
}

/* Residuals are values, with B^-1 applied. Where all levels have the same B it cancels, and may then be singular. */
static point_formula formula(const hierarchy *l, int level, point_operator what, int index, pool *memory) {
  const time_level *r = &l->levels[level];
  const int m = r->stages;
  if (what == RESTRICT || what == PROLONG) {
    return transfer(r[what == PROLONG].stages, r[what == RESTRICT].stages, memory);
  }
  const collocation c = collocation_of(m);
  const bool values = l->coarsens || (l->own_operators && l->level_count > 1),
             source = what == STEP && index == OF_SOURCE;
  const bool sweeps = what == SOLVE || (what == STEP && !source), divides = values && what == OWN_STEP;
  const formula_part unit = (what == SOLVE ? values : what == OWN_STEP || sweeps || !values) ? BY_MASS : BY_IDENTITY;
  point_formula f = formula_of_stages(m, m, 1, sweeps || divides, memory);
  if (sweeps) {
    add_sweeper(&f, r, &c);
  }
  for (int i = 0; f.times && i < m; ++i) {
    f.times[i] = c.nodes[i];
    formula_add_left(&f, BY_MASS, i, i, divides);
    formula_add_right(&f, unit, i, what == STEP || what == EARLIER_STEP ? m - 1 : i,
                      source                 ? 0
                      : what == EARLIER_STEP ? -1
                                             : 1);
    for (int j = 0; (source || what == OWN_STEP) && j < m; ++j) {
      formula_add_right(&f, source ? unit : BY_STIFFNESS, i, j, c.integrals[i][j]);
      formula_add_right(&f, BY_EXPLICIT, i, j, !source && r->explicit_part ? c.integrals[i][j] : 0);
    }
  }
  return f;
}

typedef struct tally {
  const hierarchy *hierarchy;
  double processors;
  time_cost *cost;
} tally;

/* A diagonal sweeper shares a step's nodes among the processors that the steps leave over. The coarsest sweeps of
 * successive cycles form a pipeline, which is filled once. */
static void count_operation(void *context, const operation *next) {
  const tally *t = context;
  const hierarchy *l = t->hierarchy;
  const time_level *r = &l->levels[next->level];
  const bool diagonal = problem_integer(l->problem, OPTION_SWEEPER) >= SWEEPER_JACOBI && !r->explicit_part;
  const double share = diagonal ? ceil(r->stages / fmax(1, floor(t->processors / l->steps))) / r->stages : 1;
  const double each = ceil(l->steps / t->processors);
  if (next->what == DO_SMOOTH || next->what == DO_SOLVE) {
    t->cost->steps[next->level] += each * share;
    t->cost->messages += (l->steps > 1) + (share < 1);
  }
  if (next->what == DO_SOLVE) {
    t->cost->extra_steps[next->level] = (l->steps - each) * share;
    t->cost->extra_messages = fmin(l->steps, t->processors) - 1;
  }
}

static void count(const hierarchy *l, double processors, time_cost *cost) {
  cycle_run(&l->cycle, count_operation, &(tally){l, processors, cost});
}

const time_algorithm sdc_algorithm = {shape, space_time_write, formula, count};
