/* A row of cells of a tensor-product element, summed along z, y and x in turn. A run has the lines of one cell along x.
 * The functions take the degree p, and the q points that a cell has along each axis of the result. */
#include "solver/grid/lanes/line_recurrence.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { POINTS = 2 * MOST_DEGREE + 1 /* from the vertex before a cell's own to the one after it */, CELLS_AHEAD = 2 };

/* `x` points at the cell's vertex. */
SPECIALIZED vec add_row(vec sum, const tensor_factor f, int p, int i, const vec *x) {
  const int last = 2 * i == p ? i : p;
  UNROLLED for (int j = 0; j <= last; ++j) {
    const int image = i == 0 ? -j : 2 * i == p ? p - j : j;
    if (image == j) {
      sum += f[i][j] * x[j];
    } else {
      sum += f[i][j] * (x[j] + x[image]);
    }
  }
  return sum;
}

/* The sums so far, with point i of one more axis. */
SPECIALIZED void sum_point(const tensor_axis *axis, int p, int i, const vec *masses, const vec *stiffnesses, vec *mass,
                           vec *stiffness) {
  *mass = add_row(splat(-0.0), axis->mass, p, i, masses + p);
  *stiffness = add_row(add_row(splat(-0.0), axis->stiffness, p, i, masses + p), axis->mass, p, i, stiffnesses + p);
}

/* The sums across x that a pass holds, each with the runs of the mass and then those of the stiffness. */
typedef struct window {
  double *crossed[3]; /* of the cells before, at and after its own */
  ptrdiff_t line, run, to_stiffness;
} window;

/* Of the cell whose values start so far into the pass's lines. */
SPECIALIZED void sum_across(const tensor_pass *pass, const tensor_axis axes[3], const window *w, int p, int q,
                            ptrdiff_t first, double *restrict out) {
  const ptrdiff_t ahead = w->line * p * p * p * CELLS_AHEAD * pass->direction;
  for (const double *in = pass->in + first, *end = in + w->run; in < end; in += WIDTH, out += WIDTH) {
    vec masses[MOST_DEGREE][POINTS], stiffnesses[MOST_DEGREE][POINTS];
    axes = p > 1 ? read_anew(axes) : axes;
    UNROLLED for (int j = 0; j <= 2 * p; ++j) {
      const double *across = read_anew(in + pass->offsets[0][j]);
      vec points[POINTS];
      UNROLLED for (int k = 0; k <= 2 * p; ++k) { points[k] = loaded_once(load(across + pass->offsets[1][k])); }
      UNROLLED for (int k = 0; k < q; ++k) {
        masses[k][j] = add_row(splat(-0.0), axes[2].mass, p, k, points + p);
        stiffnesses[k][j] = add_row(splat(-0.0), axes[2].stiffness, p, k, points + p);
      }
    }
    UNROLLED for (int j = 0; j < p; ++j) {
      const double *across = read_anew(in + ahead + pass->newest[j]);
      UNROLLED for (int k = 0; k <= 2 * p; ++k) { __builtin_prefetch(across + pass->offsets[1][k], 0, 2); }
    }
    axes = p > 1 ? read_anew(axes) : axes;
    UNROLLED for (ptrdiff_t k = 0; k < q; ++k) {
      UNROLLED for (int j = 0; j < q; ++j) {
        vec mass, stiffness;
        sum_point(&axes[1], p, j, masses[k], stiffnesses[k], &mass, &stiffness);
        store(out + (k * q + j) * w->run, mass);
        store(out + (k * q + j) * w->run + w->to_stiffness, stiffness);
      }
    }
  }
}

SPECIALIZED window window_of(const tensor_pass *pass, int q) {
  const ptrdiff_t run = pass->g->tensor->run, size = run * 2 * q * q;
  double *room = pass->room;
  return (window){{room, room + size, room + 2 * size}, series_line(pass->series), run, size / 2};
}

/* Moves on by one cell, so that the one at x comes in. Only a fixed unknown would read the one before the first. */
SPECIALIZED void advance(const tensor_pass *pass, const tensor_axis axes[3], window *w, int p, int q, int x) {
  const bool forward = pass->direction > 0;
  double *const before = w->crossed[0], *const own = w->crossed[1], *const after = w->crossed[2];
  w->crossed[0] = forward ? own : after;
  w->crossed[1] = forward ? after : before;
  w->crossed[2] = forward ? before : own;
  double *newest = forward ? before : after;
  if (x == pass->g->cells[0]) {
    memset(newest, 0, sizeof *newest * (size_t)(2 * w->to_stiffness));
  } else if (x >= 0) {
    sum_across(pass, axes, w, p, q, x * w->line * p * p * p, newest);
  }
}

