/* The speedup over one step after another, by the model of docs/speedup.md. */
#pragma once

#include "jobs/algorithms/algorithm.h"

typedef sama_status value_finder(const method *m, const quantity *wanted, unsigned flags, maximum *result,
                                 report *notes);

/* Whether one step after another is itself an iteration, whose cycles count too. */
static inline bool speedup_iterates_steps(const sama_problem *problem) {
  return !problem_coarsens_time(problem) || problem_collocates(problem);
}

/* `find` counts the cycles. */
sama_status speedup_value(const method *m, value_finder *find, unsigned flags, maximum *result, report *notes);
