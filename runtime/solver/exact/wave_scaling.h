/* What the small systems of a constant operator share, from one wave to the next. Their unknowns are the stages of a
 * cell's unknowns. */
#pragma once

#include "solver/exact/null_space.h"

typedef struct wave_scaling {
  double *rows, *columns; /* the factors that bring the weights to 1 */
  /* Or NULL: Y Z^T in row order, for the left and right null vectors. At the origin, (K + Y Z^T) x = (I - Y Y^T) r has
   * the solution without a part in Z. */
  double *at_origin;
} wave_scaling;

/* For the first term of the series, on the null space's operator. Running out of memory shows in the pool. */
wave_scaling wave_scaling_of(const null_space *null, const time_series *series, pool *memory);

/* In place, with one wave in each lane; `pivots` is room for a row. Returns the largest entry of the scaled inverses.
 */
double wave_scaling_invert(const wave_scaling *w, int size, sama_lanes *matrix, sama_lanes *pivots);

/* False for such an entry if it shows a system to be close to singular. */
static inline bool wave_inverse_is_moderate(double entry) { return entry < 1e10; }
