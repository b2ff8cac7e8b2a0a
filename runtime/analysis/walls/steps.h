/* The operators of one level in time, on one point of a time line of a Bloch cell. */
#pragma once

#include "analysis/walls/matrices.h"
#include "method/in_time/stages.h"
#include "method/in_time/time_cycle.h"

/* The matrices of a level. After these come those of the systems of its formulas. */
enum { OF_MASS, OF_STIFFNESS, OF_EXPLICIT_PART, OF_CLOSED_STEP, OF_SWEEPS, OF_SYSTEMS };

/* What all threads share. */
typedef struct step_patterns {
  const time_cycle *time_cycle;
  int level;
  int unknowns, coarse_unknowns; /* in space; on the next level */
  int room, widest;              /* the vectors that a formula needs, and those of a point */
  assembly assemblies[2];        /* the second is of the explicit part */
  staged_formula *formulas;      /* for each operator of the cycle that is on this level */
  stage_systems systems;
  point_formula closed; /* the step, as formula_closed takes it; it has no stages unless the interval is closed */
  staged_formula closed_side;
  plan_patterns *matrices;
  sparse_pattern transfers[2];
  pool memory;
} step_patterns;

/* With `closed`, the last level can close its interval. Finish it in any case. */
sama_status step_patterns_make(step_patterns *p, const time_cycle *t, int level, const axis_kind axes[3],
                               const int (*cells)[3], bool closed, report *trouble);
void step_patterns_finish(step_patterns *p);

typedef struct step_work {
  const step_patterns *shared;
  plan_matrices *matrices;
  sparse_values transfers[2];
  stage_space space;
  cdouble z, *result, *other;
} step_work;

/* It may not move. Finish it in any case. */
sama_status step_work_start(step_work *w, const step_patterns *shared, pool *memory, report *trouble);
void step_work_finish(step_work *w);

/* z is the shift of a closed interval. False if a system is singular. */
bool step_aim(step_work *w, const double phases[3], bool at_origin, cdouble z, unsigned seed);

/* One of the cycle's operators or its adjoint times one point. The result holds until the next call. */
const cdouble *step_apply(step_work *w, int which, bool adjoint, const cdouble *in);

/* The same for (I - z STEP)^-1. */
const cdouble *step_close(step_work *w, bool adjoint, const cdouble *in);
