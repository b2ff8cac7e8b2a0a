/* Parareal, MGRIT and space-time multigrid on a Bloch cell. At one z it runs one step of the coarsest level, whose
 * point 0 is z times its last. */
#pragma once

#include "analysis/walls/space.h"

walled_maker walled_in_time;
