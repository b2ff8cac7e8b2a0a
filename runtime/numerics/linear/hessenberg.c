#include "numerics/linear/hessenberg.h"

#include <float.h>
#include <lapacke.h>

enum { MOST_STEPS = 60 /* for one eigenvalue */, EXCEPTIONAL = 10 /* steps, after which the shift is another */ };

static const double NEGLIGIBLE = 1e-100; /* beside the largest entry; its square is still a double */

static double size(cdouble z) { return fabs(creal(z)) + fabs(cimag(z)); }

/* Divides a matrix with so many diagonals below the main one by a power of 2 near its size, and returns that. */
static double normalize(ptrdiff_t n, ptrdiff_t below, cdouble *h, ptrdiff_t stride) {
  double sum = DBL_MIN;
  for (ptrdiff_t j = 0; j < n; ++j) {
    for (ptrdiff_t i = 0; i <= j + below && i < n; ++i) {
      sum += size(h[j * stride + i]);
    }
  }
  const double unit = isfinite(sum) ? ldexp(1, ilogb(sum)) : NAN, scale = 1 / unit;
  for (ptrdiff_t j = 0; j < n; ++j) {
    for (ptrdiff_t i = 0; i <= j + below && i < n; ++i) {
      h[j * stride + i] *= scale;
    }
  }
  return unit;
}

/* Wilkinson's: the eigenvalue of the last 2 x 2 block that is nearer to its last entry. `corner` is its first. */
static cdouble shift_of(const cdouble *corner, ptrdiff_t stride) {
  const cdouble last = corner[stride + 1], half = (corner[0] - last) / 2, product = corner[1] * corner[stride];
  const cdouble square = half * half + product;
  const double larger = sqrt((sqrt(norm2(square)) + fabs(creal(square))) / 2);
  if (!(larger > 0)) {
    return last + half;
  }
  const double smaller = cimag(square) / (2 * larger);
  const cdouble root = creal(square) >= 0 ? CMPLX(larger, smaller) : CMPLX(smaller, larger);
  const cdouble sum = creal(conj(half) * root) >= 0 ? half + root : half - root;
  return last - product * conj(sum) / norm2(sum);
}

/* (x, y) becomes (conj(c) x + conj(s) y, c y - s x), at `count` places. */
static void rotate(cdouble c, cdouble s, cdouble *x, cdouble *y, ptrdiff_t count, ptrdiff_t step) {
  for (ptrdiff_t k = 0; k < count * step; k += step) {
    const cdouble upper = conj(c) * x[k] + conj(s) * y[k];
    y[k] = c * y[k] - s * x[k];
    x[k] = upper;
  }
}

typedef struct rotation {
  cdouble c, s, first;
} rotation;

/* Givens's, which takes (x, y) to (first, 0). */
static rotation rotation_of(cdouble x, cdouble y) {
  const double length = sqrt(norm2(x) + norm2(y));
  return length > NEGLIGIBLE ? (rotation){x * (1 / length), y * (1 / length), length} : (rotation){1, 0, x};
}

/* One implicit QR step on a block of n rows, by Givens rotations. */
static void take_step(ptrdiff_t n, cdouble *h, ptrdiff_t stride, cdouble shift) {
  cdouble x = h[0] - shift, y = h[1];
  for (ptrdiff_t k = 0; k + 1 < n; ++k) {
    cdouble *column = h + k * stride;
    const rotation r = rotation_of(x, y);
    if (k > 0) {
      column[k - stride] = r.first;
    }
    rotate(r.c, r.s, column + k, column + k + 1, n - k, stride);
    rotate(conj(r.c), conj(r.s), column, column + stride, k + 2, 1);
    x = column[k + 1];
    if (k + 2 < n) { /* the bulge */
      y = r.s * column[stride + k + 2];
      column[stride + k + 2] *= conj(r.c);
    }
  }
}

bool hessenberg_eigenvalues(int n, cdouble *h, ptrdiff_t stride, cdouble *values) {
  const double unit = normalize(n, 1, h, stride);
  const ptrdiff_t diagonal = stride + 1;
  int steps = 0;
  for (ptrdiff_t last = n - 1; last >= 0 && steps < MOST_STEPS && isfinite(unit);) {
    ptrdiff_t first = last;
    while (first > 0 && size(h[first * diagonal - stride]) >
                            NEGLIGIBLE + DBL_EPSILON * (size(h[first * diagonal]) + size(h[(first - 1) * diagonal]))) {
      --first;
    }
    if (first == last) {
      values[last] = unit * h[last * diagonal];
      --last;
      steps = 0;
      continue;
    }
    if (first > 0) {
      h[first * diagonal - stride] = 0;
    }
    const cdouble *corner = h + (last - 1) * diagonal;
    take_step(last - first + 1, h + first * diagonal, stride,
              ++steps % EXCEPTIONAL ? shift_of(corner, stride) : corner[diagonal] + 0.75 * size(corner[1]));
  }
  return steps < MOST_STEPS && isfinite(unit);
}

bool small_eigenvalues(int n, cdouble *a, double *room, cdouble *values) {
  int low = 0, high = 0;
  double unit = normalize(n, n, a, n);
  if (isnan(unit) || LAPACKE_zgebal_work(LAPACK_COL_MAJOR, 'B', n, a, n, &low, &high, room) != 0) {
    return false;
  }
  unit *= normalize(n, n, a, n);
  for (ptrdiff_t j = 0; j + 2 < n; ++j) {
    cdouble *column = a + j * n;
    for (ptrdiff_t i = j + 2; i < n; ++i) {
      if (column[i] != 0) {
        const rotation r = rotation_of(column[j + 1], column[i]);
        column[j + 1] = r.first;
        rotate(r.c, r.s, column + n + j + 1, column + n + i, n - j - 1, n);
        rotate(conj(r.c), conj(r.s), column + n, a + i * n, n, 1);
      }
    }
  }
  const bool found = hessenberg_eigenvalues(n, a, n, values);
  for (int k = 0; found && k < n; ++k) {
    values[k] *= unit;
  }
  return found;
}
