/* Time steps with small dense matrices. Several systems step together, so that none waits for its own last product. */
#include "base/vector.h"
#include "solver/grid/loops.h"

enum { TOGETHER = WIDTH == 8 ? RECURRENCES : RECURRENCES / 2, MOST_VECTORS = 3 }; /* as the registers allow */

/* Some rows of the sum over the terms. `columns` has the values that they multiply, for each system. */
SPECIALIZED void multiply_rows(const recurrence *r, const double *const matrices[TOGETHER], bool shared, int row,
                               int vectors, int terms, double *const columns[], double *out) {
  const ptrdiff_t size = r->size, padded = r->padded;
  vec sums[TOGETHER][MOST_VECTORS] = {{{0}}};
  for (ptrdiff_t term = 0; term < terms; ++term) {
    for (ptrdiff_t k = 0; k < size; ++k) {
      const double *x = columns[term] + k * TOGETHER;
      UNROLLED for (int system = 0; system < TOGETHER; ++system) {
        const double *column = matrices[shared ? 0 : system] + (term * size + k) * padded + row;
        UNROLLED for (ptrdiff_t v = 0; v < vectors; ++v) { sums[system][v] += load(column + v * WIDTH) * x[system]; }
      }
    }
  }
  UNROLLED for (ptrdiff_t system = 0; system < TOGETHER; ++system) {
    UNROLLED for (ptrdiff_t v = 0; v < vectors; ++v) { store(out + system * padded + row + v * WIDTH, sums[system][v]); }
  }
}

SPECIALIZED void multiply(const recurrence *r, const double *const matrices[TOGETHER], bool shared, int terms,
                          double *const columns[], double *out) {
  int row = 0;
  for (; row + 2 * WIDTH < r->size; row += MOST_VECTORS * WIDTH) {
    multiply_rows(r, matrices, shared, row, MOST_VECTORS, terms, columns, out);
  }
  if (row + WIDTH < r->size) {
    multiply_rows(r, matrices, shared, row, 2, terms, columns, out);
  } else if (row < r->size) {
    multiply_rows(r, matrices, shared, row, 1, terms, columns, out);
  }
}

static void run_together(const recurrence *r, const double *const matrices[TOGETHER], double *const x[TOGETHER],
                         double *room) {
  const ptrdiff_t padded = r->padded, size = r->size;
  double *columns[MOST_RECURRENCE_TERMS] = {0}, *out = room + r->terms * padded * TOGETHER;
  for (int term = 0; term < r->terms; ++term) {
    columns[term] = room + term * padded * TOGETHER;
  }
  for (ptrdiff_t step = 0, at = 0; step < r->steps; ++step, at += r->stride) {
    for (ptrdiff_t k = 0; k < size; ++k) {
      UNROLLED for (int system = 0; system < TOGETHER; ++system) {
        columns[0][k * TOGETHER + system] = x[system][at + r->places[k]];
      }
    }
    const int terms = step < r->terms ? (int)step + 1 : r->terms;
    r->spacing ? multiply(r, matrices, false, terms, columns, out) : multiply(r, matrices, true, terms, columns, out);
    double *newest = columns[r->terms - 1];
    for (ptrdiff_t k = 0; k < size; ++k) {
      UNROLLED for (int system = 0; system < TOGETHER; ++system) {
        x[system][at + r->places[k]] = newest[k * TOGETHER + system] = out[system * padded + k];
      }
    }
    for (int term = r->terms - 1; term > 0; --term) {
      columns[term] = term > 1 ? columns[term - 1] : newest;
    }
  }
}

/* Where the systems run out, the last one is repeated. */
void OWN(run_recurrences)(const recurrence *r, const double *matrices, int count, double *x, double *room) {
  for (int first = 0; first < count; first += TOGETHER) {
    const double *own_matrices[TOGETHER];
    double *own_x[TOGETHER];
    for (int k = 0; k < TOGETHER; ++k) {
      own_matrices[k] = matrices + min_int(first + k, count - 1) * r->spacing;
      own_x[k] = x + min_int(first + k, count - 1) * r->values;
    }
    run_together(r, own_matrices, own_x, room);
  }
}
