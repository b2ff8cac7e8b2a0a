/* One cycle as a list of linear operations on time lines. The analysis runs it on harmonics, forwards and for the
 * adjoint backwards, and the solver runs it on grids. */
#ifndef SAMA_PARALLEL_TAPE_H
#define SAMA_PARALLEL_TAPE_H

#include "method/in_time/hierarchy.h"

/* What acts on one point in time. A level of space-time multigrid solves OWN u_n + EARLIER u_(n-1) = f_n. */
typedef enum point_operator {
  NOTHING,
  COPY,
  STEP,
  OWN_STEP,
  EARLIER_STEP,
  SOLVE,
  SWEEP,
  RESTRICT,
  PROLONG
} point_operator;

/* Each level has these lines, with the points 0 to its steps; point 0 is always zero. */
enum { LINE_U, LINE_RIGHT, LINE_RESIDUAL, LINES_A_LEVEL };

typedef struct span {
  int line; /* level * LINES_A_LEVEL + kind */
  int first, stride;
} span;

/* For each of `count` points: target = keep * target + weight * operator * source. */
typedef struct stroke {
  point_operator what;
  int level;
  int index; /* of a sweep, or of the fine step within a coarse one */
  span target, source;
  int count;
  double keep, weight;
  bool in_turn; /* each point reads the one before it */
} stroke;

typedef struct tape {
  const ladder *ladder;
  int steps;
  bool right_side; /* the finest level has one */
  int count, room;
  int cycle_end; /* the strokes from here on fill in the finest F-points */
  stroke *strokes;
  int lengths[MOST_LEVELS * LINES_A_LEVEL]; /* in points, with point 0; 0 for a line that is not used */
  span errors;                              /* on which the cycle acts */
  int error_count;
  pool *memory;
} tape;

/* Running out of memory shows in the pool. */
void tape_write(tape *t, const ladder *l, int steps, bool right_side, pool *memory);

#endif
