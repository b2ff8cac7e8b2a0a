/* Chebyshev smoothing, as sweeps of another smoother whose weights are the reciprocal roots of the polynomial. */
#pragma once

#include "method/method.h"

/* Settles a problem on `level_count` grids, with the weights of its Chebyshev sweeps. Free the method in any case. */
method_maker method_complete;
