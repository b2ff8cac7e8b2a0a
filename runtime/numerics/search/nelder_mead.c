#include "numerics/search/nelder_mead.h"

#include "base/numeric.h"
#include "base/team.h"

enum { MOST_ROUNDS = 700 };

typedef enum phase { BUILD, REFLECT, EXPAND, CONTRACT, DONE } phase;

typedef struct vertex {
  point where;
  double value;
} vertex;

typedef struct climber {
  trial start;
  phase phase;
  int dim;
  int unknown;                      /* while building: the first vertex that has no value yet */
  vertex vertices[COORDINATES + 1]; /* the best first */
  vertex reflected;
  point trial;
} climber;

point search_point(const objective *goal, point free) {
  double distance = 0;
  for (int axis = 0; axis < goal->dim; ++axis) {
    const double reach = goal->reach[axis], x = free.at[axis];
    /* The sine makes a maximum on the border a smooth one. */
    free.at[axis] = !goal->periodic ? reach * sin(M_PI_2 * x / reach) : fabs(x) <= reach ? x : remainder(x, 2 * reach);
    distance = fmax(distance, fabs(free.at[axis]));
  }
  for (int axis = 0; distance < goal->hole && axis < goal->dim; ++axis) {
    free.at[axis] = distance > 0 ? free.at[axis] * goal->hole / distance : goal->hole;
  }
  free.at[EXTRA] = fmax(-goal->reach[EXTRA], fmin(goal->reach[EXTRA], free.at[EXTRA]));
  return free;
}

point search_free_point(const objective *goal, point where) {
  for (int axis = 0; !goal->periodic && axis < goal->dim; ++axis) {
    where.at[axis] = asin(fmax(-1, fmin(1, where.at[axis] / goal->reach[axis]))) * goal->reach[axis] / M_PI_2;
  }
  return where;
}

static void begin(climber *c, const trial *start) {
  *c = (climber){.start = *start, .unknown = 1, .vertices = {{start->where, start->value}}};
  for (int k = 0; k < COORDINATES; ++k) {
    if (start->steps[k] > 0) {
      c->vertices[++c->dim].where = start->where;
      c->vertices[c->dim].where.at[k] += start->steps[k];
    }
  }
  c->trial = c->vertices[1].where;
  c->phase = c->dim > 0 ? BUILD : DONE;
}

/* The point at `t` on the line from the worst vertex (-1) through the centroid of the others (0). */
static point along(const climber *c, double t) {
  point result;
  for (int k = 0; k < COORDINATES; ++k) {
    double centroid = 0;
    for (int v = 0; v < c->dim; ++v) {
      centroid += c->vertices[v].where.at[k] / c->dim;
    }
    result.at[k] = centroid + t * (centroid - c->vertices[c->dim].where.at[k]);
  }
  return result;
}

/* The extent of the simplex, in units of the first one. */
static double extent(const climber *c) {
  double largest = 0;
  for (int v = 1; v <= c->dim; ++v) {
    for (int k = 0; k < COORDINATES; ++k) {
      const double gap = fabs(c->vertices[v].where.at[k] - c->vertices[0].where.at[k]);
      largest = gap > largest * c->start.steps[k] ? gap / c->start.steps[k] : largest;
    }
  }
  return largest;
}

/* Sorts the vertices, and either stops or reflects the worst. `leader` is the best value of any climb. */
static void next_iteration(climber *c, double tolerance, double leader) {
  for (int v = 1; v <= c->dim; ++v) {
    for (int k = v; k > 0 && c->vertices[k].value > c->vertices[k - 1].value; --k) {
      const vertex better = c->vertices[k];
      c->vertices[k] = c->vertices[k - 1];
      c->vertices[k - 1] = better;
    }
  }
  const double best = c->vertices[0].value, spread = best - c->vertices[c->dim].value, size = extent(c);
  const bool hopeless = best + 30 * spread < leader;
  const bool covered = best < leader && point_distance(&c->vertices[0].where) < c->start.covered;
  c->phase = isinf(best) || covered || size < 1e-13 || (size < 0.1 && (spread <= tolerance * (best + 1e-4) || hopeless))
                 ? DONE
                 : REFLECT;
  c->trial = along(c, 1);
}