/* The sums of an unknown of the middle cell, at so many vectors of its line. */
SPECIALIZED void sum_along(const tensor_axis *axis, const window *w, int p, int q, int row, ptrdiff_t at, int vectors,
                           vec *mass, vec *stiffness) {
  at += row / q * w->run;
  UNROLLED for (int i = 0; i < q; ++i) {
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      vec masses[POINTS], stiffnesses[POINTS];
      UNROLLED for (int j = 0; j <= 2 * p; ++j) {
        const double *from = w->crossed[j / p] + j % p * w->line + at + k * WIDTH;
        masses[j] = load(from);
        stiffnesses[j] = load(from + w->to_stiffness);
      }
      if (i == row % q) {
        sum_point(axis, p, i, masses, stiffnesses, &mass[k], &stiffness[k]);
      }
    }
  }
}

static inline const tap_row *rows_of(const tensor_pass *pass, int x) {
  return pass->rows + (ptrdiff_t)class_of(pass->g->classes, x) * pass->g->row_count;
}

/* With one stage and at most two terms. */
SPECIALIZED void multiply_line(const tensor_axis *axis, const window *w, int p, int q, int row, const terms *t,
                               const double *base, double *out) {
  vec handed_on = splat(0);
  for (ptrdiff_t at = 0; at < w->line; at += WIDTH) {
    vec mass = splat(0), stiffness = mass;
    sum_along(axis, w, p, q, row, at, 1, &mass, &stiffness);
    store_some(out + at, add_terms(base ? load(base + at) : splat(0), t, mass, stiffness, &handed_on), w->line - at);
  }
}

SPECIALIZED void convolve_line(const tensor_pass *pass, const tensor_axis *axis, const window *w, int p, int q, int row,
                               const double *base, double *out) {
  double *mass = pass->room + 6 * w->to_stiffness, *stiffness = mass + w->run;
  for (ptrdiff_t at = 0; at < w->line; at += WIDTH) {
    vec sums[2] = {{0}};
    sum_along(axis, w, p, q, row, at, 1, sums, sums + 1);
    store(mass + at, sums[0]);
    store(stiffness + at, sums[1]);
  }
  OWN(convolve)(pass->series, 1, mass, stiffness, base, pass->weight, out);
}

SPECIALIZED void multiply_row(const tensor_pass *given, int p, int q) {
  const tensor_pass pass = *given; /* which no store can change */
  const tensor t = *pass.g->tensor;
  const int rows = q * q * q;
  const bool is_short = pass.series->stages == 1 && pass.series->terms <= 2;
  const terms own_terms = terms_of(pass.series, pass.weight);
  window w = window_of(&pass, q);
  for (int x = -1; x < pass.g->cells[0]; ++x) {
    advance(&pass, t.axes, &w, p, q, x + 1);
    for (int row = 0; x >= 0 && row < rows; ++row) {
      const ptrdiff_t first = ((ptrdiff_t)x * rows + row) * w.line;
      const double *base = pass.base ? pass.base + first : NULL;
      prefetch_values(pass.out + first, CELLS_AHEAD * w.line * rows, w.line);
      if (rows_of(&pass, x)[row].count < 0) {
        memset(pass.out + first, 0, sizeof *pass.out * (size_t)w.line);
      } else if (is_short) {
        multiply_line(t.axes, &w, p, q, row, &own_terms, base, pass.out + first);
      } else {
        convolve_line(&pass, t.axes, &w, p, q, row, base, pass.out + first);
      }
    }
  }
}

/* What turns the sums of an unknown into its change. */
typedef struct row_solve {
  line_recurrence recurrence;
  terms terms;
} row_solve;

/* An unknown that is being swept. */
typedef struct swept_line {
  int row;
  const tap_row *earlier;
  const row_solve *solve;
  const double *f, *changes;
  double *u, *change;
  vec handed_on, before[DOUBLINGS + 1];
} swept_line;

