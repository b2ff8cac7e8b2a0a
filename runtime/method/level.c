#include "method/level.h"

#include "base/numeric.h"

#include <string.h>

sama_kernel kernel_copy(const sama_kernel *kernel) {
  const size_t sizes[] = {offsetof(sama_kernel, prefers_periodic), offsetof(sama_kernel, has_coarse), sizeof *kernel};
  sama_kernel copy = {0};
  memcpy(&copy, kernel, sizes[kernel->version - 1]);
  return copy;
}

const sama_level *kernel_level(const sama_kernel *kernel, int index) {
  if (index < kernel->level_count) {
    return &kernel->levels[index];
  }
  return kernel->repeats ? &kernel->levels[kernel->level_count - 1] : NULL;
}

const sama_operator *level_smoother_operator(const sama_level *level, int index) {
  for (int side = 0; side < 2 && level->smoothers[side]; ++side) {
    const sama_smoother *smoother = level->smoothers[side];
    for (const sama_step *step = smoother->steps; step < smoother->steps + smoother->step_count; ++step) {
      if (index < step->factor_count) {
        return step->factors[index].op;
      }
      index -= step->factor_count;
    }
  }
  return NULL;
}

/* It stops growing far past any block that is allowed. */
static void widen(int period[3], const int other[3]) {
  for (int axis = 0; axis < 3; ++axis) {
    period[axis] = period[axis] > 16 * SAMA_MAX_BLOCK ? period[axis] : common_multiple(period[axis], other[axis]);
  }
}

void level_period(const sama_level *level, bool coarsened, bool smoothed, int period[3]) {
  period[0] = period[1] = period[2] = 1;
  widen(period, level->system->period);
  if (coarsened) {
    widen(period, level->coarsen);
    widen(period, level->restriction->period);
    widen(period, level->prolongation->period);
  }
  for (int k = 0; smoothed && level_smoother_operator(level, k); ++k) {
    widen(period, level_smoother_operator(level, k)->period);
  }
}

int level_widest_cell(const sama_level *level) {
  int unknowns = level->system->rows->count;
  for (int k = 0; level_smoother_operator(level, k); ++k) {
    unknowns = max_int(unknowns, level_smoother_operator(level, k)->rows->count);
  }
  return unknowns;
}
