/* A cycle on the sine modes of a grid between Dirichlet walls, for a scalar method on nodes whose systems and transfers
 * are even. Each operator multiplies a mode by a number, and a coarser grid sees it as one of its own, or not at all.
 * That takes one coefficient for each mode, where the families of modes.h have several.
 *
 * If the smoothers are even too, the numbers are real and exact. Otherwise one sign of its frequency stands for each
 * sine, as in a family: it is random on the last level that has the mode, and aliasing hands it on. That serves for a
 * self-adjoint cycle alone: it overstates the count of a one-sided one by up to a third. */
#pragma once

#include "analysis/harmonics/applied.h"
#include "method/iteration.h"
#include "method/layout.h"

/* The modes of a level have the wave numbers from 1 up to cells - 1. Where axes can be exchanged, only the ascending
 * ones are kept, each times the root of their copies. */
typedef struct sine_level {
  int cells[3], count;
  int *starts;        /* of the modes of each pair of wave numbers along y and z */
  cdouble *halves[3]; /* exp(i theta / 2) of each wave number */
  int *parents;       /* of each mode on the next level */
} sine_level;

typedef struct sine_space {
  plan plan;
  bool exchanges[2], even;
  sine_level levels[MOST_LEVELS];
  double **symbols; /* for each of the plan's matrices: a real or complex number for each mode, or one for all. Those of
                       transfers are real */
  applied_work work;
  pool memory;
} sine_space;

/* Whether a method is of that kind. It has the layout's levels. */
bool sines_serve(const method *m, const layout *l);

/* Those that it takes at most, beside the vectors of an iteration. */
double sines_bytes(const method *m, const layout *l);

/* With `merged`, modes that an exchange of axes makes equal are taken once. It may not move. Finish it in any case. */
sama_status sines_start(sine_space *s, const method *m, const layout *l, bool merged, report *trouble);
void sines_finish(sine_space *s);

iteration_space sines_space(sine_space *s);
