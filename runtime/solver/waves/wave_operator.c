#include "solver/waves/wave_operator.h"

#include "solver/exact/grid_fft.h"
#include "solver/waves/loops.h"

#include <string.h>

wave_lines wave_lines_of(const time_series *series) {
  return (wave_lines){series->steps, series->terms - 1, (series->steps + series->terms - 1) / 2 * 2 + 1};
}

bool wave_operator_suits(const grid_operator *g) {
  return !matrix_varies(g->matrix) && memcmp(g->period, g->narrow, sizeof g->period) == 0;
}

static int row_total(const grid_operator *g) { return volume(g->period) * g->row_count; }

/* The offsets count cells of the finer grid. */
static void list_offsets(const grid_operator *g, int (*offsets)[3], wave_phases *p) {
  int *next = p->of_tap;
  for (int row = 0; row < row_total(g); ++row) {
    int cell[3];
    unflatten(row / g->row_count, g->period, cell);
    for (const tap *t = g->rows[row].taps; t < g->rows[row].taps + g->rows[row].count; ++t, ++next) {
      for (int axis = 0; axis < 3; ++axis) {
        offsets[p->count][axis] = t->offset[axis] * g->narrow[axis] - cell[axis];
      }
      while (memcmp(offsets[*next], offsets[p->count], sizeof *offsets) != 0) {
        ++*next;
      }
      p->count += *next == p->count;
    }
  }
}

wave_phases wave_phases_of(const grid_operator *g, const wave_list *l, pool *memory) {
  int taps = 0;
  for (int row = 0; row < row_total(g); ++row) {
    taps += g->rows[row].count;
  }
  pool scratch = {0};
  wave_phases p = {.of_tap = TAKE(memory, int, taps)};
  int(*offsets)[3] = pool_take(&scratch, (size_t)taps + 1, sizeof *offsets);
  cdouble *roots[3];
  for (int axis = 0; axis < 3; ++axis) {
    roots[axis] = roots_of_unity(l->cells[axis], &scratch);
  }
  memory->failed = memory->failed || scratch.failed;
  if (!memory->failed) {
    list_offsets(g, offsets, &p);
    p.values = TAKE(memory, sama_lanes, (ptrdiff_t)p.count * l->batches);
  }
  for (ptrdiff_t index = 0; !memory->failed && index < l->count; ++index) {
    for (int k = 0; k < p.count; ++k) {
      lanes_set(&p.values[index / SAMA_LANES * p.count + k], (int)(index % SAMA_LANES),
                wave_phase(roots, l->cells, l->waves[index].k, offsets[k]));
    }
  }
  pool_free(&scratch);
  return p;
}

/* `entries` has the matrices of `terms` terms side by side, and is not 0 where one has an entry. It receives the
 * entry's number, or -1. */
static wave_matrix with_pattern(int *entries, int rows, int columns, int terms, int panel, int batches,
                                wave_lines lines, pool *memory) {
  const int width = terms * columns;
  wave_matrix m = {rows, batches, TAKE(memory, int, rows / 2 + 2), TAKE(memory, int, rows *width), NULL, 0};
  for (int row = 0, count = 0; !memory->failed && row < rows; m.starts[row / panel + 1] = count, row += panel) {
    const int together = min_int(panel, rows - row);
    for (int k = 0, *entry = &entries[row * width]; k < width; ++k, ++entry) {
      bool used = false;
      for (int i = 0; i < together; ++i) {
        used = used || entry[i * width];
      }
      m.places[count] = k % columns * lines.apart - k / columns;
      count += used;
      for (int i = 0; i < together; ++i) {
        entry[i * width] = used ? (int)m.apart++ : -1;
      }
    }
  }
  m.values = TAKE(memory, sama_lanes, m.apart * batches);
  if (m.values) { /* fresh pages that are read before they are written fault twice */
    memset(m.values, 0, sizeof *m.values * (size_t)(m.apart * batches));
  }
  return m;
}

