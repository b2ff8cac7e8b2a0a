/* Rows with tap groups, for a scheme of one step. A time line stays in registers from the taps to the result. */
#include "base/vector.h"
#include "solver/grid/loops.h"
#include "solver/grid/tap_groups.h"

#include <string.h>

enum { TILE = 4 /* vectors of a line that are summed at once */, DOUBLINGS = WIDTH == 8 ? 3 : WIDTH / 2 };

/* The weights of the mass and the stiffness in the two terms. */
typedef struct terms {
  double a[2], b[2];
} terms;

/* x = r / (1 - c z), as (1 + c z) (1 + c^2 z^2) .. r / (1 - c^WIDTH z^WIDTH). The last factor stays within each lane.
 */
typedef struct line_recurrence {
  double scale, powers[DOUBLINGS + 1];
  vec before[DOUBLINGS + 1];
} line_recurrence;

/* What becomes of a row's sums. */
typedef enum line_use { PRODUCT, SWEEP, SWEEP_BY_CHANGES } line_use;

typedef struct line {
  const tap_groups *groups;
  const double *in, *base;
  double *out;
  vec handed_on; /* the second term of the vector before */
  line_recurrence solve;
  const double *mass, *stiffness; /* by changes: the sums so far */
  double *change;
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

SPECIALIZED vec recur(line_recurrence *r, vec x) {
  x *= r->scale;
  UNROLLED for (int k = 0; k < DOUBLINGS; ++k) {
    const vec before = r->before[k];
    r->before[k] = x;
    if (k == 0) {
      x += r->powers[k] * shift_in(before, x);
    } else {
      x += r->powers[k] * shift_in_several(before, x, 1 << k);
    }
  }
  return r->before[DOUBLINGS] = x + r->powers[DOUBLINGS] * r->before[DOUBLINGS];
}

/* `left` counts the values from `at` on. */
SPECIALIZED void run_tile(const terms *t, line *l, line_use use, ptrdiff_t at, int vectors, ptrdiff_t left) {
  vec mass[TILE] = {{0}}, stiffness[TILE] = {{0}};
  UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
    if (use == SWEEP_BY_CHANGES) {
      mass[k] = load(l->mass + at + k * WIDTH);
      stiffness[k] = load(l->stiffness + at + k * WIDTH);
    }
  }
  const double *weights = l->groups->weights;
  const ptrdiff_t *distances = l->groups->distances;
  UNROLLED for (int kind = 0; kind < GROUP_SIZES; ++kind) {
    for (int count = l->groups->counts[kind]; count > 0; --count, weights += 2, distances += 8 >> kind) {
      add_group(l->in + at, distances, 8 >> kind, weights, vectors, mass, stiffness);
    }
  }
  UNROLLED for (int k = 0; k < vectors; ++k, at += WIDTH) {
    const vec later = t->a[1] * mass[k] + t->b[1] * stiffness[k];
    vec x = shift_in(l->handed_on, later) + t->a[0] * mass[k] + t->b[0] * stiffness[k];
    l->handed_on = later;
    x += l->base ? load(l->base + at) : splat(0);
    if (use != PRODUCT) {
      x = recur(&l->solve, x);
      if (use == SWEEP_BY_CHANGES) {
        store_some(l->change + at, x, vectors > 1 ? (ptrdiff_t)WIDTH : left);
      }
      x += load(l->out + at);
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

SPECIALIZED terms terms_of(const time_series *series, double weight) {
  return (terms){{weight * series->a[0], weight * series->a[1]}, {weight * series->b[0], weight * series->b[1]}};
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

SPECIALIZED void start_recurrence(line_recurrence *r, const line_inverse *inverse, double weight) {
  r->scale = weight * inverse->response[SAMA_LANES];
  r->powers[0] = inverse->carries[0][0];
  UNROLLED for (int k = 0; k < DOUBLINGS; ++k) { r->powers[k + 1] = r->powers[k] * r->powers[k]; }
}

void OWN(sweep_groups)(const time_series *series, const cell_run *run, const line_inverse *inverses, const double *f,
                       double weight, double *u) {
  const terms t = terms_of(series, -1);
  const ptrdiff_t steps = series->steps;
  for (ptrdiff_t cell = 0; cell < run->cells; ++cell) {
    for (int turn = 0; turn < run->row_count; ++turn) {
      const int row = run->in_stride > 0 ? turn : run->row_count - 1 - turn;
      const ptrdiff_t first = cell * run->in_stride, at = first + row * steps;
      line l = {run->rows[row].groups, u + first, f ? f + at : NULL, u + at, .handed_on = {0}};
      prefetch_values(u, at + run->lead, steps);
      start_recurrence(&l.solve, &inverses[row], weight);
      if (run->rows[row].count >= 0) {
        run_line(&t, &l, SWEEP, steps);
      }
    }
  }
}

void OWN(sweep_changes)(const time_series *series, const tensor_pass *pass, const tap_row *earlier, const tap_row *own,
                        const line_inverse *inverses, const double *f, double weight, double *u, double *changes) {
  const terms t = terms_of(series, -1);
  const ptrdiff_t steps = series->steps, rows = pass->g->row_count;
  for (ptrdiff_t turn = 0; turn < rows; ++turn) {
    const ptrdiff_t row = pass->direction > 0 ? turn : rows - 1 - turn, at = row * steps;
    line l = {earlier[row].groups,  changes,     f ? f + at : NULL, u + at, .mass = pass->mass + at,
              pass->stiffness + at, changes + at};
    start_recurrence(&l.solve, &inverses[row], weight);
    if (own[row].count >= 0) {
      run_line(&t, &l, SWEEP_BY_CHANGES, steps);
    } else {
      memset(l.change, 0, sizeof *changes * (size_t)steps);
    }
  }
}
