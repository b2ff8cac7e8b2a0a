/* The sums of a tensor-product element along one axis. Buffers hold runs: the lines of one cell along x. */
#include "base/vector.h"
#include "solver/grid/loops.h"

enum { POINTS = 2 * MOST_DEGREE + 1, CELLS_AHEAD = 2 };

/* The points from the vertex before a cell's own to the one after it. */
typedef struct axis_sum {
  const double *mass[POINTS], *stiffness[POINTS]; /* the sums over earlier axes */
  double *out;                                    /* the mass of the cell's first point */
  ptrdiff_t apart, to_stiffness, length;
  const double *coming[POINTS]; /* along y: lines that no row has read yet */
} axis_sum;

typedef struct factor {
  vec weights[MOST_DEGREE][MOST_DEGREE + 1];
} factor;

SPECIALIZED factor factor_of(const tensor_factor f, int p) {
  factor own;
  UNROLLED for (int i = 0; i < p; ++i) {
    UNROLLED for (int j = 0; j <= p; ++j) { own.weights[i][j] = splat(f[i][j]); }
  }
  return own;
}

/* `x` points at the cell's vertex. */
SPECIALIZED vec add_row(vec sum, const factor *f, int p, int i, const vec *x) {
  const int last = 2 * i == p ? i : p;
  UNROLLED for (int j = 0; j <= last; ++j) {
    const int image = i == 0 ? -j : 2 * i == p ? p - j : j;
    if (image == j) {
      sum += f->weights[i][j] * x[j];
    } else {
      sum += f->weights[i][j] * (x[j] + x[image]);
    }
  }
  return sum;
}

/* The first axis has no stiffness to go on from, and the last one's lines follow each other without room between. */
SPECIALIZED void sum_axis(const factor *mass, const factor *stiffness, int p, int axis, const axis_sum *s) {
  for (ptrdiff_t at = 0; at < s->length; at += WIDTH) {
    vec m[POINTS], a[POINTS];
    UNROLLED for (int j = 0; j <= 2 * p; ++j) {
      m[j] = load(s->mass[j] + at);
      a[j] = load((axis == 2 ? s->mass : s->stiffness)[j] + at);
    }
    UNROLLED for (int j = 0; j <= 2 * p; ++j) {
      if (axis == 1) {
        __builtin_prefetch(s->coming[j] + at, 0, 2);
      }
    }
    const ptrdiff_t left = axis == 0 ? s->length - at : WIDTH;
    UNROLLED for (int i = 0; i < p; ++i) {
      vec sum = add_row(splat(-0.0), stiffness, p, i, m + p);
      if (axis < 2) {
        sum = add_row(sum, mass, p, i, a + p);
      }
      store_some(s->out + i * s->apart + at, add_row(splat(-0.0), mass, p, i, m + p), left);
      store_some(s->out + i * s->apart + s->to_stiffness + at, sum, left);
    }
  }
}

/* The room has the points along y, each with the mass and then the stiffness of those along z. */
SPECIALIZED void sum_across(const tensor *t, const tensor_pass *pass, int p, ptrdiff_t first, double *out) {
  const ptrdiff_t run = t->run, half = p * run, next = (ptrdiff_t)p * p * run;
  double *room = pass->room;
  const ptrdiff_t ahead =
      (ptrdiff_t)CELLS_AHEAD * pass->direction * pass->g->row_count * series_line(&pass->g->domain->timed);
  factor mass = factor_of(t->axes[2].mass, p), stiffness = factor_of(t->axes[2].stiffness, p);
  for (ptrdiff_t j = 0; j <= (ptrdiff_t)2 * p; ++j) {
    axis_sum s = {.out = room + 2 * j * half, run, half, run};
    UNROLLED for (int k = 0; k <= 2 * p; ++k) { s.mass[k] = pass->lines[j][k] + first; }
    sum_axis(&mass, &stiffness, p, 2, &s);
  }
  mass = factor_of(t->axes[1].mass, p);
  stiffness = factor_of(t->axes[1].stiffness, p);
  for (ptrdiff_t k = 0; k < p; ++k) {
    axis_sum s = {.out = out + k * half, run, next, run};
    UNROLLED for (ptrdiff_t j = 0; j <= (ptrdiff_t)2 * p; ++j) {
      s.mass[j] = room + 2 * j * half + k * run;
      s.stiffness[j] = s.mass[j] + half;
      s.coming[j] = pass->lines[pass->direction > 0 ? p + 1 + k : k][j] + first + ahead;
    }
    sum_axis(&mass, &stiffness, p, 1, &s);
  }
}

SPECIALIZED void sum_along(const tensor *t, const tensor_pass *pass, int p, ptrdiff_t line) {
  const ptrdiff_t run = t->run, runs = (ptrdiff_t)p * p, to_stiffness = pass->stiffness - pass->mass;
  const double *const crossed[3] = {pass->crossed[0], pass->crossed[1], pass->crossed[2]};
  double *out = pass->mass;
  const factor mass = factor_of(t->axes->mass, p), stiffness = factor_of(t->axes->stiffness, p);
  for (ptrdiff_t k = 0; k < runs; ++k) {
    axis_sum s = {.out = out + k * p * line, line, to_stiffness, line};
    UNROLLED for (int i = 0; i <= 2 * p; ++i) {
      s.mass[i] = crossed[i / p] + k * run + i % p * line;
      s.stiffness[i] = s.mass[i] + runs * run;
    }
    sum_axis(&mass, &stiffness, p, 0, &s);
  }
}

void OWN(sum_across_x)(const tensor *t, const tensor_pass *pass, ptrdiff_t first, double *out) {
  t->degree == 2   ? sum_across(t, pass, 2, first, out)
  : t->degree == 3 ? sum_across(t, pass, 3, first, out)
                   : sum_across(t, pass, MOST_DEGREE, first, out);
}

void OWN(sum_along_x)(const tensor *t, const tensor_pass *pass, ptrdiff_t line) {
  t->degree == 2   ? sum_along(t, pass, 2, line)
  : t->degree == 3 ? sum_along(t, pass, 3, line)
                   : sum_along(t, pass, MOST_DEGREE, line);
}
