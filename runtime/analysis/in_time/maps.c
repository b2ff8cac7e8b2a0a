/* Blocks, and the values that plots and reports draw. */
#include "analysis/in_time/objectives.h"
#include "analysis/in_time/quantities.h"

sama_status timelines_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble) {
  inquiry q;
  sama_status status = inquiry_open_for(&q, m, wanted, 0, trouble);
  q.study.accuracy = 1e-3;
  q.study.goal.estimate = NULL;
  status = status == SAMA_OK ? map_fill(&q.study.goal, map, trouble) : status;
  inquiry_close(&q);
  return status;
}

int timelines_block_rows(const method *m) {
  ladder l;
  report ignored;
  const double rows = ladder_make(&l, m->problem, &ignored) == SAMA_OK ? inquiry_block_rows(&l) : 1;
  ladder_free(&l);
  return (int)fmin(rows, 1 << 20);
}

sama_status timelines_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble) {
  inquiry q;
  const sama_status status = inquiry_open(&q, m, OF_ENDLESS_TIME, 0, trouble);
  for (int k = 0; status == SAMA_OK && k < count; ++k, theta += 3) {
    endless *own = &inquiry_thread(&q, 0)->endless;
    inquiry_aim(study_thread(&q.study, 0), &(point){{theta[0], theta[1], theta[2]}});
    endless_symbol(own, 0, blocks + (size_t)k * (size_t)(own->player.size * own->player.size));
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_precise_eigenvalues(const method *m, precision how, cdouble *values, report *trouble) {
  inquiry q;
  const sama_status status = inquiry_open_for(&q, m, &(quantity){.kind = RHO}, 0, trouble);
  if (status == SAMA_OK) {
    const point where = study_given_point(&q.study);
    const endless *own = &inquiry_thread(&q, 0)->endless;
    const bool regular = isfinite(q.study.goal.precise(study_thread(&q.study, 0), &where, how));
    for (int row = 0; row < own->player.size; ++row) {
      values[row] = regular ? own->dense.values[row] : INFINITY;
    }
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_plane(const method *m, const point *points, int count, double *values, report *trouble) {
  sama_problem plain = problem_simplified(m);
  plain.values[OPTION_LEVELS] = m->problem->values[OPTION_LEVELS];
  const method model = method_with_problem(m, &plain);
  inquiry q;
  const sama_status status = inquiry_open(&q, &model, OF_MODEL_PROBLEM, 0, trouble);
  if (status == SAMA_OK) {
    objective_values(&q.study.goal, decide_long_radii, points, count, values);
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  const sama_problem plain = problem_simplified(m);
  const method alone = method_with_problem(m, &plain);
  inquiry q;
  const sama_status status = inquiry_open(&q, &alone, OF_ENDLESS_TIME, 0, trouble);
  const int n = q.study.plan.rows;
  *count = 0;
  for (int k = 1; status == SAMA_OK && k * n <= room; ++k) {
    const point where = objective_scattered(&q.study.goal, k);
    dense_work *dense = &study_thread(&q.study, 0)->dense;
    const line_work *own = inquiry_aim(study_thread(&q.study, 0), &where);
    for (int entry = 0; own && entry < n * n; ++entry) {
      dense->matrix[entry] = own->pieces.levels[0].mass[entry];
      dense->other[entry] = own->pieces.levels[0].stiffness[entry];
    }
    for (int row = own && dense_pencil_roots(dense, n) ? 0 : n; row < n; ++row) {
      values[*count] = q.ladder.rungs[0].tau * dense->values[row];
      *count += cabs(dense->values[row]) < 1e50;
    }
  }
  inquiry_close(&q);
  return status;
}
