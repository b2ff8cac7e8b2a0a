/* Where the matrices that a cycle inverts are singular. */
#ifndef SAMA_ANALYSIS_POLES_H
#define SAMA_ANALYSIS_POLES_H

#include "analysis/study.h"

/* Looks for a frequency other than 0 at which the coarsest system is singular at z = 0. Such a pole can be too
 * weak for the search to notice, so `found`, the supremum of the cycle's study, is held against it. */
sama_status poles_check_coarsest(const study *cycle, maximum *found, report *notes);

/* The supremum of time_instability over the poles in a / b: above 1 if the cycle has a pole inside the disc. */
sama_status poles_in_time(const method *m, unsigned flags, maximum *result, report *trouble);

#endif
