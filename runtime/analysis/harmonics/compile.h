/* The operations of a cycle on harmonic blocks, compiled into the instructions of a plan. */
#pragma once

#include "analysis/harmonics/plan.h"

/* `level` matters for the kinds that speak of one. Free the plan also after a failure. */
sama_status plan_make(plan *p, const method *m, plan_kind kind, int level, unsigned flags, report *trouble);

/* The instructions alone, for matrices that another has (see applied.h), with `copies` of the unknowns of a cell on
 * each level. Beside the cycle or the sweeps it has the routine `product`, and with PLAN_NORMED `inverse`. For
 * PLAN_SYMBOLS, each formed routine is a sweep from zero. */
sama_status plan_make_on_grid(plan *p, const method *m, plan_kind kind, int level, unsigned flags, const int *copies,
                              report *trouble);
