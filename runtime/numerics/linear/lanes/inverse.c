/* Inverses of small matrices. */
#include "base/vector.h"
#include "numerics/linear/loops.h"

enum { PANEL_COLUMNS = 4, CHUNK = 32, FEWEST_BLOCKED_ROWS = 10 };

static void exchange(sama_lanes *x, sama_lanes *y, mask where, int lane) {
  const cvec first = get(x, lane), second = get(y, lane);
  put(x, lane, choose(where, second, first));
  put(y, lane, choose(where, first, second));
}

/* Brings the largest entry of column k to the diagonal, and returns the row that each lane took it from. */
static vec pivot(sama_lanes *m, int n, int k, int lane) {
  vec largest = size(get(&m[k * n + k], lane)), chosen = splat(k);
  for (int i = k + 1; i < n; ++i) {
    const vec candidate = size(get(&m[i * n + k], lane));
    chosen = pick(candidate > largest, splat(i), chosen);
    largest = larger(candidate, largest);
  }
  for (int i = k + 1; i < n; ++i) {
    const mask where = chosen == splat(i);
    for (int j = bits(where) ? 0 : n; j < n; ++j) {
      exchange(&m[k * n + j], &m[i * n + j], where, lane);
    }
  }
  return chosen;
}

/* Gauss-Jordan elimination on the columns from `first` up to `end`. Whole rows are exchanged. */
static void eliminate_panel(sama_lanes *m, int n, int first, int end, sama_lanes *pivots, int lane) {
  for (int k = first; k < end; ++k) {
    store(pivots[k].re + lane, pivot(m, n, k, lane));
    sama_lanes *row = &m[k * n];
    const cvec scale = reciprocal(get(&row[k], lane));
    put(&row[k], lane, constant(1, 0));
    for (int j = first; j < end; ++j) {
      put(&row[j], lane, times(get(&row[j], lane), scale));
    }
    for (sama_lanes *other = m; other < m + n * n; other += n) {
      if (other != row) {
        const cvec factor = negated(get(&other[k], lane));
        put(&other[k], lane, constant(0, 0));
        for (int j = first; j < end; ++j) {
          put(&other[j], lane, add_product(get(&other[j], lane), factor, get(&row[j], lane), false));
        }
      }
    }
  }
}

/* The same steps on up to CHUNK other columns, as the eliminated panel times their entries in the pivot rows. */
SPECIALIZED void update_chunk(sama_lanes *m, int n, int first, int count, int from, int to, int lane) {
  cvec tops[CHUNK][PANEL_COLUMNS];
  for (int j = from; j < to; ++j) {
    UNROLLED for (int k = 0; k < count; ++k) {
      tops[j - from][k] = get(&m[(first + k) * n + j], lane);
      put(&m[(first + k) * n + j], lane, constant(0, 0));
    }
  }
  for (sama_lanes *row = m; row < m + n * n; row += n) {
    cvec factors[PANEL_COLUMNS] = {{{0}, {0}}};
    UNROLLED for (int k = 0; k < count; ++k) { factors[k] = get(&row[first + k], lane); }
    for (int j = from; j < to; ++j) {
      cvec sum = get(&row[j], lane), crossed = constant(0, 0);
      UNROLLED for (int k = 0; k < count; ++k) {
        const vec re = in_register(tops[j - from][k].re), im = in_register(tops[j - from][k].im);
        sum = (cvec){sum.re + re * factors[k].re, sum.im + re * factors[k].im};
        crossed = (cvec){crossed.re + im * factors[k].im, crossed.im + im * factors[k].re};
      }
      put(&row[j], lane, (cvec){sum.re - crossed.re, sum.im + crossed.im});
    }
  }
}

static void update_columns(sama_lanes *m, int n, int first, int count, int from, int to, int lane) {
  for (; from < to; from += CHUNK) {
    count == PANEL_COLUMNS ? update_chunk(m, n, first, PANEL_COLUMNS, from, min_int(to, from + CHUNK), lane)
                           : update_chunk(m, n, first, count, from, min_int(to, from + CHUNK), lane);
  }
}

/* In place, with each lane's own row exchanges. */
static void invert(sama_lanes *m, int n, sama_lanes *pivots, int lane) {
  for (int first = 0, count = 0; first < n; first += count) {
    count = n < FEWEST_BLOCKED_ROWS ? n : min_int(PANEL_COLUMNS, n - first);
    eliminate_panel(m, n, first, first + count, pivots, lane);
    update_columns(m, n, first, count, 0, first, lane);
    update_columns(m, n, first, count, first + count, n, lane);
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int j = k + 1; j < n; ++j) {
      const mask where = load(pivots[k].re + lane) == splat(j);
      for (int i = bits(where) ? 0 : n; i < n; ++i) {
        exchange(&m[i * n + k], &m[i * n + j], where, lane);
      }
    }
  }
}

void OWN(invert_matrix)(sama_lanes *matrix, int rows, sama_lanes *pivots) {
  FOR_EACH_PART (lane) {
    invert(matrix, rows, pivots, lane);
  }
}

void OWN(find_pivots)(sama_lanes *m, int n, sama_lanes *pivots) {
  FOR_EACH_PART (lane) {
    for (int k = 0; k < n; ++k) {
      pivot(m, n, k, lane);
      put(&pivots[k], lane, get(&m[k * n + k], lane));
      const cvec scale = negated(reciprocal(get(&pivots[k], lane)));
      for (int i = k + 1; i < n; ++i) {
        const cvec factor = times(get(&m[i * n + k], lane), scale);
        for (int j = bits(size(factor) != splat(0)) ? k + 1 : n; j < n; ++j) {
          put(&m[i * n + j], lane, add_product(get(&m[i * n + j], lane), factor, get(&m[k * n + j], lane), false));
        }
      }
    }
  }
}

void OWN(cayley_transform)(const sama_lanes *mass, const sama_lanes *stiffness, double shift, const lane_matrix *out) {
  const int n = out->rows;
  FOR_EACH_PART (lane) {
    for (int k = 0; k < n * n; ++k) {
      put(&out->spare[k], lane, plus(scaled(get(&mass[k], lane), splat(shift)), get(&stiffness[k], lane)));
    }
    invert(out->spare, n, out->values, lane);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        cvec sum = constant(i == j ? -0.5 : 0, 0);
        for (int k = 0; k < n; ++k) {
          sum = add_product(sum, get(&out->spare[i * n + k], lane), get(&stiffness[k * n + j], lane), false);
        }
        put(&out->values[i * n + j], lane, scaled(sum, splat(-2)));
      }
    }
  }
}
