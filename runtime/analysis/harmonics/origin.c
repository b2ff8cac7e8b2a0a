#include "analysis/harmonics/origin.h"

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

/* R K C = U S V^H, where the diagonal R and C bring the weights of each unknown near 1. */
typedef struct decomposition {
  int n;
  double *row_scales, *column_scales, *values;
  cdouble *u, *vh;
} decomposition;

/* The scales of the rows of each unknown, and then those of the columns. */
static double *balance(const dense_part *of, pool *memory) {
  const sama_operator *op = of->matrix->op;
  const int count = op->rows->count;
  const double parts[] = {1, of->a, of->b};
  double *scales = TAKE(memory, double, 2 * count), *sums = TAKE(memory, double, 2 * count);
  for (int round = 0; !memory->failed && round < BALANCING_ROUNDS; ++round) {
    for (int k = 0; k < 2 * count; ++k) {
      scales[k] = round == 0 ? 1 : sums[k] > 0 ? scales[k] / sqrt(sums[k]) : scales[k];
      sums[k] = 0;
    }
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      const double size = fabs(entry->factor * of->matrix->c[entry->coefficient]) * parts[entry->part] *
                          scales[entry->row] * scales[count + entry->column] / volume(op->period);
      sums[entry->row] += size;
      sums[count + entry->column] += size;
    }
  }
  return scales;
}

static bool decompose(decomposition *d, const dense_part *of, pool *memory) {
  const int n = (of->part ? of->part->row_count : of->matrix->rows) * of->stages, count = of->matrix->op->rows->count;
  const double *scales = balance(of, memory);
  cdouble *dense = TAKE(memory, cdouble, n * n);
  *d = (decomposition){n,
                       TAKE(memory, double, n),
                       TAKE(memory, double, n),
                       TAKE(memory, double, n),
                       TAKE(memory, cdouble, n * n),
                       TAKE(memory, cdouble, n * n)};
  if (memory->failed || !of->values) {
    return false;
  }
  for (int k = 0; k < n; ++k) {
    d->row_scales[k] = scales[(of->part ? of->part->rows[k / of->stages] : k / of->stages) % count];
    d->column_scales[k] = scales[count + (of->part ? of->part->columns[k / of->stages] : k / of->stages) % count];
  }
  double squares = 0; /* LAPACK may print, or not end, on what is not finite */
  for (int k = 0; k < n * n; ++k) {
    squares += norm2(dense[k % n * n + k / n] = of->values[k] * d->row_scales[k / n] * d->column_scales[k % n]);
  }
  return isfinite(squares) && LAPACKE_zgesdd(LAPACK_COL_MAJOR, 'A', n, n, dense, n, d->values, d->u, n, d->vh, n) == 0;
}

/* Entry (i, j) of what singular value k adds to the inverse, if that value is 1. */
static cdouble inverse_share(const decomposition *d, int k, int i, int j) {
  return conj(d->vh[i * d->n + k] * d->u[k * d->n + j]) * d->column_scales[i] * d->row_scales[j];
}

void origin_remove(const symbol_null_space *space, cdouble *vector, ptrdiff_t stride) {
  for (int k = 0; k < space->count; ++k) {
    const cdouble *unit = &space->units[k * space->rows];
    cdouble share = 0;
    for (int i = 0; i < space->rows; ++i) {
      share += conj(unit[i]) * vector[i * stride];
    }
    for (int i = 0; i < space->rows; ++i) {
      vector[i * stride] -= share * unit[i];
    }
  }
}

symbol_null_space origin_null_space(const dense_part *of, pool *memory) {
  decomposition d;
  const bool solved = decompose(&d, of, memory);
  const int n = d.n;
  symbol_null_space space = {n,
                             0,
                             TAKE(memory, cdouble, n * n),
                             TAKE(memory, cdouble, n * n),
                             TAKE(memory, cdouble, n * n),
                             solved ? d.values[n - 1] : NAN};
  for (int k = n - 1; solved && !memory->failed && k >= 0 && d.values[k] <= NULL_VALUE; --k, ++space.count) {
    cdouble *unit = &space.units[space.count * n];
    for (int entry = 0; entry < n * n; ++entry) {
      const int i = entry / n, j = entry % n;
      space.shift[entry] += d.u[k * n + i] * d.vh[j * n + k] / (d.row_scales[i] * d.column_scales[j]);
      space.excess[entry] += inverse_share(&d, k, i, j);
      unit[j] = conj(d.vh[j * n + k]) * d.column_scales[j];
    }
    origin_remove(&space, unit, 1);
    origin_remove(&space, unit, 1);
    double squares = 0;
    for (int i = 0; i < n; ++i) {
      squares += norm2(unit[i]);
    }
    for (int i = 0; i < n; ++i) {
      unit[i] /= sqrt(squares);
    }
  }
  return space;
}

