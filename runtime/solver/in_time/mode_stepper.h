/* The operators of one level of a hierarchy on a batch of modes, each of which has one number as its mass and one as
 * its stiffness. */
#pragma once

#include "solver/in_time/loops.h"
#include "solver/in_time/stepper.h"

/* What the levels share. */
typedef struct mode_batch {
  int rows;
  double mass, largest_stiffness; /* of all modes */
  double *stiffness;              /* BATCH_WIDTH for each row */
} mode_batch;

typedef struct mode_stepper {
  const stepper *on_grid;
  const mode_batch *batch;
  mode_operator *inverses, *operators; /* of the systems; of those of the cycle that are on this level */
  sama_lanes *dense;
  double *point;
  stage_space space;
} mode_stepper;

/* Whether its formulas have few enough stages. */
bool mode_stepper_suits(const stepper *on_grid);

/* It may not move. Running out of memory shows in the pool. */
void mode_stepper_start(mode_stepper *s, const stepper *on_grid, const mode_batch *batch, pool *memory);

/* Takes up the batch as it is now. False if a system is close to singular there. */
bool mode_stepper_renew(const mode_stepper *s);

/* What a formula makes of ones in one of its inputs: a point, which is valid until the next call. */
const double *mode_stepper_column(const mode_stepper *s, const staged_formula *f, int input);

void mode_stepper_run(const mode_stepper *s, const line_operation *own, point_pairs points);
