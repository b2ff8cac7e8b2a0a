/* An iteration on the sine modes of a grid between Dirichlet walls. That takes one coefficient for each mode, where the
 * families of modes.h have several.
 *
 * If the smoothers are even, the numbers are real and exact. Otherwise one sign of its frequency stands for each sine,
 * as in a family. That serves for a self-adjoint cycle alone: it overstates the count of a one-sided one by up to a
 * third. */
#pragma once

#include "analysis/counts/sine_symbols.h"
#include "method/iteration.h"

/* Those of one level within a cycle. */
typedef struct sine_vectors {
  const double *right, *residual;
  double *u, *f, *spare; /* the last holds the residual of a later visit */
  bool is_zero;
} sine_vectors;

typedef struct sine_space {
  const method *method;
  bool merged, even;
  sine_level levels[MOST_LEVELS];
  sine_vectors vectors[MOST_LEVELS];
  pool memory;
} sine_space;

/* Whether a method is of that kind. It has the layout's levels. */
bool sines_serve(const method *m, const layout *l);

/* Those that it takes at most, beside the vectors of an iteration. */
double sines_bytes(const method *m, const layout *l);

/* With `merged`, modes that an exchange of axes makes equal are taken once. Finish it in any case. */
sama_status sines_start(sine_space *s, const method *m, const layout *l, bool merged, report *trouble);
void sines_finish(sine_space *s);

iteration_space sines_space(sine_space *s);
