/* Quantities that are the ratio of two extremes. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* The least |det K| over the high frequencies, over the greatest over all. */
sama_status ratio_ellipticity(const method *m, unsigned flags, maximum *result, report *notes);

/* The condition number of I - T, the system after preconditioning with one cycle. */
sama_status ratio_condition(const method *m, unsigned flags, maximum *result, report *notes);
