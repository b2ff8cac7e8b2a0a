/* The power mean of an objective whose weight lies in a small part of its box, by the adaptive rule of Genz and Malik:
 * the cells with the largest errors are halved, each along the axis on which it bends most. */
#pragma once

#include "numerics/search/objective.h"

static const double NEGLIGIBLE_MEAN = 1e-6; /* a smaller one counts by its absolute error */

/* As mean_of_box, from so many cells an axis. The value is NaN if memory ran out. */
maximum cubature_mean(const objective *goal, int cells, double power, double tolerance, double budget, double *doubt);
