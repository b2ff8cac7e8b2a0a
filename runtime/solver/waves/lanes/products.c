/* Small sparse matrices times time lines, with one wave in each lane. */
#include "base/vector.h"
#include "solver/waves/loops.h"

#include <string.h>

enum { TILE = WIDTH == 8 ? 4 : 2 /* steps whose sums stay in registers */ };

typedef struct product {
  const wave_matrix *m;
  const sama_lanes *values, *in, *base;
  sama_lanes *out;
  ptrdiff_t apart;
  double weight;
  ptrdiff_t in_step, out_step; /* from one step to the next */
  bool has_base;
} product;

/* Each complex product takes three real ones. */
SPECIALIZED void sum_tile(const product *p, const int *starts, int panel, int rows, int step, int steps, int lane,
                          cvec results[RECURRENCE_PANEL][TILE]) {
  vec sums[RECURRENCE_PANEL][TILE][3] = {{{{0}}}};
  const sama_lanes *in = p->in + step * p->in_step, *entry = p->values + panel * (ptrdiff_t)starts[0];
  for (const int *place = p->m->places + starts[0], *end = p->m->places + starts[1]; place < end; ++place) {
    const sama_lanes *line = in + *place;
    vec weights[RECURRENCE_PANEL][3];
    __asm__("" : "+r"(line)); /* gcc would work out an address for each step */
    UNROLLED for (int i = 0; i < rows; ++i, ++entry) {
      weights[i][0] = loaded_once(load(entry->re + lane));
      weights[i][1] = loaded_once(load(entry->im + lane));
      weights[i][2] = weights[i][0] + weights[i][1];
    }
    UNROLLED for (int k = 0; k < steps; ++k) {
      const vec re = loaded_once(load(line[k * p->in_step].re + lane)),
                im = loaded_once(load(line[k * p->in_step].im + lane));
      UNROLLED for (int i = 0; i < rows; ++i) {
        sums[i][k][0] = accumulate(sums[i][k][0], weights[i][0], re);
        sums[i][k][1] = accumulate(sums[i][k][1], weights[i][1], im);
      }
      UNROLLED for (int i = 0; i < rows; ++i) { sums[i][k][2] = accumulate(sums[i][k][2], weights[i][2], re + im); }
    }
  }
  UNROLLED for (int i = 0; i < rows; ++i) {
    UNROLLED for (int k = 0; k < steps; ++k) {
      const vec *s = sums[i][k];
      results[i][k] = (cvec){s[0] - s[1], s[2] - s[0] - s[1]};
    }
  }
}

SPECIALIZED void multiply_tile(const product *p, ptrdiff_t row, int rows, int step, int steps, int lane) {
  cvec sums[RECURRENCE_PANEL][TILE];
  sum_tile(p, &p->m->starts[row / PRODUCT_PANEL], PRODUCT_PANEL, rows, step, steps, lane, sums);
  UNROLLED for (int i = 0; i < rows; ++i) {
    const ptrdiff_t at = (row + i) * p->apart + step * p->out_step;
    const sama_lanes *base = p->has_base ? p->base + at : p->out;
    sama_lanes *out = p->out + at;
    UNROLLED for (int k = 0; k < steps; ++k) {
      const cvec own = scaled(sums[i][k], splat(p->weight));
      put(&out[k * p->out_step], lane, p->has_base ? plus(get(&base[k * p->out_step], lane), own) : own);
    }
  }
}

static inline lookahead later_values(const wave_matrix *m, ptrdiff_t batch) {
  const sama_lanes *values = m->values + batch * m->apart;
  const bool has_more = batch + 2 < m->batches;
  return (lookahead){values + 2 * has_more * m->apart, values + 3 * has_more * m->apart};
}

SPECIALIZED void multiply_steps(const product *p, int step, int steps, lookahead *values, lookahead vectors[2]) {
  for (ptrdiff_t row = 0; row < p->m->rows; row += PRODUCT_PANEL) {
    const int work = steps * (p->m->starts[row / PRODUCT_PANEL + 1] - p->m->starts[row / PRODUCT_PANEL]) / 16 + 1;
    look_ahead(values, work);
    look_ahead(&vectors[vectors->next == vectors->end], work);
    FOR_EACH_PART (lane) {
      row + 1 < p->m->rows ? multiply_tile(p, row, 2, step, steps, lane) : multiply_tile(p, row, 1, step, steps, lane);
    }
  }
}

