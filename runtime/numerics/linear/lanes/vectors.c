/* Loops over whole vectors. */
#include "base/vector.h"
#include "numerics/linear/loops.h"

void OWN(scale_rows)(int rows, const double *by, double factor, const cdouble *in, int in_length, cdouble *out,
                     int out_length) {
  const int count = 2 * min_int(in_length, out_length);
  for (int row = 0; row < rows; ++row, in += in_length, out += out_length) {
    const double *from = (const double *)in;
    double *to = (double *)out;
    int k = 0;
    for (; k + WIDTH <= count; k += WIDTH) {
      store(to + k, load(from + k) * (factor * (by ? load(by + k) : splat(1))));
    }
    for (; k < count; ++k) {
      to[k] = from[k] * (by ? by[k] * factor : factor);
    }
    for (; k < 2 * out_length; ++k) {
      to[k] = 0;
    }
  }
}

static double dot(int count, const double *x, const double *y) {
  vec sums[2] = {{0}};
  int k = 0;
  for (; k + 2 * WIDTH <= count; k += 2 * WIDTH) {
    sums[0] += load(x + k) * load(y + k);
    sums[1] += load(x + k + WIDTH) * load(y + k + WIDTH);
  }
  double sum = total(sums[0] + sums[1]);
  for (; k < count; ++k) {
    sum += x[k] * y[k];
  }
  return sum;
}

double OWN(orthogonalize)(int size, const cdouble *image, const cdouble *now, double beside, cdouble *next,
                          double *length) {
  const double *x = (const double *)now, *y = (const double *)image, diagonal = dot(2 * size, x, y);
  double *out = (double *)next;
#pragma omp simd
  for (int k = 0; k < 2 * size; ++k) {
    out[k] = y[k] - diagonal * x[k] - beside * out[k];
  }
  *length = sqrt(dot(2 * size, out, out));
  return diagonal;
}

void OWN(add_multiple)(ptrdiff_t count, const double *base, double weight, const double *x, double *out) {
  ptrdiff_t n = 0;
  for (; n + WIDTH <= count; n += WIDTH) {
    store(out + n, base ? load(base + n) + weight * load(x + n) : weight * load(x + n));
  }
  for (; n < count; ++n) {
    out[n] = (base ? base[n] : 0) + weight * x[n];
  }
}

double OWN(step_along)(ptrdiff_t count, double step, const double *direction, const double *image, double *x,
                       double *residual) {
  vec squares = {0};
  for (ptrdiff_t n = 0; n < count; n += WIDTH) {
    const ptrdiff_t left = count - n;
    const vec own = load_some(residual + n, left) - step * load_some(image + n, left);
    store_some(x + n, load_some(x + n, left) + step * load_some(direction + n, left), left);
    store_some(residual + n, own, left);
    squares += own * own;
  }
  return total(squares);
}
