#include "analysis/in_time/loops.h"
#include "base/vector.h"

enum { SMALL_ENTRIES = 9, TILE_VECTORS = 3, TILE_POINTS = WIDTH == 8 ? 4 : 2 /* whose sums stay in registers */ };

/* A complex number as one short vector. */
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

SPECIALIZED pair add_scaled(pair sum, cdouble factor, pair x) {
  return sum + creal(factor) * x + (pair){-cimag(factor), cimag(factor)} * (pair){x[1], x[0]};
}

/* The products with the imaginary parts are summed apart, and turned once. */
SPECIALIZED void multiply_small(const cdouble *entries, int size, int from, int count, double keep, run_of_points y,
                                run_of_points x) {
  pair *to = (pair *)y.first;
  const pair *source = (const pair *)x.first;
  for (int k = 0; k < count; ++k, to += y.stride, source += x.stride) {
    UNROLLED for (int i = 0; i < size; ++i) {
      pair sum = keep * to[i], turned = {0, 0};
      UNROLLED for (int j = 0; j < from; ++j) {
        sum += creal(entries[i * from + j]) * source[j];
        turned += cimag(entries[i * from + j]) * source[j];
      }
      to[i] = sum + (pair){-1, 1} * (pair){turned[1], turned[0]};
    }
  }
}

typedef struct medium_matrix {
  const double *columns;
  ptrdiff_t length; /* of a column, in doubles */
  int from;
  double keep;
  vec of_sums, of_swapped; /* the weight, with the signs that make a complex product */
} medium_matrix;

SPECIALIZED vec swapped(vec x) {
  vec result = x;
  UNROLLED for (int k = 0; k < WIDTH; ++k) { result[k] = x[k ^ 1]; } /* NOLINT(hicpp-signed-bitwise) */
  return result;
}

/* So many vectors of rows from `at` on, at so many points. The imaginary parts of x are summed apart. */
SPECIALIZED void multiply_tile(const medium_matrix *m, ptrdiff_t at, int vectors, int points, run_of_points y,
                               run_of_points x) {
  vec sums[TILE_POINTS][TILE_VECTORS][2] = {{{{0}}}};
  const ptrdiff_t last = m->length - at - (ptrdiff_t)(vectors - 1) * WIDTH;
  for (ptrdiff_t j = 0; j < m->from; ++j) {
    vec column[TILE_VECTORS];
    UNROLLED for (ptrdiff_t i = 0; i < vectors; ++i) {
      column[i] = in_register(load_some(m->columns + j * m->length + at + i * WIDTH, i + 1 < vectors ? WIDTH : last));
    }
    UNROLLED for (int k = 0; k < 2 * points; ++k) {
      const vec value = in_register(splat(((const double *)(x.first + k / 2 * x.stride + j))[k % 2]));
      UNROLLED for (int i = 0; i < vectors; ++i) {
        sums[k / 2][i][k % 2] = accumulate(sums[k / 2][i][k % 2], column[i], value);
      }
    }
  }
  UNROLLED for (int k = 0; k < points; ++k) {
    UNROLLED for (ptrdiff_t i = 0; i < vectors; ++i) {
      double *to = (double *)(y.first + k * y.stride) + at + i * WIDTH;
      const ptrdiff_t left = i + 1 < vectors ? WIDTH : last;
      store_some(to,
                 m->keep * load_some(to, left) + m->of_sums * sums[k][i][0] + m->of_swapped * swapped(sums[k][i][1]),
                 left);
    }
  }
}

SPECIALIZED void multiply_some(const medium_matrix *m, int points, run_of_points y, run_of_points x) {
  for (ptrdiff_t at = 0; at < m->length; at += (ptrdiff_t)TILE_VECTORS * WIDTH) {
    const ptrdiff_t left = m->length - at;
    left <= WIDTH                  ? multiply_tile(m, at, 1, points, y, x)
    : left <= 2 * (ptrdiff_t)WIDTH ? multiply_tile(m, at, 2, points, y, x)
                                   : multiply_tile(m, at, TILE_VECTORS, points, y, x);
  }
}

static void multiply_medium(const cdouble *matrix, bool conjugated, int size, int from, int count, bool in_turn,
                            double keep, double weight, run_of_points y, run_of_points x) {
  medium_matrix m = {(const double *)matrix, 2 * (ptrdiff_t)size, from, keep, splat(weight), splat(weight)};
  UNROLLED for (int k = 0; k < WIDTH; k += 2) {
    m.of_sums[k + 1] = conjugated ? -weight : weight;
    m.of_swapped[k] = conjugated ? weight : -weight;
  }
  for (int points = 0; count > 0; count -= points, y.first += points * y.stride, x.first += points * x.stride) {
    points = in_turn || count < TILE_POINTS ? 1 : TILE_POINTS;
    points > 1 ? multiply_some(&m, TILE_POINTS, y, x) : multiply_some(&m, 1, y, x);
  }
}

