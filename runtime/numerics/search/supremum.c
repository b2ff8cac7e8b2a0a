#include "numerics/search/supremum.h"

#include "base/numeric.h"
#include "base/pool.h"
#include "base/team.h"
#include "numerics/search/lattice.h"
#include "numerics/search/samples.h"
#include "numerics/search/valleys.h"

typedef struct effort {
  int intervals[3]; /* of the lattice along each axis, by dimension */
  int extra_intervals;
  int shell_intervals;
  double shell_ratio; /* the largest from one to the next */
  int climbs;
  double tolerance;
  int check_samples[3]; /* of the screened pass that looks for what the lattice missed */
} effort;

static const effort efforts[] = {
    [CHEAP] = {{128, 32, 12}, 64, 4, 6, MOST_CLIMBS, 1e-7, {1024, 128, 32}},
    [MODERATE] = {{64, 16, 8}, 48, 2, 12, 6, 2e-6, {256, 40, 16}},
    [COSTLY] = {{32, 12, 6}, 32, 2, 24, 4, 1e-5, {0, 0, 0}},
};

enum { MOST_SHELLS = 16, RAY_POINTS = 6, MOST_FINE_POINTS = 96 };

static const double FINE_RATIO = 1.3, FINE_START = 8 /* outer shells */, FINE_SHARE = 0.25 /* of the leader */;
static const double FIRST_SHELL_RATIO = 2.5, RAY_RATIO = 1.5, STEEP = 10, NOISE = 1e-5; /* of an estimate, relative */

typedef struct search {
  const objective *goal;
  const effort *effort;
  objective_function *function;
  pool memory;
  double leader; /* the largest value at a node so far */
  maximum unbounded;
  int count;
  trial starts[MOST_CLIMBS]; /* the best first */
} search;

static bool evaluate_lattice(search *s, lattice *l, int intervals, double scale) {
  return lattice_start(l, s->goal, intervals, s->effort->extra_intervals, scale, &s->memory) &&
         lattice_evaluate(l, s->goal, s->function, &s->leader, &s->memory);
}

/* Keeps the best `room` starts. One whose value is within `alike` of a kept one is taken for its image. */
static void offer(search *s, trial start, int room, double alike) {
  int place = 0;
  for (int k = 0; k < s->count; ++k) {
    if (fabs(start.value - s->starts[k].value) <= alike * start.value &&
        start.value <= s->starts[k].value * (1 + 1e-8)) {
      return;
    }
    place += s->starts[k].value >= start.value;
  }
  s->count = min_int(s->count + 1, room);
  for (int k = s->count - 1; k >= place; --k) {
    s->starts[k] = k > place ? s->starts[k - 1] : start;
  }
}

/* The limit at the origin depends on the direction, and a large time step or a weak coupling sets further scales
 * near it. So lattices shrink towards it. */
typedef struct shells {
  int count;
  lattice lattices[MOST_SHELLS]; /* the outermost first */
} shells;

static bool evaluate_shells(search *s, shells *near) {
  const double last = 4 * s->goal->hole / s->goal->reach[0];
  double scale = 1.0 / s->effort->intervals[s->goal->dim - 1], ratio = FIRST_SHELL_RATIO;
  near->count = 0;
  for (bool innermost = s->goal->hole == 0; !innermost; ratio = fmin(1.4 * ratio, s->effort->shell_ratio)) {
    innermost = scale < 2 * last || near->count + 1 == MOST_SHELLS;
    if (!evaluate_lattice(s, &near->lattices[near->count++], s->effort->shell_intervals, innermost ? last : scale)) {
      return false;
    }
    scale /= ratio;
  }
  return true;
}

