/* The iteration round the cycle, as the options choose it: its start, its Krylov method and its norm. The solver runs
 * it on a grid, and the analysis on Fourier coefficients. */
#pragma once

#include "method/method.h"

typedef struct iteration_space {
  linear_system system;
  /* out = noise * white noise of variance 1 + constant, without a part in the null space. */
  void (*fill)(void *context, double noise, double constant, uint64_t seed, double *out);
  bool hermitian; /* the operator is known to be */
} iteration_space;

typedef struct iteration_history {
  /* Given: */
  int most;
  double tolerance; /* or 0, to run `most` iterations */
  double *factors;  /* room for `most` */
  /* Found: */
  int count;
  bool converged;
  double log_norm; /* relative to the start */
} iteration_history;

/* One that counts up to the limit. */
static inline iteration_history iteration_to_tolerance(const sama_problem *problem, double factors[MOST_ITERATIONS]) {
  return (iteration_history){
      .most = MOST_ITERATIONS, .tolerance = problem_value(problem, OPTION_TOLERANCE), .factors = factors};
}

static inline double iteration_count(const iteration_history *h) { return h->converged ? (double)h->count : INFINITY; }

/* Refuses a Krylov method or a norm that has no meaning in time. */
sama_status iteration_admits(const method *m, report *trouble);

/* Refuses vectors of `size` doubles that would not fit beside so many bytes of the space's own. */
sama_status iteration_admits_size(const method *m, double size, double bytes, report *trouble);

/* For a singular problem whose range is not known. */
sama_status iteration_refuse_right_side(const method *m, report *trouble);

static const double ROUNDING_FACTOR = 1e-10; /* what rounding may leave of an error in a cycle of the norm 1 */

/* Names the first factor of a stationary iteration that is below `least`, times an earlier one that is above 1. */
void iteration_note_rounding(int count, const double *factors, double least, report *notes);

/* `name` is what the notes call the count. */
sama_status iteration_run(const method *m, const iteration_space *space, int start, const char *name,
                          iteration_history *h, report *notes);

/* x = A^-1 b, until the residual has fallen by the option "tolerance". */
sama_status iteration_solve(const method *m, const iteration_space *space, const double *b, double *x, int *count,
                            report *trouble);

/* The products with K of one iteration. */
double iteration_work(const method *m);
