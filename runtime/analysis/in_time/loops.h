/* The functions of lanes/. */
#pragma once

#include "base/dispatch.h"

typedef struct run_of_points {
  cdouble *first;
  ptrdiff_t stride;
} run_of_points;

/* y = keep y + weight M x at `count` points of `size` rows, where M has `from` columns that follow each other in
 * memory, or is the conjugate of such a matrix, or if NULL the identity. Unless they go `in_turn`, no point reads what
 * another writes. */
LANE_FUNCTION(void, multiply_points, const cdouble *matrix, bool conjugated, int size, int from, int count,
              bool in_turn, double keep, double weight, run_of_points y, run_of_points x);
