/* A plan on the Fourier coefficients of one family of aliases, without a block. A smoother multiplies by its small
 * symbol, a restriction sums the aliases, and a prolongation copies to them, so a cycle costs O(rows).
 *
 * In time, with one stage, a vector has all rows of one step after those of the step before. */
#pragma once

#include "analysis/harmonics/block.h"

/* One term of a matrix in time. The first term of an inverse is inverted, and the others are not. */
typedef struct applied_product {
  int matrix, term;
  bool adjoint; /* then the base is the result itself */
  double weight;
} applied_product;

typedef struct applied_work {
  const plan *plan;
  int steps, terms;
  cdouble *registers, *product, *right;
  /* Or NULL. out = base + weight * matrix * in, for a plan on a grid, which has no values. */
  void (*multiply)(void *context, const applied_product *order, const cdouble *in, const cdouble *base, cdouble *out);
  void *context;
} applied_work;

/* `rule` is NULL for one step with the a and b of the waves. Running out of memory shows in the pool. */
void applied_work_start(applied_work *work, const plan *p, const time_rule *rule, pool *memory);

/* The values of one frequency. */
static inline size_t applied_value_count(const applied_work *work) {
  return (size_t)work->terms * (size_t)work->plan->value_count;
}

/* Those and all that a thread needs to find and apply them. */
double applied_bytes(const plan *p, const time_rule *rule);

/* Copies the values of one lane from where block_evaluate has left them. */
void applied_load(const applied_work *work, const block_work *blocks, int lane, cdouble *values);

/* Finds the values of the first `count` lanes, one after another, with all terms of the time scheme. */
void applied_evaluate(const applied_work *work, sama_waves *at, block_work *blocks, int count, cdouble *values);

/* out = what a routine makes of `in`; the two may be the same. */
void applied_run(const applied_work *work, const routine *r, const cdouble *values, const cdouble *in, cdouble *out);
void applied_run_adjoint(const applied_work *work, const routine *r, const cdouble *values, const cdouble *in,
                         cdouble *out);
