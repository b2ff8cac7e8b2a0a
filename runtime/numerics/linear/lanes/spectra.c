/* The product with a block circulant matrix, after the transform. In a vector, real and imaginary parts alternate. */
#include "base/vector.h"
#include "numerics/linear/loops.h"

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

void OWN(multiply_spectra)(int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in, cdouble *out) {
  const ptrdiff_t span = 2 * (ptrdiff_t)length, across = adjoint ? rows * span : span,
                  down = adjoint ? span : rows * span;
  for (ptrdiff_t n = 0; n < span; n += WIDTH) {
    for (int i = 0; i < rows; ++i) {
      vec straight = splat(0), crossed = splat(0); /* (re re, im im) and (re im, im re) */
      for (int j = 0; j < rows; ++j) {
        const vec entry = load((const double *)matrix + i * down + j * across + n),
                  x = load((const double *)in + j * span + n);
        straight += entry * x;
        crossed += entry * swapped(x);
      }
      const vec re = adjoint ? straight + swapped(straight) : straight - swapped(straight);
      const vec im = adjoint ? swapped(crossed) - crossed : crossed + swapped(crossed);
      store((double *)out + i * span + n, pick(load(ODD) > 0, im, re));
    }
  }
}
