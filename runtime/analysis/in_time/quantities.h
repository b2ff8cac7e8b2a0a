/* The quantities of the algorithms that are parallel in time. Of the method they use only its problem, its frequencies
 * and its threads. */
#pragma once

#include "analysis/quantities.h"

enum { MOST_TIME_CYCLES = 200 };

/* ParaDiag is not causal, and SDC has one step. */
static inline bool in_time_has_long_radius(const sama_problem *problem) {
  return problem_coarsens_steps(problem) || problem_algorithm(problem) == ALGORITHM_PFASST;
}

/* These are as in analysis/quantities.h. */
sama_status in_time_admits(const method *m, const quantity *wanted, report *trouble);
sama_status in_time_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes);
sama_status in_time_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble);
int in_time_block_rows(const method *m);
sama_status in_time_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble);
sama_status in_time_precise_eigenvalues(const method *m, precision how, cdouble *values, report *trouble);

/* Adds what is left out, and a note for the first level on which a step amplifies. */
void in_time_warn(const method *m, report *notes);

/* rho_long, or else rho, of u' = x u without coarsening in space, where each point is tau x. */
sama_status in_time_plane(const method *m, const point *points, int count, double *values, report *trouble);

/* tau times the eigenvalues of -B^-1 A at frequencies that fill the box; the infinite ones are left out. */
sama_status in_time_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble);
