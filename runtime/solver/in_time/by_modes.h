/* A measurement on a grid whose system separates along the axes, in batches of its eigenvectors. Residuals stand in the
 * dual basis, which an algorithm with exact solves never adds to an error. */
#pragma once

#include "solver/in_time/intervals.h"

/* As intervals_measure, for a solver that is only planned. False if the problem is not of that kind, or where
 * batches_measure is. */
bool intervals_measure_by_modes(const interval_solver *s, int count, double *history, report *notes);
