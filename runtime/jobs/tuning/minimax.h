/* The values that make a contender's worst case least. */
#ifndef SAMA_JOBS_MINIMAX_H
#define SAMA_JOBS_MINIMAX_H

#include "jobs/tuning/tuning.h"

sama_status minimax_find(tuning *t, contender *c, report *trouble);

#endif
