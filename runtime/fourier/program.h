/* The multigrid cycle, written out as the instructions of a plan. */
#ifndef SAMA_FOURIER_PROGRAM_H
#define SAMA_FOURIER_PROGRAM_H

#include "fourier/plan.h"

/* Fills in the matrices and instructions. Register 0 starts as the identity. Running out of memory shows in
 * the plan's pool. */
void program_write(plan *p);

#endif
