/* A routine, written out row by row for each panel. A panel of the identity is mostly zero, and stays so until a
 * transfer mixes the harmonics; a script leaves out all products with those rows. */
#ifndef SAMA_FOURIER_SCRIPT_H
#define SAMA_FOURIER_SCRIPT_H

#include "analysis/harmonics/plan.h"

/* Gives the routine a script, unless it is too long for one. Running out of memory shows in the plan's pool. */
void script_write(plan *p, routine *r);

#endif
