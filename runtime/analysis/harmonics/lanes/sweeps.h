/* The diagonal that the sweeps of a rank-one block make. */
#pragma once

#include "analysis/harmonics/loops.h"
#include "base/vector.h"

enum { MOST_HARMONICS = 64 };

/* Multiplies `product` by the sweeps on the sides first to last. */
SPECIALIZED void apply_sweeps(const rank_one_values *from, int n, int batch, int lane, int first, int last,
                              cvec *product) {
  for (int kind = 0; kind < from->kinds; ++kind) {
    const sama_lanes *factor = &from->sweeps[kind][batch * n];
    for (int count = from->counts[kind][first] + (last > first ? from->counts[kind][last] : 0); count > 0; --count) {
      UNROLLED for (int j = 0; j < n; ++j) { product[j] = times(product[j], get(&factor[j], lane)); }
    }
  }
}
