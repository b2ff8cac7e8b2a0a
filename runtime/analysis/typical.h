/* What happens to an error of white noise: typical_k, the 2k-th root of the mean of |T^k|^2 (Frobenius) over its size.
 */
#ifndef SAMA_ANALYSIS_TYPICAL_H
#define SAMA_ANALYSIS_TYPICAL_H

#include "analysis/rates/rates.h"

/* For a study from horizon_open. */
sama_status typical_find(study *s, maximum *result, report *notes);

/* The same from two functions that give it at single frequencies, with about `each` operations. */
sama_status typical_mean(study *s, objective_function *rate, precise_function *precise, double each, maximum *result,
                         report *notes);

#endif
