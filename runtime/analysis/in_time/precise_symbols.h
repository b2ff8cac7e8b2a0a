/* The symbols of a time cycle in double-double arithmetic, from plain plans. */
#pragma once

#include "analysis/in_time/symbols.h"

/* Gives each symbol its precise values, which last as long as the pool. False where a step is singular. */
bool precise_symbols_evaluate(symbols *p, const level_plans *plans, const point *where, unsigned seed, pool *memory);
