/* Two real sequences a and b have the transform Z = A + i B, where A(-k) and B(-k) are the conjugates of A(k) and B(k).
 */
#include "base/vector.h"
#include "solver/grid/loops.h"

void OWN(separate_pairs)(ptrdiff_t pairs, const double *z, const double *mirrored, double *out) {
#pragma omp simd
  for (ptrdiff_t j = 0; j < pairs; ++j) {
    out[4 * j] = z[2 * j] + mirrored[2 * j];
    out[4 * j + 1] = z[2 * j + 1] - mirrored[2 * j + 1];
    out[4 * j + 2] = z[2 * j + 1] + mirrored[2 * j + 1];
    out[4 * j + 3] = mirrored[2 * j] - z[2 * j];
  }
}

void OWN(join_pairs)(ptrdiff_t pairs, const double *in, double *z, double *mirrored) {
#pragma omp simd
  for (ptrdiff_t j = 0; j < pairs; ++j) {
    const double a_re = in[4 * j], a_im = in[4 * j + 1], b_re = in[4 * j + 2], b_im = in[4 * j + 3];
    z[2 * j] = a_re - b_im;
    z[2 * j + 1] = a_im + b_re;
    mirrored[2 * j] = a_re + b_im;
    mirrored[2 * j + 1] = b_re - a_im;
  }
}
