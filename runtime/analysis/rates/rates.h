/* What happens within a finite number of cycles: rate_k, the k-th root of the norm of T^k. */
#pragma once

#include "analysis/rates/growth.h"

enum { MOST_CYCLES = 1000000 };

/* Refuses a method whose series need too much memory. */
sama_status rates_admits(const method *m, report *trouble);

/* An evaluator of rate_k. Close it with rates_close, also after a failure. */
sama_status rates_open(evaluator *s, const method *m, int exponent, unsigned flags, report *trouble);
void rates_close(evaluator *s);

/* The 2k-th root of the squared Frobenius norm of T^k at one frequency, over its size. */
double rates_typical_rate(evaluator_work *work, int exponent, const point *where);

objective_function rates_estimate_typical; /* to five digits */
precise_function rates_precise_typical;
rate_function rates_precise_of_noise; /* of one error of random phases, and only by that route */

/* As growth_order. */
double rates_order_at_origin(const evaluator *s, bool any_direction);

/* The evaluator's maximum, or growth at the origin that its root would hide. */
sama_status rates_maximum(const evaluator *s, maximum *result, report *notes);
