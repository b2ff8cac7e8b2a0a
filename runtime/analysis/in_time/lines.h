/* Runs a time cycle on the harmonics of one frequency, in work and memory that grow linearly with the steps. */
#pragma once

#include "analysis/in_time/loops.h"
#include "analysis/in_time/precise_lines.h"

/* The points of an operation that lie evenly apart in memory. */
typedef struct line_piece {
  line_operation operation;
  run_of_points target, source;
} line_piece;

typedef struct time_lines {
  const time_cycle *time_cycle;
  symbols *symbols;
  cdouble *lines[MOST_LEVELS * LINES_A_LEVEL], *all;
  /* A long line keeps each place of the coarse steps together, so that a relaxation runs on whole vectors.
   * The first point of each place is aligned, and point 0 lies just before that of the last. */
  int places[MOST_LEVELS * LINES_A_LEVEL];
  int piece_count;
  line_piece *pieces;
  size_t values;
  int size; /* of the vector of errors */
  /* A time cycle of one period can stand for an endless interval, on which the point before the first is z times the
   * last. */
  bool endless;
  cdouble z, *closing;    /* the transpose of (I - z Phi)^-1, on the coarsest level */
  precise_lines *precise; /* or NULL: it runs in this one's place */
} time_lines;

/* Running out of memory shows in the pool. */
void time_lines_start(time_lines *p, const time_cycle *t, symbols *own, bool endless, pool *memory);

void time_lines_set_z(time_lines *p, cdouble z);

/* out = T in, or its adjoint times that; they may be the same. An endless interval has no adjoint here. */
void time_lines_apply(time_lines *p, bool adjoint, const cdouble *in, cdouble *out);
