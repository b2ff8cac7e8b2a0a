/* Coefficients that vary along an open axis are frozen: at the place --at, or else at the worst. */
#pragma once

#include "jobs/algorithms/algorithm.h"

/* An algorithm's value. The place goes to m->known_place, unless that is NULL. */
sama_status frozen_value(const algorithm *own, const method *m, const quantity *wanted, unsigned flags, maximum *result,
                         report *notes);

/* The value at each of `count` places, with three coordinates each; NaN where it has none. */
void frozen_values(const algorithm *own, const method *m, const quantity *wanted, const double *places, int count,
                   double *values);

/* The same problem in the interior, without walls. Free the method in any case. */
sama_status frozen_interior(const method *m, int level_count, sama_problem *problem, method *interior, report *trouble);
