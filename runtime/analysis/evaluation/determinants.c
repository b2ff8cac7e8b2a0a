#include "analysis/evaluation/determinants.h"

#include "analysis/harmonics/compile.h"

/* Multiplies |det|^2 of each lane by that of one component. */
static void multiply(block_work *blocks, sama_lanes *values, int n, double *products, double *logarithms) {
  ON_LANES(find_pivots)(values, n, blocks->pivots);
  for (int k = 0; k < n * SAMA_LANES; ++k) {
    const int lane = k % SAMA_LANES;
    products[lane] *= norm2(lanes_get(&blocks->pivots[k / SAMA_LANES], lane));
    if (!(products[lane] > 1e-100 && products[lane] < 1e100)) {
      logarithms[lane] += log(products[lane]);
      products[lane] = 1;
    }
  }
}

static void logarithms(void *context, int index, const point *points, int count, double *values) {
  inverted_matrices *d = context;
  plan alone = d->plan;
  const symbol_matrix *matrix = alone.matrices += d->indices[index];
  alone.matrix_count = 1;
  double products[SAMA_LANES], sums[SAMA_LANES] = {0};
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    products[lane] = 1;
    for (int axis = 0; axis < 3; ++axis) {
      lanes_set(&d->at.half[axis], lane, half_wave(lane < count ? points[lane].at[axis] : 0));
    }
  }
  for (int stage = 0; stage < alone.method->time.stages; ++stage) {
    lanes_fill(&d->at.a, d->time.a[stage]);
    lanes_fill(&d->at.b, d->time.b);
    ON_LANES(evaluate_matrices)(&alone, &d->at, &d->blocks);
    for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
      multiply(&d->blocks, &d->blocks.values[matrix->first_value + part->first_value], part->row_count, products, sums);
    }
  }
  for (int lane = 0; lane < count; ++lane) {
    values[lane] = sums[lane] + log(products[lane]);
  }
}

sama_status determinants_start(inverted_matrices *d, const plan *of, report *trouble) {
  plan *p = &d->plan;
  const sama_status status = plan_make(p, of->method, of->kind, of->first_level, PLAN_UNINVERTED, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  double *works = TAKE(&p->memory, double, p->matrix_count);
  d->indices = TAKE(&p->memory, int, p->matrix_count);
  d->list = (determinants){0, works, d, logarithms};
  block_work_start(&d->blocks, p, false, &p->memory);
  time_at(&of->method->time, AT_ZERO, &d->time);
  for (int k = 0; !p->memory.failed && k < p->matrix_count; ++k) {
    const symbol_matrix *matrix = &p->matrices[k];
    if (matrix->inverse && !matrix->constant) {
      works[d->list.count] = (double)matrix->value_count * matrix->value_count / matrix->rows;
      d->indices[d->list.count++] = k;
    }
  }
  return p->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
