#include "method/chebyshev.h"

#include "method/options.h"

#include <lapacke.h>
#include <math.h>

/* Leja's order: each root is as far as can be from those before it. */
static void order_roots(double *roots, int count) {
  for (int next = 0; next < count; ++next) {
    int best = next;
    double farthest = -1;
    for (int k = next; k < count; ++k) {
      double distance = next == 0 ? roots[k] : 1;
      for (int j = 0; j < next; ++j) {
        distance *= fabs(roots[k] - roots[j]);
      }
      best = distance > farthest * (1 + 1e-9) ? k : best;
      farthest = fmax(farthest, distance);
    }
    const double root = roots[best];
    roots[best] = roots[next];
    roots[next] = root;
  }
}

/* p(x)^2, and p' / p. */
static double square_at(const double *roots, int count, double x, double *slope) {
  double value = 1;
  *slope = 0;
  for (int k = 0; k < count; ++k) {
    value *= 1 - x / roots[k];
    *slope += 1 / (x - roots[k]);
  }
  return value * value;
}

/* Where x p^2 / (1 - p^2) peaks between two roots. */
static double peak_between(const double *roots, int count, double low, double high) {
  for (int halving = 0; halving < 50; ++halving) {
    double slope = 0;
    const double x = (low + high) / 2, square = square_at(roots, count, x, &slope);
    *(1 / x + 2 * slope / (1 - square) > 0 ? &low : &high) = x;
  }
  return (low + high) / 2;
}

/* A V-cycle's bound grows with the largest x p^2 / (1 - p^2) on (0, 1]. That is least when its limit at 0, its peaks
 * and its value at 1 are all equal. Newton's method gets there from the fourth kind; a peak's own motion does not
 * count. */
static bool optimize(double *roots, int count) {
  for (int iteration = 0; iteration < 50; ++iteration) {
    double jacobian[MOST_SWEEPS * MOST_SWEEPS], gaps[MOST_SWEEPS], sum = 0, largest = 0;
    lapack_int pivots[MOST_SWEEPS];
    for (int k = 0; k < count; ++k) {
      sum += 1 / roots[k];
    }
    for (int i = 0; i < count; ++i) {
      double slope = 0;
      const double x = i + 1 < count ? peak_between(roots, count, roots[i], roots[i + 1]) : 1;
      const double square = square_at(roots, count, x, &slope);
      gaps[i] = log(x * square / (1 - square) * 2 * sum);
      largest = fmax(largest, fabs(gaps[i]));
      for (int k = 0; k < count; ++k) {
        jacobian[k * count + i] = 2 * x / (roots[k] * (roots[k] - x) * (1 - square)) - 1 / (sum * roots[k] * roots[k]);
      }
    }
    if (largest < 1e-10 || LAPACKE_dgesv_work(LAPACK_COL_MAJOR, count, 1, jacobian, count, pivots, gaps, count) != 0) {
      return largest < 1e-10;
    }
    for (int k = 0; k < count; ++k) {
      roots[k] -= gaps[k] / fmax(1, 2 * largest);
    }
  }
  return false;
}

bool polynomial_roots(sama_schedule kind, int degree, const double interval[2], double *roots) {
  const double low = interval[0], high = interval[1];
  for (int j = 0; j < degree; ++j) {
    roots[j] = kind == SAMA_CHEBYSHEV_FIRST ? (high + low + (high - low) * cos(M_PI * (j + 0.5) / degree)) / 2
                                            : pow(sin(M_PI * (j + 1) / (2 * degree + 1)), 2);
  }
  const bool found = kind != SAMA_CHEBYSHEV_OPTIMIZED || optimize(roots, degree);
  for (int j = 0; kind != SAMA_CHEBYSHEV_FIRST && j < degree; ++j) {
    roots[j] *= high;
  }
  order_roots(roots, degree);
  return found;
}