static double term_weight(const time_series *series, const tap *t, int term) {
  return series->a[term] * t->mass + series->b[term] * t->stiffness;
}

static int entry_of(const grid_operator *g, const time_series *series, int row, const tap *t, int term) {
  return (row % g->row_count * series->terms + term) * g->column_count + t->column;
}

static void sum_batch(const grid_operator *g, const time_series *series, const int *entries, const int *of_tap,
                      const sama_lanes *phases, sama_lanes *values) {
  for (int row = 0; row < row_total(g); ++row) {
    for (const tap *t = g->rows[row].taps; t < g->rows[row].taps + g->rows[row].count; ++t) {
      const sama_lanes phase = phases[*of_tap++];
      for (int term = 0; term < series->terms; ++term) {
        const double weight = term_weight(series, t, term);
        if (weight != 0) {
          lanes_add_scaled(&values[entries[entry_of(g, series, row, t, term)]], weight, &phase);
        }
      }
    }
  }
}

wave_matrix wave_matrix_of(const grid_operator *g, const time_series *series, const wave_list *l,
                           const wave_list *coarse, wave_lines lines, pool *memory) {
  pool scratch = {0};
  const int terms = series->terms;
  int *entries = TAKE(&scratch, int, g->row_count *terms * g->column_count);
  const wave_phases phases = wave_phases_of(g, l, &scratch);
  memory->failed = memory->failed || scratch.failed;
  for (int row = 0; !memory->failed && row < row_total(g); ++row) {
    for (int k = 0; k < g->rows[row].count * terms; ++k) {
      const tap *t = &g->rows[row].taps[k / terms];
      entries[entry_of(g, series, row, t, k % terms)] += term_weight(series, t, k % terms) != 0;
    }
  }
  for (int index = 0; !memory->failed && coarse && index < l->count; ++index) {
    const double share = wave_list_share(l, coarse, index) / volume(g->period);
    for (int k = 0; k < phases.count; ++k) {
      sama_lanes *phase = &phases.values[(ptrdiff_t)index / SAMA_LANES * phases.count + k];
      lanes_set(phase, index % SAMA_LANES, share * lanes_get(phase, index % SAMA_LANES));
    }
  }
  const wave_matrix m =
      with_pattern(entries, g->row_count, g->column_count, terms, PRODUCT_PANEL, l->batches, lines, memory);
  for (ptrdiff_t batch = 0; !memory->failed && batch < l->batches; ++batch) {
    sum_batch(g, series, entries, phases.of_tap, phases.values + batch * phases.count, m.values + batch * m.apart);
  }
  pool_free(&scratch);
  return m;
}

wave_matrix wave_matrix_of_inverse(const grid_operator *g, const fft_solver *solver, bool later, const wave_list *l,
                                   wave_lines lines, pool *memory) {
  const bool local = grid_is_local(g);
  const int n = g->row_count, terms = grid_series(g)->terms, size = n * n * terms;
  const int count = local ? SAMA_LANES : l->count;
  pool scratch = {0};
  int *entries = TAKE(&scratch, int, size);
  cdouble *system = TAKE(&scratch, cdouble, size);
  memory->failed = memory->failed || scratch.failed;
  for (int index = 0, zeros = n * n * (later ? terms - 1 : 1); !memory->failed && index < count && zeros > 0; ++index) {
    fft_solver_system(solver, l->waves[index].k, system);
    for (cdouble *row = system; row < system + size; row += n * terms) {
      for (const cdouble *value = row + (later ? n : 0); value < row + (later ? n * terms : n); ++value) {
        zeros -= !entries[value - system] && *value != 0;
        entries[value - system] = entries[value - system] || *value != 0;
      }
    }
  }
  wave_matrix m = with_pattern(entries, n, n, terms, later ? RECURRENCE_PANEL : PRODUCT_PANEL, local ? 1 : l->batches,
                               lines, memory);
  for (int index = 0; !memory->failed && index < count; ++index) {
    fft_solver_system(solver, l->waves[index].k, system);
    for (int k = 0; k < size; ++k) {
      if (entries[k] >= 0) {
        lanes_set(&m.values[(ptrdiff_t)index / SAMA_LANES * m.apart + entries[k]], index % SAMA_LANES, system[k]);
      }
    }
  }
  m.apart = local ? 0 : m.apart;
  pool_free(&scratch);
  return m;
}

