/* A time scheme, and what its family provides. All three functions are for a time step of 1. */
#pragma once

#include "base/numeric.h"

#include <stdbool.h>

enum {
  MOST_STAGES = 5, /* of a series */
  STAGE_ENTRIES = MOST_STAGES * MOST_STAGES,
  LARGEST_TABLEAU = 8,
  HIGHEST_DIFFERENCE = 5,
  HIGHEST_INTERPOLATION = 5
};

typedef struct time_choice {
  const struct time_scheme *scheme;
  double argument;
  int stages;
  const double *tableau;          /* or NULL: the rows of Butcher's A, and then b */
  const double *explicit_tableau; /* or NULL: the same for the explicit part */
  int order;                      /* of a semi-Lagrangian step's interpolation; else 0 */
} time_choice;

/* The pairs (a, b) at one z, after diagonalizing the stages. */
typedef struct time_pairs {
  cdouble a[MOST_STAGES], b;
  cdouble projectors[MOST_STAGES][STAGE_ENTRIES]; /* a(z) is the sum of a[k] projectors[k]; no others are written */
} time_pairs;

typedef struct time_family {
  void (*term)(const time_choice *choice, int term, double *a, double *b);
  void (*at)(const time_choice *choice, cdouble log_z, time_pairs *pairs);
  double (*instability)(const time_choice *choice, cdouble ratio);
} time_family;

typedef struct time_scheme {
  const char *name;          /* it ends with a colon if an argument follows */
  const time_family *family; /* NULL for the exponential */
  int stages;
  int differences; /* the highest power of 1 - z; -1 for an endless series */
  double weight;   /* of the new step in b, unless the argument gives it */
  const double *tableau, *explicit_tableau;
  enum { ON_THE_GRID, SEMI_LAGRANGIAN, CORRECTED } moves;
} time_scheme;

extern const time_family multistep_family, runge_kutta_family, l1_family;

/* Whether a tableau has a series: its A is regular, and not too large. */
bool runge_kutta_has_series(const time_choice *choice);

/* 1 - z, without cancellation near z = 1. */
static inline cdouble backward_difference(cdouble log_z) {
  const double half = sin(cimag(log_z) / 2), radius = exp(creal(log_z));
  return CMPLX(2 * radius * half * half - expm1(creal(log_z)), -radius * sin(cimag(log_z)));
}