static void shrink(climber *c) {
  for (int v = 1; v <= c->dim; ++v) {
    for (int k = 0; k < COORDINATES; ++k) {
      c->vertices[v].where.at[k] = (c->vertices[v].where.at[k] + c->vertices[0].where.at[k]) / 2;
    }
  }
  c->phase = BUILD;
  c->unknown = 1;
  c->trial = c->vertices[1].where;
}

/* Takes the value at the trial point. Returns whether the simplex is whole again. */
static bool advance(climber *c, double value) {
  const vertex tried = {c->trial, value};
  vertex *worst = &c->vertices[c->dim];
  switch (c->phase) {
  case BUILD:
    c->vertices[c->unknown++].value = value;
    c->trial = c->vertices[min_int(c->unknown, c->dim)].where;
    return c->unknown > c->dim;
  case REFLECT:
    c->reflected = tried;
    if (value > worst[-1].value && value <= c->vertices[0].value) {
      *worst = tried;
      return true;
    }
    c->phase = value > c->vertices[0].value ? EXPAND : CONTRACT;
    c->trial = along(c, c->phase == EXPAND ? 2 : value > worst->value ? 0.5 : -0.5);
    return false;
  case EXPAND:
    *worst = value > c->reflected.value ? tried : c->reflected;
    return true;
  default:
    if (value > fmax(worst->value, c->reflected.value)) {
      *worst = tried;
      return true;
    }
    shrink(c);
    return false;
  }
}

/* The trial point, and while there is room those that may follow it, the likeliest first. Returns their number. */
static int propose(const climber *c, int room, point *points) {
  static const double moves[] = {1, -0.5, 2, 0.5};
  const int count = min_int(room, c->phase == BUILD ? c->dim + 1 - c->unknown : c->phase == REFLECT ? 4 : 1);
  points[0] = c->trial;
  for (int k = 1; k < count; ++k) {
    points[k] = c->phase == BUILD ? c->vertices[c->unknown + k].where : along(c, moves[k]);
  }
  return count;
}

static bool same_point(const point *a, const point *b) {
  return a->at[0] == b->at[0] && a->at[1] == b->at[1] && a->at[2] == b->at[2] && a->at[EXTRA] == b->at[EXTRA];
}

/* Goes on for as long as its trial point is among those that it proposed. */
static void take_values(climber *c, const point *points, const double *values, int count, double tolerance,
                        trial *best) {
  for (int k = 0; k < count && c->phase != DONE; ++k) {
    if (!same_point(&points[k], &c->trial)) {
      continue;
    }
    if (values[k] > best->value) {
      *best = c->start;
      best->where = c->trial;
      best->value = values[k];
    }
    if (advance(c, values[k])) {
      next_iteration(c, tolerance, best->value);
    }
  }
}

trial climb(const objective *goal, objective_function *function, const trial *starts, int count, double tolerance) {
  climber climbers[MOST_CLIMBS];
  trial best = starts[0];
  for (int k = 0; k < count; ++k) {
    begin(&climbers[k], &starts[k]);
    best = starts[k].value > best.value ? starts[k] : best;
  }
  for (int round = 0, active = count; round < MOST_ROUNDS && active > 0 && !objective_has_enough(goal, best.value);
       ++round) {
    const int room = goal->in_lanes && function == objective_quickest(goal) ? SAMA_LANES / active : 1;
    point proposed[SAMA_LANES], points[SAMA_LANES];
    double values[SAMA_LANES];
    int firsts[MOST_CLIMBS + 1] = {0};
    for (int k = 0; k < count; ++k) {
      firsts[k + 1] = firsts[k] + (climbers[k].phase == DONE ? 0 : propose(&climbers[k], room, &proposed[firsts[k]]));
    }
    for (int k = 0; k < firsts[count]; ++k) {
      points[k] = search_point(goal, proposed[k]);
    }
    objective_set_leader(goal, best.value);
    objective_values(goal, function, points, firsts[count], values);
    team_report(1 - 0.7 * exp(-round / (15.0 * goal->dim))); /* a climb takes some 30 rounds for each axis */
    active = 0;
    for (int k = 0; k < count; ++k) {
      take_values(&climbers[k], &proposed[firsts[k]], &values[firsts[k]], firsts[k + 1] - firsts[k], tolerance, &best);
      active += climbers[k].phase != DONE;
    }
  }
  return best;
}
