/* The product with a block circulant matrix, after the transform. In a vector, real and imaginary parts alternate. */
#include "eigen/loops.h"
#include "lanes/vector.h"

enum { MOST_ROWS = WIDTH == 8 ? 8 : 4 };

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

SPECIALIZED cvec parted(const cdouble *from) {
  const vec x = load((const double *)from), y = load((const double *)from + WIDTH);
#if WIDTH == 8
  return (cvec){{x[0], x[2], x[4], x[6], y[0], y[2], y[4], y[6]}, {x[1], x[3], x[5], x[7], y[1], y[3], y[5], y[7]}};
#elif WIDTH == 4
  return (cvec){{x[0], x[2], y[0], y[2]}, {x[1], x[3], y[1], y[3]}};
#else
  return (cvec){{x[0], y[0]}, {x[1], y[1]}};
#endif
}

SPECIALIZED void store_woven(cdouble *to, cvec value) {
  const vec x = value.re, y = value.im;
#if WIDTH == 8
  const vec low = {x[0], y[0], x[1], y[1], x[2], y[2], x[3], y[3]},
            high = {x[4], y[4], x[5], y[5], x[6], y[6], x[7], y[7]};
#elif WIDTH == 4
  const vec low = {x[0], y[0], x[1], y[1]}, high = {x[2], y[2], x[3], y[3]};
#else
  const vec low = {x[0], y[0]}, high = {x[1], y[1]};
#endif
  store((double *)to, low);
  store((double *)to + WIDTH, high);
}

/* `count` rows of one product. */
SPECIALIZED void multiply_rows(const sama_lanes *matrix, int rows, int first, int count, int length, int lane,
                               bool adjoint, const cdouble *in, cdouble *out) {
  cvec sums[MOST_ROWS] = {{{0}, {0}}};
  for (int j = 0; j < rows; ++j) {
    const cvec x = parted(&in[j * length]);
    UNROLLED for (int i = 0; i < count; ++i) {
      const cvec stored = get(&matrix[adjoint ? j * rows + first + i : (first + i) * rows + j], lane);
      const cvec entry = {loaded_once(stored.re), loaded_once(stored.im)};
      sums[i] = add_product(sums[i], adjoint ? conjugate(entry) : entry, x, false);
    }
  }
  UNROLLED for (int i = 0; i < count; ++i) { store_woven(&out[(first + i) * length], sums[i]); }
}

SPECIALIZED void multiply_batch(const sama_lanes *matrix, int rows, int length, bool adjoint, const cdouble *in,
                                cdouble *out) {
  FOR_EACH_PART (lane) {
    int first = 0;
    for (; first + MOST_ROWS <= rows; first += MOST_ROWS) {
      multiply_rows(matrix, rows, first, MOST_ROWS, length, lane, adjoint, in + lane, out + lane);
    }
    for (; first + 4 <= rows; first += 4) {
      multiply_rows(matrix, rows, first, 4, length, lane, adjoint, in + lane, out + lane);
    }
    for (; first < rows; ++first) {
      multiply_rows(matrix, rows, first, 1, length, lane, adjoint, in + lane, out + lane);
    }
  }
}

void OWN(multiply_batches)(int rows, int length, const sama_lanes *matrices, bool adjoint, const cdouble *in,
                           cdouble *out) {
  for (int first = 0; !adjoint && first < length; first += SAMA_LANES) {
    multiply_batch(&matrices[first / SAMA_LANES * rows * rows], rows, length, false, in + first, out + first);
  }
  for (int first = length - SAMA_LANES; adjoint && first >= 0; first -= SAMA_LANES) { /* the last are in the cache */
    multiply_batch(&matrices[first / SAMA_LANES * rows * rows], rows, length, true, in + first, out + first);
  }
}

SPECIALIZED vec reversed(vec x) {
#if WIDTH == 8
  return (vec){x[7], x[6], x[5], x[4], x[3], x[2], x[1], x[0]};
#elif WIDTH == 4
  return (vec){x[3], x[2], x[1], x[0]};
#else
  return swapped(x);
#endif
}

void OWN(mirror_matrices)(int rows, const cdouble *turns, const sama_lanes *from, sama_lanes *to) {
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < rows; ++j, ++from, ++to) {
      const cdouble turn = turns[i] * conj(turns[j]);
      FOR_EACH_PART (lane) {
        const cvec entry = get(from, SAMA_LANES - WIDTH - lane);
        put(to, lane, times((cvec){reversed(entry.re), -reversed(entry.im)}, constant(creal(turn), cimag(turn))));
      }
    }
  }
}
