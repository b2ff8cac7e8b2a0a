/* The functions of lanes/: the work on one batch of waves. */
#pragma once

#include "base/dispatch.h"
#include "method/in_time/time_cycle.h"
#include "solver/waves/wave_modes.h"

/* Values that will be needed soon. A product asks for a few at a time, so that they arrive while it works. */
typedef struct lookahead {
  const sama_lanes *next, *end;
} lookahead;

static inline void look_ahead(lookahead *l, ptrdiff_t count) {
  for (; count > 0 && l->next < l->end; --count, ++l->next) {
    __builtin_prefetch(l->next->re, 0, 2);
    __builtin_prefetch(l->next->im, 0, 2);
  }
}

/* out = base + weight * the matrix times in. `base` may be NULL for zero, and may be `out`. */
LANE_FUNCTION(void, multiply_waves, const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const sama_lanes *in,
              const sama_lanes *base, double weight, sama_lanes *out, lookahead vectors[2]);

/* The same for points whose values follow each other; with `keep`, the targets are the base. Up to `at_once` points go
 * together, and none of those may read another's target. */
LANE_FUNCTION(void, multiply_wave_points, const wave_matrix *m, ptrdiff_t batch, point_pairs points, bool keep,
              double weight, int at_once);

/* u = (1 + carry z) right + forcing + the matrix times u, one step after another. */
typedef struct wave_recurrence {
  double carry;
  const sama_lanes *right, *forcing; /* either may be NULL for zero; without the first, so is the old u */
  sama_lanes *u;
  sama_lanes *change; /* or NULL: receives (1 + carry z) times what u gains; it may be `right` */
  sama_lanes *room;   /* for two values of each row */
} wave_recurrence;

/* For a matrix whose entries all reach back. */
LANE_FUNCTION(void, recur_waves, const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const wave_recurrence *r,
              lookahead vectors[2]);

/* u += weight * the weighted solutions on the patches, for the right sides in r. The room is for the modes, and for
 * COMPONENT_ROWS values of each component. */
LANE_FUNCTION(void, solve_wave_modes, const wave_modes *w, ptrdiff_t batch, wave_lines lines, const sama_lanes *r,
              double weight, sama_lanes *u, sama_lanes *room, lookahead vectors[2]);
