#include "search/objective.h"

#include "base/numeric.h"

#include <omp.h>

enum { FEWEST_CHEAP_POINTS_FOR_THREADS = 256 };

void objective_values(const objective *goal, objective_function *function, const point *points, int count,
                      double *values) {
  const int threads =
      goal->cost == CHEAP && count < FEWEST_CHEAP_POINTS_FOR_THREADS ? 1 : min_int(goal->threads, count);
  if (threads <= 1) {
    for (int first = 0; first < count; first += SAMA_LANES) {
      function(goal->works, points + first, min_int(SAMA_LANES, count - first), values + first);
    }
    return;
  }
  const int batch = min_int(SAMA_LANES, (count + threads - 1) / threads);
#pragma omp parallel for schedule(dynamic) num_threads(goal->threads)
  for (int first = 0; first < count; first += batch) {
    function(objective_work(goal, omp_get_thread_num()), points + first, min_int(batch, count - first), values + first);
  }
}

double objective_value(const objective *goal, objective_function *function, point where) {
  double value = 0;
  function(goal->works, &where, 1, &value);
  return value;
}

bool objective_needs(const objective *goal, const point *where) {
  for (int axis = 0; axis < goal->dim; ++axis) {
    if ((goal->halved[axis] && where->at[axis] < 0) || (goal->ordered[axis] && where->at[axis] > where->at[axis + 1])) {
      return false;
    }
  }
  return true;
}
