#include "solver/exact/wave_scaling.h"

#include "numerics/linear/loops.h"

#include <cblas.h>

static double tap_size(const time_series *series, const tap *own, int stage, int other) {
  const int entry = stage * series->stages + other;
  return fabs(series->a[entry] * own->mass + series->b[entry] * own->stiffness);
}

/* By the weights and not by their sums, in which a singular system has only rounding. */
static void find_scales(const grid_operator *g, const time_series *series, const wave_scaling *w) {
  const int stages = series->stages, count = g->row_count * stages;
  for (int row = 0; row < count; ++row) {
    const tap_row *own = &g->rows[row / stages];
    double sum = 1e-300;
    for (int k = 0; k < own->count * stages; ++k) {
      sum += tap_size(series, &own->taps[k / stages], row % stages, k % stages);
    }
    w->rows[row] = 1 / sum;
    for (int k = 0; k < own->count * stages; ++k) {
      double *largest = &w->columns[own->taps[k / stages].column * stages + k % stages];
      *largest = fmax(*largest, tap_size(series, &own->taps[k / stages], row % stages, k % stages) / sum);
    }
  }
  for (int column = 0; column < count; ++column) {
    w->columns[column] = 1 / w->columns[column];
  }
}

static void add_null_vector(const double *left, const double *right, int count, int stages, const wave_scaling *w) {
  double weight = 0;
  for (int row = 0; row < count; ++row) {
    weight += fabs(left[row / stages]) / w->rows[row];
  }
  for (int row = 0; row < count; ++row) {
    for (int column = row % stages; column < count; column += stages) {
      w->at_origin[row * count + column] += weight * left[row / stages] * right[column / stages];
    }
  }
}

wave_scaling wave_scaling_of(const null_space *null, const time_series *series, pool *memory) {
  const int count = null->g->row_count * series->stages;
  const wave_scaling w = {TAKE(memory, double, count), TAKE(memory, double, count),
                          null->count > 0 && !grid_is_local(null->g) ? TAKE(memory, double, count *count) : NULL};
  if (!memory->failed) {
    find_scales(null->g, series, &w);
  }
  for (int k = 0; !memory->failed && w.at_origin && k < null->count; ++k) {
    add_null_vector(&null->left[k * null->size], &null->right[k * null->size], count, series->stages, &w);
  }
  return w;
}

static void scale_dense(sama_lanes *entry, int size, const double *rows, const double *columns) {
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column, ++entry) {
      const double scale = rows[row] * columns[column];
      for (int lane = 0; lane < SAMA_LANES; ++lane) {
        lanes_set(entry, lane, scale * lanes_get(entry, lane));
      }
    }
  }
}

double wave_scaling_invert(const wave_scaling *w, int size, sama_lanes *matrix, sama_lanes *pivots) {
  scale_dense(matrix, size, w->rows, w->columns);
  ON_LANES(invert_matrix)(matrix, size, pivots);
  const double *entries = (const double *)matrix;
  const int count = size * size * 2 * SAMA_LANES;
  const double largest =
      isnan(cblas_dasum(count, entries, 1)) ? INFINITY : fabs(entries[cblas_idamax(count, entries, 1)]);
  scale_dense(matrix, size, w->columns, w->rows);
  return largest;
}
