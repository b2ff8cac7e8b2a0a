/* Runs a player's tape on the precise pieces, one point at a time. */
#ifndef SAMA_TIMELINES_PRECISE_PLAYER_H
#define SAMA_TIMELINES_PRECISE_PLAYER_H

#include "analysis/in_time/symbols.h"
#include "numerics/precise/dense.h"

typedef struct precise_player {
  const tape *tape;
  const pieces *pieces;
  bool endless; /* these three are as in a player */
  cdd z, *closing;
  bool refined; /* as in a precision */
  cdd *lines[MOST_LEVELS * LINES_A_LEVEL], *spare;
  pool *memory;
} precise_player;

/* Running out of memory shows in the pool. */
void precise_player_start(precise_player *p, const tape *t, const pieces *own, bool endless, pool *memory);

void precise_player_set_z(precise_player *p, cdd z);

/* Only what goes in and what comes out is rounded. */
void precise_player_apply(precise_player *p, bool adjoint, const cdouble *in, cdouble *out);

/* The spectral radius of the whole matrix, of which nothing is rounded before it is nearly triangular. */
double precise_player_radius(precise_player *p);

#endif
