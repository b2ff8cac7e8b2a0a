/* Time steps with small dense matrices, with one system in each lane. */
#include "base/vector.h"
#include "solver/grid/loops.h"

enum { MOST_ROWS = 8 /* that are summed at once */ };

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
SPECIALIZED void multiply_rows(const double *rows, bool shared, int count, ptrdiff_t columns, ptrdiff_t width,
                               const cvec *past, cvec *out) {
  cvec sums[MOST_ROWS] = {0}, crossed[MOST_ROWS] = {0};
  for (ptrdiff_t k = 0; k < columns; ++k) {
    const cvec x = {loaded_once(past[k].re), shared ? splat(0) : loaded_once(past[k].im)};
    UNROLLED for (ptrdiff_t i = 0; i < count; ++i) {
      const double *entry = rows + (i * width + k) * (shared ? 1 : 2 * SAMA_LANES);
      const vec re = shared ? splat(*entry) : loaded_once(load(entry));
      sums[i].re += re * x.re;
      if (!shared) {
        const vec im = loaded_once(load(entry + SAMA_LANES));
        sums[i].im += re * x.im;
        crossed[i].re += im * x.im;
        crossed[i].im += im * x.re;
      }
    }
  }
  UNROLLED for (int i = 0; i < count; ++i) { out[i] = (cvec){sums[i].re - crossed[i].re, sums[i].im + crossed[i].im}; }
}

SPECIALIZED void run_steps(const recurrence *r, const double *matrices, bool shared, vec *x, cvec *past) {
  const ptrdiff_t size = r->size, width = r->terms * size, parts = shared ? 1 : 2, stages = r->stages;
  const ptrdiff_t apart = width * (shared ? 1 : 2 * SAMA_LANES), line = parts * stages * r->steps;
  const int rows = shared ? MOST_ROWS : 3;
  cvec *out = past + width;
  for (ptrdiff_t step = 0; step < r->steps; ++step, x += parts * stages) {
    const ptrdiff_t columns = size * (step < r->terms ? step + 1 : r->terms);
    for (ptrdiff_t stage = 0; stage < stages; ++stage) {
      for (ptrdiff_t k = stage, at = parts * stage; k < size; k += stages, at += line) {
        past[k] = (cvec){x[at], x[at + parts - 1]};
      }
    }
    ptrdiff_t row = 0;
    for (; row + rows <= size; row += rows) {
      multiply_rows(matrices + row * apart, shared, rows, columns, width, past, out + row);
    }
    for (; row + 2 <= size; row += 2) {
      multiply_rows(matrices + row * apart, shared, 2, columns, width, past, out + row);
    }
    if (row < size) {
      multiply_rows(matrices + row * apart, shared, 1, columns, width, past, out + row);
    }
    for (ptrdiff_t k = width - 1; k >= size; --k) {
      past[k] = k < 2 * size ? out[k - size] : past[k - size];
    }
    for (ptrdiff_t stage = 0; stage < stages; ++stage) {
      for (ptrdiff_t k = stage, at = parts * stage; k < size; k += stages, at += line) {
        x[at + parts - 1] = out[k].im;
        x[at] = out[k].re;
      }
    }
  }
}

void OWN(run_recurrences)(const recurrence *r, const double *matrices, int count, double *x, double *room) {
  vec *lanes = (vec *)room;
  for (int lane = 0; lane < count; lane += WIDTH) {
    transpose(x + lane * r->values, count - lane, r->values, lanes, false);
    r->shared ? run_steps(r, matrices, true, lanes, (cvec *)(lanes + r->values))
              : run_steps(r, matrices + lane, false, lanes, (cvec *)(lanes + r->values));
    transpose(x + lane * r->values, count - lane, r->values, lanes, true);
  }
}
