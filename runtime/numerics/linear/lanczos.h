/* The 2-norm of a matrix C, by Lanczos on C^H C. */
#pragma once

#include "numerics/linear/arnoldi.h"

#include <stdbool.h>

typedef struct lanczos {
  int size;
  cdouble *now, *before, *image; /* `now` holds the start, of any length */
  double *diagonal, *beside;
  double limit;      /* or 0: a norm that is clearly below this may come out as any value below it */
  double bar;        /* or 0: the further a norm is below this, the less accurate it is; see lanczos_slack */
  double randomness; /* the share of the start's length that is random */
} lanczos;

/* The relative error that is allowed in a norm, where only its order among those near `bar` matters. */
static inline double lanczos_slack(double norm, double bar, double tolerance) {
  return bar > norm ? fmax(tolerance, fmin(0.1, log(bar / norm) / 60)) : tolerance;
}

/* Running out of memory shows in the pool. */
void lanczos_start(lanczos *l, int size, pool *memory);

/* The norm, with its square right to a relative `tolerance`; *settled says whether that was reached. `gram` applies
 * C^H C. If its leading eigenvalues crowd together, `ceiling` is the value that they lie under; else it is infinite. */
double lanczos_norm(lanczos *l, linear_map *gram, void *context, double ceiling, double tolerance, bool *settled);
