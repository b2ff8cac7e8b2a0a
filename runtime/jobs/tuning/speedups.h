/* The fastest way to coarsen time on a number of processors. */
#pragma once

#include "jobs/tuning/tuning.h"

/* Finds the value of each candidate, and keeps those that are at least half as fast as the best. */
sama_status speedups_find(tuning *t, report *trouble);
