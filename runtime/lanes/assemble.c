/* Runs a plan: symbols at each harmonic, inverses, and the products that make the block. */
#include "fourier/block.h"
#include "lanes/vector.h"

#include <string.h>

static void exchange(sama_lanes *x, sama_lanes *y, mask where, int lane) {
  const cvec first = get(x, lane), second = get(y, lane);
  put(x, lane, choose(where, second, first));
  put(y, lane, choose(where, first, second));
}

/* Brings the largest entry of column k to the diagonal, and returns the row that each lane took it from. */
static vec pivot(sama_lanes *m, int n, int k, int lane) {
  vec largest = size(get(&m[k * n + k], lane)), chosen = splat(k);
  for (int i = k + 1; i < n; ++i) {
    const vec candidate = size(get(&m[i * n + k], lane));
    chosen = pick(candidate > largest, splat(i), chosen);
    largest = larger(candidate, largest);
  }
  for (int i = k + 1; i < n; ++i) {
    const mask where = chosen == splat(i);
    for (int j = bits(where) ? 0 : n; j < n; ++j) {
      exchange(&m[k * n + j], &m[i * n + j], where, lane);
    }
  }
  return chosen;
}

/* Gauss-Jordan elimination in place, with each lane's own row exchanges. */
static void invert(sama_lanes *m, int n, sama_lanes *pivots, int lane) {
  for (int k = 0; k < n; ++k) {
    store(pivots[k].re + lane, pivot(m, n, k, lane));
    sama_lanes *row = &m[k * n];
    const cvec scale = reciprocal(get(&row[k], lane));
    put(&row[k], lane, constant(1, 0));
    for (int j = 0; j < n; ++j) {
      put(&row[j], lane, times(get(&row[j], lane), scale));
    }
    for (sama_lanes *other = m; other < m + n * n; other += n) {
      if (other != row) {
        const cvec factor = negated(get(&other[k], lane));
        put(&other[k], lane, constant(0, 0));
        for (int j = 0; j < n; ++j) {
          put(&other[j], lane, add_product(get(&other[j], lane), factor, get(&row[j], lane), false));
        }
      }
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int j = k + 1; j < n; ++j) {
      const mask where = load(pivots[k].re + lane) == splat(j);
      for (int i = bits(where) ? 0 : n; i < n; ++i) {
        exchange(&m[i * n + k], &m[i * n + j], where, lane);
      }
    }
  }
}

static void invert_components(const symbol_matrix *matrix, block_work *work) {
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    sama_lanes *values = &work->values[part->first_value];
    FOR_EACH_PART(lane) {
      if (part->row_count == 1) {
        put(values, lane, reciprocal(get(values, lane)));
      } else {
        invert(values, part->row_count, work->pivots, lane);
      }
    }
  }
}

static void add_harmonic(const symbol_matrix *matrix, int harmonic, const sama_waves *at, block_work *work) {
  const int *targets = &matrix->targets[harmonic * matrix->slot_count];
  if (matrix->distinct && matrix->slot_count == 1 && !matrix->summed) {
    matrix->op->symbol(matrix->c, at, &work->values[*targets]);
    return;
  }
  if (matrix->summed) {
    OWN(sum_symbol)(matrix, at, work->slots);
  } else {
    matrix->op->symbol(matrix->c, at, work->slots);
  }
  for (int s = 0; s < matrix->slot_count; ++s) {
    sama_lanes *value = &work->values[targets[s]];
    FOR_EACH_PART(lane) {
      const cvec slot = get(&work->slots[s], lane);
      put(value, lane, matrix->distinct ? slot : plus(get(value, lane), slot));
    }
  }
}

