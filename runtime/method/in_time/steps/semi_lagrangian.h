/* Semi-Lagrangian steps for constant advection, and the coarse step of De Sterck, Falgout, Friedhoff, Krzysik and
 * MacLachlan, whose leading error is that of the fine steps. */
#pragma once

#include "method/in_time/hierarchy.h"

/* Each level with such a scheme gets a system whose mass is G and whose stiffness is G - S, for the step G^-1 S. */
sama_status semi_lagrangian_settle(hierarchy *l, report *trouble);
