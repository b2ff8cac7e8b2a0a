/* A steady stencil on a row of cells. It sums across the rows first, on aligned vectors, and then along x in registers.
 */
#include "base/vector.h"
#include "solver/grid/loops.h"

enum { USUAL_GROUPS = 3 };

/* The rows in each group of a usual stencil, which are known to the compiler; zeros for any other. */
typedef struct shape {
  int counts[USUAL_GROUPS];
} shape;

/* What each of the three weights makes of some points. */
typedef struct weighted {
  vec by[3];
} weighted;

typedef struct pass {
  const row_stencil *stencil;
  const double *rows[9];
  double weights[9][3];
  ptrdiff_t x;
  vec before;
  weighted now;
} pass;

SPECIALIZED void add_group(const pass *p, int group, int first, int count, weighted *sums) {
  vec own = load(p->rows[first] + p->x);
  UNROLLED for (int k = 1; k < count; ++k) { own += load(p->rows[first + k] + p->x); }
  UNROLLED for (int k = 0; k < 3; ++k) { sums->by[k] += p->weights[group][k] * own; }
}

SPECIALIZED weighted sum_across(const pass *p, shape usual) {
  weighted sums = {{{0}}};
  int first = 0;
  UNROLLED for (int group = 0; group < USUAL_GROUPS; ++group) {
    if (usual.counts[group] > 0) {
      add_group(p, group, first, usual.counts[group], &sums);
      first += usual.counts[group];
    }
  }
  for (int group = 0; usual.counts[0] == 0 && group < p->stencil->group_count; ++group) {
    add_group(p, group, first, p->stencil->groups[group].count, &sums);
    first += p->stencil->groups[group].count;
  }
  return sums;
}

/* Gives the next points what the second and the third weight bring them. *first is what the first makes of them. */
SPECIALIZED vec advance(pass *p, shape usual, vec *first) {
  const weighted own = p->now;
  p->x += WIDTH;
  p->now = sum_across(p, usual);
  *first = own.by[0];
  return own.by[1] + shift_out(own.by[2], p->now.by[2]);
}

SPECIALIZED vec sum_along(pass *p, shape usual) {
  const vec before = p->before, rest = advance(p, usual, &p->before);
  return shift_in(before, p->before) + rest;
}

/* The first point lies on the wall, and another thread may be reading its zero. */
SPECIALIZED void put_points(vec sum, ptrdiff_t x, ptrdiff_t count, const double *base, double *out) {
  if (base) {
    sum += load(base + x);
  }
  if (__builtin_expect(x > 0 && x + WIDTH <= count, true)) {
    store(out + x, sum);
    return;
  }
  sum[0] = x == 0 ? 0 : sum[0];
  store_some(out + x, sum, count - x);
}

SPECIALIZED void multiply(const row_stencil *s, shape usual, row_map map, const double *const *rows, ptrdiff_t cells,
                          const double *base, double weight, double *out) {
  pass p;
  p.stencil = s;
  p.x = 0;
  p.before = splat(0);
  const int groups = usual.counts[0] ? USUAL_GROUPS : s->group_count;
  UNROLLED for (int k = 0; k < 8; ++k) { p.rows[k] = rows[k]; }
  p.rows[8] = rows[8];
  UNROLLED for (int group = 0; group < groups; ++group) {
    UNROLLED for (int k = 0; k < 3; ++k) { p.weights[group][k] = weight * s->groups[group].weights[k]; }
  }
  p.now = sum_across(&p, usual);
  for (ptrdiff_t x = 0; map == ROW_ALIKE && x < cells; x += WIDTH) {
    put_points(sum_along(&p, usual), x, cells, base, out);
  }
  for (ptrdiff_t x = 0; map == ROW_RESTRICTED && 2 * x < cells; x += WIDTH) {
    const vec low = sum_along(&p, usual);
    put_points(even_lanes(low, sum_along(&p, usual)), x, cells / 2, base, out);
  }
  for (ptrdiff_t x = 0; map == ROW_PROLONGED && x < 2 * cells; x += (ptrdiff_t)2 * WIDTH) {
    vec even;
    const vec odd = advance(&p, usual, &even);
    put_points(interleave(even, odd, 0), x, 2 * cells, base, out);
    put_points(interleave(even, odd, 1), x + WIDTH, 2 * cells, base, out);
  }
}

static bool has_shape(const row_stencil *s, int first, int second, int third) {
  return s->group_count <= USUAL_GROUPS && s->groups[0].count == first && s->groups[1].count == second &&
         s->groups[2].count == third;
}

/* The usual ones are symmetric: in 2D, with 7 points, with 27, and a prolongation. */
void OWN(multiply_row_stencil)(const row_stencil *s, row_map map, const double *const *rows, ptrdiff_t cells,
                               const double *base, double weight, double *out) {
  if (has_shape(s, 2, 1, 0)) {
    multiply(s, (shape){{2, 1}}, map, rows, cells, base, weight, out);
  } else if (has_shape(s, 4, 1, 0)) {
    multiply(s, (shape){{4, 1}}, map, rows, cells, base, weight, out);
  } else if (has_shape(s, 4, 4, 1)) {
    multiply(s, (shape){{4, 4, 1}}, map, rows, cells, base, weight, out);
  } else if (has_shape(s, 1, 0, 0)) {
    multiply(s, (shape){{1}}, map, rows, cells, base, weight, out);
  } else if (has_shape(s, 2, 0, 0)) {
    multiply(s, (shape){{2}}, map, rows, cells, base, weight, out);
  } else {
    multiply(s, (shape){{0}}, map, rows, cells, base, weight, out);
  }
}
