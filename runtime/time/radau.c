/* Radau IIA, with the stage values as unknowns. It is collocation, so a differentiates the polynomial through
 * the last value of the step before and the stages; b is the identity. */
#include "time/family.h"

#include <lapacke.h>

void radau_nodes(int stages, double *nodes) {
  nodes[0] = stages == 2 ? 1.0 / 3 : (4 - sqrt(6)) / 10;
  nodes[1] = (4 + sqrt(6)) / 10;
  nodes[stages - 1] = 1;
}

/* The derivative at point i of the Lagrange polynomial of point j. */
static double derivative(const double *points, int count, int i, int j) {
  double value = i == j ? 0 : 1 / (points[j] - points[i]);
  for (int k = 0; k < count; ++k) {
    if (k != i && k != j) {
      value = i == j ? value + 1 / (points[i] - points[k]) : value * (points[i] - points[k]) / (points[j] - points[k]);
    }
  }
  return value;
}

static void term_of(const time_choice *choice, int term, double *a, double *b) {
  const int stages = choice->scheme->stages;
  double points[MOST_STAGES + 1] = {0};
  radau_nodes(stages, points + 1);
  for (int i = 0; i < stages; ++i) {
    for (int j = 0; j < stages; ++j) {
      const bool previous = term == 1 && j == stages - 1;
      a[i * stages + j] = term == 0 || previous ? derivative(points, stages + 1, i + 1, previous ? 0 : j + 1) : 0;
      b[i * stages + j] = term == 0 && i == j;
    }
  }
}

/* now + z before - shift I, in row order. */
static void shifted_series(const time_choice *choice, cdouble z, cdouble shift, cdouble *matrix) {
  double now[STAGE_ENTRIES] = {0}, before[STAGE_ENTRIES] = {0}, identity[STAGE_ENTRIES] = {0};
  term_of(choice, 1, before, identity);
  term_of(choice, 0, now, identity);
  for (int k = 0; k < choice->scheme->stages * choice->scheme->stages; ++k) {
    matrix[k] = now[k] + z * before[k] - shift * identity[k];
  }
}

static void at(const time_choice *choice, cdouble log_z, time_pairs *pairs) {
  const int stages = choice->scheme->stages;
  cdouble matrix[STAGE_ENTRIES], left[STAGE_ENTRIES], right[STAGE_ENTRIES];
  shifted_series(choice, 1 - backward_difference(log_z), 0, matrix);
  const bool solved =
      LAPACKE_zgeev(LAPACK_ROW_MAJOR, 'V', 'V', stages, matrix, stages, pairs->a, left, stages, right, stages) == 0;
  for (int k = 0; k < stages; ++k) {
    cdouble overlap = 0;
    for (int i = 0; i < stages; ++i) {
      overlap += conj(left[i * stages + k]) * right[i * stages + k];
    }
    for (int entry = 0; entry < stages * stages; ++entry) {
      pairs->projectors[k][entry] =
          right[entry / stages * stages + k] * conj(left[entry % stages * stages + k]) / overlap;
    }
    pairs->a[k] = solved ? pairs->a[k] : NAN;
  }
}

static cdouble determinant(const cdouble *m, int n) {
  return n == 2 ? m[0] * m[3] - m[1] * m[2]
                : m[0] * (m[4] * m[8] - m[5] * m[7]) - m[1] * (m[3] * m[8] - m[5] * m[6]) +
                      m[2] * (m[3] * m[7] - m[4] * m[6]);
}

/* det(a(z) - ratio) is linear in z; this is 1 / |z| at its root. */
static double instability(const time_choice *choice, cdouble ratio) {
  cdouble at_zero[STAGE_ENTRIES], at_one[STAGE_ENTRIES];
  shifted_series(choice, 0, ratio, at_zero);
  shifted_series(choice, 1, ratio, at_one);
  return cabs(determinant(at_one, choice->scheme->stages) / determinant(at_zero, choice->scheme->stages) - 1);
}

const time_family radau_family = {term_of, at, instability};
