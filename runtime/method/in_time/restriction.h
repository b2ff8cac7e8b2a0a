/* MGRIT restricts values, so each row of its restriction must sum to 1. */
#pragma once

#include "method/method.h"

/* The restriction below a level with each row divided by its sum, once `scale` has been applied to it. A row for which
 * constants have no meaning stays as it is; *all says whether there is no such row. NULL if memory runs out. */
const sama_operator *restriction_of_values(const method_level *level, double scale, bool *all, pool *memory);