void OWN(multiply_waves)(const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const sama_lanes *in,
                         const sama_lanes *base, double weight, sama_lanes *out, lookahead vectors[2]) {
  const product p = {m, m->values + batch * m->apart, in, base, out, lines.apart, weight, 1, 1, base != NULL};
  lookahead values = later_values(m, batch);
  int step = 0;
  for (; step + TILE <= lines.steps; step += TILE) {
    multiply_steps(&p, step, TILE, &values, vectors);
  }
  for (; step < lines.steps; ++step) {
    multiply_steps(&p, step, 1, &values, vectors);
  }
}

SPECIALIZED void multiply_rows(const product *p, int step, int steps) {
  for (ptrdiff_t row = 0; row < p->m->rows; row += PRODUCT_PANEL) {
    FOR_EACH_PART (lane) {
      row + 1 < p->m->rows ? multiply_tile(p, row, 2, step, steps, lane) : multiply_tile(p, row, 1, step, steps, lane);
    }
  }
}

void OWN(multiply_wave_points)(const wave_matrix *m, ptrdiff_t batch, point_pairs points, bool keep, double weight,
                               int at_once) {
  sama_lanes *out = (sama_lanes *)points.targets;
  const product p = {m,      m->values + batch * m->apart,       (const sama_lanes *)points.sources, out, out, 1,
                     weight, points.source_stride / BATCH_WIDTH, points.target_stride / BATCH_WIDTH, keep};
  int step = 0;
  for (; at_once >= TILE && step + TILE <= points.count; step += TILE) {
    multiply_rows(&p, step, TILE);
  }
  for (; step < points.count; ++step) {
    multiply_rows(&p, step, 1);
  }
}

/* x plus the carry times the one of the step before, whose place it takes. */
SPECIALIZED cvec with_carry(cvec x, double carry, sama_lanes *before, int lane) {
  const cvec sum = plus(x, scaled(get(before, lane), splat(carry)));
  put(before, lane, x);
  return sum;
}

SPECIALIZED void recur_tile(const product *p, const wave_recurrence *r, const int *starts, ptrdiff_t row, int rows,
                            int step, int lane) {
  cvec sums[RECURRENCE_PANEL][TILE];
  sum_tile(p, starts, RECURRENCE_PANEL, rows, step, 1, lane, sums);
  UNROLLED for (int i = 0; i < rows; ++i) {
    const ptrdiff_t at = (row + i) * p->apart + step;
    sama_lanes *before = r->room + 2 * (row + i);
    cvec own = sums[i][0];
    if (r->right) {
      own = plus(own, with_carry(get(&r->right[at], lane), r->carry, before, lane));
    }
    if (r->forcing) {
      own = plus(own, get(&r->forcing[at], lane));
    }
    if (r->change) {
      const cvec gain = r->right ? plus(own, negated(get(&r->u[at], lane))) : own;
      put(&r->change[at], lane, with_carry(gain, r->carry, before + 1, lane));
    }
    put(&r->u[at], lane, own);
  }
}

void OWN(recur_waves)(const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const wave_recurrence *r,
                      lookahead vectors[2]) {
  const wave_matrix matrix = *m; /* which no store can change */
  const wave_recurrence own = *r;
  const product p = {&matrix, m->values + batch * m->apart, r->u, .apart = lines.apart, .in_step = 1};
  lookahead values = later_values(m, batch);
  memset(r->room, 0, 2 * sizeof *r->room * (size_t)m->rows);
  for (int step = 0; step < lines.steps; ++step) {
    const int *starts = matrix.starts;
    for (ptrdiff_t row = 0; row < matrix.rows; row += RECURRENCE_PANEL, ++starts) {
      const int work = (starts[1] - starts[0]) / 8 + 1;
      look_ahead(&values, work);
      look_ahead(&vectors[vectors->next == vectors->end], work);
      FOR_EACH_PART (lane) {
        row + 2 < matrix.rows   ? recur_tile(&p, &own, starts, row, 3, step, lane)
        : row + 1 < matrix.rows ? recur_tile(&p, &own, starts, row, 2, step, lane)
                                : recur_tile(&p, &own, starts, row, 1, step, lane);
      }
    }
  }
}
