/* Multigrid waveform relaxation in real space. It runs the kernel's stencils and knows nothing of symbols. */
#pragma once

#include "method/layout.h"
#include "method/method.h"
#include "solver/exact/direct.h"
#include "solver/exact/null_space.h"
#include "solver/exact/patches.h"
#include "solver/exact/substitution.h"
#include "solver/grid/layers.h"

/* An operator on a grid, with a way to solve with it if the method does. */
typedef struct grid_factor {
  grid_operator g;
  bool inverse;
  const layered *layered; /* or NULL */
  substitution substitution;
  direct *direct;
  const patch_solver *patches; /* or NULL: for the step that it is the middle of */
  struct grid_factor *older;
} grid_factor;

typedef struct grid_level {
  const method_level *method;
  const int *cells;
  ptrdiff_t size; /* of a vector */
  grid_factor *factors, *system, *restriction, *prolongation;
  const grid_operator *restricted_system; /* or NULL */
  double *u, *f;                          /* f is NULL for zero */
  const double *right;                    /* f, or what stands in for it */
  bool is_zero;                           /* u is, though it has not been cleared */
  double of_right;  /* or 0: within a cycle, u is this multiple of the right side, though it has not been stored */
  bool uncorrected; /* and the next level's u has still to be prolonged to it */
} grid_level;

typedef struct multigrid {
  const method *method;
  layout layout;
  domain domain;
  assembly assembly;
  grid_level levels[MOST_LEVELS];
  double *residual, *other, *weighted; /* the last is the right side of a sweep that is weighted as a whole */
  row_work *works;
  grid_factor *solved; /* the finest system, unless that is a preconditioner's */
  null_space null;     /* of that */
  double *row_weights; /* or NULL: those of its rows in inner products, where they are not all 1 */
} multigrid;

/* The doubles of a vector on the finest grid, and the bytes of all that a multigrid holds. */
double multigrid_size(const method *m, const layout *l);
double multigrid_bytes(const method *m, const layout *l, bool right_side);

/* Refuses what would not fit in memory, without taking any. */
sama_status multigrid_admits(const method *m, const layout *l, bool right_side, report *trouble);

/* The method has the layout's levels. With `right_side` the finest level has an f. Finish it in any case. */
sama_status multigrid_start(multigrid *mg, const method *m, const layout *l, bool right_side, report *trouble);
void multigrid_finish(multigrid *mg);

/* The operator of a level as the method uses it. NULL if it does not. */
grid_factor *multigrid_factor(const multigrid *mg, int level, const sama_operator *op, const double *c, bool inverse);

/* NULL unless they do the whole step. */
const patch_solver *multigrid_patches(const multigrid *mg, int level, const sweep *s, const sama_step *step);

/* out = base + weight * factor in, with its own series in time. */
void multigrid_multiply(multigrid *mg, const grid_factor *factor, const double *in, const double *base, double weight,
                        double *out);

void multigrid_relax(multigrid *mg, int level, const sweep *s);

/* One cycle on the finest level's u, which then loses its part in the null space. */
void multigrid_cycle(multigrid *mg);

/* The same from u = 0, on other vectors than the level's own. */
void multigrid_cycle_from_zero(multigrid *mg, const double *f, double *u);

/* Fills mg->residual with f - K u on a level, and returns it. */
double *multigrid_residual(multigrid *mg, int level);

/* Multiplies each row of a vector of the finest level by its weight, or divides it. */
void multigrid_weigh(const multigrid *mg, double *vector, bool divide);

/* The 2-norm of a vector of the finest level. */
double multigrid_norm(const multigrid *mg, const double *vector);