/* The columns of the second go through the first as time steps do. */
wave_matrix wave_matrix_product(const wave_matrix *left, const wave_matrix *right, wave_lines lines, pool *memory) {
  const int n = right->rows, size = left->rows * n;
  pool scratch = {0};
  int *entries = TAKE(&scratch, int, size);
  sama_lanes *in = TAKE(&scratch, sama_lanes, n * lines.apart),
             *out = TAKE(&scratch, sama_lanes, left->rows * lines.apart);
  memory->failed = memory->failed || scratch.failed;
  for (int k = 0; !memory->failed && k < size; ++k) {
    entries[k] = 1;
  }
  const wave_matrix m = with_pattern(entries, left->rows, n, 1, PRODUCT_PANEL, right->batches, lines, memory);
  for (int first = 0; !memory->failed && first < n; first += lines.steps) {
    const wave_lines some = {min_int(lines.steps, n - first), 0, lines.apart};
    memset(in, 0, sizeof *in * (size_t)(n * lines.apart));
    for (ptrdiff_t batch = 0; batch < m.batches; ++batch) {
      const sama_lanes *value = right->values + batch * right->apart;
      for (int row = 0; row < n; row += PRODUCT_PANEL) {
        for (int k = right->starts[row / PRODUCT_PANEL]; k < right->starts[row / PRODUCT_PANEL + 1]; ++k) {
          const int column = right->places[k] / lines.apart - first;
          for (int i = row; i < min_int(row + PRODUCT_PANEL, n); ++i, ++value) {
            if (column >= 0 && column < some.steps) {
              in[i * lines.apart + column] = *value;
            }
          }
        }
      }
      ON_LANES(multiply_waves)(left, batch, some, in, NULL, 1, out, (lookahead[2]){0});
      for (int k = 0; k < left->rows * some.steps; ++k) {
        const int row = k / some.steps, column = k % some.steps;
        m.values[batch * m.apart + entries[row * n + first + column]] = out[row * lines.apart + column];
      }
    }
  }
  pool_free(&scratch);
  return m;
}

wave_matrix wave_matrix_take(int rows, int columns, pool *memory) {
  return (wave_matrix){rows,
                       1,
                       TAKE(memory, int, rows / PRODUCT_PANEL + 2),
                       TAKE(memory, int, rows *columns),
                       TAKE(memory, sama_lanes, rows * columns),
                       0};
}

static bool is_zero(const sama_lanes *x) {
  int lane = 0;
  while (lane < SAMA_LANES && lanes_get(x, lane) == 0) {
    ++lane;
  }
  return lane == SAMA_LANES;
}

void wave_matrix_fill(const wave_matrix *m, int columns, const sama_lanes *dense, int down, int across) {
  sama_lanes *next = m->values;
  for (int row = 0, count = 0; row < m->rows; m->starts[row / PRODUCT_PANEL + 1] = count, row += PRODUCT_PANEL) {
    const int together = min_int(PRODUCT_PANEL, m->rows - row);
    for (int column = 0; column < columns; ++column) {
      bool used = false;
      for (int i = 0; i < together; ++i) {
        next[i] = dense[(row + i) * down + column * across];
        used = used || !is_zero(&next[i]);
      }
      m->places[count] = column;
      count += used;
      next += used ? together : 0;
    }
  }
}
