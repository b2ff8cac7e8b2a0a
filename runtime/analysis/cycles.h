/* The least number of cycles that reduces every error by a tolerance. */
#pragma once

#include "analysis/evaluation/evaluator.h"

typedef sama_status worst_finder(const evaluator *s, maximum *result, report *notes);

/* The evaluator's objective is rate_k for its exponent k. `result` comes in with a frequency to start from, and leaves
 * with the count, which is infinite past `most`. */
sama_status cycles_count(evaluator *s, worst_finder *find_worst, double tolerance, int most, maximum *result,
                         report *notes);
