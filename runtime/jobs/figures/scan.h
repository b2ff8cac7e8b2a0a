/* The figure of a scan. */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/figures/style.h"

/* Refuses a scan that has too many swept values for one figure. */
sama_status draw_check(const scan *s, report *trouble);

/* Curves for one swept value, a heat map for two, and for a single case its frequencies and its history. */
sama_status draw_scan(scan *s, figure *f, report *trouble);
