/* The result of tune: each contender at its best, in order. */
#ifndef SAMA_JOBS_RANKING_H
#define SAMA_JOBS_RANKING_H

#include "jobs/tuning/tuning.h"

/* Optimizes and sorts the contenders. The sheet lives in the cases' memory. */
sama_status ranking_run(tuning *t, const sheet **result, report *trouble);

#endif
