/* The iterations that a solver will take: its iteration, run on the Fourier coefficients of its grid. */
#pragma once

#include "method/iteration.h"

/* Refuses what has no meaning or no room. */
sama_status typical_count_admits(const method *m, report *trouble);

/* Fills in a history. Unless it is NULL, *work receives that of one iteration. */
sama_status typical_count_run(const method *m, iteration_history *h, double *work, report *notes);
