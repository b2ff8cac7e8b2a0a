/* Inverses of small matrices. */
#include "analysis/harmonics/loops.h"
#include "base/vector.h"

enum { ROWS_AT_ONCE = 3 };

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

/* Takes from `count` rows the multiple of the pivot row that clears their column k. */
SPECIALIZED void eliminate(sama_lanes *rows, int count, const sama_lanes *pivot_row, int n, int k, int lane) {
  cvec factors[ROWS_AT_ONCE];
  UNROLLED for (int i = 0; i < count; ++i) {
    factors[i] = negated(get(&rows[i * n + k], lane));
    put(&rows[i * n + k], lane, constant(0, 0));
  }
  for (int j = 0; j < n; ++j) {
    const cvec entry = get(&pivot_row[j], lane);
    UNROLLED for (int i = 0; i < count; ++i) {
      put(&rows[i * n + j], lane, add_product(get(&rows[i * n + j], lane), factors[i], entry, false));
    }
  }
}

/* Gauss-Jordan elimination in place, with each lane's own row exchanges. */
static void invert(sama_lanes *m, int n, sama_lanes *pivots, int lane) {
  for (int k = 0; k < n; ++k) {
    store(pivots[k].re + lane, pivot(m, n, k, lane));
    sama_lanes *row = &m[k * n];
    const cvec scale = reciprocal(get(&row[k], lane));
    put(&row[k], lane, constant(1, 0));
    for (int j = 0; j < n; ++j) {
      put(&row[j], lane, times(get(&row[j], lane), scale));
    }
    for (int i = 0; i < n; ++i) {
      if (n > 4 * ROWS_AT_ONCE && i + ROWS_AT_ONCE <= (i < k ? k : n) && i != k) {
        eliminate(&m[i * n], ROWS_AT_ONCE, row, n, k, lane);
        i += ROWS_AT_ONCE - 1;
      } else if (i != k) {
        eliminate(&m[i * n], 1, row, n, k, lane);
      }
    }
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