/* Looks for a peak between the outer shells, on the ray from the best node of the first to the origin. */
static void add_starts_on_ray(search *s, const lattice *outer) {
  const trial best = lattice_best(outer);
  trial nodes[RAY_POINTS];
  point points[RAY_POINTS];
  double values[RAY_POINTS];
  for (int k = 0; k < RAY_POINTS; ++k) {
    nodes[k] = best;
    nodes[k].where = point_scaled(best.where, pow(RAY_RATIO, 1 - k));
    for (int axis = 0; axis < s->goal->dim; ++axis) {
      nodes[k].steps[axis] *= pow(RAY_RATIO, -1 - k);
    }
    points[k] = search_point(s->goal, nodes[k].where);
  }
  objective_values(s->goal, s->function, points, RAY_POINTS, values);
  for (int k = 1; k + 1 < RAY_POINTS; ++k) {
    nodes[k].value = values[k];
    if (values[k] > fmax(values[k - 1], values[k + 1]) * (1 + NOISE)) {
      offer(s, nodes[k], min_int(MOST_CLIMBS, s->effort->climbs + 1), 0);
    }
  }
}

/* How far towards the origin there may be a peak: to the shell after the last that is neither low nor on a plateau. */
static double least_peak_distance(const search *s, const shells *near) {
  int last = near->count - 1;
  for (; last > 0; --last) {
    const double inner = lattice_best(&near->lattices[last]).value,
                 outer = lattice_best(&near->lattices[last - 1]).value;
    if (fmax(inner, outer) > FINE_SHARE * s->leader && fabs(inner - outer) > 1e-2 * s->leader) {
      break;
    }
  }
  return near->lattices[last].reach[0];
}

/* The shells are too far apart for a multiscale objective. So this follows one ray through them, in small steps. */
static void add_starts_on_fine_ray(search *s, const shells *near) {
  const trial best = lattice_best(near->lattices);
  const double first = FINE_START * near->lattices->reach[0], last = least_peak_distance(s, near);
  const int count = min_int(MOST_FINE_POINTS, 2 + (int)(log(first / last) / log(FINE_RATIO)));
  point points[MOST_FINE_POINTS];
  double values[MOST_FINE_POINTS];
  for (int k = 0; k < count; ++k) {
    const double distance = fmin(first, s->goal->reach[0]) * pow(FINE_RATIO, -k);
    points[k] = search_point(s->goal, point_scaled(best.where, distance / point_distance(&best.where)));
  }
  objective_values(s->goal, s->function, points, count, values);
  for (int k = 1; k + 1 < count; ++k) {
    trial node = {.where = search_free_point(s->goal, points[k]), .value = values[k]};
    for (int axis = 0; axis < s->goal->dim; ++axis) {
      node.steps[axis] = point_distance(&node.where) / 8;
    }
    if (values[k] > fmax(values[k - 1], values[k + 1]) * (1 + NOISE)) {
      offer(s, node, min_int(MOST_CLIMBS, s->effort->climbs + 2), 0);
    }
  }
}

/* Where no shell beats the limit, the climb from there speaks for all that slide towards the origin. A limit that is
 * the same in all directions needs no climb at all. */
static void add_starts_near_origin(search *s, const shells *near) {
  const lattice *inner = &near->lattices[near->count - 1];
  trial limit = lattice_best(inner), best = limit;
  for (const lattice *shell = near->lattices; shell < inner; ++shell) {
    const trial top = lattice_best(shell);
    best = top.value > best.value ? top : best;
  }
  const bool highest = best.value <= limit.value * (1 + NOISE);
  for (int k = 0; highest && near->count > 1 && k < s->count; ++k) {
    s->starts[k].covered = near->lattices[1].reach[0];
  }
  if (highest) {
    add_starts_on_ray(s, near->lattices);
  } else {
    offer(s, best, s->effort->climbs, 0);
  }
  const bool level = lattice_least(inner) * (1 + NOISE / 4) >= limit.value;
  for (int k = 0; level && k < COORDINATES; ++k) {
    limit.steps[k] = 0;
  }
  const int room = min_int(MOST_CLIMBS, s->effort->climbs + 1);
  offer(s, limit, room, 0);
  for (int flat = 0; flat < inner->count && s->count < room; ++flat) {
    if (lattice_is_summit(inner, flat)) {
      offer(s, lattice_node(inner, flat), room, 1e-4);
    }
  }
}

