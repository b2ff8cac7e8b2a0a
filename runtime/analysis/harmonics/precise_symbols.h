/* The matrices of a plain plan at one frequency, summed from the operators' entries in double-double arithmetic. */
#pragma once

#include "analysis/harmonics/plan.h"
#include "numerics/precise/dense.h"

enum { PLAN_PLAIN = PLAN_GENERAL | PLAN_SUMMED };

/* The frequency is `width` times theta. A `seed` other than 0 disturbs what is known only to its last bit. */
typedef struct precise_frequency {
  const double *theta;
  int width[3];
  unsigned seed;
} precise_frequency;

/* The values of the mass (or plain) part, and after them those of the stiffness part. NULL if memory runs out. */
cdd *precise_symbol(const plan *p, const symbol_matrix *matrix, const precise_frequency *at, pool *memory);

/* One of those parts as a dense matrix. */
void precise_to_dense(const symbol_matrix *matrix, const cdd *values, cdd *dense);
