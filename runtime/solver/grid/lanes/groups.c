/* Rows with tap groups, for a scheme of one step. A time line stays in registers from the taps to the result. */
#include "solver/grid/lanes/line_recurrence.h"
#include "solver/grid/loops.h"
#include "solver/grid/tap_groups.h"

/* What becomes of a row's sums. */
typedef enum line_use { PRODUCT, SWEEP } line_use;

typedef struct line {
  const tap_groups *groups;
  const double *in, *base;
  double *out;
  vec handed_on; /* the second term of the vector before */
  line_recurrence solve;
  vec earlier[DOUBLINGS + 1];
} line;

SPECIALIZED void add_group(const double *in, const ptrdiff_t *distances, int size, const double *weights, int vectors,
                           vec *mass, vec *stiffness) {
  vec sums[TILE];
  UNROLLED for (int i = 0; i < size; ++i) {
    const double *from = (const double *)((const char *)in + distances[i]);
    __asm__("" : "+r"(from)); /* gcc would keep an address for each vector */
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      if (i == 0) {
        sums[k] = load(from + k * WIDTH);
      } else {
        sums[k] += load(from + k * WIDTH);
      }
    }
  }
  UNROLLED for (int k = 0; k < vectors; ++k) {
    const vec sum = loaded_once(sums[k]);
    mass[k] += weights[0] * sum;
    stiffness[k] += weights[1] * sum;
  }
}

/* `left` counts the values from `at` on. */
SPECIALIZED void run_tile(const terms *t, line *l, line_use use, ptrdiff_t at, int vectors, ptrdiff_t left) {
  vec mass[TILE] = {{0}}, stiffness[TILE] = {{0}};
  const double *weights = l->groups->weights;
  const ptrdiff_t *distances = l->groups->distances;
  UNROLLED for (int kind = 0; kind < GROUP_SIZES; ++kind) {
    for (int count = l->groups->counts[kind]; count > 0; --count, weights += 2, distances += 8 >> kind) {
      add_group(l->in + at, distances, 8 >> kind, weights, vectors, mass, stiffness);
    }
  }
  UNROLLED for (int k = 0; k < vectors; ++k, at += WIDTH) {
    vec x = add_terms(l->base ? load(l->base + at) : splat(0), t, mass[k], stiffness[k], &l->handed_on);
    if (use == SWEEP) {
      x = load(l->out + at) + recur(&l->solve, l->solve.scale * x, l->earlier);
    }
    store_some(l->out + at, x, vectors > 1 ? (ptrdiff_t)WIDTH : left);
  }
}

SPECIALIZED void run_line(const terms *t, line *l, line_use use, ptrdiff_t steps) {
  ptrdiff_t at = 0;
  for (; at + TILE * (ptrdiff_t)WIDTH <= steps; at += TILE * (ptrdiff_t)WIDTH) {
    run_tile(t, l, use, at, TILE, 0);
  }
  for (; at < steps; at += WIDTH) {
    run_tile(t, l, use, at, 1, steps - at);
  }
}

void OWN(multiply_groups)(const time_series *series, const cell_run *run, const double *in, const double *base,
                          double weight, double *out) {
  const terms t = terms_of(series, weight);
  const ptrdiff_t steps = series->steps, share = run->in_stride / run->row_count;
  for (ptrdiff_t cell = 0; cell < run->cells; ++cell, in += run->in_stride) {
    for (ptrdiff_t row = 0, at = cell * run->out_stride; row < run->row_count; ++row, at += steps) {
      prefetch_values(out, at + 2 * run->out_stride, steps);
      prefetch_values(in, run->lead + row * share, share);
      line l = {run->rows[row].groups, in, base && run->rows[row].count >= 0 ? base + at : NULL, out + at,
                .handed_on = {0}};
      run_line(&t, &l, PRODUCT, steps);
    }
  }
}

void OWN(sweep_groups)(const time_series *series, const cell_run *run, const line_inverse *inverses, const double *f,
                       double weight, double *u) {
  const terms t = terms_of(series, -1);
  const ptrdiff_t steps = series->steps;
  for (ptrdiff_t cell = 0; cell < run->cells; ++cell) {
    for (int turn = 0; turn < run->row_count; ++turn) {
      const int row = run->in_stride > 0 ? turn : run->row_count - 1 - turn;
      const ptrdiff_t first = cell * run->in_stride, at = first + row * steps;
      line l = {run->rows[row].groups, u + first, f ? f + at : NULL, u + at,
                .solve = recurrence_of(&inverses[row], weight)};
      prefetch_values(u, at + run->lead, steps);
      if (run->rows[row].count >= 0) {
        run_line(&t, &l, SWEEP, steps);
      }
    }
  }
}
