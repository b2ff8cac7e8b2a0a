#include "solver/waves/wave_modes.h"

/* Either root serves. The odd modes are kept divided by i, and so is a multiplier that meets them. */
static void find_centres(const patch_modes *m, const int *of_tap, const sama_lanes *phases, sama_lanes *centres) {
  int done = -1;
  for (int k = 0; k < m->patches->local->row_count; ++k) {
    const int row = patch_source(m->patches, k);
    for (int lane = 0; row != done && lane < SAMA_LANES; ++lane) {
      const cdouble own = lanes_get(&phases[of_tap[k]], lane);
      lanes_set(&centres[row], lane,
                row != m->multiplier ? csqrt(own * lanes_get(&phases[of_tap[m->mirrors[k]]], lane))
                : m->couples_odd     ? CMPLX(cimag(own), -creal(own))
                                     : own);
    }
    done = row;
  }
}

static void add_multiple(double weight, const double *x, double *restrict sum) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    sum[lane] += weight * x[lane];
  }
}

static void add_copy(const patch_modes *m, int component, int column, int unknown, const sama_lanes *phase,
                     const sama_lanes *centre, mode_weights *weights) {
  const patch_component *c = &m->components[component];
  sama_lanes relative;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    lanes_set(&relative, lane, lanes_get(phase, lane) * conj(lanes_get(centre, lane)));
  }
  for (int k = c->first; k < c->end; ++k) {
    const patch_mode *mode = &m->modes[k];
    const double *part = mode->odd ? relative.im : relative.re;
    add_multiple(mode->vector[unknown], part, weights[k].of_row[column]);
    add_multiple(mode->vector[unknown] * mode->coupling, part, weights[m->count + component].of_row[column]);
  }
}

wave_modes wave_modes_of(const patch_modes *patch, const wave_phases *phases, int batches, pool *memory) {
  const patch_solver *p = patch->patches;
  const ptrdiff_t rows = p->scatter->row_count, count = patch->count + patch->component_count;
  const wave_modes w = {patch, batches, TAKE(memory, sama_lanes, rows * batches),
                        TAKE(memory, mode_weights, count * batches)};
  for (ptrdiff_t batch = 0; !memory->failed && batch < batches; ++batch) {
    const sama_lanes *values = phases->values + batch * phases->count;
    find_centres(patch, phases->of_tap, values, w.centres + batch * rows);
    for (int k = 0; k < patch->component_count * COMPONENT_ROWS; ++k) {
      const int component = k / COMPONENT_ROWS, column = k % COMPONENT_ROWS;
      const patch_component *c = &patch->components[component];
      for (int unknown = 0; column < c->row_count && unknown < p->local->row_count; ++unknown) {
        if (patch_source(p, unknown) == c->rows[column]) {
          add_copy(patch, component, column, unknown, &values[phases->of_tap[unknown]],
                   &w.centres[batch * rows + c->rows[column]], w.weights + batch * count);
        }
      }
    }
  }
  return w;
}