/* A value that grows by the same factor with each tenth of the distance to the origin has no bound. */
bool search_keeps_growing(const double values[3], double least_factor) {
  const double outer = values[1] / values[0];
  return outer > least_factor && values[2] / values[1] - 1 > 0.5 * (outer - 1);
}

static void check_origin(const search *s, maximum *found, double least_factor) {
  const objective *goal = s->goal;
  if (point_distance(&found->where) > 8 * goal->hole || found->value < 1e-3) {
    return;
  }
  double values[3] = {objective_value(goal, s->function, point_scaled(found->where, 10)), found->value};
  values[2] =
      values[1] > least_factor * values[0] ? objective_value(goal, goal->decide, point_scaled(found->where, 0.1)) : 0;
  if (search_keeps_growing(values, least_factor)) {
    *found = (maximum){.value = INFINITY, .where = found->where, .growth = GROWS_AT_ORIGIN};
  }
}

/* Growth that is steep needs no further search. */
static bool grows_steeply(search *s, const shells *near) {
  const trial limit = lattice_best(&near->lattices[near->count - 1]);
  s->unbounded = (maximum){.value = limit.value, .where = search_point(s->goal, limit.where)};
  if (isfinite(limit.value) && limit.value > STEEP * fmax(1, lattice_best(near->lattices).value)) {
    check_origin(s, &s->unbounded, sqrt(STEEP));
  }
  return s->unbounded.growth == GROWS_AT_ORIGIN;
}

/* Leaves no start if the objective grows steeply at the origin. */
static bool find_starts(search *s) {
  const objective *goal = s->goal;
  const int intervals = s->effort->intervals[goal->dim - 1];
  lattice l;
  shells near;
  s->count = 0;
  s->leader = 0;
  const bool evaluated = evaluate_shells(s, &near);
  if (!evaluated || (near.count > 0 && grows_steeply(s, &near))) {
    return evaluated;
  }
  if (!evaluate_lattice(s, &l, goal->reach[EXTRA] > 0 ? max_int(4, intervals / 4 * 2) : intervals, 1)) {
    return false;
  }
  for (int flat = 0; flat < l.count; ++flat) {
    if (lattice_is_summit(&l, flat)) {
      offer(s, lattice_node(&l, flat), s->effort->climbs - (goal->hole > 0 && goal->cost == CHEAP ? 2 : 0), 1e-6);
    }
  }
  if (near.count > 0) {
    add_starts_near_origin(s, &near);
  }
  if (near.count > 0 && goal->multiscale) {
    add_starts_on_fine_ray(s, &near);
  }
  while (goal->cost == COSTLY && s->starts[s->count - 1].value < 0.75 * s->starts[0].value) {
    --s->count;
  }
  return true;
}

static maximum decided(const search *s, const trial *top) {
  maximum found = {.where = search_point(s->goal, top->where), .value = top->value};
  found.value = s->function == s->goal->decide ? found.value : objective_value(s->goal, s->goal->decide, found.where);
  return found;
}

/* A second climb from the top with a fresh simplex, since one can collapse short of the summit. */
static trial climb_twice(const search *s, const trial *starts, int count) {
  trial top = climb(s->goal, s->function, starts, count, fmax(s->effort->tolerance, s->goal->tolerance));
  for (int k = 0; k < COORDINATES; ++k) {
    top.steps[k] /= 8;
  }
  return s->goal->cost == COSTLY || s->goal->tolerance > 0 ? top
                                                           : climb(s->goal, s->function, &top, 1, s->effort->tolerance);
}

