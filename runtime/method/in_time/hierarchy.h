/* The levels of an algorithm that is parallel in time, each with its step, its scheme and its grid in space. */
#pragma once

#include "method/in_time/formula.h"
#include "method/method.h"

typedef struct time_level {
  sama_kernel kernel;   /* without coarsening in space, it starts at this level's operator */
  sama_problem problem; /* with this level's kernel, step and scheme */
  method method;        /* of one step */
  int grid;             /* the level of that method on which this one lives */
  /* Or NULL: the same level with the explicit part as its stiffness, which this one's then lacks. */
  struct time_level *explicit_part;
  bool has_own_operators; /* and not those of the finest level */
  double tau;
  double restriction_scale; /* MGRIT restricts values, and not rows that carry a power of h */
  int length;               /* of a step, in those of the finest level */
  /* The algorithm sets these. */
  int factor;       /* to the next level */
  int stages;       /* that a point in time holds */
  int solves;       /* in space, in a step */
  int relaxations;  /* how often CF follows the first F */
  bool may_amplify; /* its step is not known to be stable */
} time_level;

typedef struct hierarchy {
  const sama_problem *problem;
  const struct time_algorithm *algorithm;
  bool coarsens;        /* in space too */
  bool smooths;         /* a sweep relaxes each step's system, and does not solve it */
  bool own_operators;   /* the file gives the coarser levels others than the finest, on the same grid */
  bool keeps_constants; /* every row of the restrictions does */
  int level_count;
  cycle_shape cycle;
  time_level *levels;
  /* The algorithm sets these. */
  int steps;        /* the points in time on the finest level */
  int period;       /* those after which the cycle repeats */
  int block_stages; /* the errors within them, for each unknown in space */
  pool memory;
} hierarchy;

/* What acts on one point in time. A level of space-time multigrid solves OWN u_n + EARLIER u_(n-1) = f_n. */
typedef enum point_operator {
  NOTHING,
  COPY,
  STEP, /* its index is a step_form */
  OWN_STEP,
  EARLIER_STEP,
  SOLVE,
  SWEEP, /* by the file's smoother */
  WRAP,  /* X^index / (I - X), for X = alpha STEP^period and an index of 0 or 1 */
  RESTRICT,
  PROLONG,
  CIRCULANT_SOLVE /* of a whole line; frequency k has the SOLVE of that index */
} point_operator;

/* The time on the critical path. */
typedef struct time_cost {
  double steps[MOST_LEVELS], messages;             /* in each cycle, with the steps of each level */
  double extra_steps[MOST_LEVELS], extra_messages; /* once in a run */
} time_cost;

struct time_cycle;

/* Each file of algorithms/ has one. */
typedef struct time_algorithm {
  /* Refuses what it cannot run, and sets its fields above. */
  sama_status (*shape)(hierarchy *l, report *trouble);
  void (*write)(struct time_cycle *t);
  /* For SWEEP and WRAP only the sizes count. A transfer has its part in time. */
  point_formula (*formula)(const hierarchy *l, int level, point_operator what, int index, pool *memory);
  void (*count)(const hierarchy *l, double processors, time_cost *cost);
} time_algorithm;

extern const time_algorithm mgrit_algorithm, space_time_algorithm, paradiag_algorithm, sdc_algorithm;

/* The problem must outlive the hierarchy. Free it also after a failure. */
sama_status hierarchy_make(hierarchy *l, const sama_problem *problem, method_maker *make, report *trouble);
void hierarchy_free(hierarchy *l);

/* Refuses steps that are too few for the levels, or that they must divide and do not. */
sama_status hierarchy_admits_steps(const hierarchy *l, report *trouble);

static inline const method_level *level_grid(const time_level *r) { return &r->method.levels[r->grid]; }

/* The points of a level, where the finest has so many. */
static inline int hierarchy_steps(const hierarchy *l, int level, int finest) {
  return finest / l->levels[level].length;
}

static inline const time_choice *hierarchy_scheme(const hierarchy *l, int level) {
  return level > 0 ? problem_coarse_time(l->problem) : &l->problem->time;
}
