/* Squares a block in single precision, with a bound on the rounding. A vector holds all lanes of one entry, or with
 * AVX-512 of two neighbours in a row. */
#include "analysis/harmonics/block.h"
#include "base/vector.h"

#include <float.h>

enum {
  ENTRIES = WIDTH == 8 ? 2 : 1, /* in a vector */
  VECTORS = 2,
  COLUMNS = ENTRIES * VECTORS,
  TILE_ROWS = WIDTH == 8 ? 4 : 2,
  PARTS = 3, /* the real part, the imaginary part and their sum give a complex product from three real ones */
  SQUARINGS = 8
};

typedef float entry __attribute__((vector_size(4 * SAMA_LANES), aligned(4), may_alias));
typedef float entries __attribute__((vector_size(4 * SAMA_LANES * ENTRIES), aligned(4), may_alias));
typedef double long_entry __attribute__((vector_size(8 * SAMA_LANES), aligned(8), may_alias));

/* One row of a strip of COLUMNS columns. A matrix is stored strip by strip. */
typedef union __attribute__((may_alias)) strip_row {
  entry single[PARTS][COLUMNS];
  entries several[PARTS][VECTORS];
} strip_row;

#if WIDTH == 8
#define REPEATED(x) ((entries)_mm512_broadcast_f32x8((__m256)(x)))
#define IN_REGISTER(x) ((entries)loaded_once((vec)(x)))
#else
#define IN_REGISTER(x) (x)
#define REPEATED(x) (x)
#endif

static void add_lanes(const entries *sums, double *squares) {
  for (int k = 0; k < ENTRIES; ++k) {
    *(long_entry *)squares += __builtin_convertvector(((const entry *)sums)[k], long_entry);
  }
}

/* out = from / limit; adds its squared Frobenius norm to `squares`. */
static void shorten(const lane_matrix *from, double limit, strip_row *out, double *squares) {
  const int n = from->rows;
  const double scale = 1 / limit;
  entry sums[COLUMNS] = {{0}};
  for (int first = 0; first < n; first += COLUMNS) {
    for (int i = 0; i < n; ++i, ++out) {
      UNROLLED for (int j = 0; j < COLUMNS; ++j) {
        const sama_lanes *value = &from->values[i * n + first + j];
        const entry re = __builtin_convertvector(*(const long_entry *)value->re * scale, entry),
                    im = __builtin_convertvector(*(const long_entry *)value->im * scale, entry);
        out->single[0][j] = re;
        out->single[1][j] = im;
        out->single[2][j] = re + im;
        sums[j] += re * re + im * im;
      }
    }
  }
  for (int j = 0; j < COLUMNS; ++j) {
    *(long_entry *)squares += __builtin_convertvector(sums[j], long_entry);
  }
}

/* Some rows of x times a strip. */
SPECIALIZED void tile(const strip_row *x, const strip_row *strip, strip_row *out, int n, const entry *scale,
                      entries *squares) {
  entries sums[TILE_ROWS][PARTS][VECTORS] = {{{{0}}}};
  for (const strip_row *end = strip + n; strip < end; x += n) {
    for (int k = 0; k < COLUMNS; ++k, ++strip) {
      UNROLLED for (int part = 0; part < PARTS; ++part) {
        entries right[VECTORS];
        UNROLLED for (int j = 0; j < VECTORS; ++j) { right[j] = IN_REGISTER(strip->several[part][j]); }
        UNROLLED for (int i = 0; i < TILE_ROWS; ++i) {
          const entries left = REPEATED(x[i].single[part][k]);
          UNROLLED for (int j = 0; j < VECTORS; ++j) { sums[i][part][j] += left * right[j]; }
        }
      }
    }
  }
  UNROLLED for (int i = 0; i < TILE_ROWS; ++i) {
    UNROLLED for (int j = 0; j < VECTORS; ++j) {
      const entries re = (sums[i][0][j] - sums[i][1][j]) * REPEATED(*scale),
                    im = (sums[i][2][j] - sums[i][0][j] - sums[i][1][j]) * REPEATED(*scale);
      out[i].several[0][j] = re;
      out[i].several[1][j] = im;
      out[i].several[2][j] = re + im;
      *squares += re * re + im * im;
    }
  }
}

/* out = scale * x x; adds its squared Frobenius norm to `squares`. */
static void square_matrix(const strip_row *x, strip_row *out, int n, const entry *scale, double *squares) {
  entries sums = {0};
  for (int strip = 0; strip < n / COLUMNS; ++strip) {
    for (int i = 0; i < n; i += TILE_ROWS) {
      tile(&x[i], &x[strip * n], &out[strip * n + i], n, scale, &sums);
    }
  }
  add_lanes(&sums, squares);
}

