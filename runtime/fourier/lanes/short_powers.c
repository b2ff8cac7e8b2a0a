/* Squares a block in single precision, with a bound on the rounding. A vector holds all lanes of one entry, or with
 * AVX-512 of two neighbours in a row. */
#include "fourier/loops.h"
#include "lanes/vector.h"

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
typedef union __attribute__((may_alias)) piece {
  entry single[PARTS][COLUMNS];
  entries several[PARTS][VECTORS];
} piece;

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
static void shorten(const lane_matrix *from, double limit, piece *out, double *squares) {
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
SPECIALIZED void tile(const piece *x, const piece *strip, piece *out, int n, const entry *scale, entries *squares) {
  entries sums[TILE_ROWS][PARTS][VECTORS] = {{{{0}}}};
  for (const piece *end = strip + n; strip < end; x += n) {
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
static void square_matrix(const piece *x, piece *out, int n, const entry *scale, double *squares) {
  entries sums = {0};
  for (int strip = 0; strip < n / COLUMNS; ++strip) {
    for (int i = 0; i < n; i += TILE_ROWS) {
      tile(&x[i], &x[strip * n], &out[strip * n + i], n, scale, &sums);
    }
  }
  add_lanes(&sums, squares);
}

/* If the computed X is within e of the true power, its square is within (2 |X| + e) e + g |X|^2 of the next, where g
 * is the rounding of a product (Higham 1992, on complex products by three real ones). */
unsigned OWN(short_screen)(const lane_matrix *matrix, double limit) {
  const int n = matrix->rows;
  const double rounding = 2.0 * (n + 4) * FLT_EPSILON, slack = 1 + (double)n * n * FLT_EPSILON; /* of a norm */
  piece *const buffers[2] = {(piece *)matrix->spare, (piece *)(matrix->spare + n * n)};
  double squares[SAMA_LANES] = {0}, errors[SAMA_LANES] = {0};
  unsigned inside = 0;
  shorten(matrix, limit, buffers[0], squares);
  for (int k = 0;; ++k) {
    unsigned hopeless = 0;
    FOR_EACH_PART (lane) {
      const vec norm = slack * root(load(squares + lane)), error = load(errors + lane) + FLT_EPSILON * norm;
      const vec next = (2 * norm + error) * error + rounding * norm * norm;
      inside |= bits(norm + error < 1) << (unsigned)lane;
      hopeless |= bits(~(next < 1)) << (unsigned)lane;
      store(errors + lane, next);
      store(squares + lane, splat(0));
    }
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
