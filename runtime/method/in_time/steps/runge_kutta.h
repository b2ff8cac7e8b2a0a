/* The step of any one-step scheme as a formula. `length` is in steps of the finest level. */
#pragma once

#include "method/in_time/formula.h"
#include "method/schemes/scheme.h"

/* The step; the same with only stages in its result; what tau times a source's values add to it. */
typedef enum step_form { THE_STEP, BY_STAGE_VALUES, OF_SOURCE } step_form;

/* Without `splits`, the level has no explicit part. */
point_formula runge_kutta_step(const time_choice *scheme, bool splits, double length, step_form form, pool *memory);

/* The systems in space that it solves. */
int runge_kutta_solves(const time_choice *scheme);
