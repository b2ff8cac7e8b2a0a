/* Collocation at the Radau-right nodes of one step, and the sweepers of spectral deferred corrections. */
#pragma once

#include "method/options.h"

typedef struct collocation {
  int count;
  double nodes[MOST_NODES];
  double integrals[MOST_NODES][MOST_NODES]; /* Q: of each Lagrange polynomial, from 0 to each node */
} collocation;

collocation collocation_of(int count);

/* The Lagrange polynomial of one of some nodes, at t. */
double collocation_lagrange(const double *nodes, int count, int which, double t);

/* The lower triangular D that stands in for Q. */
void collocation_sweeper(const collocation *c, sweeper_kind kind, double d[MOST_NODES][MOST_NODES]);
