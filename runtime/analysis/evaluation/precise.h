/* The precise route of a study: its plain plan, run in double-double arithmetic. */
#ifndef SAMA_STUDIES_PRECISE_H
#define SAMA_STUDIES_PRECISE_H

#include "analysis/evaluation/evaluator.h"
#include "analysis/harmonics/precise_block.h"

/* Makes the plain plan, and gives the study this precise function.
 * It does nothing for a problem whose values are not to be confirmed. */
sama_status study_add_precise(study *s, precise_function *function, report *trouble);

/* The study's reduction of the precise block. */
precise_function study_precise_reduction;

/* Leaves the precise block of one stage in the first lane, or a similar matrix if it is `refined`. */
void study_precise_block(study_work *work, const point *where, int stage, precision how);

/* The whole block with the method's time steps. False if memory runs out. */
bool study_precise_series(const study *s, const point *where, unsigned seed, precise_block *block, pool *memory);

#endif
