/* Powers of a power series of matrices. Entry (i, j) of coefficient m is at (i * steps + m) * rows + j. */
#pragma once

#include "numerics/precise/dense.h"

/* In place, by squaring. Returns the logarithm of the factor that the result was divided by. */
double precise_series_power(cdd *series, int rows, int steps, int exponent, pool *memory);
