/* Where the matrices that a cycle inverts are singular. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* Refuses a coarsest system that is singular at every frequency, where rounding would pass for a result. */
sama_status poles_admit_coarsest(const method *m, report *trouble);

/* Looks for a frequency other than 0 at which the coarsest system is singular at z = 0. Such a pole can be too
 * weak for the search to notice, so `found`, the supremum of the cycle's evaluator, is held against it. */
sama_status poles_check_coarsest(const evaluator *cycle, maximum *found, report *notes);

/* An evaluator of the largest 1 / |z| over the poles of the cycle; it is above 1 exactly if one lies inside the disc.
 */
sama_status poles_open(evaluator *s, const method *m, unsigned flags, report *trouble);

/* The maximum of that evaluator, confirmed if it is above 1. */
sama_status poles_find_instability(const method *m, unsigned flags, maximum *result, report *trouble);

/* The values of that evaluator where they are above 1; elsewhere any up to 1. */
void poles_inside(evaluator_work *work, const point *points, int count, double *values);
