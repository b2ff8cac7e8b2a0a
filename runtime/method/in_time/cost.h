/* The time that a cycle takes on several processors, in steps of the finest level. docs/time.md states the model. */
#ifndef SAMA_PARALLEL_COST_H
#define SAMA_PARALLEL_COST_H

#include "method/in_time/hierarchy.h"

/* The steps on the critical path of one cycle, on each level; returns the messages on it. */
double cost_count(const ladder *l, int processors, double steps[MOST_LEVELS]);

/* The same as one figure, for the problem's processors. */
double cost_of_cycle(const ladder *l);

/* Sequential stepping over so many cycles. */
double cost_speedup(const ladder *l, double cycles);

#endif
