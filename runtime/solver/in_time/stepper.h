/* The operators of one level of a hierarchy, on one point in time of a real grid. Each thread needs its own.
 * A point holds stage k of unknown j at j * stages + k. */
#pragma once

#include "method/in_time/time_cycle.h"
#include "solver/multigrid.h"

typedef struct stepper {
  const hierarchy *hierarchy;
  int level;
  int unknowns, size, coarse_size; /* in space; of a point; of one on the next level */
  int stages;                      /* of the step's own system */
  double tableau[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)];
  time_series series; /* of K, for space-time multigrid */
  domain system_domain, point_domain;
  assembly assembly;
  grid_operator system, transfers[2];
  direct *direct;
  multigrid *smoother;
  row_work *works;
  double *result, *stage_values, *mass, *stiffness;
  long solves; /* so far, with the sweeps */
} stepper;

/* The layout has each grid of the hierarchy, and one more. It may not move. Finish it in any case. */
sama_status stepper_start(stepper *s, const hierarchy *l, int level, const layout *grids, report *trouble);
void stepper_finish(stepper *s);

/* The operator times one point. The result is valid until the next call. */
const double *stepper_apply(stepper *s, point_operator what, int index, const double *in);

/* What a source adds to the right side of one step. Its values at the stages come in s->stage_values. */
const double *stepper_source(stepper *s);
