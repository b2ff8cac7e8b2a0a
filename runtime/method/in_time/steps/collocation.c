#include "method/in_time/steps/collocation.h"

#include <lapacke.h>
#include <math.h>

enum { NEWTON_STEPS = 60 };

/* Legendre's polynomials of the degrees count - 1 and count, at 2 t - 1. */
static void legendre(int count, double t, double values[2]) {
  values[0] = 0;
  values[1] = 1;
  for (int k = 1; k <= count; ++k) {
    const double next = ((2 * k - 1) * (2 * t - 1) * values[1] - (k - 1) * values[0]) / k;
    values[0] = values[1];
    values[1] = next;
  }
}

/* The nodes are the roots of the difference of those two, whose slope is count (their sum) / t. */
static double find_node(int count, int index) {
  double t = pow(sin(M_PI * (index + 0.75) / (2 * count)), 2), p[2];
  for (int step = 0; index + 1 < count && step < 8; ++step) {
    legendre(count, t, p);
    t -= t * (p[1] - p[0]) / (count * (p[1] + p[0]));
  }
  return index + 1 < count ? t : 1;
}

double collocation_lagrange(const double *nodes, int count, int which, double t) {
  double value = 1;
  for (int k = 0; k < count; ++k) {
    value *= k == which ? 1 : (t - nodes[k]) / (nodes[which] - nodes[k]);
  }
  return value;
}

collocation collocation_of(int count) {
  collocation c = {.count = count};
  double weights[MOST_NODES] = {0}, p[2];
  for (int k = 0; k < count; ++k) {
    legendre(count, c.nodes[k] = find_node(count, k), p);
    weights[k] = c.nodes[k] / pow(count * p[0], 2);
  }
  for (int n = 0; n < count * count * count; ++n) {
    const int i = n / count / count, j = n / count % count, k = n % count;
    c.integrals[i][j] += c.nodes[i] * weights[k] * collocation_lagrange(c.nodes, count, j, c.nodes[i] * c.nodes[k]);
  }
  return c;
}

/* U^T, from Q^T = L U without pivoting. */
static void factor_transpose(const collocation *c, double d[MOST_NODES][MOST_NODES]) {
  for (int k = 0; k < c->count * c->count; ++k) {
    d[k / c->count][k % c->count] = c->integrals[k / c->count][k % c->count];
  }
  for (int pivot = 0; pivot < c->count; ++pivot) {
    for (int column = pivot + 1; column < c->count; ++column) {
      const double ratio = d[pivot][column] / d[pivot][pivot];
      for (int row = pivot; row < c->count; ++row) {
        d[row][column] = row == pivot ? 0 : d[row][column] - ratio * d[row][pivot];
      }
    }
  }
}

/* I - D^-1 Q is nilpotent if det((1 - t) I + t D^-1 Q) is 1 at each node t. This is one step of Newton's method on
 * those equations, for the diagonal of D^-1, and returns its size. */
static double improve_inverses(const collocation *c, double *inverses) {
  const int m = c->count;
  double jacobian[MOST_NODES * MOST_NODES], defects[MOST_NODES], size = 0;
  int pivots[MOST_NODES];
  for (int n = 0; n < m; ++n) {
    double matrix[MOST_NODES * MOST_NODES], slopes[MOST_NODES * MOST_NODES], determinant = 1;
    for (int k = 0; k < m * m; ++k) { /* LAPACK sees the transposes */
      slopes[k] = c->nodes[n] * c->integrals[k / m][k % m];
      matrix[k] = (1 - c->nodes[n]) * (k / m == k % m) + inverses[k / m] * slopes[k];
    }
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, m, m, matrix, m, pivots, slopes, m);
    for (int k = 0; k < m; ++k) {
      determinant *= pivots[k] == k + 1 ? matrix[k * m + k] : -matrix[k * m + k];
    }
    for (int k = 0; k < m; ++k) {
      jacobian[k * m + n] = determinant * slopes[k * m + k];
    }
    defects[n] = determinant - 1;
  }
  LAPACKE_dgesv_work(LAPACK_COL_MAJOR, m, 1, jacobian, m, pivots, defects, m);
  for (int k = 0; k < m; ++k) {
    size = fmax(size, fabs(defects[k] / inverses[k]));
  }
  for (int k = 0; k < m; ++k) {
    inverses[k] -= defects[k] * fmin(1, 0.1 / size);
  }
  return size;
}

void collocation_sweeper(const collocation *c, sweeper_kind kind, double d[MOST_NODES][MOST_NODES]) {
  const int m = c->count;
  double inverses[MOST_NODES] = {0};
  for (int k = 0; k < m; ++k) {
    inverses[k] = pow(m, 0.77) / c->nodes[k];
  }
  for (int step = 0; kind == SWEEPER_MIN_SR_S && step < NEWTON_STEPS && improve_inverses(c, inverses) > 1e-10;) {
    ++step;
  }
  for (int k = 0; k < m * m; ++k) {
    const int i = k / m, j = k % m;
    d[i][j] = kind == SWEEPER_BE          ? (j <= i) * (c->nodes[j] - (j ? c->nodes[j - 1] : 0))
              : i != j                    ? 0
              : kind == SWEEPER_JACOBI    ? c->integrals[i][i]
              : kind == SWEEPER_MIN_SR_NS ? c->nodes[i] / m
                                          : 1 / inverses[i];
  }
  if (kind == SWEEPER_LU) {
    factor_transpose(c, d);
  }
}
