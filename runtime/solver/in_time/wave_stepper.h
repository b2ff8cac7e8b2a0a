/* The operators of one level of a hierarchy on a periodic grid, for one batch of waves after another. A point holds
 * stage k of a cell's unknown j at j * stages + k, with one wave in each lane. */
#pragma once

#include "solver/exact/wave_scaling.h"
#include "solver/in_time/stepper.h"
#include "solver/waves/wave_operator.h"

/* What the threads share. */
typedef struct stepper_waves {
  const stepper *on_grid; /* assembled */
  const wave_list *list;
  wave_matrix mass, stiffness;
  null_space null;
  wave_scaling *scalings; /* for each system */
  bool *serves_often;     /* for each operator of the cycle: enough to pay for composing it into one matrix */
} stepper_waves;

/* The bytes of those and of a wave_stepper for each thread; infinite if the operators have no form by waves. */
double stepper_waves_bytes(const stepper *on_grid, int threads);

/* For so many cycles. Failure shows in the pool, here and below. */
stepper_waves stepper_waves_of(stepper *on_grid, const wave_list *list, int cycles, pool *memory);

typedef struct wave_stepper {
  const stepper_waves *shared;
  ptrdiff_t batch;
  wave_matrix *inverses, *matrices; /* of the systems; of the operators that are composed */
  bool *composed;                   /* on this batch */
  sama_lanes *dense, *pivots, *point;
  stage_space space;
} wave_stepper;

/* It may not move. */
void wave_stepper_start(wave_stepper *s, const stepper_waves *shared, pool *memory);

/* False if a system is close to singular there, apart from its null space. */
bool wave_stepper_go_to(wave_stepper *s, ptrdiff_t batch);

void wave_stepper_run(const wave_stepper *s, const line_operation *own, point_pairs points);
