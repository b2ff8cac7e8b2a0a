/* Powers of general blocks. The spectral radius is at most, and tends to, the k-th root of the norm of T^k. */
#include "analysis/harmonics/loops.h"
#include "base/vector.h"

enum {
  SCREEN_SQUARINGS = 28,
  FEWEST_SQUARINGS = 4,
  RADIUS_SQUARINGS = 26,
  TILE_ROWS = WIDTH == 8 ? 2 : 1,
  TILE_COLUMNS = 4,
  MOST_PACKED_ROWS = WIDTH == 8 ? 48 : 64 /* whose panel fits the first cache */
};

static const double TINY = 1e-200;   /* a squared norm below this counts as zero */
static const double SETTLED = 1e-10; /* the change in a radius; two eigenvalues d apart change it by about 2^k d^2 */

/* One tile of out = scale * x y; returns the sum of its squares. */
SPECIALIZED vec tile(const sama_lanes *x, const sama_lanes *y, sama_lanes *out, int n, int rows, int columns, vec scale,
                     int lane, bool real) {
  cvec sums[TILE_ROWS][TILE_COLUMNS] = {{{{0}, {0}}}};
  for (int k = 0; k < n; ++k) {
    UNROLLED for (int i = 0; i < rows; ++i) {
      UNROLLED for (int j = 0; j < columns; ++j) {
        sums[i][j] = add_product(sums[i][j], get(&x[i * n + k], lane), get(&y[k * n + j], lane), real);
      }
    }
  }
  vec squares[TILE_COLUMNS] = {{0}};
  UNROLLED for (int i = 0; i < rows; ++i) {
    UNROLLED for (int j = 0; j < columns; ++j) {
      const cvec entry = scaled(sums[i][j], scale);
      put_known(&out[i * n + j], lane, entry, real);
      squares[j] += entry.re * entry.re;
      if (!real) {
        squares[j] += entry.im * entry.im;
      }
    }
  }
  return (squares[0] + squares[1]) + (squares[2] + squares[3]);
}

SPECIALIZED vec tiled_product(const sama_lanes *x, const sama_lanes *y, sama_lanes *out, int n, vec scale, int lane,
                              bool real) {
  const int full_rows = n - n % TILE_ROWS, full_columns = n - n % TILE_COLUMNS;
  vec squares = splat(0);
  for (int j = 0; j < full_columns; j += TILE_COLUMNS) {
    for (int i = 0; i < full_rows; i += TILE_ROWS) {
      squares += tile(&x[i * n], &y[j], &out[i * n + j], n, TILE_ROWS, TILE_COLUMNS, scale, lane, real);
    }
  }
  for (int i = 0; i < n; ++i) {
    for (int j = i < full_rows ? full_columns : 0; j < n; ++j) {
      squares += tile(&x[i * n], &y[j], &out[i * n + j], n, 1, 1, scale, lane, real);
    }
  }
  return squares;
}

/* An entry with the sum of its parts, for a complex product from three real ones. */
typedef struct triple {
  vec parts[3];
} triple;

SPECIALIZED triple tripled(cvec x) { return (triple){{x.re, x.im, x.re + x.im}}; }

/* The same for complex columns of y that have been packed. */
SPECIALIZED vec packed_tile(const sama_lanes *x, const triple *y, sama_lanes *out, int n, vec scale, int lane) {
  triple sums[TILE_ROWS][TILE_COLUMNS] = {{{{{0}}}}};
  for (int k = 0; k < n; ++k) {
    UNROLLED for (int part = 0; part < 3; ++part) {
      vec left[TILE_ROWS];
      UNROLLED for (int i = 0; i < TILE_ROWS; ++i) { left[i] = tripled(get(&x[i * n + k], lane)).parts[part]; }
      UNROLLED for (int j = 0; j < TILE_COLUMNS; ++j) {
        const vec right = loaded_once(y[k * TILE_COLUMNS + j].parts[part]);
        UNROLLED for (int i = 0; i < TILE_ROWS; ++i) { sums[i][j].parts[part] += left[i] * right; }
      }
    }
  }
  vec squares = splat(0);
  UNROLLED for (int i = 0; i < TILE_ROWS; ++i) {
    UNROLLED for (int j = 0; j < TILE_COLUMNS; ++j) {
      const vec *s = sums[i][j].parts;
      const cvec entry = scaled((cvec){s[0] - s[1], s[2] - s[0] - s[1]}, scale);
      put(&out[i * n + j], lane, entry);
      squares += square(entry);
    }
  }
  return squares;
}

/* For a multiple of TILE_COLUMNS rows. Packing also keeps a column off a single cache set. */
static vec packed_product(const sama_lanes *x, const sama_lanes *y, sama_lanes *out, int n, vec scale, int lane) {
  _Alignas(64) triple panel[MOST_PACKED_ROWS * TILE_COLUMNS];
  vec squares = splat(0);
  for (int j = 0; j < n; j += TILE_COLUMNS) {
    for (int k = 0; k < n; ++k) {
      UNROLLED for (int column = 0; column < TILE_COLUMNS; ++column) {
        panel[k * TILE_COLUMNS + column] = tripled(get(&y[k * n + j + column], lane));
      }
    }
    for (int i = 0; i < n; i += TILE_ROWS) {
      squares += packed_tile(&x[i * n], panel, &out[i * n + j], n, scale, lane);
    }
  }
  return squares;
}