static dense_part lane_of(const symbol_matrix *matrix, const component *part, const sama_waves *at,
                          const sama_lanes *values, int lane, pool *memory) {
  cdouble *dense = TAKE(memory, cdouble, part->row_count * part->column_count);
  for (int k = 0; dense && k < part->row_count * part->column_count; ++k) {
    dense[k] = lanes_get(&values[matrix->first_value + part->first_value + k], lane);
  }
  return (dense_part){matrix, part, 1, cabs(lanes_get(&at->a, lane)), cabs(lanes_get(&at->b, lane)), dense};
}

/* Copies the lane before, if this one has the same a and b. */
static bool repeats(const sama_waves *at, int lane, sama_lanes *values, int count) {
  const bool same = lane > 0 && lanes_get(&at->a, lane) == lanes_get(&at->a, lane - 1) &&
                    lanes_get(&at->b, lane) == lanes_get(&at->b, lane - 1);
  for (int k = 0; same && k < count; ++k) {
    lanes_set(&values[k], lane, lanes_get(&values[k], lane - 1));
  }
  return same;
}

double origin_null_pivot(const symbol_matrix *matrix) {
  double largest = 0;
  for (const sama_entry *entry = matrix->op->entries; entry < matrix->op->entries + matrix->op->entry_count; ++entry) {
    largest = fmax(largest, entry->part == SAMA_MASS ? 0 : fabs(entry->factor * matrix->c[entry->coefficient]));
  }
  return NULL_VALUE * largest;
}

/* A deep cycle has many single entries, and nearly all of those are far from 0. */
static void invert_lane(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values, int lane) {
  const double regular = 1e3 * origin_null_pivot(matrix);
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    sama_lanes *first = &values[matrix->first_value + part->first_value];
    if (part->row_count == 1 && norm2(lanes_get(first, lane)) > regular * regular) {
      lanes_set(first, lane, 1 / lanes_get(first, lane));
      continue;
    }
    pool memory = {0};
    decomposition d;
    const dense_part of = lane_of(matrix, part, at, values, lane, &memory);
    const bool solved = decompose(&d, &of, &memory);
    for (int entry = 0; entry < d.n * d.n; ++entry) {
      cdouble sum = solved ? 0 : NAN;
      for (int k = 0; solved && k < d.n && d.values[k] > NULL_VALUE; ++k) {
        sum += inverse_share(&d, k, entry / d.n, entry % d.n) / d.values[k];
      }
      lanes_set(&values[matrix->first_value + part->first_value + entry], lane, sum);
    }
    pool_free(&memory);
  }
}

void origin_invert(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    if (!repeats(at, lane, values + matrix->first_value, matrix->value_count)) {
      invert_lane(matrix, at, values, lane);
    }
  }
}

bool origin_is_singular(const symbol_matrix *matrix, const sama_waves *at, const sama_lanes *values) {
  bool singular = false;
  for (const component *part = matrix->components; !singular && part < matrix->components + matrix->component_count;
       ++part) {
    pool memory = {0};
    const dense_part of = lane_of(matrix, part, at, values, 0, &memory);
    singular = part->row_count != part->column_count || origin_null_space(&of, &memory).least <= NULL_VALUE / 100;
    pool_free(&memory);
  }
  return singular;
}

static void project_lane(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result, int lane) {
  const symbol_matrix *system = &p->matrices[0]; /* a cycle starts with a residual */
  for (const component *part = system->components; part < system->components + system->component_count; ++part) {
    if (part->row_count != part->column_count) { /* it is singular at every frequency */
      continue;
    }
    pool memory = {0};
    const dense_part of = lane_of(system, part, at, values, lane, &memory);
    const symbol_null_space space = origin_null_space(&of, &memory);
    cdouble *vector = TAKE(&memory, cdouble, space.rows);
    const bool solved = !memory.failed && !isnan(space.least);
    for (int column = 0; column < p->rows && (space.count > 0 || !solved); ++column) {
      for (int i = 0; solved && i < space.rows; ++i) {
        vector[i] = lanes_get(&result[part->columns[i] * p->rows + column], lane);
      }
      origin_remove(solved ? &space : &(symbol_null_space){0}, vector, 1);
      for (int i = 0; i < space.rows; ++i) {
        lanes_set(&result[part->columns[i] * p->rows + column], lane, solved ? vector[i] : NAN);
      }
    }
    pool_free(&memory);
  }
}

void origin_project(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    if (!repeats(at, lane, result, p->rows * p->rows)) {
      project_lane(p, at, values, result, lane);
    }
  }
}
