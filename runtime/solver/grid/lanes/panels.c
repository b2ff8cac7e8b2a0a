/* Substitution, for one right side with the lanes along a block's rows, or for one in each lane. */
#include "base/vector.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { BLOCK = PIVOTS * PIVOTS };

static inline bool follow_each_other(const int *rows) { return rows[WIDTH - 1] - rows[0] == WIDTH - 1; }

SPECIALIZED vec gather(const double *x, const int *rows) {
  vec values = load(x + *rows);
  if (!follow_each_other(rows)) {
    UNROLLED for (int k = 0; k < WIDTH; ++k) { values[k] = x[rows[k]]; }
  }
  return values;
}

SPECIALIZED void add_to_rows(double *x, const int *rows, vec gains) {
  if (follow_each_other(rows)) {
    store(x + *rows, load(x + *rows) + gains);
    return;
  }
  double each[WIDTH];
  store(each, gains);
  __asm__("" : "+m"(each)); /* taking the lanes apart in registers is slower */
  UNROLLED for (int k = 0; k < WIDTH; ++k) { x[rows[k]] += each[k]; }
}

/* Rows of `values` times the factors. */
SPECIALIZED vec combine(const vec values[PIVOTS], const vec factors[PIVOTS]) {
  vec sums[2] = {values[0] * factors[0], values[1] * factors[1]};
  UNROLLED for (int j = 2; j < PIVOTS; ++j) { sums[j % 2] += values[j] * factors[j]; }
  return sums[0] + sums[1];
}

SPECIALIZED void forward_single(const panels *p, ptrdiff_t panel, double *x) {
  vec own[PIVOTS], columns[PIVOTS];
  UNROLLED for (int j = 0; j < PIVOTS; ++j) { own[j] = splat(x[panel * PIVOTS + j]); }
  for (ptrdiff_t block = p->starts[panel], first = block, end = p->starts[panel + 1]; block < end; ++block) {
    FOR_EACH_PART (lane) {
      UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
        columns[j] = load(p->blocks + block * BLOCK + j * PIVOTS + lane);
      }
      block == first ? store(x + panel * PIVOTS + lane, combine(columns, own))
                     : add_to_rows(x, p->rows + block * PIVOTS + lane, combine(columns, own));
    }
  }
}

/* The rows that were solved last come last. */
SPECIALIZED void backward_single(const panels *p, ptrdiff_t panel, double *x) {
  vec sums[PIVOTS] = {{0}};
  for (ptrdiff_t block = p->starts[panel + 1] - 1, first = p->starts[panel]; block >= first; --block) {
    FOR_EACH_PART (lane) {
      const vec values = gather(x, p->rows + block * PIVOTS + lane);
      UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
        sums[j] += load(p->blocks + block * BLOCK + j * PIVOTS + lane) * values;
      }
    }
  }
  FOR_EACH_PART (lane) {
    vec rows[WIDTH];
    UNROLLED for (int k = 0; k < WIDTH; ++k) { rows[k] = sums[lane + k]; }
    transpose_rows(rows);
    UNROLLED for (int half = WIDTH / 2; half > 0; half /= 2) {
      UNROLLED for (int k = 0; k < half; ++k) { rows[k] += rows[k + half]; }
    }
    store(x + panel * PIVOTS + lane, rows[0]);
  }
}

/* The weights of a panel's row, PIVOTS apart. */
static inline const double *row_of(const double *blocks, size_t row) {
  return blocks + row / PIVOTS * BLOCK + row % PIVOTS;
}

SPECIALIZED void forward_lanes(const panels *p, ptrdiff_t panel, double *x) {
  const int *rows = p->rows + p->starts[panel] * PIVOTS;
  const double *blocks = p->blocks + p->starts[panel] * BLOCK;
  const size_t height = (size_t)p->heights[panel];
  FOR_EACH_PART (lane) {
    vec own[PIVOTS], weights[PIVOTS];
    UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
      own[j] = load(x + (panel * PIVOTS + j) * SAMA_LANES + lane);
      store(x + (panel * PIVOTS + j) * SAMA_LANES + lane, splat(0));
    }
    for (size_t row = 0; row < height; ++row) {
      double *to = x + (ptrdiff_t)rows[row] * SAMA_LANES + lane;
      UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) { weights[j] = splat(row_of(blocks, row)[j * PIVOTS]); }
      store(to, load(to) + combine(own, weights));
    }
  }
}

SPECIALIZED void backward_lanes(const panels *p, ptrdiff_t panel, double *x) {
  const int *rows = p->rows + p->starts[panel] * PIVOTS;
  const double *blocks = p->blocks + p->starts[panel] * BLOCK;
  FOR_EACH_PART (lane) {
    vec sums[PIVOTS] = {{0}};
    for (size_t row = (size_t)p->heights[panel]; row-- > 0;) {
      const vec value = in_register(load(x + (ptrdiff_t)rows[row] * SAMA_LANES + lane));
      UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) { sums[j] += row_of(blocks, row)[j * PIVOTS] * value; }
    }
    UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) { store(x + (panel * PIVOTS + j) * SAMA_LANES + lane, sums[j]); }
  }
}

SPECIALIZED void solve(panel_lu lu, ptrdiff_t width, double *x) {
  const size_t bytes = sizeof *x * (size_t)width;
  for (ptrdiff_t k = 0; k < lu.size; ++k) {
    memcpy(lu.room + k * width, x + lu.in_order[k] * width, bytes);
  }
  memset(lu.room + lu.size * width, 0, bytes * (size_t)((lu.lower.count + 1) * PIVOTS - lu.size));
  for (ptrdiff_t panel = 0; panel < lu.lower.count; ++panel) {
    width > 1 ? forward_lanes(&lu.lower, panel, lu.room) : forward_single(&lu.lower, panel, lu.room);
  }
  for (ptrdiff_t panel = lu.upper.count - 1; panel >= 0; --panel) {
    width > 1 ? backward_lanes(&lu.upper, panel, lu.room) : backward_single(&lu.upper, panel, lu.room);
  }
  for (ptrdiff_t k = 0; k < lu.size; ++k) {
    memcpy(x + lu.out_order[k] * width, lu.room + k * width, bytes);
  }
}

void OWN(solve_panels)(const panel_lu *lu, int width, double *x) {
  width > 1 ? solve(*lu, SAMA_LANES, x) : solve(*lu, 1, x);
}
