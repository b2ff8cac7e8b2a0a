/* The pieces of a tape in double-double arithmetic, from plain plans. */
#ifndef SAMA_TIMELINES_PRECISE_PIECES_H
#define SAMA_TIMELINES_PRECISE_PIECES_H

#include "analysis/in_time/symbols.h"

/* Gives each piece its precise values, which last as long as the pool. False where a step is singular. */
bool precise_pieces_evaluate(pieces *p, const plan *plans, const point *where, unsigned seed, pool *memory);

#endif
