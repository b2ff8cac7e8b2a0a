/* A measurement on a periodic grid with constant weights, in batches of waves. */
#pragma once

#include "solver/in_time/intervals.h"

/* As intervals_measure, for a solver that is only planned. False if the problem is not of that kind, or where
 * batches_measure is. */
bool intervals_measure_by_waves(const interval_solver *s, int count, double *history, report *notes);
