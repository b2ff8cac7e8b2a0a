/* Implicit Runge-Kutta schemes, with the stage values Y as unknowns. With W = A^-1 and d = b^T W, a step ends at
 * u = r u_before + d Y, where r = 1 - d 1. So a = W ((1 - r z) I - z 1 d) and b = (1 - r z) I. Where the last stage is
 * the result, r is 0. */
#include "method/schemes/family.h"

#include <lapacke.h>

typedef struct stage_form {
  double w[STAGE_ENTRIES], d[MOST_STAGES], r;
} stage_form;

/* What rounding left of a zero must go: it would split the repeated eigenvalue of a triangular matrix. */
static double cleaned(double x) { return fabs(x) < 1e-13 ? 0 : x; }

static bool find_form(const time_choice *choice, stage_form *form) {
  const int s = choice->stages;
  double copy[STAGE_ENTRIES];
  int pivots[MOST_STAGES];
  *form = (stage_form){.r = 1};
  for (int k = 0; k < s * s; ++k) {
    copy[k] = choice->tableau[k];
    form->w[k] = k / s == k % s;
  }
  bool regular = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, s, s, copy, s, pivots, form->w, s) == 0;
  for (int k = 0; k < s * s; ++k) {
    regular = regular && fabs(form->w[k]) < 1e8;
    form->w[k] = cleaned(form->w[k]);
    form->d[k % s] += choice->tableau[s * s + k / s] * form->w[k];
  }
  for (int k = 0; k < s; ++k) {
    form->r -= form->d[k] = cleaned(form->d[k]);
  }
  form->r = cleaned(form->r);
  return regular;
}

bool runge_kutta_has_series(const time_choice *choice) {
  stage_form form;
  return choice->stages <= MOST_STAGES && find_form(choice, &form);
}

/* An entry of the coefficient of z in a. */
static double earlier(const stage_form *form, int s, int entry) {
  double sum = 0;
  for (int k = 0; k < s; ++k) {
    sum += form->w[entry / s * s + k];
  }
  return -form->r * form->w[entry] - sum * form->d[entry % s];
}

static void term_of(const time_choice *choice, int term, double *a, double *b) {
  const int s = choice->stages;
  stage_form form;
  find_form(choice, &form);
  for (int k = 0; k < s * s; ++k) {
    a[k] = term == 0 ? form.w[k] : term == 1 ? earlier(&form, s, k) : 0;
    b[k] = k / s != k % s || term > 1 ? 0 : term == 0 ? 1 : -form.r;
  }
}

static void at(const time_choice *choice, cdouble log_z, time_pairs *pairs) {
  const int s = choice->stages;
  stage_form form;
  find_form(choice, &form);
  cdouble z = 1 - backward_difference(log_z), matrix[STAGE_ENTRIES], left[STAGE_ENTRIES], right[STAGE_ENTRIES];
  z *=
      s > 1 && cabs(1 - form.r * z) < 1e-5 ? 1 - 1e-5 : 1; /* there a is singular and b is 0; their ratio has a limit */
  pairs->b = 1 - form.r * z;
  for (int k = 0; k < s * s; ++k) {
    matrix[k] = form.w[k] + z * earlier(&form, s, k);
  }
  const bool solved = LAPACKE_zgeev(LAPACK_ROW_MAJOR, 'V', 'V', s, matrix, s, pairs->a, left, s, right, s) == 0;
  for (int k = 0; k < s; ++k) {
    cdouble overlap = 0;
    for (int i = 0; i < s; ++i) {
      overlap += conj(left[i * s + k]) * right[i * s + k];
    }
    for (int entry = 0; entry < s * s; ++entry) {
      pairs->projectors[k][entry] = right[entry / s * s + k] * conj(left[entry % s * s + k]) / overlap;
    }
    pairs->a[k] = solved ? pairs->a[k] : NAN;
  }
}

/* The size of the stability function, 1 + x b (I - x A)^-1 1. */
static double instability(const time_choice *choice, cdouble ratio) {
  const int s = choice->stages;
  cdouble matrix[STAGE_ENTRIES], y[MOST_STAGES], value = 1;
  int pivots[MOST_STAGES];
  for (int k = 0; k < s * s; ++k) {
    matrix[k % s * s + k / s] = (k / s == k % s) - ratio * choice->tableau[k];
    y[k % s] = ratio;
  }
  if (LAPACKE_zgesv_work(LAPACK_COL_MAJOR, s, 1, matrix, s, pivots, y, s) != 0) {
    return INFINITY;
  }
  for (int k = 0; k < s; ++k) {
    value += choice->tableau[s * s + k] * y[k];
  }
  return cabs(value);
}

const time_family runge_kutta_family = {term_of, at, instability};
