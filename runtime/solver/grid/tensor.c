#include "solver/grid/tensor.h"

#include "solver/grid/boundary.h"
#include "solver/grid/cell_stencil.h"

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
                 series_line(&d->timed) >= FEWEST_VALUES && degree * degree * degree == g->row_count &&
                 degree <= MOST_DEGREE && g->rows->centre_mass != 0
             ? degree
             : 0;
}

/* Three cells' sums across x, and the sums of one unknown or the changes of two cells. */
static ptrdiff_t room_size(const tensor *t) { return t->run * 8 * t->degree * t->degree; }

static const tensor *with_rooms(const grid_operator *g, tensor own, pool *memory) {
  bool follows = true;
  for (int index = 0; follows && index < boundary_class_count(g); ++index) {
    follows = cell_follows_stencil(g, index);
  }
  tensor *t = follows ? TAKE(memory, tensor, 1) : NULL;
  if (t) {
    const ptrdiff_t line = series_line(&g->domain->timed);
    own.run = (own.degree * line + SAMA_LANES - 1) / SAMA_LANES * SAMA_LANES;
    own.rooms = vector_take(memory, room_size(&own) * g->domain->threads);
    *t = own;
  }
  return memory->failed ? NULL : t;
}

const tensor *tensor_start(const grid_operator *g, pool *memory) {
  tensor own = {.degree = degree_of(g)};
  const int p = own.degree;
  bool matches = p > 0;
  for (int axis = 0; matches && axis < 3; ++axis) {
    matches = g->cells[axis] > 1 && !matrix_has_row(g->matrix, (int[]){axis != 0, axis != 1, axis != 2}, 0);
    own.axes[axis] = axis_of(g, p, axis);
  }
  for (int row = 0, from[3]; matches && row < g->row_count; ++row) {
    unflatten(row, (int[]){p, p, p}, from);
    matches = matches_row(&own, &g->rows[row], from);
  }
  return matches ? with_rooms(g, own, memory) : NULL;
}

/* The weight of a point in the restriction to a vertex, where that is the product of one even factor for each axis. */
static double share_of(const grid_operator *restriction, int degree, int axis, int point) {
  int to[3] = {0};
  const double centre = weights_between(restriction, degree, (int[3]){0}, to).mass;
  to[axis] = abs(point);
  return weights_between(restriction, degree, (int[3]){0}, to).mass / (axis == 0 ? 1 : centre);
}

static bool is_product(const grid_operator *restriction, int degree) {
  const int width = 2 * degree - 1;
  bool matches = restriction->rows->count == width * width * width;
  for (int k = 0, to[3]; matches && k < restriction->rows->count; ++k) {
    unflatten(k, (int[]){width, width, width}, to);
    double product = 1;
    for (int axis = 0; axis < 3; ++axis) {
      to[axis] -= degree - 1;
      product *= share_of(restriction, degree, axis, to[axis]);
    }
    matches = fabs(weights_between(restriction, degree, (int[3]){0}, to).mass - product) < ROUNDING * fabs(product);
  }
  return matches;
}

/* False unless the result is even. */
static bool restrict_factor(const grid_operator *restriction, int degree, int axis, const tensor_factor f,
                            tensor_factor out) {
  bool even = true;
  for (int j = 0; j <= degree; ++j) {
    double sides[2] = {0}, size = 0;
    for (int i = 1 - degree; i < degree; ++i) {
      for (int side = 0; side < 2; ++side) {
        const int before = i < 0 ? degree : 0;
        const double term =
            share_of(restriction, degree, axis, i) * entry_of(f, degree, i + before, (side ? -j : j) + before);
        sides[side] += term;
        size += fabs(term);
      }
    }
    out[0][j] = sides[0];
    even = even && fabs(sides[0] - sides[1]) <= ROUNDING * size;
  }
  return even;
}

const tensor *tensor_restricted(const grid_operator *restriction, const tensor *system, pool *memory) {
  const int p = system->degree;
  tensor own = {.degree = p};
  bool matches = restriction->row_count == 1 && volume(restriction->widen) == 1 && p < MOST_DEGREE &&
                 memcmp(restriction->cells, restriction->source_cells, sizeof restriction->cells) == 0 &&
                 is_product(restriction, p);
  for (int axis = 0; matches && axis < 3; ++axis) {
    matches = restrict_factor(restriction, p, axis, system->axes[axis].mass, own.axes[axis].mass) &&
              restrict_factor(restriction, p, axis, system->axes[axis].stiffness, own.axes[axis].stiffness);
  }
  return matches ? with_rooms(restriction, own, memory) : NULL;
}

/* In place of what lies outside, it takes the lower wall, which holds zeros. */
static void find_offsets(int degree, int cell, int cells, ptrdiff_t of_cell, ptrdiff_t of_point, ptrdiff_t *offsets) {
  for (int k = 0; k < degree; ++k) {
    offsets[k] = cell > 0 ? (cell - 1) * of_cell + k * of_point : 0;
    offsets[degree + k] = cell * of_cell + k * of_point;
  }
  offsets[(ptrdiff_t)2 * degree] = cell + 1 < cells ? (cell + 1) * of_cell : 0;
}

void tensor_pass_start(tensor_pass *p, int y, int z, int thread) {
  const grid_operator *g = p->g;
  const int degree = g->tensor->degree, first[3] = {0, y, z};
  const ptrdiff_t line = series_line(p->series), at = cell_index(first, g->cells) * g->row_count * line;
  const ptrdiff_t row = line * g->column_count * g->cells[0];
  p->base = p->base ? p->base + at : NULL;
  p->out += at;
  p->rows = &g->kept_rows[boundary_class(g, first) * g->row_count];
  p->room = g->tensor->rooms + thread * room_size(g->tensor);
  find_offsets(degree, y, g->cells[1], row, line * degree, p->offsets[0]);
  find_offsets(degree, z, g->cells[2], row * g->cells[1], line * degree * degree, p->offsets[1]);
  for (int k = 0; k < degree; ++k) {
    p->newest[k] = p->offsets[0][p->direction > 0 ? degree + 1 + k : k];
  }
}
