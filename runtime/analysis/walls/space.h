/* The error operator T of an algorithm on a Bloch cell, as one thread applies it. */
#pragma once

#include "analysis/walls/cell.h"

typedef struct walled_aim {
  double theta[3];
  cdouble log_z; /* unless T runs over all steps */
  int stage;     /* of those that z diagonalizes */
  unsigned seed; /* or 0: it moves each weight by its last bit */
} walled_aim;

typedef enum walled_routine { RUN_CYCLE, RUN_OPERATOR, RUN_INVERSE } walled_routine;

typedef struct walled_space {
  const bloch_cell *cell;
  cell_shape shape;
  int size;       /* of a vector */
  int aim_stages; /* the values that an aim's stage takes */
  int impulse;    /* the steps after which T repeats along its diagonal */
  bool at_origin; /* of the last aim */
  /* False if a matrix that is solved with is singular. */
  bool (*aim)(struct walled_space *space, const walled_aim *at);
  /* `in` may be `out`. The operator and its inverse are those of the weighted rows. */
  void (*run)(struct walled_space *space, walled_routine what, bool adjoint, const cdouble *in, cdouble *out);
  void (*finish)(struct walled_space *space);
} walled_space;

typedef enum walled_use {
  FOR_ONE_Z,     /* the cycle at one value of z */
  FOR_SMOOTHING, /* the sweeps there, and then the ideal filter */
  FOR_ALL_STEPS, /* the cycle over all steps */
  FOR_SOLVING    /* the same from zero, as a preconditioner on the whole grid */
} walled_use;

/* Makes `count` spaces, which share what they can. Those that are not NULL are to be finished, also after a failure. */
typedef sama_status walled_maker(bloch_cell *cell, const method *m, walled_use use, int count, walled_space **spaces,
                                 pool *memory, report *trouble);

/* Whether the phase over the cell is 1, and that phase as an angle along each axis. */
static inline bool cell_phases(const bloch_cell *c, const double theta[3], double phases[3]) {
  bool origin = true;
  for (int axis = 0; axis < 3; ++axis) {
    phases[axis] = remainder(theta[axis] * c->cells[0][axis], 2 * M_PI);
    phases[axis] = fabs(phases[axis]) < 1e-13 ? 0 : phases[axis];
    origin = origin && phases[axis] == 0;
  }
  return origin;
}
