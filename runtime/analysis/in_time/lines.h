/* Runs a tape on the harmonics of one frequency, in work and memory that grow linearly with the steps. */
#ifndef SAMA_TIMELINES_PLAYER_H
#define SAMA_TIMELINES_PLAYER_H

#include "analysis/in_time/precise_lines.h"

typedef struct player {
  const tape *tape;
  pieces *pieces;
  cdouble *lines[MOST_LEVELS * LINES_A_LEVEL], *all;
  size_t values;
  int size; /* of the vector of errors */
  /* A tape of one period can stand for an endless interval, on which the point before the first is z times the last. */
  bool endless;
  cdouble z, *closing;     /* (I - z Phi)^-1 of the coarsest level */
  precise_player *precise; /* or NULL: it plays in this one's place */
} player;

/* Running out of memory shows in the pool. */
void player_start(player *p, const tape *t, pieces *own, bool endless, pool *memory);

void player_set_z(player *p, cdouble z);

/* out = T in, or its adjoint times that; they may be the same. An endless interval has no adjoint here. */
void player_apply(player *p, bool adjoint, const cdouble *in, cdouble *out);

#endif
