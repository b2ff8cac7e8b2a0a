/* A cycle whose block is too large to be formed: it is applied to vectors, and Arnoldi's method does the rest. */
#pragma once

#include "analysis/harmonics/applied.h"
#include "analysis/harmonics/precise_block.h"
#include "numerics/linear/arpack.h"

typedef struct deep_work {
  applied_work applied;
  cdouble *values;
  arpack_work arpack;
  bool tight;                   /* all printed digits are wanted, and not only those that a search needs */
  double doubt;                 /* relative: the largest residual that was left while it was so */
  const precise_block *precise; /* or NULL: the same cycle by the precise route */
  bool shifted;                 /* products are with I - T */
  struct deep_null *nulls;      /* at the origin: the components of the operator that have a null space */
  pool null_memory;
} deep_work;

double deep_bytes(const plan *p, const time_rule *rule);

/* `rule` is as in applied.h. Running out of memory shows in the pool. Finish it in any case. */
void deep_work_start(deep_work *work, const plan *p, const time_rule *rule, pool *memory);
void deep_work_finish(deep_work *work);

/* Takes the cycle of one lane of the evaluated blocks, or its first term in time. */
void deep_load(deep_work *work, const sama_waves *at, const block_work *blocks, int lane);

/* out = T in, for a `deep_work` that is loaded. */
linear_map deep_apply;

/* An eigenvalue of T, or with `shifted` of I - T; NaN at a singular frequency. */
cdouble deep_eigenvalue(deep_work *work, bool shifted, extreme which);

/* The k-th root of the norm of T^k. With the precise route, a `seed` other than 0 moves it by what that has changed. */
double deep_rate(deep_work *work, int exponent, unsigned seed);
