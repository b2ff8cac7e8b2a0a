/* The restriction times the system, as one operator. It often has far fewer weights than the two, and no residual has
 * to be stored for it. */
#pragma once

#include "solver/grid/operator.h"

/* It is for grid_multiply with the system's series. NULL unless it saves time. Running out of memory shows in the pool.
 */
const grid_operator *composition_of(const grid_operator *restriction, const grid_operator *system, pool *memory);
