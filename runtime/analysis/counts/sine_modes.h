/* The sine modes of the grids between Dirichlet walls. A level's have the wave numbers from 1 up to cells - 1, and a
 * coarser grid sees each as one of its own, or not at all. */
#pragma once

#include "base/pool.h"
#include "method/layout.h"

/* Where axes can be exchanged, only the ascending wave numbers are kept, each times the root of their copies. */
typedef struct sine_modes {
  int dim, cells[3], count;
  bool exchanges[2];
  int *starts;        /* of the modes of each pair of wave numbers along y and z */
  cdouble *halves[3]; /* exp(i theta / 2) of each wave number */
  int *aliases[3];    /* of each on the next level: negative if its sine is reversed there */
} sine_modes;

/* `coarser` is NULL on the last level. The sign of a frequency is random on the last level that has it, and aliasing
 * hands it on. Running out of memory shows in the pool. */
sine_modes sine_modes_of(int dim, const int cells[3], const bool exchanges[2], const sine_modes *coarser, pool *memory);

/* The last wave number along an axis, beside those along the later ones. An axis that the problem lacks has just 1. */
static inline int sine_modes_last(const sine_modes *s, int axis, const int k[3]) {
  return axis < 2 && s->exchanges[axis] ? k[axis + 1] : max_int(1, s->cells[axis] - 1);
}

/* From {0, 1, 1} through all modes in turn; false after the last. */
static inline bool sine_modes_advance(const sine_modes *s, int k[3]) {
  for (int axis = 0; axis < 3; k[axis++] = 1) {
    if (k[axis] < sine_modes_last(s, axis, k)) {
      ++k[axis];
      return true;
    }
  }
  return false;
}

double sine_modes_root(const sine_modes *s, const int k[3]);

/* For some modes along x from the first on: as which the next level sees each, and with what factor. */
void sine_modes_parents(const sine_modes *s, const sine_modes *coarser, const int first[3], int count, int *parents,
                        double *factors);
