/* A patch in the eigenvectors of its mass and stiffness, where a time step couples the modes only through one
 * multiplier, such as the pressure of a Vanka patch. The patch must be its own mirror image about its centre, so that
 * each mode is even or odd. */
#pragma once

#include "solver/exact/patches.h"

enum { COMPONENT_ROWS = 4 };

/* The modes are scaled so that the system of a step is 1 on each. */
typedef struct patch_mode {
  double decay;    /* from one step to the next, without the multiplier */
  double coupling; /* to that */
  bool odd;
  const double *vector; /* on all unknowns of the patch */
} patch_mode;

/* Unknowns of a cell whose copies in the patch couple to no others but the multiplier. */
typedef struct patch_component {
  int row_count, rows[COMPONENT_ROWS]; /* those that it lacks repeat the first */
  int first, coupled, end;             /* its modes; the multiplier meets those from the second on */
} patch_component;

typedef struct patch_modes {
  const patch_solver *patches;
  int count, component_count;
  patch_mode *modes;
  patch_component *components;
  int *mirrors;        /* of each unknown of the patch */
  double *row_weights; /* on the way back, for each unknown of a cell */
  int multiplier;      /* its unknown of a cell, or -1 */
  bool couples_odd;    /* the multiplier meets the odd modes, and not the even ones */
  double carry;        /* the stiffness of the step before, over a step's own */
  double squares;      /* of the couplings, summed */
  double pivot;        /* the multiplier's Schur complement */
} patch_modes;

/* NULL if the patch is not of that kind, or is badly conditioned. Running out of memory shows in the pool. */
const patch_modes *patch_modes_of(const patch_solver *p, pool *memory);

/* The unknown of a cell that one of the patch is a copy of. */
static inline int patch_source(const patch_solver *p, int unknown) { return p->gather->rows[unknown].taps->column; }
