/* typical_count where sines are no modes of the grid: with other walls than Dirichlet's, or varying weights. The
 * iteration runs on the sparse matrices of the whole grid. */
#pragma once

#include "method/iteration.h"

/* Whether a problem's count is found this way. */
bool walled_counts(const sama_problem *problem);

/* `m` has the levels of the count. */
sama_status walled_count_admits(const method *m, report *trouble);
sama_status walled_count_run(const method *m, int start, const char *name, iteration_history *h, report *notes);
