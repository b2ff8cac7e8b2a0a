#include "support/paper.h"

#include <stdlib.h>
#include <string.h>

static matrix lower_toeplitz(const double *terms, int count, int steps, double factor) {
  const matrix m = zeros(steps, steps);
  for (int i = 0; i < steps; ++i) {
    for (int term = 0; term < count && term <= i; ++term) {
      AT(m, i, i - term) = factor * terms[term];
    }
  }
  return m;
}

/* U_n = 1 u_(n-1) + tau (Butcher) U_n', solved for the derivatives. */
static matrix radau_derivative(int stages, double lambda, int steps) {
  const double r = sqrt(6), two[] = {5.0 / 12, -1.0 / 12, 0.75, 0.25};
  const double three[] = {(88 - 7 * r) / 360,     (296 - 169 * r) / 1800, (-2 + 3 * r) / 225,
                          (296 + 169 * r) / 1800, (88 + 7 * r) / 360,     (-2 - 3 * r) / 225,
                          (16 - r) / 36,          (16 + r) / 36,          1.0 / 9};
  const matrix butcher = zeros(stages, stages), last = zeros(stages, stages);
  for (int k = 0; k < stages * stages; ++k) {
    butcher.entries[k] = lambda * (stages == 2 ? two[k % 4] : three[k]);
    last.entries[k] = k % stages == stages - 1;
  }
  return combine(1, kronecker(identity(steps), inverse(butcher)), -1,
                 kronecker(lower_toeplitz((double[]){0, 1}, 2, steps, 1), multiply(inverse(butcher), last)));
}

time_matrices paper_time(const char *scheme, double lambda, int steps) {
  static const double bdf[][6] = {{1, -1},
                                  {1.5, -2, 0.5},
                                  {11.0 / 6, -3, 1.5, -1.0 / 3},
                                  {25.0 / 12, -4, 3, -4.0 / 3, 0.25},
                                  {137.0 / 60, -5, 5, -10.0 / 3, 1.25, -0.2}};
  if (strncmp(scheme, "radau", 5) == 0) {
    return (time_matrices){radau_derivative(scheme[5] - '0', lambda, steps), identity(steps * (scheme[5] - '0'))};
  }
  if (strncmp(scheme, "l1:", 3) == 0) {
    const double alpha = strtod(scheme + 3, NULL);
    const matrix weights = zeros(steps, steps);
    for (int k = 0; k < steps * steps; ++k) {
      const int j = k / steps - k % steps;
      weights.entries[k] = j < 0 ? 0 : (pow(j + 1, 1 - alpha) - pow(j, 1 - alpha)) / tgamma(2 - alpha);
    }
    return (time_matrices){multiply(weights, lower_toeplitz(bdf[0], 2, steps, 1 / lambda)), identity(steps)};
  }
  const double theta = strcmp(scheme, "cn") == 0           ? 0.5
                       : strncmp(scheme, "theta:", 6) == 0 ? strtod(scheme + 6, NULL)
                                                           : 1;
  return (time_matrices){
      lower_toeplitz(bdf[strncmp(scheme, "bdf", 3) == 0 ? scheme[3] - '1' : 0], 6, steps, 1 / lambda),
      lower_toeplitz((double[]){theta, 1 - theta}, 2, steps, 1)};
}

/* The printed weights, by the number of coordinates of an offset that are not zero. */
typedef double weights[4];
static const weights mass[] = {{16.0 / 36, 4.0 / 36, 1.0 / 36}, {64.0 / 216, 16.0 / 216, 4.0 / 216, 1.0 / 216}};
static const weights stiffness[] = {{8.0 / 3, -1.0 / 3, -1.0 / 3}, {32.0 / 12, 0, -2.0 / 12, -1.0 / 12}};
static const weights average[] = {{4.0 / 16, 2.0 / 16, 1.0 / 16}, {8.0 / 64, 4.0 / 64, 2.0 / 64, 1.0 / 64}};

/* The entries from `first` to `last` in lexicographic order, where the centre is 0. */
static cdouble symbol(const weights *stencil, int dim, const double *theta, int first, int last) {
  cdouble sum = 0;
  for (int k = max_int(first, dim == 2 ? -4 : -13); k <= min_int(last, dim == 2 ? 4 : 13); ++k) {
    const int offset[3] = {(k + 13) % 3 - 1, (k + 13) / 3 % 3 - 1, (k + 13) / 9 - 1};
    const double phase = offset[0] * theta[0] + offset[1] * theta[1] + offset[2] * theta[2];
    sum += stencil[dim - 2][abs(offset[0]) + abs(offset[1]) + abs(offset[2])] * cexp(CMPLX(0, phase));
  }
  return sum;
}

/* Rows divided by h^d: the mass is as printed without h, and the stiffness carries h^-2. */
static matrix space_time(int dim, const double *theta, time_matrices time, double h, int first, int last) {
  return combine(symbol(mass, dim, theta, first, last), time.derivative,
                 symbol(stiffness, dim, theta, first, last) / (h * h), time.average);
}

static void place(matrix whole, int row, int column, matrix block) {
  for (int k = 0; k < block.rows * block.rows; ++k) {
    AT(whole, row * block.rows + k / block.rows, column * block.rows + k % block.rows) = block.entries[k];
  }
}

matrix paper_two_grid(int dim, const double *theta, time_matrices time, int pre, int post) {
  const int steps = time.average.rows, harmonics = dim == 2 ? 4 : 8, rows = harmonics * steps;
  const matrix k = zeros(rows, rows), s = zeros(rows, rows), r = zeros(steps, rows), one = identity(steps);
  for (int h = 0; h < harmonics; ++h) {
    double high[3] = {0};
    for (int axis = 0, bits = h; axis < dim; ++axis, bits /= 2) {
      high[axis] = theta[axis] - bits % 2 * copysign(M_PI, theta[axis]);
    }
    const matrix upper = space_time(dim, high, time, 1, 1, 99);
    place(k, h, h, space_time(dim, high, time, 1, -99, 99));
    place(s, h, h, multiply(inverse(space_time(dim, high, time, 1, -99, 0)), combine(-1, upper, 0, upper)));
    place(r, 0, h, combine(symbol(average, dim, high, -99, 99), one, 0, one));
  }
  const matrix coarse =
      space_time(dim, (double[]){2 * theta[0], 2 * theta[1], dim == 3 ? 2 * theta[2] : 0}, time, 2, -99, 99);
  const matrix correction =
      combine(1, identity(rows), -1, multiply(adjoint(r), multiply(inverse(coarse), multiply(r, k))));
  return multiply(raised(s, post), multiply(correction, raised(s, pre)));
}

double dense_rate(matrix t, int k) {
  matrix power = identity(t.rows);
  double logs = 0;
  for (int done = 0; done < k; ++done) {
    power = multiply(power, t);
    double largest = 0;
    for (int entry = 0; entry < t.rows * t.rows; ++entry) {
      largest = fmax(largest, cabs(power.entries[entry]));
    }
    for (int entry = 0; entry < t.rows * t.rows; ++entry) {
      power.entries[entry] /= largest;
    }
    logs += log(largest);
  }
  return exp((logs + log(two_norm(power))) / k);
}
