/* The time that a run takes on several processors, in steps of the finest level. docs/speedup.md states the model. */
#pragma once

#include "method/in_time/hierarchy.h"

time_cost cost_count(const hierarchy *l, int processors);

/* Of one cycle, on the problem's processors. */
double cost_of_cycle(const hierarchy *l);

/* Of so many. */
double cost_of_run(const hierarchy *l, double cycles);