/* The value before stays in a register. */
static void march(cdouble factor, int count, run_of_points y, run_of_points x) {
  pair *to = (pair *)y.first, last = *(const pair *)x.first;
  for (int k = 0; k < count; ++k, to += y.stride) {
    *to = last = add_scaled(*to, factor, last);
    if (k % 16 == 15 &&
        fabs(last[0]) + fabs(last[1]) < 1e-250) { /* a decay would linger among the slow subnormal numbers */
      last = (pair){0, 0};
    }
  }
}

/* A real multiple of the identity, which is most of what MGRIT does to a diffusion problem. */
SPECIALIZED void add_multiple(int count, bool keeps, double keep, double weight, run_of_points y, run_of_points x) {
  pair *to = (pair *)y.first;
  const pair *source = (const pair *)x.first;
#pragma GCC unroll 4
  for (int k = 0; k < count; ++k, to += y.stride, source += x.stride) {
    *to = keeps ? keep * *to + weight * *source : weight * *source;
  }
}

/* y = keep y + factor x on `count` complex numbers in a row. */
SPECIALIZED void add_in_a_row(ptrdiff_t count, bool keeps, bool real, double keep, cdouble factor, cdouble *y,
                              const cdouble *x) {
  double *to = (double *)y;
  const double *from = (const double *)x;
  vec turn = splat(cimag(factor));
  UNROLLED for (int k = 0; k < WIDTH; k += 2) { turn[k] = -turn[k]; }
  ptrdiff_t n = 0;
#pragma GCC unroll 2
  for (; n + WIDTH <= 2 * count; n += WIDTH) {
    const vec own = load(from + n);
    vec sum = creal(factor) * own;
    if (!real) {
      sum += turn * swapped(own);
    }
    if (keeps) {
      sum += keep * load(to + n);
    }
    store(to + n, sum);
  }
  for (; n < 2 * count; n += 2) {
    *(pair *)(to + n) = add_scaled(keep * *(pair *)(to + n), factor, *(const pair *)(from + n));
  }
}

void OWN(multiply_points)(const cdouble *matrix, bool conjugated, int size, int from, int count, bool in_turn,
                          double keep, double weight, run_of_points y, run_of_points x) {
  if (matrix && size * from == 1 && !in_turn && cimag(*matrix) == 0) {
    weight *= creal(*matrix);
    matrix = NULL;
  }
  if (!in_turn && y.stride == size && x.stride == size && (!matrix || size * from == 1)) {
    const ptrdiff_t values = (ptrdiff_t)count * size;
    matrix ? add_in_a_row(values, true, false, keep, weight * (conjugated ? conj(*matrix) : *matrix), y.first, x.first)
    : keep == 0 ? add_in_a_row(values, false, true, 0, weight, y.first, x.first)
                : add_in_a_row(values, true, true, keep, weight, y.first, x.first);
    return;
  }
  for (int row = 0; !matrix && row < size; ++row, ++y.first, ++x.first) {
    keep == 0 ? add_multiple(count, false, 0, weight, y, x) : add_multiple(count, true, keep, weight, y, x);
  }
  if (!matrix) {
    return;
  }
  if (size * from > SMALL_ENTRIES) {
    multiply_medium(matrix, conjugated, size, from, count, in_turn, keep, weight, y, x);
    return;
  }
  cdouble entries[SMALL_ENTRIES];
  for (int k = 0; k < size * from; ++k) {
    const cdouble entry = matrix[k % from * size + k / from];
    entries[k] = weight * (conjugated ? conj(entry) : entry);
  }
  const cdouble first = weight * (conjugated ? conj(*matrix) : *matrix);
  if (size * from == 1 && in_turn && keep == 1) {
    march(first, count, y, x);
  } else if (size * from == 1) {
    multiply_small(&first, 1, 1, count, keep, y, x);
  } else if (size == 2 && from == 2) {
    multiply_small(entries, 2, 2, count, keep, y, x);
  } else if (size == 3 && from == 3) {
    multiply_small(entries, 3, 3, count, keep, y, x);
  } else if (size * from == 6 && min_int(size, from) == 2) { /* between 3 nodes and 2 */
    size == 2 ? multiply_small(entries, 2, 3, count, keep, y, x) : multiply_small(entries, 3, 2, count, keep, y, x);
  } else {
    multiply_small(entries, size, from, count, keep, y, x);
  }
}
