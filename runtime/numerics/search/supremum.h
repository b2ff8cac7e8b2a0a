/* The supremum over the whole box: a lattice, smaller lattices towards the origin, and climbs from the best. */
#pragma once

#include "numerics/search/objective.h"

/* False if memory ran out. Where the value grows towards the origin, the place tells from which side. */
bool search_supremum(const objective *goal, maximum *result);

/* Whether three values, each at a tenth of the distance to the origin, grow without bound. */
bool search_keeps_growing(const double values[3], double least_factor);

/* Makes the value infinite if it is only large because a pole is near. */
void search_check_pole(const objective *goal, maximum *found);
