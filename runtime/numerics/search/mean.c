#include "numerics/search/mean.h"

#include "base/numeric.h"
#include "base/team.h"
#include "numerics/search/cubature.h"

enum { CHUNK = 512 };

static const double GRADING = 0.4; /* the finest features lie near the origin and along the axes */
static const double NEARLY = 4;    /* a rule that is within this factor of the tolerance, and gained as much, settles */

typedef struct power_sum {
  maximum largest;
  double sum, weight; /* of (value / largest)^power, and of 1 */
  int count;
  point points[CHUNK];
  double weights[CHUNK], values[CHUNK];
} power_sum;

static void add_chunk(const objective *goal, double power, power_sum *s) {
  objective_values(goal, objective_quickest(goal), s->points, s->count, s->values);
  for (int k = 0; k < s->count; ++k) {
    if (s->values[k] > s->largest.value) {
      s->sum *= s->largest.value > 0 ? pow(s->largest.value / s->values[k], power) : 0;
      s->largest = (maximum){s->values[k], s->points[k], isinf(s->values[k]) ? SINGULAR : BOUNDED, 0};
    }
    s->sum += s->weights[k] * (s->values[k] < s->largest.value ? pow(s->values[k] / s->largest.value, power) : 1);
    s->weight += s->weights[k];
  }
  s->count = 0;
}

/* How many samples symmetry lets this one stand for; 0 if another stands for it. The box is periodic. */
static double weight_of(const objective *goal, const sample_grid *grid, const int index[3], const point *where) {
  double weight = objective_needs(goal, where);
  for (int axis = 0, run = 1; axis < goal->dim; ++axis) {
    const bool own_image = where->at[axis] == 0 || (grid->vertex[axis] && index[axis] + 1 == grid->count[axis]);
    weight *= goal->halved[axis] && !own_image ? 2 : 1;
    /* The distinct orders of the axes that can be exchanged, built up one axis at a time. */
    int equal = 1;
    for (int other = axis - run + 1; other < axis; ++other) {
      equal += index[other] == index[axis];
    }
    weight *= (double)run / equal;
    run = goal->ordered[axis] ? run + 1 : 1;
  }
  return weight;
}

/* Draws a node towards the origin, by a map that keeps the box periodic and symmetric. Returns the map's Jacobian. */
static double grade(const objective *goal, double grading, point *where) {
  double jacobian = 1;
  for (int axis = 0; grading > 0 && axis < goal->dim; ++axis) {
    const double angle = M_PI * where->at[axis] / goal->reach[axis];
    where->at[axis] -= grading * sin(angle) * goal->reach[axis] / M_PI;
    jacobian *= 1 - grading * cos(angle);
  }
  return jacobian;
}

static maximum graded_mean(const objective *goal, const sample_grid *grid, double grading, bool with_origin,
                           double power) {
  objective own = *goal;
  for (int axis = 0; axis + 1 < goal->dim; ++axis) { /* exchanges count only between axes that are halved alike */
    own.ordered[axis] = goal->ordered[axis] && goal->halved[axis] == goal->halved[axis + 1];
  }
  power_sum s = {.largest = {.value = -1}};
  for (int index[3] = {0}; index[2] < grid->count[2] && !isinf(s.largest.value);) {
    const point where = sample_point(goal, grid, index);
    const bool origin = point_is_origin(&where);
    if (origin && with_origin) { /* it needs a call of its own */
      add_chunk(goal, power, &s);
    }
    s.points[s.count] = where;
    s.weights[s.count] = origin && !with_origin ? 0 : weight_of(&own, grid, index, &where);
    s.weights[s.count] *= s.weights[s.count] > 0 ? grade(goal, grading, &s.points[s.count]) : 0;
    s.count += s.weights[s.count] > 0;
    if (s.count == CHUNK || origin) {
      add_chunk(goal, power, &s);
      team_report((index[2] + (index[1] + (double)index[0] / grid->count[0]) / grid->count[1]) / grid->count[2]);
    }
    for (int axis = 0; ++index[axis] == grid->count[axis] && axis < 2; ++axis) {
      index[axis] = 0;
    }
  }
  add_chunk(goal, power, &s);
  s.largest.value *= s.weight > 0 ? pow(s.sum / s.weight, 1 / power) : 1;
  return s.largest;
}

maximum mean_of_samples(const objective *goal, const sample_grid *grid, bool with_origin, double power) {
  return graded_mean(goal, grid, 0, with_origin, power);
}

static int finer_count(int dim, int count) { return dim == 3 ? (count * 3 / 2 + 1) / 2 * 2 : 2 * count; }

maximum mean_of_box(const objective *goal, double power, double tolerance, double budget, double *doubt) {
  const int dim = goal->dim, coarsest = dim == 1 ? 32 : dim == 2 ? 8 : 4;
  maximum found = {.value = NAN};
  double before = INFINITY;
  *doubt = INFINITY;
  for (int count = coarsest, rounds = 0; rounds < 2 || pow(count, dim) <= budget;
       count = finer_count(dim, count), ++rounds) {
    const sample_grid grid = sample_grid_of(goal, count, false);
    const maximum finer = graded_mean(goal, &grid, GRADING, false, power);
    const double change =
        finer.value == found.value ? 0 : fabs(finer.value - found.value) / fmax(finer.value, NEGLIGIBLE_MEAN);
    found = finer;
    *doubt = fmax(change, fmin(before, 1) / 8); /* two rules may agree by chance, but hardly three */
    const bool agree = rounds > 1 && *doubt <= tolerance;
    /* A smooth function gains digits with each rule, which costs less than adapting to it. */
    const bool settles = agree || (change < NEARLY * tolerance && change < before / NEARLY &&
                                   pow(finer_count(dim, count), dim) <= budget);
    before = rounds > 0 ? change : before;
    if (rounds > 1 && isfinite(found.value) && (!settles || found.value < NEGLIGIBLE_MEAN) &&
        point_distance(&found.where) < goal->reach[0] * (dim < 3 ? 0.125 : 0.4)) {
      double own_doubt = 0;
      const maximum adapted = cubature_mean(goal, coarsest, power, tolerance, budget, &own_doubt);
      *doubt = isnan(adapted.value) ? *doubt : own_doubt;
      return isnan(adapted.value) ? found : adapted;
    }
    if (isinf(found.value) || agree) {
      break;
    }
  }
  return found;
}
