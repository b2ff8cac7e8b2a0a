/* Growth of the norm of T^k towards theta = 0, which its k-th root hides from a search and from an integral. */
#pragma once

#include "analysis/evaluation/evaluator.h"

/* The k-th root of some norm of T^k at one frequency. `how` is NULL for the fast route. */
typedef double rate_function(evaluator_work *work, int exponent, const point *where, const precision *how);

/* A general direction, and then those of the axes. */
point growth_direction(int dim, int index);

/* The p > 0 for which the norm grows as theta^-p towards 0, or else 0; in the general direction, or in any. */
double growth_order(const evaluator *s, rate_function *rate, bool any_direction);

/* Growth may be too weak to show where a search ends. Adds a note if a rate is exceeded nearer to the origin. */
void growth_note_inside_hole(const evaluator *s, rate_function *lower_bound, const maximum *rate, report *notes);

/* Whether the square of theta^-order has no integral. */
static inline bool growth_has_no_mean(double order, int dim) { return 2 * order > dim - 0.1; }
