/* Chebyshev smoothing, as sweeps of another smoother whose weights are the reciprocal roots of the polynomial. */
#ifndef SAMA_STUDIES_CHEBYSHEV_H
#define SAMA_STUDIES_CHEBYSHEV_H

#include "method/method.h"

/* Settles a problem on `level_count` grids, with the weights of its Chebyshev sweeps. Free the method in any case. */
sama_status method_complete(method *m, const sama_problem *problem, int level_count, report *trouble);

#endif
