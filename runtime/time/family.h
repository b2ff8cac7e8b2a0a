/* What a family of time schemes provides. All three functions are for a time step of 1. */
#ifndef SAMA_TIME_FAMILY_H
#define SAMA_TIME_FAMILY_H

#include "time/scheme.h"

enum { HIGHEST_DIFFERENCE = 5 };

typedef struct time_family {
  void (*term)(const time_choice *choice, int term, double *a, double *b);
  void (*at)(const time_choice *choice, cdouble log_z, time_pairs *pairs);
  double (*instability)(const time_choice *choice, cdouble ratio);
} time_family;

typedef struct time_scheme {
  const char *name; /* it ends with a colon if an argument follows */
  const time_family *family;
  int stages;
  int differences; /* the highest power of 1 - z; -1 for an endless series */
  double weight;   /* of the new step in b, unless the argument gives it */
} time_scheme;

extern const time_family multistep_family, radau_family, l1_family;

/* The stage times of Radau IIA. */
void radau_nodes(int stages, double *nodes);

/* 1 - z, without cancellation near z = 1. */
static inline cdouble backward_difference(cdouble log_z) {
  const double half = sin(cimag(log_z) / 2), radius = exp(creal(log_z));
  return CMPLX(2 * radius * half * half - expm1(creal(log_z)), -radius * sin(cimag(log_z)));
}

#endif
