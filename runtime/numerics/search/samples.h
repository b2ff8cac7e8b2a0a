/* The maximum over a regular grid of frequencies. */
#pragma once

#include "numerics/search/objective.h"

/* A sample that the screen dismisses is at most this much, relatively, above the result. */
#define SCREEN_SLACK 1e-7

/* Along each axis, the midpoints or the upper vertices of `count` equal intervals. */
typedef struct sample_grid {
  int count[3];
  bool vertex[3];
} sample_grid;

static inline double sample_count(const sample_grid *s) { return (double)s->count[0] * s->count[1] * s->count[2]; }

sample_grid sample_grid_of(const objective *goal, int count, bool vertex);

point sample_point(const objective *goal, const sample_grid *samples, const int index[3]);

/* The origin is left out.
 * `known`, unless NULL, is a value to beat, and the result if no sample does. The value is -1 if there are no samples.
 */
maximum search_samples(const objective *goal, const sample_grid *samples, const maximum *known);
