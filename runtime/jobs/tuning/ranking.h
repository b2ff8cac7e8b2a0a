/* The result of tune: each candidate at its best, in order. */
#pragma once

#include "jobs/tuning/tuning.h"

/* Optimizes and sorts the candidates. The table lives in the cases' memory. */
sama_status ranking_run(tuning *t, const results **result, report *trouble);
