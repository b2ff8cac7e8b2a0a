/* ParaDiag's solve: scale the steps, transform in time, solve for each frequency, and go back. */
#pragma once

#include "numerics/linear/fft.h"
#include "solver/in_time/stepper.h"

typedef struct diagonalization {
  stepper *steppers; /* one for each thread, which takes every so-manieth frequency */
  int threads, steps;
  double alpha;
  staged_formula *frequencies;
  cdouble *waves; /* by frequency, then by unknown */
  fftw_plan forward, backward;
} diagonalization;

/* Gives the steppers their systems, before they are prepared. Running out of memory shows in the pool, here and below.
 */
void diagonalization_start(diagonalization *d, stepper *steppers, int threads, pool *memory);

/* After they are prepared. `line` has the steps one after another. */
void diagonalization_prepare(diagonalization *d, double *line, pool *memory);
void diagonalization_finish(diagonalization *d);

void diagonalization_solve(diagonalization *d, double *line);
