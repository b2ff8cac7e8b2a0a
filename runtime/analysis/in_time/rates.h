/* Norms of T^k at one frequency. T is block Toeplitz, with a block for each step of the coarsest level. */
#pragma once

#include "analysis/in_time/lines.h"
#include "numerics/linear/toeplitz.h"

typedef struct line_powers {
  time_lines time_lines;
  int block, blocks;           /* the size of one, and their number */
  cdouble *column, *responses; /* the last only where the block is small, as is `matrix` */
  cdouble *power;              /* or NULL: room for three times the T of a single point in time */
  double *log_scales, *ones;
  toeplitz matrix;
  lanczos lanczos;
  int exponent;
  double gain;
  double limit;  /* or 0: a rate that is clearly below this may come out as any value below it */
  double leader; /* or 0: a rate that is well below this may be a little too low */
} line_powers;

/* Running out of memory shows in the pool. Finish it in any case. */
void line_powers_start(line_powers *w, const time_cycle *t, symbols *own, pool *memory);
void line_powers_finish(line_powers *w);

/* The k-th root of the 2-norm, whose square is right to a relative `tolerance` if *settled. */
double line_powers_rate(line_powers *w, int exponent, double tolerance, bool *settled);

/* Whether the precise lines and the fast ones make the same of a random error, so that the fast rate
 * stands. It is false too where the precise rate costs little more than that test. */
bool line_powers_agree(line_powers *w, int exponent);

/* The 2k-th root of the squared Frobenius norm, over the size. */
double line_powers_typical(line_powers *w, int exponent);

/* The k-th root of the length of T^k x, for one fixed random x. */
double line_powers_of_noise(line_powers *w, int exponent);
