/* The levels of an algorithm that coarsens in time, each with its step, its scheme and its grid in space. */
#ifndef SAMA_PARALLEL_LADDER_H
#define SAMA_PARALLEL_LADDER_H

#include "method/method.h"

typedef struct rung {
  sama_kernel kernel;   /* without coarsening in space, it starts at this level's operator */
  sama_problem problem; /* with this level's kernel, step and scheme */
  method method;        /* of one step */
  int grid;             /* the level of that method on which this one lives */
  double tau;
} rung;

typedef struct ladder {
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
  cycle_kind cycle;
  rung *rungs;
  pool memory;
} ladder;

/* Refuses steps that the levels do not divide. */
sama_status ladder_admits_steps(const sama_problem *problem, report *trouble);

/* The problem must outlive the ladder. Free it also after a failure. */
sama_status ladder_make(ladder *l, const sama_problem *problem, report *trouble);
void ladder_free(ladder *l);

static inline const method_level *rung_grid(const rung *r) { return &r->method.levels[r->grid]; }

/* The weight of C-relaxation `index` of a level. */
double ladder_weight(const ladder *l, int level, int index);

/* The stage matrix, in row order, that takes step `index` of a coarse one up to it, or back down. */
void ladder_transfer(const ladder *l, int index, bool restriction, double *matrix);

/* What a kernel's restriction is multiplied by: MGRIT restricts values, and not rows that carry a power of h. */
double ladder_restriction_scale(const ladder *l, int level);

#endif
