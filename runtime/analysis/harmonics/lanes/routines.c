/* Runs the products that make a block, on a panel of its columns at a time. */
#include "analysis/harmonics/block.h"
#include "base/vector.h"

typedef struct panel {
  sama_lanes *registers;
  const sama_lanes *values;
  int lane;
  bool real;
} panel;

/* `base` may be NULL for zero. */
SPECIALIZED void start_sums(panel p, const sama_lanes *base, cvec *sums) {
  UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = base ? get(&base[k], p.lane) : constant(0, 0); }
}

SPECIALIZED void add_term(panel p, int value, double weight, int source, cvec *sums) {
  const cvec entry = scaled(get(&p.values[value], p.lane), splat(weight));
  const sama_lanes *from = p.registers + (ptrdiff_t)source * PANEL;
  UNROLLED for (int k = 0; k < PANEL; ++k) {
    const cvec x = get(&from[k], p.lane);
    sums[k] = add_product(sums[k], entry, p.real ? x : (cvec){loaded_once(x.re), loaded_once(x.im)}, p.real);
  }
}

SPECIALIZED void put_sums(panel p, const cvec *sums, sama_lanes *target) {
  UNROLLED for (int k = 0; k < PANEL; ++k) { put_known(&target[k], p.lane, sums[k], p.real); }
}

/* The first `width` columns, with their imaginary parts. */
SPECIALIZED void put_result(panel p, const cvec *sums, int width, sama_lanes *out) {
  UNROLLED for (int k = 0; k < PANEL; ++k) {
    if (k < width) {
      put(&out[k], p.lane, (cvec){sums[k].re, p.real ? splat(0) : sums[k].im});
    }
  }
}

SPECIALIZED void execute(panel p, instruction order, const symbol_matrix *matrix) {
  const int *column = matrix->value_columns;
  int value = matrix->first_value;
  for (const struct matrix_row *run = matrix->row_runs, *end = run + matrix->rows; run < end; ++run) {
    const int row = run->row;
    cvec sums[PANEL];
    start_sums(p, order.base == NO_REGISTER ? NULL : &p.registers[(order.base + row) * PANEL], sums);
    for (const int *last = column + run->count; column < last; ++column, ++value) {
      add_term(p, value, order.weight, order.source + *column, sums);
    }
    put_sums(p, sums, &p.registers[(order.target + row) * PANEL]);
  }
}

SPECIALIZED void run_instructions(panel p, const plan *own, const routine *r, int width, sama_lanes *out) {
  for (const instruction *order = own->instructions + r->first; order < own->instructions + r->end; ++order) {
    for (int k = 0; order->matrix == NO_MATRIX && k < order->rows * PANEL; ++k) {
      const cvec entry = get(&p.registers[order->source * PANEL + k], p.lane);
      put_known(&p.registers[order->target * PANEL + k], p.lane, scaled(entry, splat(order->weight)), p.real);
    }
    if (order->matrix != NO_MATRIX) {
      execute(p, *order, &own->matrices[order->matrix]);
    }
  }
  for (int row = 0; row < own->rows; ++row) {
    cvec sums[PANEL];
    start_sums(p, &p.registers[(r->result + row) * PANEL], sums);
    put_result(p, sums, width, &out[row * r->size]);
  }
}

SPECIALIZED const sparse_term *sum_row(panel p, sparse_row row, const sparse_term *term, cvec *sums) {
  start_sums(p, row.base == NO_REGISTER ? NULL : &p.registers[row.base * PANEL], sums);
  for (const sparse_term *end = term + row.count; term < end; ++term) {
    add_term(p, term->value, row.weight, term->source, sums);
  }
  return term;
}

SPECIALIZED void run_panels(panel p, sparse_panel panels, int rows, int size, int width, sama_lanes *out) {
  const sparse_term *term = panels.terms;
  cvec sums[PANEL];
  for (const sparse_row *row = panels.first; row < panels.result; ++row) {
    term = sum_row(p, *row, term, sums);
    put_sums(p, sums, &p.registers[row->target * PANEL]);
  }
  for (const sparse_row *row = panels.result; row < panels.result + rows; ++row) {
    term = sum_row(p, *row, term, sums);
    put_result(p, sums, width, &out[row->target * size]);
  }
}

SPECIALIZED void run_panel(panel p, const plan *own, const routine *r, int first, sama_lanes *out) {
  const int rows = own->rows, size = r->size, width = min_int(PANEL, size - first);
  const cvec zeros[PANEL] = {{{0}, {0}}};
  for (int row = 0; !r->panels && row < rows; ++row) {
    put_sums(p, zeros, &p.registers[row * PANEL]);
  }
  for (int top = first; top < rows; top += size) {
    for (int k = 0; k < width; ++k) {
      put_sums(p, zeros, &p.registers[(top + k) * PANEL]);
      store(p.registers[(top + k) * PANEL + k].re + p.lane, splat(1));
    }
  }
  if (r->panels) {
    run_panels(p, r->panels[first / PANEL], rows, size, width, out + first);
  } else {
    run_instructions(p, own, r, width, out + first);
  }
}

void OWN(run_routine)(const plan *p, const routine *r, block_work *work, sama_lanes *out) {
  for (int first = 0; first < r->size; first += PANEL) {
    FOR_EACH_PART (lane) {
      if (work->block.real) {
        run_panel((panel){work->registers, work->values, lane, true}, p, r, first, out);
      } else {
        run_panel((panel){work->registers, work->values, lane, false}, p, r, first, out);
      }
    }
  }
}