SPECIALIZED void sweep_tile(const tensor_axis *axis, const window *w, int p, swept_line *l, ptrdiff_t at, int vectors) {
  vec mass[TILE] = {{0}}, stiffness[TILE] = {{0}};
  sum_along(p > 1 ? read_anew(axis) : axis, w, p, p, l->row, at, vectors, mass, stiffness);
  const double *changes = read_anew(l->changes + at);
  for (const tap *t = l->earlier->taps, *end = t + (p == 1 ? 1 : l->earlier->count); t < end; ++t) {
    const double *from = changes + t->distance;
    __asm__("" : "+r"(from)); /* gcc would keep an address for each vector */
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      const vec change = loaded_once(load(from + k * WIDTH));
      mass[k] += t->mass * change;
      stiffness[k] += t->stiffness * change;
    }
  }
  const row_solve *solve = read_anew(l->solve);
  vec gains[TILE] = {{0}};
  if (l->f) {
    UNROLLED for (ptrdiff_t k = 0; k < vectors; ++k) {
      gains[k] = solve->recurrence.scale * load(l->f + at + k * WIDTH);
    }
  }
  UNROLLED for (int k = 0; k < vectors; ++k) {
    gains[k] =
        recur(&solve->recurrence, add_terms(gains[k], &solve->terms, mass[k], stiffness[k], &l->handed_on), l->before);
  }
  UNROLLED for (int k = 0; k < vectors; ++k, at += WIDTH) {
    const vec change = gains[k];
    const ptrdiff_t count = vectors > 1 ? (ptrdiff_t)WIDTH : w->line - at;
    store_some(l->change + at, change, count);
    store_some(l->u + at, load(l->u + at) + change, count);
  }
}

SPECIALIZED void sweep_line(const tensor_axis *axis, const window *w, int p, swept_line *l) {
  ptrdiff_t at = 0;
  for (; at + TILE * (ptrdiff_t)WIDTH <= w->line; at += TILE * (ptrdiff_t)WIDTH) {
    sweep_tile(axis, w, p, l, at, TILE);
  }
  for (; at < w->line; at += WIDTH) {
    sweep_tile(axis, w, p, l, at, 1);
  }
}

SPECIALIZED void sweep_row(const tensor_pass *given, const tensor_changes *c, int p) {
  const tensor_pass pass = *given;
  const tensor t = *pass.g->tensor;
  const int rows = p * p * p, cells = pass.g->cells[0];
  window w = window_of(&pass, p);
  double *changes = pass.room + 6 * w.to_stiffness;
  row_solve solves[MOST_DEGREE * MOST_DEGREE * MOST_DEGREE];
  for (int row = 0; row < rows; ++row) {
    solves[row].recurrence = recurrence_of(&c->inverses[row], pass.weight);
    solves[row].terms = terms_of(pass.series, -solves[row].recurrence.scale);
  }
  for (int turn = pass.direction > 0 ? -1 : -2; turn < cells; ++turn) {
    const int x = pass.direction > 0 ? turn : cells - 1 - turn;
    advance(&pass, t.axes, &w, p, p, x + pass.direction);
    const tap_row *own = rows_of(&pass, turn < 0 ? 0 : x);
    for (int k = 0; k < rows; ++k) {
      const int row = pass.direction > 0 ? k : rows - 1 - k, place = (turn + 2) % 2 * rows + row;
      const ptrdiff_t first = ((ptrdiff_t)x * rows + row) * w.line;
      if (turn >= 0 && own[row].count >= 0) {
        sweep_line(t.axes, &w, p,
                   &(swept_line){row, &c->earlier[place], &solves[row], pass.base ? pass.base + first : NULL, changes,
                                 pass.out + first, changes + place * w.line, .handed_on = {0}});
      } else {
        memset(changes + place * w.line, 0, sizeof *changes * (size_t)w.line);
      }
    }
  }
}

void OWN(multiply_tensor_row)(const tensor_pass *pass) {
  const int degree = pass->g->tensor->degree;
  if (pass->g->row_count == 1) {
    degree == 1 ? multiply_row(pass, 1, 1) : degree == 2 ? multiply_row(pass, 2, 1) : multiply_row(pass, 3, 1);
  } else {
    degree == 2   ? multiply_row(pass, 2, 2)
    : degree == 3 ? multiply_row(pass, 3, 3)
                  : multiply_row(pass, MOST_DEGREE, MOST_DEGREE);
  }
}

void OWN(sweep_tensor_row)(const tensor_pass *pass, const tensor_changes *c) {
  const int degree = pass->g->tensor->degree;
  degree == 1   ? sweep_row(pass, c, 1)
  : degree == 2 ? sweep_row(pass, c, 2)
  : degree == 3 ? sweep_row(pass, c, 3)
                : sweep_row(pass, c, MOST_DEGREE);
}
