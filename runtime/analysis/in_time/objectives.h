/* The quantities of an inquiry at single frequencies, as objectives for the searches. */
#ifndef SAMA_TIMELINES_OBJECTIVES_H
#define SAMA_TIMELINES_OBJECTIVES_H

#include "analysis/in_time/evaluator.h"
#include "analysis/quantities.h"

bool quantity_needs_steps(const quantity *q);

/* An inquiry whose objective is a quantity; for cycles and for typical_K, that is a rate. */
sama_status inquiry_open_for(inquiry *q, const method *m, const quantity *wanted, unsigned flags, report *trouble);

/* A thread's work with its pieces at one frequency; NULL where a step is singular. */
line_work *inquiry_aim(study_work *work, const point *where);

/* The last gives the spectral radius of a step on the level that the study's exponent names. */
objective_function decide_typical, decide_long_radii, decide_growth;
precise_function precise_typical;

/* A copy of a method on other options. */
method method_with_problem(const method *m, const sama_problem *problem);

/* The same steps on two levels and one grid, which are cheap to set up. */
sama_problem problem_simplified(const method *m);

#endif
