/* Chebyshev smoothing, as sweeps of another smoother whose weights are the reciprocal roots of the polynomial. */
#ifndef SAMA_ANALYSIS_CHEBYSHEV_H
#define SAMA_ANALYSIS_CHEBYSHEV_H

#include "settings/method.h"

/* Sets the weights of every Chebyshev sweep of a settled method. */
sama_status chebyshev_weigh(method *m, report *trouble);

#endif
