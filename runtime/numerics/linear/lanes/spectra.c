/* The product with a block circulant matrix, after the transform. In a vector, real and imaginary parts alternate. */
#include "base/vector.h"
#include "numerics/linear/loops.h"

enum { TILE = WIDTH == 8 ? 8 : 4 /* vectors: single ones, a power of 2 apart, would compete for a set of the cache */ };

static const double ODD[SAMA_LANES] = {0, 1, 0, 1, 0, 1, 0, 1};

/* Exchanges the real and imaginary part of each number. */
SPECIALIZED vec swapped(vec x) {
#if WIDTH == 8
  return (vec){x[1], x[0], x[3], x[2], x[5], x[4], x[7], x[6]};
#elif WIDTH == 4
  return (vec){x[1], x[0], x[3], x[2]};
#else
  return (vec){x[1], x[0]};
#endif
}

/* So many vectors of each row; the steps between entries are those of the matrix, or of its adjoint. */
SPECIALIZED void multiply_tile(int rows, ptrdiff_t span, int vectors, const double *matrix, bool adjoint,
                               const double *in, double *out) {
  const ptrdiff_t across = adjoint ? rows * span : span, down = adjoint ? span : rows * span;
  for (int i = 0; i < rows; ++i, matrix += down, out += span) {
    vec straight[TILE] = {{0}}, crossed[TILE] = {{0}}; /* (re re, im im) and (re im, im re) */
    for (int j = 0; j < rows; ++j) {
      UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
        const vec entry = loaded_once(load(matrix + j * across + k * WIDTH)),
                  x = loaded_once(load(in + j * span + k * WIDTH));
        straight[k] += entry * x;
        crossed[k] += entry * swapped(x);
      }
    }
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      const vec re = adjoint ? straight[k] + swapped(straight[k]) : straight[k] - swapped(straight[k]);
      const vec im = adjoint ? swapped(crossed[k]) - crossed[k] : crossed[k] + swapped(crossed[k]);
      store(out + k * WIDTH, pick(load(ODD) > 0, im, re));
    }
  }
}

void OWN(multiply_spectra)(int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in, cdouble *out) {
  const ptrdiff_t span = 2 * (ptrdiff_t)length, whole = (ptrdiff_t)TILE * WIDTH;
  ptrdiff_t n = 0;
  for (; n + whole <= span; n += whole) {
    multiply_tile(rows, span, TILE, (const double *)matrix + n, adjoint, (const double *)in + n, (double *)out + n);
  }
  for (; n < span; n += WIDTH) {
    multiply_tile(rows, span, 1, (const double *)matrix + n, adjoint, (const double *)in + n, (double *)out + n);
  }
}
