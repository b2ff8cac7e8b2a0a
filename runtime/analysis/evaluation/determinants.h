/* The determinants of the matrices that an evaluator's plan inverts, for the search along their valleys. */
#pragma once

#include "analysis/harmonics/block.h"
#include "numerics/search/valleys.h"

typedef struct inverted_matrices {
  sama_waves at;
  block_work blocks;
  plan plan;
  time_pairs time;
  int *indices; /* in the plan, of those that depend on the frequency */
  determinants list;
} inverted_matrices;

/* It may not move. Free its plan also after a failure. */
sama_status determinants_start(inverted_matrices *d, const plan *of, report *trouble);
