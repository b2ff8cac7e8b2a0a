#include "solver/grid/sparse_rows.h"

#include "solver/grid/boundary.h"
#include "solver/grid/loops.h"

sparse_rows sparse_rows_take(pool *memory, int rows, size_t entries, bool two_weights) {
  return (sparse_rows){rows, TAKE(memory, int, rows + 1), TAKE(memory, int, entries), TAKE(memory, double, entries),
                       TAKE(memory, double, two_weights ? entries : 0)};
}

/* `places` keeps where each column last stood, from 1. */
sparse_rows sparse_rows_of(const grid_operator *g, pool *memory) {
  const int points = (int)cell_count(g->cells) * g->row_count;
  pool scratch = {0};
  boundary_room room = boundary_room_take(g->most_taps, &scratch);
  int *places = TAKE(&scratch, int, points);
  const sparse_rows rows = sparse_rows_take(memory, points, (size_t)points * (size_t)g->most_taps, true);
  memory->failed = memory->failed || scratch.failed;
  int end = 0;
  for (int point = 0; !memory->failed && point < points; ++point) {
    int cell[3];
    unflatten(point / g->row_count, g->cells, cell);
    const tap_row own = boundary_row(g, cell, point % g->row_count, &room);
    for (const tap *t = own.taps; own.count > 0 && t < own.taps + own.count; ++t) {
      const int column = (int)((grid_base(g, cell) + t->distance) / series_line(&g->domain->timed));
      places[column] = places[column] > rows.starts[point] ? places[column] : ++end;
      const int k = places[column] - 1;
      rows.columns[k] = column;
      rows.mass[k] += t->mass;
      rows.stiffness[k] += t->stiffness;
    }
    rows.starts[point + 1] = end;
  }
  pool_free(&scratch);
  return rows;
}

sparse_matrix sparse_rows_part(const sparse_rows *rows, const double *weights, pool *memory) {
  int entries = 0;
  for (int k = 0; k < rows->starts[rows->count]; ++k) {
    entries += weights[k] != 0;
  }
  const sparse_matrix m = {rows->count, TAKE(memory, int, rows->count + 1), TAKE(memory, int, entries),
                           TAKE(memory, double, entries)};
  for (int row = 0, end = 0; !memory->failed && row < m.size; m.starts[++row] = end) {
    for (int k = rows->starts[row]; k < rows->starts[row + 1]; ++k) {
      if (weights[k] != 0) {
        m.columns[end] = rows->columns[k];
        m.values[end++] = weights[k];
      }
    }
  }
  return m;
}

void sparse_matrix_multiply(const sparse_matrix *m, int width, const double *in, double *out) {
  if (width > 1) {
    ON_LANES(multiply_sparse)(m, in, out);
    return;
  }
  for (int row = 0; row < m->size; ++row) {
    double sums[4] = {0}; /* which do not wait for each other */
    int k = m->starts[row];
    for (; k + 4 <= m->starts[row + 1]; k += 4) {
      for (int j = 0; j < 4; ++j) {
        sums[j] += m->values[k + j] * in[m->columns[k + j]];
      }
    }
    for (; k < m->starts[row + 1]; ++k) {
      *sums += m->values[k] * in[m->columns[k]];
    }
    out[row] = (sums[0] + sums[1]) + (sums[2] + sums[3]);
  }
}
