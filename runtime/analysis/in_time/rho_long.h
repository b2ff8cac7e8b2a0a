/* The cycle's symbol in time, at one frequency in space: a matrix on the errors within one step of the coarsest level.
 */
#pragma once

#include "analysis/in_time/lines.h"

typedef struct endless {
  time_lines time_lines;
  dense_work dense;
  arnoldi_work arnoldi;
  cdouble *poles;
  double inset;   /* of the circle in z from |z| = 1 */
  double detour;  /* or 0: round z = 1, where a steady mode makes the symbol 0 / 0 */
  cdd centre;     /* of the angles, for precise lines */
  bool amplifies; /* the last precise step did */
} endless;

/* The time cycle is one period long. Running out of memory shows in the pool. */
void endless_start(endless *e, const time_cycle *t, symbols *own, pool *memory);

/* The symbol at z, in row order. */
void endless_symbol(endless *e, cdouble z, cdouble *block);

double endless_radius(endless *e, cdouble z);

/* The spectral radius of one level's step, whose eigenvalues go to e->poles. */
double endless_growth(endless *e, int level);

/* The supremum of the radius round the circle; infinite if the coarsest step amplifies. */
double endless_long_radius(endless *e);

/* The same for precise lines, on a circle so near to 1 that it gives the limit. Where a pole is nearer
 * still, a `seed` other than 0 moves the result by 1. */
double endless_precise_radius(endless *e, unsigned seed);
