/* The grids that the solver uses for a problem. */
#pragma once

#include "method/problem.h"

typedef struct layout {
  bool periodic;
  int level_count;
  int cells[MOST_LEVELS][3];
} layout;

/* With `extend`, a last level that has no coarsening is taken to go on as the one before it did;
 * that says how many levels to generate. */
sama_status layout_find(layout *l, const sama_problem *problem, bool extend, report *trouble);
