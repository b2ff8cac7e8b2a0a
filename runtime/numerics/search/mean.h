/* Means of a power of the objective, as their root. The sums are scaled, so the power may be huge. */
#pragma once

#include "numerics/search/samples.h"

/* Over a grid; the origin counts only `with_origin`. The value is -1 if there are no samples, and the place is that of
 * the largest. */
maximum mean_of_samples(const objective *goal, const sample_grid *grid, bool with_origin, double power);

/* Over the whole box, by midpoint rules of growing size until they agree to a relative `tolerance`, or the next would
 * take more than `budget` values. Where they still differ, and the largest value lies next to the origin, an adaptive
 * rule takes over. *doubt receives the relative error that may be left. */
maximum mean_of_box(const objective *goal, double power, double tolerance, double budget, double *doubt);