SPECIALIZED void sum_rows(const entries *moduli, const entry *weights, entry *out, int n) {
  for (int i = 0; i < n; ++i) {
    entries sums[VECTORS] = {{0}};
    for (int k = 0; k < n / ENTRIES; k += VECTORS, moduli += VECTORS) {
      UNROLLED for (int j = 0; j < VECTORS; ++j) { sums[j] += moduli[j] * ((const entries *)weights)[k + j]; }
    }
    const entries both = sums[0] + sums[1];
    out[i] = *(const entry *)&both;
    for (int k = 1; k < ENTRIES; ++k) {
      out[i] += ((const entry *)&both)[k];
    }
  }
}

/* The lanes in which the radius of X + E is below 1 for every E with the norm `errors`: for a positive v it is at most
 * the largest ratio of |X + E| v to v. Two products lead towards the best v. That sees through a heavy diagonal, which
 * the Frobenius norm adds up. */
static unsigned is_dominated(const strip_row *x, entries *moduli, int n, const double *errors) {
  entry v[LARGEST_LANE_SCREEN], image[LARGEST_LANE_SCREEN], squares = {0}, error;
  for (int strip = 0; strip < n / COLUMNS; ++strip) {
    for (int i = 0; i < n; ++i, ++x) {
      UNROLLED for (int j = 0; j < VECTORS; ++j) {
        entries modulus = x->several[0][j] * x->several[0][j] + x->several[1][j] * x->several[1][j];
        for (int k = 0; k < SAMA_LANES * ENTRIES; ++k) {
          modulus[k] = __builtin_sqrtf(modulus[k]);
        }
        moduli[i * (n / ENTRIES) + strip * VECTORS + j] = modulus;
      }
    }
  }
  for (int i = 0; i < n; ++i) {
    v[i] = 1 + (entry){0};
  }
  sum_rows(moduli, v, image, n);
  for (int i = 0; i < n; ++i) {
    image[i] += 0.01F;
  }
  sum_rows(moduli, image, v, n);
  for (int i = 0; i < n; ++i) {
    v[i] += 0.003F;
    squares += v[i] * v[i];
  }
  sum_rows(moduli, v, image, n);
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    error[lane] = (float)errors[lane] * __builtin_sqrtf(squares[lane]);
  }
  __typeof__(error >= 0) below = error >= 0;
  for (int i = 0; i < n; ++i) {
    below &= (image[i] + error) * 1.0001F < v[i];
  }
  unsigned inside = 0;
  for (unsigned lane = 0; lane < SAMA_LANES; ++lane) {
    inside |= (unsigned)(below[lane] != 0) << lane;
  }
  return inside;
}

/* If the computed X is within e of the true power, its square is within (2 |X| + e) e + g |X|^2 of the next, where g
 * is the rounding of a product (Higham 1992, on complex products by three real ones). */
unsigned OWN(short_screen)(const lane_matrix *matrix, double limit) {
  const int n = matrix->rows;
  const double rounding = 2.0 * (n + 4) * FLT_EPSILON, slack = 1 + (double)n * n * FLT_EPSILON; /* of a norm */
  strip_row *const buffers[2] = {(strip_row *)matrix->spare, (strip_row *)(matrix->spare + n * n)};
  double squares[SAMA_LANES] = {0}, errors[SAMA_LANES] = {0};
  unsigned inside = 0;
  shorten(matrix, limit, buffers[0], squares);
  for (int k = 0;; ++k) {
    unsigned hopeless = 0;
    double now[SAMA_LANES];
    FOR_EACH_PART (lane) {
      const vec norm = slack * root(load(squares + lane)), error = load(errors + lane) + FLT_EPSILON * norm;
      const vec next = (2 * norm + error) * error + rounding * norm * norm;
      inside |= bits(norm + error < 1) << (unsigned)lane;
      hopeless |= bits(~(next < 1)) << (unsigned)lane;
      store(now + lane, error);
      store(errors + lane, next);
      store(squares + lane, splat(0));
    }
    inside |= inside != ALL_LANES ? is_dominated(buffers[k % 2], (entries *)buffers[1 - k % 2], n, now) : 0;
    if (inside == ALL_LANES || (hopeless & ~inside) || k == SQUARINGS) {
      return ALL_LANES & ~inside;
    }
    entry scale;
    for (unsigned lane = 0; lane < SAMA_LANES; ++lane) { /* settled lanes would only underflow */
      scale[lane] = inside >> lane & 1U ? 0 : 1;
    }
    square_matrix(buffers[k % 2], buffers[1 - k % 2], n, &scale, squares);
  }
}
