/* MGRIT and space-time multigrid as dense matrices over all steps, for a theta scheme. */
#pragma once

#include "support/dense.h"

#include <stdbool.h>

typedef struct dense_level {
  matrix mass, stiffness, prolongation, restriction; /* in space; the transfers lead to the next level */
  double theta;
} dense_level;

typedef struct dense_method {
  bool space_time, jacobi;
  int levels, factor, steps;
  int relaxations; /* CF, or sweeps on each side */
  char cycle;
  double tau, omega;
  dense_level grids[6];
} dense_method;

/* The error operator, which for MGRIT acts on the C-points. */
matrix all_at_once_error(const dense_method *m);
