/* Runs a plan: symbols at each harmonic, inverses, and the products that make the block. */
#include "fourier/block.h"
#include "fourier/loops.h"
#include "fourier/origin.h"
#include "lanes/vector.h"

#include <string.h>

static void invert_components(const symbol_matrix *matrix, block_work *work) {
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    sama_lanes *values = &work->values[matrix->first_value + part->first_value];
    if (work->single.plan && part->row_count >= FEWEST_SINGLE_ROWS) {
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

static bool is_due(const symbol_matrix *matrix, const block_work *work) { return !(matrix->constant && work->settled); }

static void scale_columns(const plan *p, const symbol_matrix *product, sama_lanes *values) {
  const sama_lanes *left = &values[p->matrices[product->left].first_value],
                   *right = &values[p->matrices[product->right].first_value];
  sama_lanes *out = &values[product->first_value];
  const int *columns = product->value_columns;
  for (int k = 0, count = product->value_count; k < count; ++k) {
    FOR_EACH_PART (lane) {
      put(&out[k], lane, times(get(&left[k], lane), get(&right[columns[k]], lane)));
    }
  }
}

static void evaluate_symbols(const symbol_matrix *matrix, int harmonics, block_work *work) {
  const sama_waves *waves = work->waves;
  const int *targets = matrix->targets;
  sama_lanes *values = work->values;
  if (matrix->distinct && matrix->slot_count == 1 && !matrix->summed) {
    for (int harmonic = 0; harmonic < harmonics; ++harmonic) {
      matrix->op->symbol(matrix->c, &waves[harmonic], &values[targets[harmonic]]);
    }
    return;
  }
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

/* The waves of each harmonic of a level, with x fastest. */
static void find_waves(const plan *p, int level, const sama_waves *at, sama_waves *waves, bool with_time) {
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
    work->settled =
        work->settled && !bits((a.re != old_a.re) | (a.im != old_a.im) | (b.re != old_b.re) | (b.im != old_b.im));
    put(&work->settled_time[0], lane, a);
    put(&work->settled_time[1], lane, b);
  }
  for (int level = 0; level < p->level_count; ++level) {
    find_waves(p, level, at, work->waves, level == 0 && !work->settled);
    for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
      if (matrix->level == level && is_due(matrix, work) && !matrix->is_product && !matrix->is_formed) {
        evaluate_symbols(matrix, volume(p->harmonics[level]), work);
      }
    }
  }
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    if (matrix->is_product && is_due(matrix, work)) {
      scale_columns(p, matrix, work->values);
    } else if (matrix->inverse && is_due(matrix, work) && p->kind != PLAN_POLES) {
      if (work->at_origin && !matrix->constant) {
        origin_invert(matrix, at, work->values);
      } else {
        invert_components(matrix, work);
      }
    }
  }
  work->settled = true;
}

SPECIALIZED void execute(const instruction *order, const symbol_matrix *matrix, block_work *work, int lane, bool real) {
  const sama_lanes *source = &work->registers[order->source * PANEL];
  const sama_lanes *base = order->base == NO_REGISTER ? NULL : &work->registers[order->base * PANEL];
  sama_lanes *target = &work->registers[order->target * PANEL];
  const vec weight = splat(order->weight);
  const sama_lanes *value = &work->values[matrix->first_value];
  const int *column = matrix->value_columns;
  for (const struct matrix_row *run = matrix->row_runs, *end = run + matrix->rows; run < end; ++run) {
    const int row = run->row * PANEL;
    cvec sums[PANEL];
    UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = base ? get(&base[row + k], lane) : constant(0, 0); }
    for (const int *last = column + run->count; column < last; ++column, ++value) {
      const cvec entry = scaled(get(value, lane), weight);
      const sama_lanes *from = &source[*column * PANEL];
      UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = add_product(sums[k], entry, get(&from[k], lane), real); }
    }
    UNROLLED for (int k = 0; k < PANEL; ++k) { put_known(&target[row + k], lane, sums[k], real); }
  }
}

SPECIALIZED void run_panel(const plan *p, const routine *r, block_work *work, sama_lanes *out, int first, int lane,
                           bool real) {
  const int rows = p->rows, size = r->size, width = min_int(PANEL, size - first);
  sama_lanes *start = work->registers;
  for (int k = 0; k < rows * PANEL; ++k) {
    put_known(&start[k], lane, constant(0, 0), real);
  }
  for (int row = first; row < rows; row += size) {
    for (int k = 0; k < width; ++k) {
      store(start[(row + k) * PANEL + k].re + lane, splat(1));
    }
  }
  for (const instruction *order = p->instructions + r->first; order < p->instructions + r->end; ++order) {
    for (int k = 0; order->matrix == NO_MATRIX && k < order->rows * PANEL; ++k) {
      const cvec entry = get(&start[order->source * PANEL + k], lane);
      put_known(&start[order->target * PANEL + k], lane, scaled(entry, splat(order->weight)), real);
    }
    if (order->matrix != NO_MATRIX) {
      execute(order, &p->matrices[order->matrix], work, lane, real);
    }
  }
  const sama_lanes *result = &work->registers[r->result * PANEL];
  for (int row = 0; row < rows; ++row) {
    for (int k = 0; k < width; ++k) {
      const cvec entry = get(&result[row * PANEL + k], lane);
      put(&out[row * size + first + k], lane, (cvec){entry.re, real ? splat(0) : entry.im});
    }
  }
}

void OWN(run_routine)(const plan *p, const routine *r, block_work *work, sama_lanes *out) {
  for (int first = 0; first < r->size; first += PANEL) {
    FOR_EACH_PART (lane) {
      if (work->block.real) {
        run_panel(p, r, work, out, first, lane, true);
      } else {
        run_panel(p, r, work, out, first, lane, false);
      }
    }
  }
}
