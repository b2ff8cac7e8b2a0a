/* The figure of a survey. */
#ifndef SAMA_DRAWING_SWEEP_H
#define SAMA_DRAWING_SWEEP_H

#include "jobs/cases/scan.h"
#include "jobs/figures/style.h"

/* Refuses a survey that has too many swept values for one figure. */
sama_status draw_check(const survey *s, report *trouble);

/* Curves for one swept value, a heat map for two, and for a single case its frequencies and its history. */
sama_status draw_survey(survey *s, figure *f, report *trouble);

#endif
