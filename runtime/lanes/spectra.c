/* The product with a block circulant matrix, after the transform. Real and imaginary parts alternate. */
#include "lanes/vector.h"

/* Exchanges the real and imaginary part of each number. */
SPECIALIZED vec swapped(vec x) {
  vec result = x;
  UNROLLED for (int k = 0; k < WIDTH; ++k) { result[k] = x[k ^ 1]; }
  return result;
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
      vec result = re;
      UNROLLED for (int k = 1; k < WIDTH; k += 2) { result[k] = im[k]; }
      store((double *)out + i * span + n, result);
    }
  }
}
