/* Options that were given, and change nothing. */
#ifndef SAMA_JOBS_IDLE_H
#define SAMA_JOBS_IDLE_H

#include "analysis/analysis.h"
#include "jobs/cases.h"

/* Gives a note for each option that has no effect on these quantities in any case. */
void idle_note(const case_list *c, const quantity *wanted, int count);

#endif
