#include "solver/grid/tensor.h"

#include "solver/grid/cell_stencil.h"
#include "solver/grid/loops.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_VALUES = 8 /* of a time line */ };

static const double ROUNDING = 1e-14; /* of a row's largest weight */

/* Points count from the vertex of the row's cell. */
static tap weights_between(const grid_operator *g, int degree, const int from[3], const int to[3]) {
  int offset[3];
  for (int axis = 0; axis < 3; ++axis) {
    offset[axis] = floor_divide(to[axis], degree);
  }
  const int points[3] = {degree, degree, degree};
  const tap *t = find_tap(&g->rows[flatten(from, points)], flatten(to, points), offset);
  return t ? *t : (tap){0};
}

/* From the weights along the axis through a vertex. Those of the stiffness hold the other axes' diagonals too, so each
 * axis keeps a third of the whole diagonal. The first takes the size of the mass. */
static tensor_axis axis_of(const grid_operator *g, int degree, int axis) {
  const double mass = g->rows->centre_mass, scale = axis == 0 ? 1 : 1 / mass;
  tensor_axis a = {{{0}}, {{0}}};
  for (int i = 0; i < degree; ++i) {
    for (int j = 0; j <= degree; ++j) {
      int from[3] = {0}, to[3] = {0};
      from[axis] = i;
      to[axis] = j;
      const tap t = weights_between(g, degree, from, to);
      a.mass[i][j] = scale * t.mass;
      a.stiffness[i][j] = scale * (t.stiffness - t.mass / mass * g->rows->centre_stiffness * 2 / 3);
    }
  }
  return a;
}

/* As the sums read it. */
static double entry_of(const tensor_factor f, int degree, int i, int j) {
  j = i == 0 ? abs(j) : 2 * i == degree ? min_int(j, degree - j) : j;
  return j < 0 || j > degree ? 0 : f[i][j];
}

static tap product_of(const tensor *t, const int from[3], const int to[3]) {
  tap whole = {.mass = 1};
  for (int axis = 0; axis < 3; ++axis) {
    const double mass = entry_of(t->axes[axis].mass, t->degree, from[axis], to[axis]);
    whole.stiffness =
        whole.stiffness * mass + whole.mass * entry_of(t->axes[axis].stiffness, t->degree, from[axis], to[axis]);
    whole.mass *= mass;
  }
  return whole;
}

/* With as many taps as the factors give it, a row lacks none. */
static bool matches_row(const tensor *t, const tap_row *row, const int from[3]) {
  const int p = t->degree, points[3] = {p, p, p};
  double mass = 0, stiffness = 0;
  for (const tap *own = row->taps; own < row->taps + row->count; ++own) {
    mass = fmax(mass, fabs(own->mass));
    stiffness = fmax(stiffness, fabs(own->stiffness));
  }
  int expected = 1;
  for (int axis = 0; axis < 3; ++axis) {
    expected *= from[axis] ? p + 1 : 2 * p + 1;
  }
  bool matches = row->count == expected;
  for (const tap *own = row->taps; matches && own < row->taps + row->count; ++own) {
    int to[3];
    unflatten(own->column, points, to);
    for (int axis = 0; axis < 3; ++axis) {
      to[axis] += p * own->offset[axis];
      matches = matches && to[axis] <= p && to[axis] >= (from[axis] ? 0 : -p);
    }
    const tap product = product_of(t, from, to);
    matches = matches && fabs(product.mass - own->mass) <= ROUNDING * mass &&
              fabs(product.stiffness - own->stiffness) <= ROUNDING * stiffness;
  }
  return matches;
}

static int degree_of(const grid_operator *g) {
  const domain *d = g->domain;
  const int degree = (int)lround(cbrt(g->row_count));
  return g->role == ROLE_SYSTEM && d->dim == 3 && d->parts == 1 && !d->periodic[0] && !d->periodic[1] &&
                 !d->periodic[2] && g->kept_rows && volume(g->period) == 1 && !matrix_varies(g->matrix) &&
                 series_line(&d->timed) >= FEWEST_VALUES && degree * degree * degree == g->row_count && degree > 1 &&
                 degree <= MOST_DEGREE && g->rows->centre_mass != 0
             ? degree
             : 0;
}

