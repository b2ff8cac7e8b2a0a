/* The values that make a candidate's worst case least. */
#pragma once

#include "jobs/tuning/tuning.h"

sama_status minimax_find(tuning *t, candidate *c, report *trouble);
