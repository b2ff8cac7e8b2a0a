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

/* The imaginary parts of the unknowns lie so far after the real ones. */
static inline ptrdiff_t part_distance(const panels *p) { return (p->count + (ptrdiff_t)1) * PIVOTS; }

SPECIALIZED void forward_single(const panels *p, int parts, ptrdiff_t panel, double *x) {
  vec own[2][PIVOTS], columns[PIVOTS];
  const ptrdiff_t apart = part_distance(p);
  UNROLLED for (int part = 0; part < parts; ++part) {
    UNROLLED for (int j = 0; j < PIVOTS; ++j) { own[part][j] = splat(x[part * apart + panel * PIVOTS + j]); }
  }
  for (ptrdiff_t block = p->starts[panel], first = block, end = p->starts[panel + 1]; block < end; ++block) {
    FOR_EACH_PART (lane) {
      vec products[2][2];
      UNROLLED for (int part = 0; part < parts; ++part) {
        UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
          columns[j] = load(p->blocks + (block * parts + part) * BLOCK + j * PIVOTS + lane);
        }
        UNROLLED for (int other = 0; other < parts; ++other) { products[part][other] = combine(columns, own[other]); }
      }
      UNROLLED for (int part = 0; part < parts; ++part) {
        vec gains = products[0][part];
        if (parts == 2) {
          gains += (2 * part - 1) * products[1][1 - part];
        }
        block == first ? store(x + part * apart + panel * PIVOTS + lane, gains)
                       : add_to_rows(x + part * apart, p->rows + block * PIVOTS + lane, gains);
      }
    }
  }
}

/* Stores the total of each sum. */
SPECIALIZED void store_totals(const vec sums[PIVOTS], double *x) {
  FOR_EACH_PART (lane) {
    vec rows[WIDTH];
    UNROLLED for (int k = 0; k < WIDTH; ++k) { rows[k] = sums[lane + k]; }
    transpose_rows(rows);
    UNROLLED for (int half = WIDTH / 2; half > 0; half /= 2) {
      UNROLLED for (int k = 0; k < half; ++k) { rows[k] += rows[k + half]; }
    }
    store(x + lane, rows[0]);
  }
}

/* The rows that were solved last come last. */
SPECIALIZED void backward_single(const panels *p, int parts, ptrdiff_t panel, double *x) {
  vec sums[2][PIVOTS] = {{{0}}};
  const ptrdiff_t apart = part_distance(p);
  for (ptrdiff_t block = p->starts[panel + 1] - 1, first = p->starts[panel]; block >= first; --block) {
    FOR_EACH_PART (lane) {
      const int *rows = p->rows + block * PIVOTS + lane;
      const cvec values = {gather(x, rows), parts == 2 ? gather(x + apart, rows) : splat(0)};
      UNROLLED for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
        const double *column = p->blocks + block * parts * BLOCK + j * PIVOTS + lane;
        const cvec entries = {load(column), parts == 2 ? load(column + BLOCK) : splat(0)},
                   sum = add_product((cvec){sums[0][j], sums[1][j]}, entries, values, parts == 1);
        sums[0][j] = sum.re;
        sums[1][j] = sum.im;
      }
    }
  }
  UNROLLED for (int part = 0; part < parts; ++part) { store_totals(sums[part], x + part * apart + panel * PIVOTS); }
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

SPECIALIZED void solve(panel_lu lu, ptrdiff_t width, int parts, double *x) {
  const size_t bytes = sizeof *x * (size_t)width;
  const ptrdiff_t apart = part_distance(&lu.lower);
  for (ptrdiff_t part = 0; part < parts; ++part) {
    for (ptrdiff_t k = 0; k < lu.size; ++k) {
      memcpy(lu.room + (part * apart + k) * width, x + (lu.in_order[k] * parts + part) * width, bytes);
    }
    memset(lu.room + (part * apart + lu.size) * width, 0, bytes * (size_t)(apart - lu.size));
  }
  for (ptrdiff_t panel = 0; panel < lu.lower.count; ++panel) {
    width > 1 ? forward_lanes(&lu.lower, panel, lu.room) : forward_single(&lu.lower, parts, panel, lu.room);
  }
  for (ptrdiff_t panel = lu.upper.count - 1; panel >= 0; --panel) {
    width > 1 ? backward_lanes(&lu.upper, panel, lu.room) : backward_single(&lu.upper, parts, panel, lu.room);
  }
  for (ptrdiff_t part = 0; part < parts; ++part) {
    for (ptrdiff_t k = 0; k < lu.size; ++k) {
      memcpy(x + (lu.out_order[k] * parts + part) * width, lu.room + (part * apart + k) * width, bytes);
    }
  }
}

void OWN(solve_panels)(const panel_lu *lu, int width, double *x) {
  width > 1 ? solve(*lu, SAMA_LANES, 1, x) : lu->parts == 1 ? solve(*lu, 1, 1, x) : solve(*lu, 1, 2, x);
}
