/* The maximum over a regular grid of frequencies. */
#ifndef SAMA_SEARCH_SAMPLES_H
#define SAMA_SEARCH_SAMPLES_H

#include "search/objective.h"

/* A sample that the screen dismisses is at most this much, relatively, above the result. */
#define SCREEN_SLACK 1e-7

/* `count` samples an axis, at the midpoints or the upper vertices of equal intervals, without the origin.
 * `known`, unless NULL, is a value to beat, and the result if no sample does. The value is -1 if there are no samples.
 */
maximum search_samples(const objective *goal, int count, bool vertex, const maximum *known);

#endif
