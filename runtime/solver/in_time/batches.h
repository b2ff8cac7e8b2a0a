/* A measurement in a basis whose vectors no cycle mixes, or only within small blocks. That needs the same grid on all
 * levels, and exact solves. Each batch of blocks then runs through all cycles while it is in the cache. */
#pragma once

#include "solver/in_time/intervals.h"

typedef struct batch_measurement {
  const interval_solver *solver;
  int cycles;
  stepper steppers[MOST_LEVELS]; /* with their first operators only */
  diagonalization circulant;     /* of ParaDiag, with its frequencies */
  pool memory;
} batch_measurement;

/* A point holds stage k of a block's row j at j * stages + k, with BATCH_WIDTH doubles for each. */
typedef struct batch_basis {
  void *context;
  int rows, batch_count;
  /* What one thread needs. Running out of memory shows in the pool. */
  void *(*start_worker)(void *context, pool *memory);
  /* Fills in the errors at the start, whose points lie so many values apart. False if a system is close to singular. */
  bool (*go_to)(void *worker, ptrdiff_t batch, double *errors, ptrdiff_t apart);
  void (*run)(void *worker, const line_operation *own, point_pairs points);
  void (*solve_frequencies)(void *worker, const diagonalization *d);
  /* Takes the null space out of an error, and returns a fixed multiple of its 2-norm on the grid. */
  double (*norm)(void *worker, double *point);
} batch_basis;

/* For a solver that is only planned. False if the algorithm is not of that kind. Finish it in any case. */
bool batches_start(batch_measurement *m, const interval_solver *s, int cycles);
void batches_finish(batch_measurement *m);

/* Whether the lines of blocks with so many rows fit in memory, beside so many bytes. */
bool batches_fit(const batch_measurement *m, int rows, double bytes);

/* As intervals_measure. False if a system is close to singular, a cycle overflows, or memory is short. */
bool batches_measure(batch_measurement *m, const batch_basis *basis, double *history, report *notes);
