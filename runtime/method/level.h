/* What the operators of a kernel's level need of a grid. */
#pragma once

#include <sama.h>
#include <stdbool.h>

/* A kernel with the fields that its version lacks set to 0. */
sama_kernel kernel_copy(const sama_kernel *kernel);

/* Level `index` of the method, or NULL if the kernel does not reach that far. */
const sama_level *kernel_level(const sama_kernel *kernel, int index);

/* The operators of a level's smoothers in turn; NULL past the last. */
const sama_operator *level_smoother_operator(const sama_level *level, int index);

/* The cells after which the system repeats; with `coarsened` the coarsening and the transfers too, and with
 * `smoothed` the smoothers. */
void level_period(const sama_level *level, bool coarsened, bool smoothed, int period[3]);

/* The file and line of its stiffness, for a message. */
static inline const char *kernel_place(const sama_kernel *kernel) {
  return kernel->version >= 3 ? kernel->place : kernel->name;
}

/* The fill of an operator of a smoother, or NULL. */
static inline const sama_operator *level_fill(const sama_kernel *kernel, const sama_operator *op) {
  return kernel->version >= 3 && op->summand_count > 0 && op->summands->kind == SAMA_OF_FILL ? op->summands->op : NULL;
}

/* Whether the file has an explicit part. */
static inline bool kernel_splits(const sama_kernel *kernel) { return kernel->version >= 3 && kernel->splittings; }

static inline bool kernel_prefers_periodic(const sama_kernel *kernel) {
  return kernel->version >= 2 && kernel->prefers_periodic;
}

enum { ANY_AXIS = -1 };

static inline bool kernel_varies(const sama_kernel *kernel, int axis) {
  return kernel->version >= 3 &&
         (axis == ANY_AXIS ? kernel->varies[0] || kernel->varies[1] || kernel->varies[2] : kernel->varies[axis]);
}

static inline bool kernel_has_wall_integrals(const sama_kernel *kernel) {
  return kernel->version >= 3 && kernel->has_wall_integrals;
}

static inline const sama_operator *kernel_solved(const sama_kernel *kernel) {
  return kernel->version >= 3 ? kernel->solved : NULL;
}

/* Whether a sweep's weight scales what all its steps add up to. */
static inline bool smoother_is_weighted_whole(const sama_smoother *smoother) {
  return smoother->schedule != SAMA_GIVEN_WEIGHTS && smoother->step_count > 1;
}

/* The most unknowns that a cell has in any operator of a level. */
int level_widest_cell(const sama_level *level);
