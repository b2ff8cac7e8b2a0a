/* A plan at one frequency, by the BLAS. Large matrices run faster so than in lanes, and a cycle can be applied to a
 * vector without forming its block. */
#pragma once

#include "analysis/harmonics/plan.h"

enum { FEWEST_SINGLE_ROWS = 48 /* of a matrix that is worth taking out of its lane */ };

typedef struct single_work {
  const plan *plan; /* NULL for one that forms no block: then this only inverts */
  cdouble time[2];  /* the a and b of the loaded values, on which alone those that are constant in theta depend */
  cdouble *values, *registers, *inverse;
  cdouble *gathered, *product; /* the rows that one component reads and writes */
  int *pivots;
} single_work;

/* Running out of memory shows in the pool. */
void single_work_start(single_work *work, const plan *p, pool *memory);

/* Inverts the n x n matrix of one lane in place. A singular one becomes NaN. */
void single_invert(single_work *work, sama_lanes *matrix, int n, int lane);

/* Takes the plan's values from one lane, whose a and b are in `time`; those of formed sweeps only if asked. */
void single_load(single_work *work, const sama_lanes *values, const sama_lanes time[2], int lane, bool formed);

/* out = block * in, for a `single_work` that is loaded. */
void single_apply(void *work, const cdouble *in, cdouble *out);

/* Writes what a routine makes to one lane, unless `out` is NULL, and a formed sweep to the loaded values too. */
void single_run(single_work *work, const routine *r, sama_lanes *out, int lane);
