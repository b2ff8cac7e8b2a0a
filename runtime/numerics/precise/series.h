/* Powers of a power series of matrices, laid out as in block.h. */
#ifndef SAMA_PRECISE_SERIES_H
#define SAMA_PRECISE_SERIES_H

#include "numerics/precise/dense.h"

/* In place, by squaring. Returns the logarithm of the factor that the result was divided by. */
double precise_series_power(cdd *series, int rows, int steps, int exponent, pool *memory);

#endif
