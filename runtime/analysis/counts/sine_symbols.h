/* A cycle on sine modes, multiplied out. Each operator multiplies a mode by a number, so a visit to a level turns its
 * residual r into the correction D r + G e, where e is what the next level makes of the sums of F r over the aliases.
 */
#pragma once

#include "analysis/counts/sine_modes.h"
#include "method/method.h"

typedef struct sine_level {
  sine_modes modes;
  int *parents;                         /* of each mode, on the next level */
  double *system;                       /* real; on the finest level, the operator that is solved */
  double *own, *restricted, *prolonged; /* D, F and G: real if the smoothers are even, else complex */
} sine_level;

/* Whether the method is scalar and on nodes, with even systems and transfers. *even says whether its smoothers are. */
bool sine_symbols_exist(const method *m, const layout *l, bool *even);

/* For levels that have their modes. Running out of memory shows in the pool. */
void sine_symbols_find(const method *m, bool even, sine_level *levels, pool *memory);
