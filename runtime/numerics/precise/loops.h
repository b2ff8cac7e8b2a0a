/* The functions of lanes/. */
#pragma once

#include "base/dispatch.h"
#include "numerics/precise/number.h"

/* y += a x; the two do not overlap. */
LANE_FUNCTION(void, add_precise_multiple, ptrdiff_t count, const cdd *a, const cdd *x, cdd *y);
