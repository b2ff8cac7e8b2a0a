/* The precise route of an evaluator: its plain plan, run in double-double arithmetic. */
#pragma once

#include "analysis/evaluation/evaluator.h"
#include "analysis/harmonics/precise_block.h"

/* Makes the plain plan, and gives the evaluator this precise function.
 * It does nothing for a problem whose values are not to be confirmed. */
sama_status evaluator_add_precise(evaluator *s, precise_function *function, report *trouble);

/* The evaluator's reduction of the precise block. */
precise_function evaluator_precise_reduction;

/* Leaves the precise block of one stage in the first lane, or a similar matrix if it is `refined`. */
void evaluator_precise_block(evaluator_work *work, const point *where, int stage, precision how);

/* The whole block with the method's time steps. False if memory runs out. */
bool evaluator_precise_series(const evaluator *s, const point *where, unsigned seed, precise_block *block,
                              pool *memory);
