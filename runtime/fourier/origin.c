#include "fourier/origin.h"

#include <lapacke.h>

enum { BALANCING_ROUNDS = 12 };
static const double NULL_VALUE = 1e-12; /* a singular value this far below the weights is what rounding left of 0 */

bool origin_holds(const plan *p, const sama_waves *at) {
  bool holds = p->flags & PLAN_ORIGIN;
  for (int k = 0; holds && k < p->method->kernel->dim * SAMA_LANES; ++k) {
    holds = at->half[k / SAMA_LANES].im[k % SAMA_LANES] == 0;
  }
  return holds;
}

/* R K C = U S V^H for one component, where the diagonal R and C bring the weights of each unknown near 1. */
typedef struct decomposition {
  pool memory;
  int unknowns, n;
  double *row_scales, *column_scales, *values;
  cdouble *u, *vh;
} decomposition;

static void balance(decomposition *d, const symbol_matrix *matrix, const sama_waves *at, int lane) {
  const sama_operator *op = matrix->op;
  const int count = d->unknowns = op->rows->count;
  const double parts[] = {1, cabs(lanes_get(&at->a, lane)), cabs(lanes_get(&at->b, lane))};
  double *scales = TAKE(&d->memory, double, 2 * count), *sums = TAKE(&d->memory, double, 2 * count);
  d->row_scales = scales;
  d->column_scales = scales + count;
  for (int round = 0; !d->memory.failed && round < BALANCING_ROUNDS; ++round) {
    for (int k = 0; k < 2 * count; ++k) {
      scales[k] = round == 0 ? 1 : sums[k] > 0 ? scales[k] / sqrt(sums[k]) : scales[k];
      sums[k] = 0;
    }
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      const double size = fabs(entry->factor * matrix->c[entry->coefficient]) * parts[entry->part] *
                          scales[entry->row] * scales[count + entry->column] / volume(op->period);
      sums[entry->row] += size;
      sums[count + entry->column] += size;
    }
  }
}

static bool decompose(decomposition *d, const component *part, const sama_lanes *values, int lane) {
  const int n = d->n = part->row_count;
  cdouble *dense = TAKE(&d->memory, cdouble, n * n);
  d->u = TAKE(&d->memory, cdouble, n * n);
  d->vh = TAKE(&d->memory, cdouble, n * n);
  d->values = TAKE(&d->memory, double, n);
  if (d->memory.failed) {
    return false;
  }
  for (int k = 0; k < n * n; ++k) {
    dense[k % n * n + k / n] = lanes_get(&values[k], lane) * d->row_scales[part->rows[k / n] % d->unknowns] *
                               d->column_scales[part->columns[k % n] % d->unknowns];
  }
  return LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'A', n, n, dense, n, d->values, d->u, n, d->vh, n) == 0;
}

/* Entry i of right singular vector k, in the unknowns' own scale. */
static cdouble right_vector(const decomposition *d, const component *part, int k, int i) {
  return conj(d->vh[i * d->n + k]) * d->column_scales[part->columns[i] % d->unknowns];
}

static bool repeats(const sama_waves *at, int lane) {
  return lane > 0 && lanes_get(&at->a, lane) == lanes_get(&at->a, lane - 1) &&
         lanes_get(&at->b, lane) == lanes_get(&at->b, lane - 1);
}

static void copy_lane(sama_lanes *values, int count, int lane) {
  for (int k = 0; k < count; ++k) {
    lanes_set(&values[k], lane, lanes_get(&values[k], lane - 1));
  }
}

static void invert_lane(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values, int lane) {
  decomposition d = {0};
  balance(&d, matrix, at, lane);
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    const int n = part->row_count;
    const bool solved = decompose(&d, part, values + part->first_value, lane);
    for (int entry = 0; entry < n * n; ++entry) {
      const int i = entry / n, j = entry % n;
      cdouble sum = solved ? 0 : NAN;
      for (int k = 0; solved && k < n && d.values[k] > NULL_VALUE; ++k) {
        sum += right_vector(&d, part, k, i) * conj(d.u[k * n + j]) / d.values[k];
      }
      lanes_set(&values[part->first_value + entry], lane,
                solved ? sum * d.row_scales[part->rows[j] % d.unknowns] : sum);
    }
  }
  pool_free(&d.memory);
}

void origin_invert(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    if (repeats(at, lane)) {
      copy_lane(values + matrix->first_value, matrix->value_count, lane);
    } else {
      invert_lane(matrix, at, values + matrix->first_value, lane);
    }
  }
}

bool origin_is_singular(const symbol_matrix *matrix, const sama_waves *at, const sama_lanes *values) {
  decomposition d = {0};
  bool singular = false;
  balance(&d, matrix, at, 0);
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    singular = singular || part->row_count != part->column_count ||
               (decompose(&d, part, values + matrix->first_value + part->first_value, 0) &&
                d.values[d.n - 1] <= NULL_VALUE / 100);
  }
  pool_free(&d.memory);
  return singular;
}

/* vector -= (unit . vector) unit */
static void remove_share(const cdouble *unit, cdouble *vector, int rows, int stride) {
  cdouble share = 0;
  for (int i = 0; i < rows; ++i) {
    share += conj(unit[i]) * vector[i * stride];
  }
  for (int i = 0; i < rows; ++i) {
    vector[i * stride] -= share * unit[i];
  }
}

static void project_lane(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result, int lane) {
  const symbol_matrix *system = &p->matrices[0]; /* a cycle starts with a residual */
  const int n = p->rows;
  decomposition d = {0};
  balance(&d, system, at, lane);
  cdouble *block = TAKE(&d.memory, cdouble, n * n), *units = TAKE(&d.memory, cdouble, n * n);
  int count = 0;
  bool solved = !d.memory.failed;
  for (const component *part = system->components; solved && part < system->components + system->component_count;
       ++part) {
    if (part->row_count != part->column_count) { /* it is singular at every frequency */
      continue;
    }
    solved = decompose(&d, part, values + system->first_value + part->first_value, lane);
    for (int k = d.n - 1; solved && k >= 0 && d.values[k] <= NULL_VALUE; --k, ++count) {
      cdouble *unit = &units[count * n];
      double squares = 0;
      for (int i = 0; i < d.n; ++i) {
        unit[part->columns[i]] = right_vector(&d, part, k, i);
      }
      for (int earlier = 0; earlier < 2 * count; ++earlier) {
        remove_share(&units[earlier % count * n], unit, n, 1);
      }
      for (int i = 0; i < n; ++i) {
        squares += norm2(unit[i]);
      }
      for (int i = 0; i < n; ++i) {
        unit[i] /= sqrt(squares);
      }
    }
  }
  if (solved) {
    for (int k = 0; k < p->rows * p->rows; ++k) {
      block[k] = lanes_get(&result[k], lane);
    }
  }
  for (int k = 0; solved && k < count * n; ++k) {
    remove_share(&units[k / n * n], &block[k % n], n, n);
  }
  for (int k = 0; k < n * n; ++k) {
    lanes_set(&result[k], lane, solved ? block[k] : NAN);
  }
  pool_free(&d.memory);
}

void origin_project(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    if (repeats(at, lane)) {
      copy_lane(result, p->rows * p->rows, lane);
    } else {
      project_lane(p, at, values, result, lane);
    }
  }
}
