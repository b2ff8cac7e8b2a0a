/* What happens to an error of white noise: typical_k, the 2k-th root of the mean of |T^k|^2 (Frobenius) over its size.
 */
#pragma once

#include "analysis/rates/rates.h"

/* For an evaluator from rates_open. */
sama_status typical_find(evaluator *s, maximum *result, report *notes);

/* The same from functions that give it at single frequencies, with about `each` operations. The estimate may be NULL.
 */
sama_status typical_mean(evaluator *s, objective_function *rate, objective_function *estimate,
                         precise_function *precise, double each, maximum *result, report *notes);
