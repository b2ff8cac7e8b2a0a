/* The least value of a function that has kinks, within bounds. */
#pragma once

#include <stdbool.h>

enum { MOST_UNKNOWNS = 12 };

/* It is not negative, and may be infinite. */
typedef double minimized_function(const double *x, void *context);

/* `x` comes in as a guess and leaves as the best point found. False if NLopt could not run. */
bool minimize(minimized_function *function, void *context, int count, const double *low, const double *high, double *x,
              double *value);
