/* The operations of a cycle, compiled into linear ones on time lines. The analysis runs it on harmonics, forwards and
 * for the adjoint backwards, and the solver runs it on grids. */
#pragma once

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
typedef struct line_operation {
  point_operator what;
  int level;
  int index; /* of a sweep, or of the fine step within a coarse one */
  span target, source;
  int count;
  double keep, weight;
  bool in_turn; /* each point reads the one before it */
} line_operation;

typedef struct time_cycle {
  const hierarchy *hierarchy;
  int steps;
  bool right_side; /* the finest level has one */
  int count, room;
  int cycle_end; /* the operations from here on fill in the finest F-points */
  line_operation *operations;
  int lengths[MOST_LEVELS * LINES_A_LEVEL]; /* in points, with point 0; 0 for a line that is not used */
  span errors;                              /* on which the cycle acts */
  int error_count;
  pool *memory;
} time_cycle;

/* Running out of memory shows in the pool. */
void time_cycle_write(time_cycle *t, const hierarchy *l, int steps, bool right_side, pool *memory);
