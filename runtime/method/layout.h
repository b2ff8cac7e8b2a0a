/* The grids of a problem, on which the solver runs and iterations are counted. */
#pragma once

#include "method/problem.h"

typedef struct layout {
  bool periodic;
  int level_count;
  int cells[MOST_LEVELS][3];
} layout;

/* Of the finest grid, along each axis. */
int layout_cells(const sama_problem *problem);

/* With `extend`, a last level that has no coarsening is taken to go on as the one before it did;
 * that says how many levels to generate. */
sama_status layout_find(layout *l, const sama_problem *problem, bool extend, report *trouble);
