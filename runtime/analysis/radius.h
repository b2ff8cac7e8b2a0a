/* Spectral radii: of the sweeps, of the cycle, and of the cycle on an unbounded time interval. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* An evaluator of the spectral radius of a plan's block at z = 0, with its screen. */
sama_status radius_open(evaluator *s, const method *m, plan_kind kind, int level, unsigned flags, report *trouble);

/* The same for the cycle with z on the unit circle. With samples, each value is the supremum over the circle. */
sama_status radius_open_circle(evaluator *s, const method *m, unsigned flags, report *trouble);
