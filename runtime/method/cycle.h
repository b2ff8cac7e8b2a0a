/* The multigrid cycle, as a list of operations. A space runs the list on its own kind of vector: harmonics
 * (analysis/harmonics/compile.c), a grid (solver/multigrid.c) or time lines (in_time/time_cycle.c). */
#pragma once

#include "method/problem.h"

typedef struct cycle_shape {
  cycle_kind kind;
  int level_count;            /* 1 is the smoother alone */
  int sweeps[MOST_LEVELS][2]; /* before and after the correction */
} cycle_shape;

/* Each level has an iterate u, a right side f and a residual r. Level 0 is the finest. */
typedef enum cycle_action {
  DO_SMOOTH,   /* one sweep on u */
  DO_RESIDUAL, /* r = f - K u */
  DO_RESTRICT, /* the next level gets f = R r and u = 0 */
  DO_SOLVE,    /* u = K^-1 f */
  DO_PROLONG   /* add the weighted P u of the next level to u */
} cycle_action;

typedef struct operation {
  cycle_action what;
  int level;
  int sweep;      /* counted through the level's sweeps before and after the correction */
  bool revisited; /* u is as the level's last sweep left it, and f has not changed */
} operation;

typedef void cycle_space(void *context, const operation *next);

/* Hands the operations to a space in order. The list is not stored, since that of a W-cycle doubles with each level. */
void cycle_run(const cycle_shape *c, cycle_space *space, void *context);

/* How often a level goes to the next. */
int cycle_index(cycle_kind kind);

/* Refuses a cycle that would not end in any useful time. */
sama_status cycle_admits(const cycle_shape *c, report *trouble);

/* Whether all sweeps of a level follow each other, with no correction between them. */
static inline bool cycle_joins_sweeps(const cycle_shape *c) { return c->kind == CYCLE_ADDITIVE || c->level_count == 1; }

/* Whether it visits the levels in the same order backwards. */
bool cycle_is_symmetric(const cycle_shape *c);
