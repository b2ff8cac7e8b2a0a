/* The matrices of a plan: symbols at each harmonic, and inverses. */
#include "analysis/harmonics/block.h"
#include "analysis/harmonics/loops.h"
#include "analysis/harmonics/origin.h"
#include "base/vector.h"
#include "numerics/linear/dense.h"

#include <string.h>

static void invert_components(const symbol_matrix *matrix, block_work *work) {
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    sama_lanes *values = &work->values[matrix->first_value + part->first_value];
    if (work->single.pivots && part->row_count >= FEWEST_SINGLE_ROWS) {
      for (int lane = 0; lane < (matrix->constant ? SAMA_LANES : work->wanted_lanes); ++lane) {
        single_invert(&work->single, values, part->row_count, lane);
      }
      continue;
    }
    if (part->row_count > 1) {
      OWN(invert_matrix)(values, part->row_count, work->pivots);
      continue;
    }
    FOR_EACH_PART (lane) {
      put(values, lane, reciprocal(get(values, lane)));
    }
  }
}

static void take_roots(const symbol_matrix *matrix, block_work *work) {
  const double null_pivot = work->at_origin ? origin_null_pivot(matrix) : -1;
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    sama_lanes *values = &work->values[matrix->first_value + part->first_value];
    for (int lane = 0, count = part->row_count * part->row_count; lane < SAMA_LANES; ++lane) {
      for (int k = 0; k < count; ++k) {
        work->factor[k] = lanes_get(&values[k], lane);
      }
      dense_cholesky(work->factor, part->row_count, null_pivot);
      for (int k = 0; k < count; ++k) {
        lanes_set(&values[k], lane, work->factor[k]);
      }
    }
  }
}

static bool is_due(const symbol_matrix *matrix, const block_work *work) { return !(matrix->constant && work->settled); }

static void evaluate_symbols(const symbol_matrix *matrix, int harmonics, block_work *work) {
  const sama_waves *waves = work->waves;
  const int *targets = matrix->targets;
  sama_lanes *values = work->values;
  if (!matrix->distinct) {
    memset(&values[matrix->first_value], 0, sizeof *values * (size_t)matrix->value_count);
  }
  for (int harmonic = 0; harmonic < harmonics; ++harmonic) {
    if (matrix->summed) {
      OWN(sum_symbol)(matrix, &waves[harmonic], work->slots);
    } else {
      matrix->op->symbol(matrix->c, &waves[harmonic], work->slots);
    }
    for (const sama_lanes *slot = work->slots; slot < work->slots + matrix->slot_count; ++slot) {
      sama_lanes *value = &values[*targets++];
      FOR_EACH_PART (lane) {
        put(value, lane, matrix->distinct ? get(slot, lane) : plus(get(value, lane), get(slot, lane)));
      }
    }
  }
}

void OWN(find_waves)(const plan *p, int level, const sama_waves *at, sama_waves *waves, bool with_time) {
  const int *counts = p->harmonics[level], total = volume(counts);
  for (int axis = 0, stride = 1; axis < p->method->kernel->dim; stride *= counts[axis++]) {
    FOR_EACH_PART (lane) {
      cvec low = get(&at->half[axis], lane);
      for (int k = 1; k < p->widths[level][axis]; ++k) {
        low = times(low, get(&at->half[axis], lane));
      }
      for (int index = 0; index < counts[axis]; ++index) {
        const cdouble turn = p->turns[level][axis][index];
        const cvec half = times(low, constant(creal(turn), cimag(turn)));
        for (int first = index * stride; first < total; first += stride * counts[axis]) {
          for (int harmonic = first; harmonic < first + stride; ++harmonic) {
            put(&waves[harmonic].half[axis], lane, half);
          }
        }
      }
    }
  }
  for (int harmonic = 0; with_time && harmonic < total; ++harmonic) {
    waves[harmonic].a = at->a;
    waves[harmonic].b = at->b;
  }
}

void OWN(evaluate_matrices)(const plan *p, const sama_waves *at, block_work *work) {
  FOR_EACH_PART (lane) {
    const cvec a = get(&at->a, lane), b = get(&at->b, lane), old_a = get(&work->settled_time[0], lane),
               old_b = get(&work->settled_time[1], lane);
    work->settled = work->settled && !work->later_term &&
                    !bits((a.re != old_a.re) | (a.im != old_a.im) | (b.re != old_b.re) | (b.im != old_b.im));
    put(&work->settled_time[0], lane, a);
    put(&work->settled_time[1], lane, b);
  }
  for (int level = 0; level < p->level_count; ++level) {
    OWN(find_waves)(p, level, at, work->waves, level == 0 && !work->settled);
    for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
      if (matrix->level == level && is_due(matrix, work) && !matrix->is_formed &&
          (matrix->inverse || !(p->flags & PLAN_UNINVERTED))) {
        evaluate_symbols(matrix, volume(p->harmonics[level]), work);
      }
    }
  }
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    const bool due = is_due(matrix, work) && !(p->flags & PLAN_UNINVERTED) && !work->later_term;
    if (matrix->root && due) {
      take_roots(matrix, work);
    }
    if (matrix->inverse && due) {
      if (work->at_origin && !matrix->constant) {
        origin_invert(matrix, at, work->values);
      } else {
        invert_components(matrix, work);
      }
    }
  }
  work->settled = !work->later_term;
}
