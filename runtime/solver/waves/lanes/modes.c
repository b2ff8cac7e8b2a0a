/* Solves on patches by their modes, with one wave in each lane. A mode is kept without what the multiplier of its own
 * step takes from it, so that one pass over the modes does a step. */
#include "base/vector.h"
#include "solver/waves/loops.h"

#include <string.h>

typedef struct component_sums {
  cvec right[COMPONENT_ROWS], solution[COMPONENT_ROWS];
  cvec force, constraint; /* the multiplier of the step before with its carry; the modes times their couplings */
} component_sums;

SPECIALIZED cvec add_scaled(cvec sum, cvec x, vec weight) {
  return (cvec){accumulate(sum.re, x.re, weight), accumulate(sum.im, x.im, weight)};
}

SPECIALIZED void step_mode(const patch_mode *mode, const mode_weights *w, bool coupled, int lane, sama_lanes *state,
                           component_sums *s) {
  vec weights[COMPONENT_ROWS];
  cvec y = get(state, lane);
  y = scaled(coupled ? plus(y, scaled(s->force, splat(-mode->coupling))) : y, splat(mode->decay));
  UNROLLED for (int k = 0; k < COMPONENT_ROWS; ++k) {
    weights[k] = loaded_once(load(w->of_row[k] + lane));
    y = add_scaled(y, s->right[k], weights[k]);
  }
  put(state, lane, y);
  UNROLLED for (int k = 0; k < COMPONENT_ROWS; ++k) { s->solution[k] = add_scaled(s->solution[k], y, weights[k]); }
  if (coupled) {
    s->constraint = add_scaled(s->constraint, y, splat(mode->coupling));
  }
}

typedef struct solve {
  patch_modes patch;
  const sama_lanes *centres, *r;
  const mode_weights *weights;
  ptrdiff_t apart;
  double weight;
  sama_lanes *u, *states, *solutions;
} solve;

SPECIALIZED cvec right_side(const solve *s, int row, int step, int lane) {
  return times(get(&s->centres[row], lane), get(&s->r[row * s->apart + step], lane));
}

SPECIALIZED void add_solution(const solve *s, int row, int step, int lane, cvec x) {
  sama_lanes *u = &s->u[row * s->apart + step];
  const cvec back = times(conjugate(get(&s->centres[row], lane)), x);
  put(u, lane, plus(get(u, lane), scaled(back, splat(s->weight * s->patch.row_weights[row]))));
}

/* Returns the modes times their couplings. */
SPECIALIZED cvec step_components(const solve *s, int step, int lane, cvec force) {
  component_sums sums = {.force = force};
  sama_lanes *solution = s->solutions;
  for (const patch_component *c = s->patch.components, *end = c + s->patch.component_count; c < end; ++c) {
    const patch_component own = *c;
    UNROLLED for (int k = 0; k < COMPONENT_ROWS; ++k) {
      sums.right[k] = right_side(s, own.rows[k], step, lane);
      sums.solution[k] = constant(0, 0);
    }
    for (ptrdiff_t k = own.first; k < own.coupled; ++k) {
      step_mode(&s->patch.modes[k], &s->weights[k], false, lane, &s->states[k], &sums);
    }
    for (ptrdiff_t k = own.coupled; k < own.end; ++k) {
      step_mode(&s->patch.modes[k], &s->weights[k], true, lane, &s->states[k], &sums);
    }
    UNROLLED for (int k = 0; k < COMPONENT_ROWS; ++k) { put(solution++, lane, sums.solution[k]); }
  }
  return sums.constraint;
}

SPECIALIZED void add_components(const solve *s, int step, int lane, cvec force) {
  for (int index = 0; index < s->patch.component_count; ++index) {
    const patch_component *c = &s->patch.components[index];
    for (int k = 0; k < c->row_count; ++k) {
      const vec response = load(s->weights[s->patch.count + index].of_row[k] + lane);
      add_solution(s, c->rows[k], step, lane,
                   plus(get(&s->solutions[index * COMPONENT_ROWS + k], lane), scaled(force, -response)));
    }
  }
}

void OWN(solve_wave_modes)(const wave_modes *w, ptrdiff_t batch, wave_lines lines, const sama_lanes *r, double weight,
                           sama_lanes *u, sama_lanes *room, lookahead vectors[2]) {
  const patch_modes *m = w->patch;
  const ptrdiff_t count = m->count + m->component_count, rows = m->patches->scatter->row_count;
  const solve s = {
      *m, w->centres + batch * rows, r, w->weights + batch * count, lines.apart, weight, u, room, room + m->count};
  const vec carry = splat(-m->carry), squares = splat(-m->squares), reciprocal_pivot = splat(1 / m->pivot);
  lookahead later = {(const sama_lanes *)(s.weights + count), (const sama_lanes *)(s.weights + 2 * count)};
  later.end = batch + 1 < w->batches ? later.end : later.next;
  memset(room, 0, sizeof *room * (size_t)m->count);
  FOR_EACH_PART (lane) {
    cvec force = constant(0, 0), constraint = force, multiplier = force;
    for (int step = 0; step < lines.steps; ++step) {
      look_ahead(&later, 3);
      look_ahead(&vectors[vectors->next == vectors->end], rows);
      const cvec unforced = step_components(&s, step, lane, force);
      if (s.patch.multiplier >= 0) {
        const cvec right = plus(right_side(&s, s.patch.multiplier, step, lane), scaled(constraint, carry));
        force = scaled(plus(right, negated(unforced)), reciprocal_pivot);
        constraint = plus(unforced, scaled(force, squares));
        multiplier = plus(force, scaled(multiplier, carry));
        add_solution(&s, s.patch.multiplier, step, lane, multiplier);
      }
      add_components(&s, step, lane, force);
    }
  }
}
