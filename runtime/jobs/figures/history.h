/* The figure of a norm, iteration by iteration. */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/figures/style.h"

/* Whether a row has the history of typical_count. */
bool draw_has_count(const scan *s, int row);

/* The solver's history, if there is one. Beside it goes that of typical_count, or else the worst and the typical one.
 */
sama_status draw_history(scan *s, int row, figure *f, report *trouble);
