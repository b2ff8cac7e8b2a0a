/* The values that plots and reports draw, and eigenvalues. */
#include "analysis/analysis.h"
#include "analysis/horizon.h"
#include "analysis/radius.h"

#include <stdlib.h>

static sama_status fill_map(const study *s, frequency_map *map, report *trouble) {
  const objective *goal = &s->goal;
  const int count = goal->dim > 1 ? map->count * map->count : map->count;
  pool memory = {0};
  point *points = TAKE(&memory, point, count);
  if (!points) {
    return OUT_OF_MEMORY(trouble);
  }
  for (int k = 0; k < count; ++k) {
    const int row = k / map->count, column = k % map->count;
    points[k] = (point){{goal->reach[0] * (2 * column + 1 - map->count) / map->count,
                         goal->reach[1] * (2 * row + 1 - map->count) / map->count, map->z, 0}};
  }
  objective_values(goal, objective_quickest(goal), points, count, map->values);
  for (int k = 0; s->plan.kind == PLAN_SMOOTHING && k < count; ++k) {
    map->values[k] = pow(map->values[k], 1.0 / s->plan.sweeps);
  }
  for (int axis = 0; axis < 3; ++axis) {
    map->reach[axis] = goal->reach[axis];
  }
  pool_free(&memory);
  return SAMA_OK;
}

sama_status analysis_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble) {
  study s;
  sama_status status = wanted->kind == RATE
                           ? horizon_open(&s, m, wanted->exponent, 0, trouble)
                           : radius_open(&s, m, wanted->kind == MU ? PLAN_SMOOTHING : PLAN_CYCLE, 0, 0, trouble);
  status = status == SAMA_OK ? fill_map(&s, map, trouble) : status;
  (wanted->kind == RATE ? horizon_close : study_close)(&s);
  return status;
}

static int largest_first(const void *a, const void *b) {
  const cdouble x = *(const cdouble *)a, y = *(const cdouble *)b;
  const double gap = fabs(cabs(y) - cabs(x)) > 1e-13 * cabs(x) ? cabs(y) - cabs(x) : cimag(y) - cimag(x);
  return (gap > 0) - (gap < 0);
}

/* False at a singular frequency. */
static bool eigenvalues_at(study_work *work, const point *where, int stage) {
  study_aim(work, where, 1);
  study_set_time(work, where, 1, stage);
  block_build(&work->study->plan, &work->at, &work->blocks);
  return study_eigenvalues(work, 0);
}

sama_status analysis_eigenvalues(const method *m, cdouble *values, report *trouble) {
  study s;
  const sama_status status = study_open(&s, m, PLAN_CYCLE, 0, 0, NULL, 0, trouble);
  int count = 0;
  for (int stage = 0; status == SAMA_OK && stage < m->time.stages; ++stage) {
    const point where = study_given_point(&s);
    const bool regular = eigenvalues_at(study_thread(&s, 0), &where, stage);
    for (int row = 0; row < s.plan.rows; ++row) {
      values[count++] = regular ? study_thread(&s, 0)->dense.values[row] : INFINITY;
    }
  }
  qsort(values, (size_t)count, sizeof *values, largest_first);
  study_close(&s);
  return status;
}

sama_status analysis_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  study s;
  const sama_status status = study_open(&s, m, PLAN_CYCLE, 0, 0, NULL, 0, trouble);
  *count = 0;
  for (int k = 1; status == SAMA_OK && k * s.plan.rows <= room; ++k) {
    point where = {{0}};
    for (int axis = 0; axis < s.goal.dim; ++axis) { /* an additive recurrence with irrational steps */
      where.at[axis] = s.goal.reach[axis] * (2 * fmod(k * sqrt(axis == 0 ? 2 : axis == 1 ? 3 : 7), 1) - 1);
    }
    study_work *work = study_thread(&s, 0);
    for (int row = eigenvalues_at(work, &where, k % m->time.stages) ? 0 : s.plan.rows; row < s.plan.rows; ++row) {
      values[(*count)++] = work->dense.values[row];
    }
  }
  study_close(&s);
  return status;
}
