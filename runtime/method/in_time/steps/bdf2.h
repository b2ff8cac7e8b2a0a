/* BDF2 as a one-step scheme on pairs of values, the earlier of which comes first. */
#pragma once

#include "method/in_time/formula.h"

/* To the pair that lies `length` pairs later: a step of 2 length - 1, and then one of 1. */
point_formula bdf2_pair_step(double length, pool *memory);

/* (u, v) -> (v, the next value) */
point_formula bdf2_single_step(pool *memory);
