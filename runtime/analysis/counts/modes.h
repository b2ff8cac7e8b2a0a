/* The modes of a finite grid, as families of aliases.
 *
 * Between Dirichlet walls those are the sine modes: the frequencies pi k / cells. A family whose low frequency lies on
 * the edge of the box holds each sine twice, with a cosine; for a scalar stencil that is even, it is kept odd. For any
 * other operator the family on the upper edge stands in for both edges. */
#pragma once

#include "analysis/harmonics/plan.h"
#include "method/layout.h"

typedef struct family {
  double theta[3];
  signed char edge[3]; /* 0 or 1 on the lower or the upper edge of the box; else -1 */
  int copies;          /* the families that symmetry makes equal to it */
} family;

typedef struct mode_set {
  const plan *plan;
  bool periodic, odd[3], merged;
  int cells[3]; /* whole periods of the method */
  int count;
  family *families; /* the origin, if it is one, comes last */
} mode_set;

/* With `merged`, families that an exchange of axes makes equal are taken once. Without `memory` it only counts them.
 * Running out of it shows in the pool. */
mode_set modes_of_grid(const plan *p, const layout *l, bool merged, pool *memory);

/* Whether exchanging an axis with the next leaves a method as it is. */
bool modes_exchange(const method *m, int axis);

/* Of the indices that exchanges turn into each other, the ascending ones count for all. */
static inline int modes_copies(const int k[3], const bool exchanges[2]) {
  if ((exchanges[0] && k[0] > k[1]) || (exchanges[1] && k[1] > k[2])) {
    return 0;
  }
  const int steps = (exchanges[0] && k[0] < k[1]) + (exchanges[1] && k[1] < k[2]);
  return exchanges[0] && exchanges[1] ? max_int(1, 3 * steps) : 1 + steps;
}

/* Whether they are those of the grid, also one by one. */
bool modes_are_exact(const mode_set *modes);

/* Takes the cosines out of the coefficients of one family. */
void modes_keep_odd(const mode_set *modes, const family *f, cdouble *vector);

/* The coefficients of noise * white noise + constant: random phases, which stand for the mean over all noise. */
void modes_fill(const mode_set *modes, const family *f, double noise, double constant, uint64_t seed, cdouble *vector);
