#include "solver/exact/wave_recurrences.h"

#include "solver/exact/grid_fft.h"

#include <string.h>

wave_recurrences wave_recurrences_start(const null_space *null, double scale, pool *memory) {
  const time_series *series = grid_series(null->g);
  const int n = null->g->row_count * series->stages;
  wave_recurrences w = {null,
                        n,
                        scale,
                        wave_scaling_of(null, series, memory),
                        .terms = TAKE(memory, sama_lanes, n * n * series->terms),
                        TAKE(memory, sama_lanes, n)};
  for (int axis = 0; axis < 3; ++axis) {
    w.turns[axis] = roots_of_unity(null->g->cells[axis], memory);
  }
  return w;
}

static void find_phases(const wave_recurrences *w, int waves[SAMA_LANES][3], const int offset[3], sama_lanes *phases) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    lanes_set(phases, lane, wave_phase(w->turns, w->null->g->cells, waves[lane], offset));
  }
}

static void sum_terms(const wave_recurrences *w, int waves[SAMA_LANES][3]) {
  const grid_operator *g = w->null->g;
  const time_series *series = grid_series(g);
  const int stages = series->stages, n = w->count;
  memset(w->terms, 0, sizeof *w->terms * (size_t)(n * n) * (size_t)series->terms);
  for (int row = 0; row < g->row_count; ++row) {
    sama_lanes phases;
    for (const tap *own = g->rows[row].taps; own < g->rows[row].taps + g->rows[row].count; ++own) {
      if (own == g->rows[row].taps || memcmp(own->offset, own[-1].offset, sizeof own->offset) != 0) {
        find_phases(w, waves, own->offset, &phases);
      }
      for (int term = 0, entry = 0; term < series->terms; ++term) {
        for (int stage = 0; stage < stages; ++stage) {
          for (int other = 0; other < stages; ++other, ++entry) {
            lanes_add_scaled(&w->terms[(term * n + row * stages + stage) * n + own->column * stages + other],
                             series->a[entry] * own->mass + series->b[entry] * own->stiffness, &phases);
          }
        }
      }
    }
  }
}

static bool sets_null_space_aside(const wave_recurrences *w, const int wave[3]) {
  return w->scaling.at_origin && wave[0] == 0 && wave[1] == 0 && wave[2] == 0;
}

/* K_0 becomes its inverse. */
static double invert_first(const wave_recurrences *w, int waves[SAMA_LANES][3]) {
  const int n = w->count;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int k = sets_null_space_aside(w, waves[lane]) ? 0 : n * n; k < n * n; ++k) {
      w->terms[k].re[lane] += w->scaling.at_origin[k];
    }
  }
  return wave_scaling_invert(&w->scaling, n, w->terms, w->pivots);
}

/* Takes from a row of the inverse its part along the left null vectors, stage by stage. */
static void project_row(const wave_recurrences *w, const sama_lanes *inverse, int lane, sama_lanes *out) {
  const null_space *null = w->null;
  const int stages = w->count / null->size;
  for (int k = 0; k < null->count * stages; ++k) {
    const double *left = &null->left[k / stages * null->size];
    cdouble share = 0;
    for (int column = k % stages; column < w->count; column += stages) {
      share += lanes_get(&inverse[column], lane) * left[column / stages];
    }
    for (int column = k % stages; column < w->count; column += stages) {
      lanes_set(&out[column], lane, lanes_get(&out[column], lane) - w->scale * share * left[column / stages]);
    }
  }
}

/* out = -row * matrix */
static void multiply_row(const sama_lanes *row, const sama_lanes *matrix, int n, sama_lanes *out) {
  for (int column = 0; column < n; ++column) {
    sama_lanes sum = {{0}, {0}};
    for (int k = 0; k < n; ++k) {
      const sama_lanes *x = &row[k], *y = &matrix[k * n + column];
#pragma omp simd
      for (int lane = 0; lane < SAMA_LANES; ++lane) {
        sum.re[lane] -= x->re[lane] * y->re[lane] - x->im[lane] * y->im[lane];
        sum.im[lane] -= x->re[lane] * y->im[lane] + x->im[lane] * y->re[lane];
      }
    }
    out[column] = sum;
  }
}

double wave_recurrences_find(const wave_recurrences *w, int waves[SAMA_LANES][3], sama_lanes *out) {
  const int n = w->count, terms = grid_series(w->null->g)->terms;
  sum_terms(w, waves);
  const double largest = invert_first(w, waves);
  for (const sama_lanes *row = w->terms; row < w->terms + n * n; row += n, out += n * terms) {
    memset(out, 0, sizeof *out * (size_t)n);
    for (int column = 0; column < n; ++column) {
      lanes_add_scaled(&out[column], w->scale, &row[column]);
    }
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      if (sets_null_space_aside(w, waves[lane])) {
        project_row(w, row, lane, out);
      }
    }
    for (int term = 1; term < terms; ++term) {
      multiply_row(row, w->terms + term * n * n, n, out + term * n);
    }
  }
  return largest;
}
