/* The operations of a cycle on harmonic blocks, compiled into the instructions of a plan. */
#pragma once

#include "analysis/harmonics/plan.h"

/* `level` matters for the kinds that speak of one. Free the plan also after a failure. */
sama_status plan_make(plan *p, const method *m, plan_kind kind, int level, unsigned flags, report *trouble);
