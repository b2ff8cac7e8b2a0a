/* The time that a cycle takes on several processors, in steps of the finest level. docs/time.md states the model. */
#pragma once

#include "method/in_time/hierarchy.h"

/* The steps on the critical path of one cycle, on each level; returns the messages on it. */
double cost_count(const hierarchy *l, int processors, double steps[MOST_LEVELS]);

/* The same as one figure, for the problem's processors. */
double cost_of_cycle(const hierarchy *l);

/* Sequential stepping over so many cycles. */
double cost_speedup(const hierarchy *l, double cycles);
