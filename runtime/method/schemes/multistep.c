/* The theta and BDF schemes. With w = 1 - z: a = w + w^2 / 2 + ... + w^k / k, and b = 1 - (1 - theta) w. */
#include "method/schemes/family.h"

#include <lapacke.h>

static void term_of(const time_choice *choice, int term, double *a, double *b) {
  *a = 0;
  for (int power = max_int(term, 1); power <= choice->scheme->differences; ++power) {
    double coefficient = 1.0 / power;
    for (int k = 0; k < term; ++k) {
      coefficient *= -(double)(power - k) / (k + 1);
    }
    *a += coefficient;
  }
  *b = term == 0 ? choice->argument : term == 1 ? 1 - choice->argument : 0;
}

static void at(const time_choice *choice, cdouble log_z, time_pairs *pairs) {
  const cdouble w = backward_difference(log_z);
  pairs->a[0] = 0;
  for (int power = choice->scheme->differences; power > 0; --power) {
    pairs->a[0] = w * (1.0 / power + pairs->a[0]);
  }
  pairs->b = 1 - (1 - choice->argument) * w;
}

/* The largest 1 / |z| over the roots of a(z) = ratio b(z), from their companion matrix. */
static double instability(const time_choice *choice, cdouble ratio) {
  const int degree = choice->scheme->differences;
  if (degree <= 2 && choice->argument >= 0.5 && creal(ratio) < 0) { /* these schemes are A-stable */
    return 0;
  }
  cdouble polynomial[HIGHEST_DIFFERENCE + 1], companion[HIGHEST_DIFFERENCE * HIGHEST_DIFFERENCE] = {0};
  for (int term = 0; term <= degree; ++term) {
    double a = 0, b = 0;
    term_of(choice, term, &a, &b);
    polynomial[term] = a - ratio * b;
  }
  for (int k = 0; k < degree; ++k) {
    companion[k] = -polynomial[k + 1] / polynomial[0];
    if (!isfinite(cabs(companion[k]))) {
      return INFINITY;
    }
    if (k > 0) {
      companion[k * degree + k - 1] = 1;
    }
  }
  cdouble roots[HIGHEST_DIFFERENCE] = {companion[0]};
  if (degree > 1 &&
      LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', degree, companion, degree, roots, NULL, 1, NULL, 1) != 0) {
    return INFINITY;
  }
  double largest = 0;
  for (int k = 0; k < degree; ++k) {
    largest = fmax(largest, cabs(roots[k]));
  }
  return largest;
}

const time_family multistep_family = {term_of, at, instability};
