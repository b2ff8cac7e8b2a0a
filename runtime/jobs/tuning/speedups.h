/* The fastest way to coarsen time on a number of processors. */
#ifndef SAMA_JOBS_SPEEDUPS_H
#define SAMA_JOBS_SPEEDUPS_H

#include "jobs/tuning/tuning.h"

/* Finds the value of each contender, and keeps those that are at least half as fast as the best. */
sama_status speedups_find(tuning *t, report *trouble);

#endif
