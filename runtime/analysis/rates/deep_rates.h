/* rate_k of a cycle that is only applied. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* As rates_open. */
sama_status deep_rates_open(evaluator *s, const method *m, int exponent, unsigned flags, report *trouble);
