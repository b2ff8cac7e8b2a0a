/* The L1 scheme for the Caputo derivative of order alpha: a = (1 - z) sum of g_j z^j, with
 * g_j = ((j + 1)^(1 - alpha) - j^(1 - alpha)) / Gamma(2 - alpha); b is 1. */
#include "method/schemes/family.h"

enum { DIRECT_TERMS = 56, EXACT_POLES = 12 };

static double weight(double alpha, int j) {
  if (j < 0) {
    return 0;
  }
  return (j == 0 ? 1 : pow(j, 1 - alpha) * expm1((1 - alpha) * log1p(1.0 / j))) / tgamma(2 - alpha);
}

static void term_of(const time_choice *choice, int term, double *a, double *b) {
  *a = weight(choice->argument, term) - weight(choice->argument, term - 1);
  *b = term == 0;
}

/* The sum over all k of (2 pi i k - log z)^p, with the Euler-Maclaurin formula for both tails. */
static cdouble pole_sum(cdouble log_z, double p) {
  cdouble sum = cpow(-log_z, p);
  for (int side = -1; side <= 1; side += 2) {
    const cdouble step = CMPLX(0, 2 * M_PI * side), edge = (EXACT_POLES + 0.5) * step - log_z, q = step / edge;
    for (int k = 1; k <= EXACT_POLES; ++k) {
      sum += cpow(k * step - log_z, p);
    }
    const cdouble first = p * q, third = first * (p - 1) * (p - 2) * q * q, fifth = third * (p - 3) * (p - 4) * q * q;
    sum += cpow(edge, p) * (-1 / ((p + 1) * q) + first / 24 - 7 * third / 5760 + 31 * fifth / 967680);
  }
  return sum;
}

/* Near the circle the series is slow, but it is a polylogarithm: a = (1 - z)^2 / z * pole_sum(alpha - 2). */
static cdouble series(double alpha, cdouble log_z) {
  const cdouble w = backward_difference(log_z), z = exp(creal(log_z)) * CMPLX(cos(cimag(log_z)), sin(cimag(log_z)));
  if (w == 0) {
    return 0;
  }
  if (cabs(z) > 0.5) {
    return w * w / z * pole_sum(CMPLX(creal(log_z), remainder(cimag(log_z), 2 * M_PI)), alpha - 2);
  }
  cdouble sum = 0;
  for (int j = DIRECT_TERMS; j >= 0; --j) {
    sum = sum * z + weight(alpha, j);
  }
  return w * sum;
}

static void at(const time_choice *choice, cdouble log_z, time_pairs *pairs) {
  pairs->a[0] = series(choice->argument, log_z);
}

/* The z in the disc at which a is `ratio`, by Newton's method with steps that stay inside; a is one-to-one there. */
static cdouble preimage(double alpha, cdouble ratio) {
  cdouble z = 1e-3;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double nudge = -1e-7 * cabs(1 - z);
    const cdouble value = series(alpha, clog(z));
    cdouble step = (ratio - value) * nudge / (series(alpha, clog(z + nudge)) - value);
    while (cabs(z + step) >= 1) {
      step /= 2;
    }
    z += step;
    if (!(cabs(step) > 1e-12 * cabs(1 - z))) {
      break;
    }
  }
  return z;
}

/* The disc maps onto a lens in the sector |arg| < alpha pi / 2, whose rim each ray from 0 meets once. */
static double instability(const time_choice *choice, cdouble ratio) {
  const double alpha = choice->argument, angle = fabs(carg(ratio));
  if (angle >= alpha * M_PI / 2 || ratio == 0) {
    return 0;
  }
  double low = 0, high = M_PI;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (low + high) / 2;
    *(fabs(carg(series(alpha, CMPLX(0, middle)))) > angle ? &low : &high) = middle;
  }
  const double depth = cabs(series(alpha, CMPLX(0, high))) / cabs(ratio);
  return depth <= 1 ? depth : 1 / cabs(preimage(alpha, ratio));
}

const time_family l1_family = {term_of, at, instability};
