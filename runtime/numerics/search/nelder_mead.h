/* Nelder-Mead climbs that advance together, so that their points fill the vector lanes. */
#pragma once

#include "numerics/search/objective.h"

enum { MOST_CLIMBS = SAMA_LANES };

/* A point in the search's own coordinates, which are free of the box, with its value. */
typedef struct trial {
  point where;
  double value;
  double steps[COORDINATES]; /* the first simplex; 0 for a coordinate that is not in use */
  double covered;            /* or 0: this near the origin, a climb that does not lead is left to others */
} trial;

/* The point of the box that the search's coordinates stand for. */
point search_point(const objective *goal, point free);

/* Those of a point, or of the nearest one in the box. */
point search_free_point(const objective *goal, point where);

/* Climbs from each of at most MOST_CLIMBS starts until the values agree to `tolerance`; returns the highest end. */
trial climb(const objective *goal, objective_function *function, const trial *starts, int count, double tolerance);
