/* With an algorithm in time, the worst wave is often the longest that the steps still damp or move. Long steps and
 * large coefficients take that towards the origin. */
#pragma once

#include "analysis/quantities.h"

/* The distance from the origin at which a search over so many steps takes its limit: the usual one, or less. */
double long_steps_hole(const method *m, int steps, double usual);

/* Says so if no search comes near enough. */
void long_steps_note(const method *m, const quantity *wanted, const maximum *result, report *notes);
