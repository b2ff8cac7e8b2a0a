/* The quantities of a time evaluator at single frequencies, as objectives for the searches. */
#pragma once

#include "analysis/in_time/evaluator.h"
#include "analysis/quantities.h"
#include "analysis/rates/growth.h"

bool quantity_needs_steps(const quantity *q);

/* A time evaluator whose objective is a quantity; for cycles and for typical_K, that is a rate. */
sama_status time_evaluator_open_for(time_evaluator *q, const method *m, const quantity *wanted, unsigned flags,
                                    report *trouble);

/* A thread's work with its symbols at one frequency; NULL where a step is singular. */
line_work *time_evaluator_aim(evaluator_work *work, const point *where);

/* The last gives the spectral radius of a step on the level that the evaluator's exponent names. */
objective_function decide_typical, decide_radii, decide_long_radii, decide_growth;
precise_function precise_typical;
rate_function rate_of_noise;

/* A copy of a method on other options. */
method method_with_problem(const method *m, const sama_problem *problem);

/* The same steps on two levels and one grid, which are cheap to set up. */
sama_problem problem_simplified(const method *m);
