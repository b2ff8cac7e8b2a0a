/* The least number of cycles that reduces every error by a tolerance. */
#ifndef SAMA_ANALYSIS_CYCLES_H
#define SAMA_ANALYSIS_CYCLES_H

#include "analysis/evaluation/evaluator.h"

typedef sama_status worst_finder(const study *s, maximum *result, report *notes);

/* The study's objective is rate_k for its exponent k. `result` comes in with a frequency to start from, and leaves
 * with the count, which is infinite past `most`. */
sama_status cycles_count(study *s, worst_finder *find_worst, double tolerance, int most, maximum *result,
                         report *notes);

#endif
