/* What happens within a finite number of cycles: rate_k, the k-th root of the norm of T^k. */
#ifndef SAMA_ANALYSIS_HORIZON_H
#define SAMA_ANALYSIS_HORIZON_H

#include "analysis/evaluation/evaluator.h"

enum { MOST_CYCLES = 1000000 };

/* Refuses a method whose series need too much memory. */
sama_status horizon_admits(const method *m, report *trouble);

/* A study of rate_k. Close it with horizon_close, also after a failure. */
sama_status horizon_open(study *s, const method *m, int exponent, unsigned flags, report *trouble);
void horizon_close(study *s);

/* The 2k-th root of the squared Frobenius norm of T^k at one frequency, over its size. */
double horizon_typical_rate(study_work *work, int exponent, const point *where);

precise_function horizon_precise_typical;

/* The p > 0 for which the norm of T^k grows as theta^-p towards 0, or else 0; in a general direction, or in any. */
double horizon_order_at_origin(const study *s, bool any_direction);

/* The study's maximum, or growth at the origin that its root would hide. */
sama_status horizon_maximum(const study *s, maximum *result, report *notes);

#endif
