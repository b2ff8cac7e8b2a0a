/* The functions of lanes/: the work on a batch of real modes, one for each double of a sama_lanes. */
#pragma once

#include "base/dispatch.h"
#include "method/in_time/time_cycle.h"

enum { MOST_MODE_INPUTS = 32 };

/* An operator on the stages, with a matrix of its own for each mode. */
typedef struct mode_operator {
  int rows, inputs, outputs;
  double *values; /* for each row, in row order, with BATCH_WIDTH doubles an entry */
} mode_operator;

/* target = keep * target + weight * the operator times the source, at one point after another. */
LANE_FUNCTION(void, multiply_mode_points, const mode_operator *op, point_pairs points, double keep, double weight);

/* An upper triangle over the rows, with its entries from row to row, times each stage of a point. */
LANE_FUNCTION(void, multiply_mode_triangle, int rows, int stages, const double *triangle, const double *in,
              double *out);
