/* Small sparse matrices times time lines, with one wave in each lane. */
#include "base/vector.h"
#include "solver/waves/loops.h"

enum { TILE = WIDTH == 8 ? 4 : 2 /* steps whose sums stay in registers */ };

typedef struct product {
  const wave_matrix *m;
  const sama_lanes *values, *in, *base;
  sama_lanes *out;
  ptrdiff_t apart;
  double weight;
} product;

/* Each complex product takes three real ones. */
SPECIALIZED void multiply_tile(const product *p, ptrdiff_t row, int rows, int step, int steps, int lane) {
  vec sums[2][TILE][3] = {{{{0}}}};
  const int *starts = &p->m->starts[row / 2];
  const sama_lanes *in = p->in + step, *entry = p->values + 2 * (ptrdiff_t)starts[0];
  for (const int *place = p->m->places + starts[0], *end = p->m->places + starts[1]; place < end; ++place) {
    const sama_lanes *line = in + *place;
    vec weights[2][3];
    __asm__("" : "+r"(line)); /* gcc would work out an address for each step */
    UNROLLED for (int i = 0; i < rows; ++i, ++entry) {
      weights[i][0] = loaded_once(load(entry->re + lane));
      weights[i][1] = loaded_once(load(entry->im + lane));
      weights[i][2] = weights[i][0] + weights[i][1];
    }
    UNROLLED for (int k = 0; k < steps; ++k) {
      const vec re = loaded_once(load(line[k].re + lane)), im = loaded_once(load(line[k].im + lane));
      UNROLLED for (int i = 0; i < rows; ++i) {
        sums[i][k][0] += weights[i][0] * re;
        sums[i][k][1] += weights[i][1] * im;
        sums[i][k][2] += weights[i][2] * (re + im);
      }
    }
  }
  UNROLLED for (int i = 0; i < rows; ++i) {
    const ptrdiff_t at = (row + i) * p->apart + step;
    const sama_lanes *base = p->base ? p->base + at : NULL;
    sama_lanes *out = p->out + at;
    UNROLLED for (int k = 0; k < steps; ++k) {
      const vec *s = sums[i][k];
      const cvec own = scaled((cvec){s[0] - s[1], s[2] - s[0] - s[1]}, splat(p->weight));
      put(&out[k], lane, base ? plus(get(&base[k], lane), own) : own);
    }
  }
}

static inline void look_ahead(lookahead *l, ptrdiff_t count) {
  for (; count > 0 && l->next < l->end; --count, ++l->next) {
    __builtin_prefetch(l->next->re, 0, 2);
    __builtin_prefetch(l->next->im, 0, 2);
  }
}

SPECIALIZED void multiply_steps(const product *p, int step, int steps, lookahead *values, lookahead vectors[2]) {
  for (ptrdiff_t row = 0; row < p->m->rows; row += 2) {
    const int work = steps * (p->m->starts[row / 2 + 1] - p->m->starts[row / 2]) / 16 + 1;
    look_ahead(values, work);
    look_ahead(&vectors[vectors->next == vectors->end], work);
    FOR_EACH_PART (lane) {
      row + 1 < p->m->rows ? multiply_tile(p, row, 2, step, steps, lane) : multiply_tile(p, row, 1, step, steps, lane);
    }
  }
}

void OWN(multiply_waves)(const wave_matrix *m, ptrdiff_t batch, wave_lines lines, const sama_lanes *in,
                         const sama_lanes *base, double weight, sama_lanes *out, lookahead vectors[2]) {
  const product p = {m, m->values + batch * m->apart, in, base, out, lines.apart, weight};
  const bool has_more = batch + 2 < m->batches;
  lookahead values = {p.values + 2 * has_more * m->apart, p.values + 3 * has_more * m->apart};
  int step = 0;
  for (; in != out && step + TILE <= lines.steps; step += TILE) {
    multiply_steps(&p, step, TILE, &values, vectors);
  }
  for (; step < lines.steps; ++step) {
    multiply_steps(&p, step, 1, &values, vectors);
  }
}
