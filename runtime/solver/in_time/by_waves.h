/* A measurement on a periodic grid with constant weights and no coarsening in space. No cycle mixes the waves there, so
 * each batch of them runs through all cycles while it is in the cache. */
#pragma once

#include "solver/in_time/intervals.h"

/* As intervals_measure, for a solver that is only planned. False if the problem is not of that kind, a system is close
 * to singular, a cycle overflows, or memory is short. */
bool intervals_measure_by_waves(const interval_solver *s, int count, double *history, report *notes);
