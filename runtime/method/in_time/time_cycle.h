/* The operations of a cycle, compiled into linear ones on time lines. The analysis runs it on harmonics, forwards and
 * for the adjoint backwards, and the solver runs it on grids. */
#pragma once

#include "method/in_time/hierarchy.h"

/* Each level has these lines, with the points 0 to its steps; point 0 starts as zero. */
enum { LINE_U, LINE_RIGHT, LINE_RESIDUAL, LINES_A_LEVEL };

typedef struct span {
  int line; /* level * LINES_A_LEVEL + kind */
  int first, stride;
} span;

typedef struct cycle_operator {
  point_operator what;
  int level;
  int index; /* of a sweep, or of the fine step within a coarse one */
  point_formula formula;
} cycle_operator;

/* For each of `count` points: target = keep * target + weight * operator * source. */
typedef struct line_operation {
  point_operator what;
  int level;
  int which; /* of the cycle's operators */
  span target, source;
  int count;
  double keep, weight;
  bool in_turn; /* each point reads the one before it */
} line_operation;

/* Where some of those points are, in their order. The strides and the size count doubles. */
typedef struct point_pairs {
  const double *sources;
  double *targets;
  ptrdiff_t source_stride, target_stride;
  int count, target_size;
} point_pairs;

typedef enum time_use {
  ON_ERRORS,      /* of all steps, in the analysis */
  ON_PERIOD,      /* those of one period, whose block has the eigenvalues */
  ON_NOTHING,     /* only its operators are wanted, and the step of each level */
  IN_SOLVER,      /* as a real code runs it, on errors */
  WITH_RIGHT_SIDE /* the same on a solution */
} time_use;

typedef struct time_cycle {
  const hierarchy *hierarchy;
  time_use use;
  int steps;
  int count, room;
  int cycle_end; /* the operations from here on fill in the finest F-points */
  line_operation *operations;
  int operator_count, operator_room;
  cycle_operator *operators;                /* each once; the first is the identity */
  int steps_of[MOST_LEVELS];                /* the operator that is each level's step, or 0 */
  int lengths[MOST_LEVELS * LINES_A_LEVEL]; /* in points, with point 0; 0 for a line that is not used */
  int stages[MOST_LEVELS * LINES_A_LEVEL];
  span errors; /* on which the cycle acts */
  int error_count;
  int period_errors; /* after so many of them the cycle repeats */
  int unread_errors; /* at the start, which do not reach the result */
  pool *memory;
} time_cycle;

/* Running out of memory shows in the pool, here and below. */
void time_cycle_write(time_cycle *t, const hierarchy *l, time_use use, pool *memory);

/* The place of an operator in the list, to which it is added if need be. */
int time_cycle_operator(time_cycle *t, point_operator what, int level, int index);

/* The rest is for the algorithms. */

static inline span span_of_all(int level, int kind) { return (span){level * LINES_A_LEVEL + kind, 1, 1}; }

/* Point `place` of each coarse step, from 0 at its start to the factor at its end. */
static inline span span_of_each(const time_cycle *t, int level, int kind, int place) {
  return (span){level * LINES_A_LEVEL + kind, place, t->hierarchy->levels[level].factor};
}

static inline int time_cycle_steps(const time_cycle *t, int level) {
  return hierarchy_steps(t->hierarchy, level, t->steps);
}

static inline bool time_cycle_has_right_side(const time_cycle *t, int level) {
  return level > 0 || t->use == WITH_RIGHT_SIDE;
}

/* The operator is that of the source's level, or for a prolongation of the target's. */
void time_cycle_add(time_cycle *t, span target, double keep, double weight, point_operator what, int index, span source,
                    int count);

/* Adds to each point of a line the step from the one before it. */
void time_cycle_march(time_cycle *t, span line);

/* A level that is not the coarsest starts from zero. */
void time_cycle_clear(time_cycle *t, int level);
