/* How each wave meets the modes of a patch. An unknown's copies lie in pairs about their centre, so from the phase of
 * that centre on, an even mode takes a real weight and an odd one an imaginary weight. */
#pragma once

#include "solver/exact/patch_modes.h"
#include "solver/waves/wave_operator.h"

typedef struct mode_weights {
  double of_row[COMPONENT_ROWS][SAMA_LANES];
} mode_weights;

/* Batch after batch. */
typedef struct wave_modes {
  const patch_modes *patch; /* or NULL */
  int batches;
  sama_lanes *centres;   /* for each unknown of a cell */
  mode_weights *weights; /* for each mode; then for each component, the sum of those times their couplings */
} wave_modes;

/* The phases are those of the gathering. Running out of memory shows in the pool. */
wave_modes wave_modes_of(const patch_modes *patch, const wave_phases *phases, int batches, pool *memory);
