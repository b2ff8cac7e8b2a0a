/* ParaDiag's solve: scale the steps, transform in time, solve for each frequency, and go back. */
#pragma once

#include "numerics/linear/fft.h"
#include "solver/in_time/stepper.h"

typedef struct diagonalization {
  stepper *steppers; /* one for each thread, which takes every so-manieth frequency */
  int threads, steps;
  double alpha;
  staged_formula *frequencies;
  int size;       /* the values of a step */
  double *scales; /* of the steps: forwards, then back */
  cdouble *waves; /* by frequency, then by value */
  fftw_plan forward, backward;
} diagonalization;

/* Gives the steppers their systems, before they are prepared. Running out of memory shows in the pool, here and below.
 */
void diagonalization_start(diagonalization *d, stepper *steppers, int threads, pool *memory);

/* `line` has the steps one after another. */
void diagonalization_prepare(diagonalization *d, int size, double *line, pool *memory);
void diagonalization_finish(diagonalization *d);

/* From the line to the waves, and back. The line is lost in between. */
void diagonalization_forward(const diagonalization *d, double *line);
void diagonalization_back(const diagonalization *d, double *line);

/* Those two, around the steppers' solves. */
void diagonalization_solve(diagonalization *d, double *line);
