/* The waves of a real vector on a periodic grid: one of each conjugate pair, in batches of SAMA_LANES. One that is its
 * own conjugate must stay exactly real, since no coarse grid would correct the other part. */
#pragma once

#include "base/numeric.h"
#include "solver/exact/grid_fft.h"

#include <sama.h>

typedef struct wave {
  int k[3];   /* theta is 2 pi k / cells */
  int copies; /* 2 if it stands for its conjugate too, 1 if it is its own, and 0 in an idle lane */
  int parent; /* the wave of the next coarser grid that it is an alias of */
} wave;

static inline bool wave_is_origin(const wave *w) { return w->copies > 0 && !w->k[0] && !w->k[1] && !w->k[2]; }

/* The waves with two copies come first. The batches are even in number, since patches are solved on two at once. */
typedef struct wave_list {
  int cells[3];
  int count, batches;
  wave *waves;
  int aliases; /* of a parent */
  int aligned; /* the first batches, each of which has the waves of one batch as its parents, lane by lane */
  int span;    /* so many of those share their parents with no others */
} wave_list;

/* `coarse` is NULL on the last level. Running out of memory shows in the pool. */
wave_list wave_list_of(const int cells[3], const wave_list *coarse, pool *memory);

/* Coefficients are stored times the root of their copies, so that a vector has the 2-norm of its grid values, up to a
 * factor. A transfer then multiplies by this. */
double wave_list_share(const wave_list *fine, const wave_list *coarse, int index);

/* Those of one batch, from a transform. A cell's values come in runs of `length`, which go so far apart. */
void wave_list_gather(const wave_list *l, ptrdiff_t batch, const grid_fft *t, int length, ptrdiff_t apart,
                      sama_lanes *out);
