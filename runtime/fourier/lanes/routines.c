/* Runs the products that make a block, on a panel of its columns at a time. A panel of the identity is mostly zero, and
 * stays so until a transfer mixes the harmonics; rows that are known to be zero are neither read nor written. */
#include "fourier/block.h"
#include "fourier/loops.h"
#include "lanes/vector.h"

#include <string.h>

typedef struct panel {
  sama_lanes *registers;
  const sama_lanes *values;
  bool *whole; /* at the first row of a register: no row of it is known to be zero */
  bool *live;  /* otherwise: the row is not */
  int lane;
} panel;

/* Writes rows `stride` apart. Unless it is `sparse`, the source and the base are whole. */
SPECIALIZED void execute(const instruction *order, const symbol_matrix *matrix, const panel *p, sama_lanes *target,
                         int stride, bool real, bool sparse) {
  const int lane = p->lane;
  const sama_lanes *source = &p->registers[order->source * PANEL];
  const sama_lanes *base = order->base == NO_REGISTER ? NULL : &p->registers[order->base * PANEL];
  const vec weight = splat(order->weight);
  const sama_lanes *value = &p->values[matrix->first_value];
  const int *column = matrix->value_columns;
  const bool *live = &p->live[order->source], all_live = !sparse || p->whole[order->source];
  const bool *live_base = base && !p->whole[order->base] ? &p->live[order->base] : NULL;
  bool *live_target = &p->live[order->target], whole = true;
  for (const struct matrix_row *run = matrix->row_runs, *end = run + matrix->rows; run < end; ++run) {
    const int row = run->row;
    bool filled = base && (!sparse || !live_base || live_base[row]);
    cvec sums[PANEL];
    UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = filled ? get(&base[row * PANEL + k], lane) : constant(0, 0); }
    for (const int *last = column + run->count; column < last; ++column, ++value) {
      if (all_live || live[*column]) {
        const cvec entry = scaled(get(value, lane), weight);
        const sama_lanes *from = &source[*column * PANEL];
        UNROLLED for (int k = 0; k < PANEL; ++k) { sums[k] = add_product(sums[k], entry, get(&from[k], lane), real); }
        filled = true;
      }
    }
    if (!sparse || filled) {
      UNROLLED for (int k = 0; k < PANEL; ++k) { put_known(&target[row * stride + k], lane, sums[k], real); }
    }
    if (sparse) {
      live_target[row] = filled;
      whole = whole && filled;
    }
  }
  p->whole[order->target] = whole;
}

SPECIALIZED void execute_scaling(const instruction *order, const panel *p, bool real) {
  for (int k = 0; k < order->rows * PANEL; ++k) {
    const cvec entry = get(&p->registers[order->source * PANEL + k], p->lane);
    put_known(&p->registers[order->target * PANEL + k], p->lane, scaled(entry, splat(order->weight)), real);
  }
  memmove(&p->live[order->target], &p->live[order->source], sizeof *p->live * (size_t)order->rows);
  p->whole[order->target] = p->whole[order->source];
}

SPECIALIZED void start_panel(const panel *p, int rows, int size, int first, bool real) {
  p->whole[0] = size <= PANEL;
  if (size > PANEL) {
    memset(p->live, 0, sizeof *p->live * (size_t)rows);
  }
  for (int top = first; top < rows; top += size) {
    for (int k = 0; k < PANEL && first + k < size; ++k) {
      sama_lanes *row = &p->registers[(top + k) * PANEL];
      UNROLLED for (int column = 0; column < PANEL; ++column) {
        put_known(&row[column], p->lane, constant(0, 0), real);
      }
      store(row[k].re + p->lane, splat(1));
      p->live[top + k] = true;
    }
  }
}

SPECIALIZED void run_panel(const plan *own, const routine *r, const panel *p, sama_lanes *out, int first, bool real) {
  const int rows = own->rows, size = r->size, width = min_int(PANEL, size - first);
  start_panel(p, rows, size, first, real);
  for (const instruction *order = own->instructions + r->first, *end = own->instructions + r->end; order < end;
       ++order) {
    sama_lanes *target = &p->registers[order->target * PANEL];
    if (order->matrix == NO_MATRIX) {
      execute_scaling(order, p, real);
    } else if (!p->whole[order->source] || (order->base != NO_REGISTER && !p->whole[order->base])) {
      execute(order, &own->matrices[order->matrix], p, target, PANEL, real, true);
    } else if (real || width < PANEL || order + 1 < end) {
      execute(order, &own->matrices[order->matrix], p, target, PANEL, real, false);
    } else {
      execute(order, &own->matrices[order->matrix], p, out + first, size, real, false);
      return;
    }
  }
  const sama_lanes *result = &p->registers[r->result * PANEL];
  for (int row = 0; row < rows; ++row) {
    const bool live = p->whole[r->result] || p->live[r->result + row];
    for (int k = 0; k < width; ++k) {
      const cvec entry = live ? get(&result[row * PANEL + k], p->lane) : constant(0, 0);
      put(&out[row * size + first + k], p->lane, (cvec){entry.re, real ? splat(0) : entry.im});
    }
  }
}

void OWN(run_routine)(const plan *p, const routine *r, block_work *work, sama_lanes *out) {
  for (int first = 0; first < r->size; first += PANEL) {
    FOR_EACH_PART (lane) {
      const panel part = {work->registers, work->values, work->whole_registers, work->live_rows, lane};
      if (work->block.real) {
        run_panel(p, r, &part, out, first, true);
      } else {
        run_panel(p, r, &part, out, first, false);
      }
    }
  }
}