/* Evaluates the matrices of one level, where the low frequency has the half waves `low`. */
static void evaluate_level(const plan *p, int level, const sama_waves *low, block_work *work) {
  const int *counts = p->harmonics[level];
  sama_waves at = *low;
  int index[3] = {0};
  for (int harmonic = 0; harmonic < volume(counts); ++harmonic) {
    for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
      if (matrix->level == level) {
        add_harmonic(matrix, harmonic, &at, work);
      }
    }
    for (int axis = 0; axis < 3; ++axis) {
      index[axis] = index[axis] + 1 == counts[axis] ? 0 : index[axis] + 1;
      const cdouble turn = p->turns[level][axis][index[axis]];
      FOR_EACH_PART(lane) { put(&at.half[axis], lane, times(get(&low->half[axis], lane), constant(creal(turn), cimag(turn)))); }
      if (index[axis] > 0) {
        break;
      }
    }
  }
}

void OWN(evaluate_matrices)(const plan *p, const sama_waves *at, block_work *work) {
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    if (!matrix->distinct) {
      memset(&work->values[matrix->first_value], 0, sizeof *work->values * (size_t)matrix->value_count);
    }
  }
  sama_waves low = *at;
  for (int level = 0; level < p->level_count; ++level) {
    for (int axis = 0; level > 0 && axis < 3; ++axis) {
      FOR_EACH_PART(lane) {
        cvec power = get(&at->half[axis], lane);
        for (int k = 1; k < p->widths[level][axis]; ++k) {
          power = times(power, get(&at->half[axis], lane));
        }
        put(&low.half[axis], lane, power);
      }
    }
    evaluate_level(p, level, &low, work);
  }
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    if (matrix->inverse && p->kind != PLAN_POLES) {
      invert_components(matrix, work);
    }
  }
}

SPECIALIZED void execute(const instruction *order, const symbol_matrix *matrix, block_work *work, int lane, bool real) {
  const sama_lanes *source = &work->registers[order->source * PANEL];
  const sama_lanes *base = order->base == NO_REGISTER ? NULL : &work->registers[order->base * PANEL];
  sama_lanes *target = &work->registers[order->target * PANEL];
  const vec weight = splat(order->weight);
  const component *end = matrix->components + matrix->component_count;
  for (const component *part = matrix->components; part < end; ++part) {
    const sama_lanes *value = &work->values[part->first_value];
    const int row_count = part->row_count, column_count = part->column_count, *rows = part->rows, *columns = part->columns;
    for (int i = 0; i < row_count; ++i) {
      const int row = rows[i] * PANEL;
      cvec sums[PANEL];
      UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = base ? get(&base[row + k], lane) : constant(0, 0); }
      for (int j = 0; j < column_count; ++j, ++value) {
        const cvec entry = scaled(get(value, lane), weight);
        const sama_lanes *from = &source[columns[j] * PANEL];
        UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = add_product(sums[k], entry, get(&from[k], lane), real); }
      }
      UNROLLED for (int k = 0; k < PANEL; ++k) {
        store(target[row + k].re + lane, sums[k].re);
        if (!real) {
          store(target[row + k].im + lane, sums[k].im);
        }
      }
    }
  }
}

SPECIALIZED void run_panel(const plan *p, block_work *work, int first, int lane, bool real) {
  const int rows = p->rows;
  for (int k = 0; k < rows * PANEL; ++k) {
    put(&work->registers[k], lane, constant(k / PANEL == first + k % PANEL, 0));
  }
  for (const instruction *order = p->instructions; order < p->instructions + p->instruction_count; ++order) {
    execute(order, &p->matrices[order->matrix], work, lane, real);
  }
  const sama_lanes *result = &work->registers[p->result * PANEL];
  sama_lanes *block = work->block.values;
  for (int row = 0; row < rows; ++row) {
    for (int k = 0; k < min_int(PANEL, rows - first); ++k) {
      const cvec entry = get(&result[row * PANEL + k], lane);
      put(&block[row * rows + first + k], lane, (cvec){entry.re, real ? splat(0) : entry.im});
    }
  }
}

void OWN(run_plan)(const plan *p, block_work *work) {
  for (int first = 0; first < p->rows; first += PANEL) {
    FOR_EACH_PART(lane) {
      if (work->block.real) {
        run_panel(p, work, first, lane, true);
      } else {
        run_panel(p, work, first, lane, false);
      }
    }
  }
}