/* Screens a finer grid against the result, and climbs from any sample that beats it. */
static void look_again(const search *s, maximum *result) {
  const objective *goal = s->goal;
  const int count = s->effort->check_samples[goal->dim - 1];
  if (!goal->screen || count == 0 || objective_has_enough(goal, result->value)) {
    return;
  }
  const sample_grid finer = sample_grid_of(goal, count, false);
  const maximum raised = {.value = result->value * (1 + 1e-5) + 1e-7}, sample = search_samples(goal, &finer, &raised);
  if (sample.value > raised.value) {
    trial start = {.where = search_free_point(goal, sample.where),
                   .value = objective_value(goal, s->function, sample.where)};
    for (int axis = 0; axis < goal->dim; ++axis) {
      start.steps[axis] = goal->reach[axis] / count;
    }
    const trial top = climb_twice(s, &start, 1);
    const maximum climbed = decided(s, &top);
    *result = climbed.value > sample.value ? climbed : sample;
  }
}

/* The factor by which the value falls over a distance. */
static double fall(const objective *goal, const maximum *found, double distance) {
  point near = found->where;
  for (int k = 0; k < COORDINATES; ++k) {
    near.at[k] += goal->reach[k] > 0 ? distance * sqrt(1.0 + k) * (k % 2 ? -1 : 1) : 0;
  }
  return pow(found->value / objective_value(goal, goal->decide, near), max_int(1, goal->root));
}

/* A peak that is flat at the second distance is only a narrow one. */
void search_check_pole(const objective *goal, maximum *found) {
  const double height = pow(found->value, max_int(1, goal->root));
  if (height > 1e3 && found->growth == BOUNDED &&
      (isinf(found->value) || (fall(goal, found, 1e-6) > 50 && (height > 1e14 || fall(goal, found, 1e-12) > 2)))) {
    found->value = INFINITY;
    found->growth = SINGULAR;
  }
}

/* Whether one of a few general points already has a finite value that is enough. */
static bool is_soon_enough(const objective *goal, maximum *result) {
  point points[SAMA_LANES];
  double values[SAMA_LANES];
  int top = 0;
  for (int k = 0; k < SAMA_LANES; ++k) {
    points[k] = search_point(goal, point_scaled(objective_scattered(goal, 1 + k), k < 2 ? 0.1 : 1));
  }
  objective_set_leader(goal, 0);
  objective_values(goal, objective_quickest(goal), points, SAMA_LANES, values);
  for (int k = 1; k < SAMA_LANES; ++k) {
    top = values[k] > values[top] ? k : top;
  }
  *result = (maximum){.where = points[top],
                      .value = values[top] > goal->enough ? objective_value(goal, goal->decide, points[top]) : 0};
  return result->value > goal->enough && isfinite(result->value);
}

bool search_supremum(const objective *goal, maximum *result) {
  if (goal->enough > 0 && is_soon_enough(goal, result)) {
    return true;
  }
  search s = {.goal = goal, .effort = &efforts[goal->cost], .function = objective_quickest(goal)};
  team_report(0);
  bool found = find_starts(&s);
  while (found && s.count > 0) {
    trial top = climb_twice(&s, s.starts, s.count);
    const double reached = top.value;
    found = valleys_climb(goal, s.function, fmax(s.effort->tolerance, goal->tolerance), &top);
    top = top.value > reached ? climb_twice(&s, &top, 1) : top;
    *result = decided(&s, &top);
    if (s.function == goal->decide || !(fabs(result->value - top.value) > 5e-5 * fmax(top.value, 0.1)) ||
        top.value > 1e6) {
      look_again(&s, result);
      check_origin(&s, result, 1.01);
      search_check_pole(goal, result);
      break;
    }
    s.function = goal->decide; /* the estimate misled the search */
    found = found && find_starts(&s);
  }
  *result = found && s.count == 0 ? s.unbounded : *result;
  pool_free(&s.memory);
  return found;
}
