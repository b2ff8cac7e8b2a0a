/* Blocks, and the values that plots and reports draw. */
#include "analysis/in_time/objectives.h"
#include "analysis/in_time/quantities.h"

sama_status in_time_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble) {
  time_evaluator q;
  sama_status status = time_evaluator_open_for(&q, m, wanted, 0, trouble);
  q.evaluator.accuracy = 1e-3;
  q.evaluator.goal.estimate = NULL;
  status = status == SAMA_OK ? map_fill(&q.evaluator.goal, map, trouble) : status;
  time_evaluator_close(&q);
  return status;
}

int in_time_block_rows(const method *m) {
  hierarchy l;
  report ignored;
  const double rows =
      hierarchy_make(&l, m->problem, method_complete, &ignored) == SAMA_OK ? time_evaluator_block_rows(&l) : 1;
  hierarchy_free(&l);
  return (int)fmin(rows, 1 << 20);
}

sama_status in_time_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble) {
  time_evaluator q;
  const sama_status status = time_evaluator_open(&q, m, OF_ENDLESS_TIME, 0, trouble);
  for (int k = 0; status == SAMA_OK && k < count; ++k, theta += 3) {
    endless *own = &time_evaluator_thread(&q, 0)->endless;
    time_evaluator_aim(evaluator_thread(&q.evaluator, 0), &(point){{theta[0], theta[1], theta[2]}});
    endless_symbol(own, 0, blocks + (size_t)k * (size_t)(own->time_lines.size * own->time_lines.size));
  }
  time_evaluator_close(&q);
  return status;
}

sama_status in_time_precise_eigenvalues(const method *m, precision how, cdouble *values, report *trouble) {
  time_evaluator q;
  const sama_status status = time_evaluator_open_for(&q, m, &(quantity){.kind = RHO}, 0, trouble);
  if (status == SAMA_OK) {
    const point where = evaluator_given_point(&q.evaluator);
    const endless *own = &time_evaluator_thread(&q, 0)->endless;
    const bool regular = isfinite(q.evaluator.goal.precise(evaluator_thread(&q.evaluator, 0), &where, how));
    for (int row = 0; row < own->time_lines.size; ++row) {
      values[row] = regular ? own->dense.values[row] : INFINITY;
    }
  }
  time_evaluator_close(&q);
  return status;
}

sama_status in_time_plane(const method *m, const point *points, int count, double *values, report *trouble) {
  sama_problem plain = problem_simplified(m);
  plain.values[OPTION_LEVELS] = problem_levels(m->problem);
  memcpy(plain.by_level, m->problem->by_level, sizeof plain.by_level);
  const method model = method_with_problem(m, &plain);
  time_evaluator q;
  const sama_status status = time_evaluator_open(&q, &model, OF_MODEL_PROBLEM, 0, trouble);
  if (status == SAMA_OK) {
    objective_values(&q.evaluator.goal, in_time_has_long_radius(m->problem) ? decide_long_radii : decide_radii, points,
                     count, values);
  }
  time_evaluator_close(&q);
  return status;
}

sama_status in_time_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  const sama_problem plain = problem_simplified(m);
  const method alone = method_with_problem(m, &plain);
  time_evaluator q;
  const sama_status status = time_evaluator_open(&q, &alone, OF_OPERATORS, 0, trouble);
  const int n = q.evaluator.plan.rows;
  *count = 0;
  for (int k = 1; status == SAMA_OK && k * n <= room; ++k) {
    const point where = objective_scattered(&q.evaluator.goal, k);
    dense_work *dense = &evaluator_thread(&q.evaluator, 0)->dense;
    const line_work *own = time_evaluator_aim(evaluator_thread(&q.evaluator, 0), &where);
    for (int entry = 0; own && entry < n * n; ++entry) {
      dense->matrix[entry] = own->symbols.levels[0].parts[BY_MASS][entry];
      dense->other[entry] = own->symbols.levels[0].parts[BY_STIFFNESS][entry];
    }
    for (int row = own && dense_pencil_roots(dense, n) ? 0 : n; row < n; ++row) {
      values[*count] = q.hierarchy.levels[0].tau * dense->values[row];
      *count += cabs(dense->values[row]) < 1e50;
    }
  }
  time_evaluator_close(&q);
  return status;
}
