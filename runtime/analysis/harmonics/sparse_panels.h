/* A routine, written out row by row for each panel. A panel of the identity is mostly zero, and stays so until a
 * transfer mixes the harmonics; this leaves out all products with those rows. */
#pragma once

#include "analysis/harmonics/plan.h"

/* Gives the routine its panels, unless it is too long. Running out of memory shows in the plan's pool. */
void sparse_panels_write(plan *p, routine *r);
