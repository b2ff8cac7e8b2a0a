/* The levels of a multigrid, with their vectors and operators by waves. */
#pragma once

#include "solver/multigrid.h"
#include "solver/waves/wave_modes.h"

typedef struct wave_factor {
  const grid_factor *of;
  wave_matrix matrix;
  wave_matrix later; /* of an inverse */
  /* In the middle of a step on patches: */
  wave_phases phases; /* of the gathering */
  wave_modes modes;   /* where the patch has them, they stand in for the rest */
  patch_factors swapped;
  int *copy_counts;
  patch_copy *copies;
  struct wave_factor *older;
} wave_factor;

/* A step u += w D^-1 (f - K u) is u = D^-1 (N u + w f) for N = D - w K, and leaves the residual N / w times the change.
 * If N has no mass, it is one matrix times 1 + s z. That saves nearly half of the products. */
typedef struct wave_splitting {
  const wave_factor *solved;
  double weight, carry;          /* w and s */
  wave_matrix swept, restricted; /* that matrix after G_0, and after the restriction */
  struct wave_splitting *older;
} wave_splitting;

typedef struct wave_level {
  wave_list list;
  wave_factor *factors;
  wave_splitting *splittings;
  ptrdiff_t batch_size;         /* of a vector */
  sama_lanes *u, *f;            /* at the first step of the first line; f is NULL for zero */
  bool is_zero;                 /* u is, though it has not been cleared */
  sama_lanes *forcing;          /* w G_0 f, for all sweeps that split alike */
  const wave_splitting *forced; /* or NULL: the one whose that is */
} wave_level;

typedef struct wave_levels {
  const multigrid *mg;
  wave_lines lines;
  int widest; /* the most rows of an operator */
  wave_level levels[MOST_LEVELS];
  pool memory;
} wave_levels;

/* With the transform of the finest u. False if an operator has no such form, or if memory is short. Free its memory in
 * any case. */
bool wave_levels_start(wave_levels *w, const multigrid *mg);

const wave_factor *wave_levels_factor(const wave_level *level, const grid_factor *of);

/* NULL unless the step is of that kind. */
const wave_splitting *wave_levels_splitting(const wave_levels *w, int level, const sweep *s, const sama_step *step);

/* Zeros for so many lines, at the first step of the first. */
sama_lanes *wave_levels_take(wave_levels *w, ptrdiff_t lines);
