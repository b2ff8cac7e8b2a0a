/* The levels of an algorithm that coarsens in time, each with its step, its scheme and its grid in space. */
#pragma once

#include "method/method.h"

typedef struct time_level {
  sama_kernel kernel;   /* without coarsening in space, it starts at this level's operator */
  sama_problem problem; /* with this level's kernel, step and scheme */
  method method;        /* of one step */
  int grid;             /* the level of that method on which this one lives */
  double tau;
} time_level;

typedef struct hierarchy {
  const sama_problem *problem;
  bool space_time;      /* and not MGRIT */
  bool coarsens;        /* in space too */
  bool smooths;         /* a sweep relaxes each step's system, and does not solve it */
  bool own_operators;   /* the coarser levels have others than the finest, on the same grid */
  bool keeps_constants; /* every row of the restrictions does */
  int level_count, factor, steps;
  int period;      /* the steps in one of the coarsest level */
  int relaxations; /* how often CF follows the first F */
  int stages;      /* that a point in time holds */
  cycle_shape cycle;
  time_level *levels;
  pool memory;
} hierarchy;

/* Refuses steps that the levels do not divide. */
sama_status hierarchy_admits_steps(const sama_problem *problem, report *trouble);

/* The problem must outlive the hierarchy. Free it also after a failure. */
sama_status hierarchy_make(hierarchy *l, const sama_problem *problem, method_maker *make, report *trouble);
void hierarchy_free(hierarchy *l);

static inline const method_level *level_grid(const time_level *r) { return &r->method.levels[r->grid]; }

/* Whether a sweep of MGRIT starts with a C-relaxation. */
static inline bool hierarchy_relaxes_c(const hierarchy *l, int index) { return index > 0 && index <= l->relaxations; }

/* The weight of C-relaxation `index` of a level. */
double hierarchy_weight(const hierarchy *l, int level, int index);

/* The stage matrix, in row order, that takes step `index` of a coarse one up to it, or back down. */
void hierarchy_transfer(const hierarchy *l, int index, bool restriction, double *matrix);

/* What a kernel's restriction is multiplied by: MGRIT restricts values, and not rows that carry a power of h. */
double hierarchy_restriction_scale(const hierarchy *l, int level);
