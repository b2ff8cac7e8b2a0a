/* The values that plots and reports draw, and eigenvalues. */
#include "analysis/evaluation/precise.h"
#include "analysis/quantities.h"
#include "analysis/radius.h"
#include "analysis/rates/rates.h"

#include <string.h>

sama_status map_fill(const objective *goal, frequency_map *map, report *trouble) {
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
  for (int axis = 0; axis < 3; ++axis) {
    map->reach[axis] = goal->reach[axis];
  }
  pool_free(&memory);
  return SAMA_OK;
}

sama_status analysis_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble) {
  evaluator s;
  const bool rate = wanted && wanted->kind == RATE;
  const plan_kind kind = !wanted ? PLAN_SWEEPS : wanted->kind == MU ? PLAN_SMOOTHING : PLAN_CYCLE;
  sama_status status = rate ? rates_open(&s, m, wanted->exponent, 0, trouble) : radius_open(&s, m, kind, 0, 0, trouble);
  status = status == SAMA_OK ? map_fill(&s.goal, map, trouble) : status;
  (rate ? rates_close : evaluator_close)(&s);
  return status;
}

static void build_at(evaluator_work *work, const point *where, int stage) {
  evaluator_aim(work, where, 1);
  evaluator_set_time(work, where, 1, stage);
  work->blocks.wanted_lanes = 1;
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
}

sama_status analysis_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble) {
  method anywhere = *m;
  anywhere.frequencies.kind = ONE_FREQUENCY;
  evaluator s;
  if (plan_is_deep(m->kernel, m->level_count)) {
    return BAD_INPUT(trouble, "the block of %d grids is too large to be formed; use fewer levels", m->level_count);
  }
  const sama_status status = evaluator_open(&s, &anywhere, PLAN_CYCLE, 0, 0, NULL, 0, trouble);
  time_at(&m->time, time_first_point(&m->time), &s.first_step);
  const int n = s.plan.rows, stages = m->time.stages, rows = n * stages;
  for (int k = 0; status == SAMA_OK && k < count * stages; ++k) {
    const double *own = &theta[3 * (k / stages)];
    cdouble *block = &blocks[(size_t)(k / stages) * (size_t)(rows * rows)];
    evaluator_work *work = evaluator_thread(&s, 0);
    memcpy(anywhere.frequencies.theta, own, sizeof anywhere.frequencies.theta);
    const point low = evaluator_given_point(&s);
    build_at(work, point_is_origin(&low) ? &low : &(point){{own[0], own[1], own[2]}}, k % stages);
    block_to_dense(&work->blocks, 0, work->dense.matrix);
    for (int entry = 0; entry < rows * rows; ++entry) {
      const int row = entry / rows, column = entry % rows;
      block[entry] =
          (k % stages ? block[entry] : 0) + s.first_step.projectors[k % stages][row / n * stages + column / n] *
                                                work->dense.matrix[row % n * n + column % n];
    }
  }
  evaluator_close(&s);
  return status;
}

sama_status analysis_precise_eigenvalues(const method *m, precision how, cdouble *values, report *trouble) {
  evaluator s;
  const sama_status status = radius_open(&s, m, PLAN_CYCLE, 0, 0, trouble);
  for (int stage = 0; status == SAMA_OK && stage < m->time.stages; ++stage) {
    evaluator_work *work = evaluator_thread(&s, 0);
    const point where = evaluator_given_point(&s);
    work->precise = &how;
    evaluator_precise_block(work, &where, stage, how);
    const bool regular = evaluator_eigenvalues(work, 0);
    for (int row = 0; row < s.plan.rows; ++row) {
      *values++ = regular ? work->dense.values[row] : INFINITY;
    }
  }
  evaluator_close(&s);
  return status;
}

/* The harmonic that holds most of a high power of the block. */
static int dominant_harmonic(evaluator_work *work) {
  const int n = work->dense.rows, harmonics = volume(work->evaluator->plan.harmonics[0]);
  cdouble *x = work->dense.values, *next = work->dense.spare;
  block_to_dense(&work->blocks, 0, work->dense.matrix);
  for (int k = 0; k < n; ++k) {
    next[k] = CMPLX(1 + uniform(1, (uint64_t)k), uniform(2, (uint64_t)k));
  }
  int largest = n - 1;
  for (int power = 0; power < 200; ++power) {
    for (int k = 0; k < n; ++k) {
      x[k] = next[k] / (cabs(next[largest]) + 1e-300);
    }
    for (int row = 0; row < n; ++row) {
      next[row] = 0;
      for (int k = 0; k < n; ++k) {
        next[row] += work->dense.matrix[row * n + k] * x[k];
      }
    }
    for (int row = 0; row < n; ++row) {
      largest = norm2(next[row]) > norm2(next[largest]) ? row : largest;
    }
  }
  return largest / (n / harmonics);
}

sama_status analysis_roughest(const method *m, maximum *result, report *trouble) {
  sama_status status = analysis_value(m, &(quantity){MU, 0, "mu"}, 0, result, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  evaluator s;
  status = evaluator_open(&s, m, PLAN_SMOOTHING, 0, PLAN_GENERAL, NULL, 0, trouble);
  if (status == SAMA_OK) {
    int index[3];
    build_at(evaluator_thread(&s, 0), &result->where, 0);
    unflatten(dominant_harmonic(evaluator_thread(&s, 0)), s.plan.harmonics[0], index);
    for (int axis = 0; axis < 3; ++axis) {
      result->where.at[axis] =
          remainder(result->where.at[axis] + 2 * M_PI * index[axis] / s.plan.harmonics[0][axis], 2 * M_PI);
    }
  }
  evaluator_close(&s);
  return status;
}

sama_status analysis_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  evaluator s;
  const sama_status status = evaluator_open(&s, m, PLAN_CYCLE, 0, 0, NULL, 0, trouble);
  *count = 0;
  for (int k = 1; status == SAMA_OK && s.plan.applied && *count + ARNOLDI_STEPS <= room; ++k) {
    evaluator_work *work = evaluator_thread(&s, 0);
    const point where = objective_scattered(&s.goal, k);
    build_at(work, &where, k % m->time.stages);
    deep_load(&work->deep, &work->at, &work->blocks, 0);
    const int found = arnoldi_ritz_values(&work->arnoldi, deep_apply, &work->deep, &values[*count]);
    *count += found;
    room -= ARNOLDI_STEPS - found;
  }
  for (int k = 1; status == SAMA_OK && !s.plan.applied && k * s.plan.rows <= room; ++k) {
    const point where = objective_scattered(&s.goal, k);
    evaluator_work *work = evaluator_thread(&s, 0);
    build_at(work, &where, k % m->time.stages);
    for (int row = evaluator_eigenvalues(work, 0) ? 0 : s.plan.rows; row < s.plan.rows; ++row) {
      values[(*count)++] = work->dense.values[row];
    }
  }
  evaluator_close(&s);
  return status;
}
