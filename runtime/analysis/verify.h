/* Holds the generated code against the plain way. */
#pragma once

#include "method/method.h"

/* The largest difference, relative to the size of the block, between the cycle from the generated symbols and
 * blocks and the cycle from direct summation, at seeded random frequencies and complex a and b. */
sama_status verify_generated(const method *m, uint64_t seed, double *difference, report *trouble);
