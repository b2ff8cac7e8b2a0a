/* Time steps with small dense matrices, with one system in each lane. */
#include "base/vector.h"
#include "solver/grid/loops.h"

SPECIALIZED void transpose_square(const double *from, ptrdiff_t from_stride, double *to, ptrdiff_t to_stride) {
  vec rows[WIDTH];
  UNROLLED for (int k = 0; k < WIDTH; ++k) { rows[k] = load(from + k * from_stride); }
  transpose_rows(rows);
  UNROLLED for (int k = 0; k < WIDTH; ++k) { store(to + k * to_stride, rows[k]); }
}

/* From the values of `count` systems, one after another, to lanes; or back. */
SPECIALIZED void transpose(double *x, int count, ptrdiff_t values, vec *lanes, bool back) {
  ptrdiff_t v = 0;
  for (; count >= WIDTH && v + WIDTH <= values; v += WIDTH) {
    back ? transpose_square((double *)&lanes[v], WIDTH, x + v, values)
         : transpose_square(x + v, values, (double *)&lanes[v], WIDTH);
  }
  for (; v < values; ++v) {
    for (int k = 0; k < WIDTH; ++k) {
      if (!back) {
        lanes[v][k] = k < count ? x[k * values + v] : 0;
      } else if (k < count) {
        x[k * values + v] = lanes[v][k];
      }
    }
  }
}

/* `count` rows of the G_j, times the columns that stand side by side in `past`. */
SPECIALIZED void multiply_rows(const recurrence *r, const double *rows, bool shared, int count, ptrdiff_t columns,
                               const vec *past, vec *out) {
  vec sums[2 * RECURRENCE_ROWS] = {{0}};
  for (ptrdiff_t k = 0; k < columns; ++k, rows += (ptrdiff_t)r->padded * (shared ? 1 : SAMA_LANES)) {
    const vec x = loaded_once(past[k]);
    UNROLLED for (ptrdiff_t i = 0; i < count; ++i) {
      sums[i] += (shared ? splat(rows[i]) : load(rows + i * SAMA_LANES)) * x;
    }
  }
  UNROLLED for (int i = 0; i < count; ++i) { out[i] = sums[i]; }
}

SPECIALIZED void run_steps(const recurrence *r, const double *matrices, bool shared, vec *x, vec *past) {
  const ptrdiff_t size = r->size, apart = shared ? 1 : SAMA_LANES;
  vec *out = past + r->terms * size;
  for (ptrdiff_t step = 0; step < r->steps; ++step, x += r->stride) {
    const ptrdiff_t columns = size * (step < r->terms ? step + 1 : r->terms);
    for (ptrdiff_t k = 0; k < size; ++k) {
      past[k] = x[r->places[k]];
    }
    ptrdiff_t row = 0;
    for (; row + RECURRENCE_ROWS < size; row += 2 * (ptrdiff_t)RECURRENCE_ROWS) {
      multiply_rows(r, matrices + row * apart, shared, 2 * RECURRENCE_ROWS, columns, past, out + row);
    }
    if (row < size) {
      multiply_rows(r, matrices + row * apart, shared, RECURRENCE_ROWS, columns, past, out + row);
    }
    for (ptrdiff_t k = r->terms * size - 1; k >= size; --k) {
      past[k] = k < 2 * size ? out[k - size] : past[k - size];
    }
    for (ptrdiff_t k = 0; k < size; ++k) {
      x[r->places[k]] = out[k];
    }
  }
}

void OWN(run_recurrences)(const recurrence *r, const double *matrices, int count, double *x, double *room) {
  vec *lanes = (vec *)room;
  for (int lane = 0; lane < count; lane += WIDTH) {
    transpose(x + lane * r->values, count - lane, r->values, lanes, false);
    r->shared ? run_steps(r, matrices, true, lanes, lanes + r->values)
              : run_steps(r, matrices + lane, false, lanes, lanes + r->values);
    transpose(x + lane * r->values, count - lane, r->values, lanes, true);
  }
}