/* out = scale * x y; returns its squared Frobenius norm. */
static vec product(const lane_matrix *shape, const sama_lanes *x, const sama_lanes *y, sama_lanes *out, vec scale,
                   int lane) {
  const int n = shape->rows;
  if (shape->real) {
    return n == 4   ? tiled_product(x, y, out, 4, scale, lane, true)
           : n == 8 ? tiled_product(x, y, out, 8, scale, lane, true)
                    : tiled_product(x, y, out, n, scale, lane, true);
  }
  if (n >= 8 && n <= MOST_PACKED_ROWS && n % TILE_COLUMNS == 0) {
    return packed_product(x, y, out, n, scale, lane);
  }
  return n == 4 ? tiled_product(x, y, out, 4, scale, lane, false) : tiled_product(x, y, out, n, scale, lane, false);
}

static vec squared_norm(const lane_matrix *matrix, int lane) {
  vec squares = splat(0);
  for (int k = 0; k < matrix->rows * matrix->rows; ++k) {
    squares += square(get(&matrix->values[k], lane));
  }
  return squares;
}

static vec guarded_reciprocal(vec squares) { return pick(squares > TINY, 1 / squares, splat(0)); }

unsigned OWN(power_screen)(const lane_matrix *matrix, double limit) {
  unsigned inside = 0;
  FOR_EACH_PART (lane) {
    sama_lanes *buffers[2] = {matrix->values, matrix->spare};
    vec scale = splat(1 / (limit * limit));
    mask open = splat(1) > 0, passed = ~open;
    for (int k = 0; k < SCREEN_SQUARINGS && bits(open); ++k) {
      const vec squares = product(matrix, buffers[k % 2], buffers[k % 2], buffers[1 - k % 2], scale, lane);
      passed |= open & (squares < 1);
      open &= (squares >= 1) & (squares < 1e60);
      scale = pick(open, splat(1), splat(0)); /* settled lanes would only underflow or overflow */
    }
    inside |= bits(passed) << (unsigned)lane;
  }
  return ALL_LANES & ~inside;
}

/* `later` stands in for all squares after the last. */
static vec nested_root(const vec *squares, int last, vec later) {
  vec nested = root(squares[last] * later);
  for (int k = last - 1; k >= 0; --k) {
    nested = root(squares[k] * nested);
  }
  return nested;
}

/* With A_0 = T and A_(k+1) = A_k^2 / |A_k|^2, the radius is the product of |A_k|^(2^-k). These norms are at most 1,
 * and tend to a limit. */
void OWN(power_radius)(const lane_matrix *matrix, double leader, double *radii) {
  FOR_EACH_PART (lane) {
    sama_lanes *buffers[2] = {matrix->values, matrix->spare};
    vec squares[RADIUS_SQUARINGS + 1] = {squared_norm(matrix, lane)}, radius = splat(0), change = splat(INFINITY);
    mask settled = splat(0) > 0;
    for (int k = 0; k < RADIUS_SQUARINGS && bits(~settled); ++k) {
      squares[k + 1] =
          product(matrix, buffers[k % 2], buffers[k % 2], buffers[1 - k % 2], guarded_reciprocal(squares[k]), lane);
      if (k + 1 >= FEWEST_SQUARINGS) {
        const vec next = nested_root(squares, k + 1, squares[k + 1]), step = absolute(next - radius);
        const vec bound = leader > 0 ? nested_root(squares, k + 1, splat(1)) : next;
        const vec allowed = larger(SETTLED * next, (leader - bound) / 300);
        radius = pick(settled, radius, next);
        settled |= ~(step > allowed) & ~(change > 30 * allowed);
        change = step;
      }
    }
    store(radii + lane, radius);
  }
}

void OWN(raise_to)(const lane_matrix *matrix, int exponent, double *log_scales) {
  const int entries = matrix->rows * matrix->rows;
  int top = 0;
  while (exponent >> (top + 1)) {
    ++top;
  }
  FOR_EACH_PART (lane) {
    const sama_lanes *power = matrix->values;
    sama_lanes *next = matrix->spare;
    vec squares = squared_norm(matrix, lane), logs = splat(0);
    for (int step = 2 * top - 1; step >= 0; --step) { /* for each bit: square, then multiply if it is set */
      const bool squaring = step % 2 == 1;
      if (!squaring && !(exponent >> (step / 2) & 1)) {
        continue;
      }
      /* Rescaling costs a logarithm for each lane, so it waits until the range of a double is in sight. */
      const mask extreme = (squares < 1e-50) | (squares > 1e50);
      vec scale = splat(1);
      logs *= squaring ? 2 : 1;
      if (bits(extreme)) {
        scale = pick(extreme & (squares > 0), 1 / (squaring ? squares : root(squares)), scale);
        for (int k = 0; k < WIDTH; ++k) {
          logs[k] -= log(scale[k]);
        }
      }
      squares = product(matrix, power, squaring ? power : matrix->values, next, scale, lane);
      power = next;
      next = next == matrix->spare ? matrix->spare + entries : matrix->spare;
    }
    for (int k = 0; power != matrix->values && k < entries; ++k) {
      const cvec entry = get(&power[k], lane);
      put(&matrix->values[k], lane, (cvec){entry.re, matrix->real ? splat(0) : entry.im});
    }
    store(log_scales + lane, logs);
  }
}