/* In runs. */
static ptrdiff_t crossed_size(const tensor *t) { return (ptrdiff_t)2 * t->degree * t->degree; }
static ptrdiff_t room_size(const tensor *t) {
  return 4 * crossed_size(t) + (ptrdiff_t)2 * t->degree * (2 * t->degree + 1);
}

const tensor *tensor_start(const grid_operator *g, pool *memory) {
  tensor own = {.degree = degree_of(g)};
  const int p = own.degree;
  bool matches = p > 0;
  for (int axis = 0; matches && axis < 3; ++axis) {
    own.axes[axis] = axis_of(g, p, axis);
  }
  for (int row = 0, from[3]; matches && row < g->row_count; ++row) {
    unflatten(row, (int[]){p, p, p}, from);
    matches = matches_row(&own, &g->rows[row], from);
  }
  for (int index = 0; matches && index < boundary_class_count(g); ++index) {
    matches = cell_follows_stencil(g, index);
  }
  tensor *t = matches ? TAKE(memory, tensor, 1) : NULL;
  if (t) {
    const ptrdiff_t line = series_line(&g->domain->timed);
    own.run = (p * line + SAMA_LANES - 1) / SAMA_LANES * SAMA_LANES;
    own.zeros = vector_take(memory, line * g->row_count * g->cells[0]);
    own.rooms = vector_take(memory, own.run * room_size(&own) * g->domain->threads);
    *t = own;
  }
  return memory->failed ? NULL : t;
}

/* The sums of a cell along z, and then along y. */
static void sum_across(const tensor_pass *p, int x, double *out) {
  const tensor *t = p->g->tensor;
  const ptrdiff_t line = series_line(&p->g->domain->timed);
  if (x < 0 || x >= p->g->cells[0]) {
    memset(out, 0, sizeof *out * (size_t)(crossed_size(t) * t->run));
  } else {
    ON_LANES(sum_across_x)(t, p, x * line * p->g->row_count, out);
  }
}

void tensor_pass_start(tensor_pass *p, const grid_operator *g, const double *in, int y, int z, int direction,
                       int thread) {
  const tensor *t = g->tensor;
  const int degree = t->degree;
  const ptrdiff_t line = series_line(&g->domain->timed), size = crossed_size(t) * t->run;
  double *room = t->rooms + thread * room_size(t) * t->run;
  *p = (tensor_pass){g,
                     direction > 0 ? -1 : g->cells[0],
                     direction,
                     .crossed = {room, room + size, room + 2 * size},
                     room + 4 * size,
                     room + 3 * size,
                     room + 3 * size + size / 2};
  for (int j = 0; j <= 2 * degree; ++j) {
    for (int k = 0; k <= 2 * degree; ++k) {
      const int cell[3] = {0, y - 1 + j / degree, z - 1 + k / degree};
      const bool inside = cell[1] >= 0 && cell[1] < g->cells[1] && cell[2] >= 0 && cell[2] < g->cells[2];
      p->lines[j][k] =
          inside ? in + grid_source_start(g, cell) + (j % degree + k % degree * degree) * line * degree : t->zeros;
    }
  }
  sum_across(p, p->x, p->crossed[1]);
  sum_across(p, p->x + direction, p->crossed[1 + direction]);
}

void tensor_pass_advance(tensor_pass *p) {
  double **middle = p->crossed + 1, *oldest = middle[-p->direction];
  middle[-p->direction] = *middle;
  *middle = middle[p->direction];
  middle[p->direction] = oldest;
  p->x += p->direction;
  sum_across(p, p->x + p->direction, oldest);
  ON_LANES(sum_along_x)(p->g->tensor, p, series_line(&p->g->domain->timed));
}
