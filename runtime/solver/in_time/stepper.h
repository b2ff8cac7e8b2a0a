/* The operators of one level of a hierarchy, on one point in time of a real grid. Each thread needs its own.
 * A point holds stage k of unknown j at j * stages + k. */
#pragma once

#include "method/in_time/stages.h"
#include "method/in_time/time_cycle.h"
#include "solver/multigrid.h"

/* An operator in space, on points of some stages. */
typedef struct staged_operator {
  domain domain;
  grid_operator g;
  direct *direct;  /* of a system */
  row_work *works; /* of a transfer */
} staged_operator;

typedef struct stepper {
  const time_cycle *time_cycle;
  int level;
  int unknowns, coarse_unknowns; /* in space; on the next level */
  assembly assemblies[2];        /* the second of these three is for the explicit part */
  staged_operator operators[2];
  sparse_rows rows[2];
  sparse_matrix parts[FORMULA_PARTS];
  staged_operator in_lanes; /* with tensor factors it takes the place of the first two parts: plain, and timed */
  double *spread;           /* room for one point in lanes, and for its product */
  staged_operator transfers[2];
  staged_formula *formulas; /* for each operator of the cycle that is on this level */
  stage_systems systems;
  staged_operator *solvers; /* for each of those */
  stage_space space;
  int room, widest; /* the vectors in that space's room, and in a point */
  multigrid *smoother;
  double *result, *between;
  int lane_count;        /* the points that are in lanes, or 0 */
  double *lanes, *sides; /* room for those, and for a solve with them */
  long solves;           /* so far, with the sweeps */
  pool memory;
} stepper;

/* It may not move. Finish it in any case. */
void stepper_start(stepper *s, const time_cycle *t, int level);
void stepper_finish(stepper *s);

/* Makes it ready for one more formula than the cycle's. */
staged_formula stepper_add(stepper *s, const point_formula *f);

/* Of a point or a system. */
int stepper_most_stages(const stepper *s);

/* Makes only the first of its operators. */
sama_status stepper_assemble(stepper *s, const layout *grids, report *trouble);

/* Assembles and factors. The layout has each grid of the hierarchy, and one more. `twin` is NULL, or another
 * thread's that is prepared, and lends its factors where it can. */
sama_status stepper_prepare(stepper *s, const layout *grids, const stepper *twin, report *trouble);

/* One of the cycle's operators times one point. The result is valid until the next call. */
const double *stepper_apply(stepper *s, int which, const double *in);

/* target = keep * target + weight * result, by the operation's numbers. */
void stepper_add_result(const line_operation *own, int size, const double *result, double *target);

/* The operation at each pair of points. With `in_lanes`, products and solves take SAMA_LANES points at once. Then no
 * point may read another's target. */
void stepper_run(stepper *s, const line_operation *own, point_pairs points, bool in_lanes);
