#include "numerics/search/objective.h"

#include "base/numeric.h"
#include "base/team.h"

enum { FEWEST_CHEAP_POINTS_FOR_THREADS = 256 };

typedef struct evaluation {
  const objective *goal;
  objective_function *function;
  const point *points;
  double *values;
  int count, batch;
} evaluation;

static void evaluate_batch(void *context, int64_t item, int thread) {
  const evaluation *e = context;
  const int first = (int)item * e->batch, count = min_int(e->batch, e->count - first);
  if (!team_is_stopped()) {
    e->function(objective_work(e->goal, thread), e->points + first, count, e->values + first);
    return;
  }
  for (int k = first; k < first + count; ++k) { /* a singular point ends any search */
    e->values[k] = INFINITY;
  }
}

void objective_values(const objective *goal, objective_function *function, const point *points, int count,
                      double *values) {
  const int threads = goal->cost == CHEAP && count < FEWEST_CHEAP_POINTS_FOR_THREADS ? 1 : max_int(1, goal->threads);
  const int batch = max_int(1, min_int(SAMA_LANES, (count + threads - 1) / threads));
  team_share(threads, (count + batch - 1) / batch, evaluate_batch,
             &(evaluation){goal, function, points, values, count, batch});
}

double objective_value(const objective *goal, objective_function *function, point where) {
  double value = 0;
  evaluate_batch(&(evaluation){goal, function, &where, &value, 1, 1}, 0, 0);
  return value;
}

/* An additive recurrence with irrational steps. */
point objective_scattered(const objective *goal, int index) {
  point where = {{0}};
  for (int axis = 0; axis < goal->dim; ++axis) {
    where.at[axis] = goal->reach[axis] * (2 * fmod(index * sqrt(axis == 0 ? 2 : axis == 1 ? 3 : 7), 1) - 1);
  }
  return where;
}

bool objective_needs(const objective *goal, const point *where) {
  for (int axis = 0; axis < goal->dim; ++axis) {
    if ((goal->halved[axis] && where->at[axis] < 0) || (goal->ordered[axis] && where->at[axis] > where->at[axis + 1])) {
      return false;
    }
  }
  return true;
}
