/* The frequency 0, where a system is singular on the constants that it does not determine. A solver on a periodic
 * grid solves for the rest, and takes those out of the error; a plan with PLAN_ORIGIN does the same. */
#ifndef SAMA_FOURIER_ORIGIN_H
#define SAMA_FOURIER_ORIGIN_H

#include "fourier/plan.h"

/* Whether every lane is at the origin. */
bool origin_holds(const plan *p, const sama_waves *at);

/* Replaces the values of a square matrix by a generalized inverse. They become NaN if memory runs out. */
void origin_invert(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *values);

/* Whether a square matrix has a null space in its first lane, to rounding. */
bool origin_is_singular(const symbol_matrix *matrix, const sama_waves *at, const sama_lanes *values);

/* Takes the null space of the finest system out of the columns of a cycle's block. */
void origin_project(const plan *p, const sama_waves *at, const sama_lanes *values, sama_lanes *result);

#endif
