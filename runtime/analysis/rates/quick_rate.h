/* The rate at one frequency to five digits, for a search: from a quarter of the points that the power series takes,
 * and without its coefficients. */
#pragma once

#include "analysis/rates/circles.h"

typedef struct attempt {
  int family, circle;
  double rounding; /* of the block */
  bool measured;   /* or else that is a guess */
  circulant_probe seen;
  double allowed; /* error */
} attempt;

typedef struct quick_rate {
  circles families[2]; /* of M points, and of 2 M for blocks that rounding has blurred */
  double *signs;
  int exponent;       /* of the samples */
  attempt samples[2]; /* at a general frequency, and at one near the origin */
} quick_rate;

/* It takes one stage, and few enough steps for Lanczos to do without a start from the unit circle. */
bool quick_rate_suits(const time_rule *rule);

/* Running out of memory shows in the pool. Finish it in any case. */
void quick_rate_start(quick_rate *q, int rows, const time_rule *rule, pool *memory);
void quick_rate_finish(quick_rate *q);

/* At a frequency where T has no pole in the unit disc. The norm of T^k is right to a relative `tolerance`, or less
 * where the rate is far below the evaluator's leader. NaN if no circle gives that. A `typical` rate has the Frobenius
 * norm. */
double quick_rate_find(quick_rate *q, evaluator_work *work, const point *where, bool typical, double tolerance);
