/* The operators of one level in time, on one point of a time line of a Bloch cell. */
#pragma once

#include "analysis/walls/matrices.h"
#include "method/in_time/time_cycle.h"

/* The system of a step, the part that the step before has in it, the two joined up and what gives their right
 * side, and the sweeps. */
enum { OWN_SYSTEM, EARLIER_SYSTEM, CLOSED_SYSTEM, CLOSED_SIDE, SWEEP_SYSTEMS, STEP_SYSTEMS };

/* What all threads share. */
typedef struct step_patterns {
  const hierarchy *hierarchy;
  int level;
  int stages; /* of the step's own system */
  double tableau[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)];
  int unknowns, size, coarse_size; /* in space; of a point; of one on the next level */
  assembly assembly;
  plan_patterns systems[STEP_SYSTEMS];
  sparse_pattern transfers[2];
} step_patterns;

/* With `closed`, the last level can close its interval. Finish it in any case. */
sama_status step_patterns_make(step_patterns *p, const hierarchy *l, int level, const axis_kind axes[3],
                               const int (*cells)[3], bool closed, report *trouble);
void step_patterns_finish(step_patterns *p);

typedef struct step_work {
  const step_patterns *shared;
  plan_matrices systems[STEP_SYSTEMS];
  sparse_values transfers[2];
  cdouble *wide, *result, *other;
} step_work;

/* It may not move. Finish it in any case. */
sama_status step_work_start(step_work *w, const step_patterns *shared, pool *memory, report *trouble);
void step_work_finish(step_work *w);

/* z is the shift of a closed interval. False if a system is singular. */
bool step_aim(step_work *w, const double phases[3], bool at_origin, cdouble z, unsigned seed);

/* An operator or its adjoint times one point. The result holds until the next call. */
const cdouble *step_apply(step_work *w, point_operator what, int index, bool adjoint, const cdouble *in);

/* The same for (I - z STEP)^-1. */
const cdouble *step_close(step_work *w, bool adjoint, const cdouble *in);
