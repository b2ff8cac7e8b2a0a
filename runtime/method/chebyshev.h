/* The polynomials of Chebyshev smoothers, which are 1 at 0. */
#pragma once

#include <sama.h>
#include <stdbool.h>

/* The roots for an interval, in an order that keeps the partial products small. False if they were not found. */
bool polynomial_roots(sama_schedule kind, int degree, const double interval[2], double *roots);
