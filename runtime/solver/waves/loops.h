/* The function of lanes/: the work on one batch of waves. */
#pragma once

#include "base/dispatch.h"
#include "solver/waves/wave_operator.h"

/* Values that will be needed soon. A product asks for a few at a time, so that they arrive while it works. */
typedef struct lookahead {
  const sama_lanes *next, *end;
} lookahead;

/* out = base + weight * the matrix times in. `base` may be NULL for zero, and may be `out`. So may `in`, if all entries
 * reach back: each step then reads the new ones before it. */
LANE_FUNCTION(void, multiply_waves, const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const sama_lanes *in,
              const sama_lanes *base, double weight, sama_lanes *out, lookahead vectors[2]);
