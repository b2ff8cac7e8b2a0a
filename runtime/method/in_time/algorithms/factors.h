/* What the algorithms that coarsen the steps share. */
#pragma once

#include "method/in_time/hierarchy.h"

/* Sets each level's factor, and the period. */
sama_status factors_settle(hierarchy *l, report *trouble);

/* Refuses an option with values for more levels than take it, which are `count`. */
sama_status factors_admit_values(const hierarchy *l, option_id id, int count, report *trouble);
