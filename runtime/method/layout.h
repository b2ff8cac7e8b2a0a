/* The grids of a problem, on which the solver runs and iterations are counted. */
#pragma once

#include "method/problem.h"

typedef struct layout {
  bool periodic[3]; /* true along the axes that the problem lacks */
  int level_count;
  int cells[MOST_LEVELS][3];
} layout;

static inline bool layout_is_periodic(const layout *l) { return l->periodic[0] && l->periodic[1] && l->periodic[2]; }

/* Whether the problem's grid has no walls along an axis. */
bool layout_wraps(const sama_problem *problem, int axis);

/* Whether it has constant weights, and Dirichlet conditions on all sides or none: then its modes are known. */
bool layout_is_plain(const sama_problem *problem);

/* The one word for its boundary. */
const char *layout_boundary(const sama_problem *problem);

/* Of the finest grid, along each axis. */
int layout_cells(const sama_problem *problem);

/* Those in a vector of one level: one more along an axis on whose upper wall unknowns lie, or with `patches` those. */
double layout_stored_cells(const sama_problem *problem, const layout *l, int level, bool patches);

/* With `extend`, a last level that has no coarsening is taken to go on as the one before it did;
 * that says how many levels to generate. */
sama_status layout_find(layout *l, const sama_problem *problem, bool extend, report *trouble);
