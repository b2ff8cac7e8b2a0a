#include "solver/exact/separation.h"

#include <lapacke.h>
#include <string.h>

static const double ROUNDING = 2e-14, LARGEST_SCALING = 1e3 /* of a row, to make the matrices symmetric */;

/* The rows along one axis through a point in the middle of the grid, over that point's own mass. */
typedef struct axis_rows {
  int count, *places; /* of the free points on the lattice */
  int *ranks;         /* of each place among those, or -1 */
  double *mass, *stiffness;
} axis_rows;

typedef struct lattice {
  const grid_operator *g;
  const sparse_rows *rows;
  int dim, degrees[3], middle[3];
  double mass, stiffness; /* on the diagonal in the middle */
  axis_rows axes[3];
} lattice;

int separation_degree(const grid_operator *g) {
  const int dim = g->domain->dim, degree = (int)lround(pow(g->row_count, 1.0 / dim));
  return g->domain->parts == 1 && degree * degree * (dim == 3 ? degree : 1) == g->row_count ? degree : 0;
}

static int unknown_at(const lattice *l, const int place[3]) {
  const int cell[3] = {place[0] / l->degrees[0], place[1] / l->degrees[1], place[2] / l->degrees[2]};
  return flatten(cell, l->g->cells) * l->g->row_count + flatten(place, l->degrees);
}

static void place_of(const lattice *l, int unknown, int place[3]) {
  int cell[3];
  unflatten(unknown / l->g->row_count, l->g->cells, cell);
  unflatten(unknown % l->g->row_count, l->degrees, place);
  for (int axis = 0; axis < 3; ++axis) {
    place[axis] += cell[axis] * l->degrees[axis];
  }
}

static bool is_free(const sparse_rows *rows, int unknown) { return rows->starts[unknown + 1] > rows->starts[unknown]; }

/* The stiffness holds the other axes' diagonals too, so each axis keeps its share of the whole diagonal. */
static axis_rows rows_along(const lattice *l, int axis, pool *memory) {
  const int length = l->g->cells[axis] * l->degrees[axis];
  axis_rows a = {0, TAKE(memory, int, length), TAKE(memory, int, length), TAKE(memory, double, length *length),
                 TAKE(memory, double, length *length)};
  int from[3] = {l->middle[0], l->middle[1], l->middle[2]}, to[3];
  for (from[axis] = 0; !memory->failed && from[axis] < length; ++from[axis]) {
    a.places[a.count] = from[axis];
    a.ranks[from[axis]] = is_free(l->rows, unknown_at(l, from)) ? a.count++ : -1;
  }
  const double others = l->stiffness / l->mass * (l->dim - 1) / l->dim;
  for (int i = 0; i < a.count; ++i) {
    from[axis] = a.places[i];
    const int row = unknown_at(l, from);
    for (int k = l->rows->starts[row]; k < l->rows->starts[row + 1]; ++k) {
      place_of(l, l->rows->columns[k], to);
      const int j = a.ranks[to[axis]];
      to[axis] = from[axis];
      if (j >= 0 && memcmp(to, from, sizeof to) == 0) {
        a.mass[i * a.count + j] = l->rows->mass[k] / l->mass;
        a.stiffness[i * a.count + j] = (l->rows->stiffness[k] - others * l->rows->mass[k]) / l->mass;
      }
    }
  }
  return a;
}

static double probe(int axis, int rank) { return 1 + uniform((uint64_t)axis, (uint64_t)rank); }

/* Whether the rows and the factors make the same of a random vector of rank one, which `values` has. */
static bool factors_match(const lattice *l, const int points[3], const int *unknowns, const double *values,
                          pool *scratch) {
  double(*images[3])[2];
  for (int axis = 0; axis < l->dim && axis < 3; ++axis) {
    const axis_rows *a = &l->axes[axis];
    images[axis] = pool_take(scratch, (size_t)a->count, sizeof *images[axis]);
    for (int k = 0; images[axis] && k < a->count * a->count; ++k) {
      images[axis][k / a->count][0] += a->mass[k] * probe(axis, k % a->count);
      images[axis][k / a->count][1] += a->stiffness[k] * probe(axis, k % a->count);
    }
  }
  bool match = !scratch->failed;
  for (int point = 0, rank[3]; match && point < volume(points); ++point) {
    unflatten(point, points, rank);
    double mass = l->mass, stiffness = 0, sizes[2] = {0};
    for (int axis = 0; axis < l->dim && axis < 3; ++axis) {
      stiffness = stiffness * images[axis][rank[axis]][0] + mass * images[axis][rank[axis]][1];
      mass *= images[axis][rank[axis]][0];
    }
    for (int k = l->rows->starts[unknowns[point]]; k < l->rows->starts[unknowns[point] + 1]; ++k) {
      const double value = values[l->rows->columns[k]];
      mass -= l->rows->mass[k] * value;
      stiffness -= l->rows->stiffness[k] * value;
      sizes[0] += fabs(l->rows->mass[k]) * value;
      sizes[1] += fabs(l->rows->stiffness[k]) * value;
    }
    match = fabs(mass) <= ROUNDING * sizes[0] && fabs(stiffness) <= ROUNDING * sizes[1];
  }
  return match;
}

/* Lists the unknowns of the free points. False unless those are all that are free, and the factors give their rows. */
static bool separates(const lattice *l, int *unknowns, pool *scratch) {
  const int points[3] = {l->axes[0].count, l->axes[1].count, l->dim == 3 ? l->axes[2].count : 1};
  double *values = TAKE(scratch, double, l->rows->count);
  int others = -volume(points);
  for (int row = 0; row < l->rows->count; ++row) {
    others += is_free(l->rows, row);
  }
  for (int point = 0, place[3]; values && point < volume(points); ++point) {
    unflatten(point, points, place);
    double value = 1;
    for (int axis = 0; axis < l->dim && axis < 3; ++axis) {
      value *= probe(axis, place[axis]);
      place[axis] = l->axes[axis].places[place[axis]];
    }
    values[unknowns[point] = unknown_at(l, place)] = value;
  }
  return values && others == 0 && factors_match(l, points, unknowns, values, scratch);
}

static bool is_symmetric(const double *matrix, ptrdiff_t n) {
  bool symmetric = true;
  for (ptrdiff_t k = 0; symmetric && k < n * n; ++k) {
    const ptrdiff_t i = k / n, j = k % n;
    symmetric = fabs(matrix[k] - matrix[j * n + i]) <= ROUNDING * (fabs(matrix[i * n + i]) + fabs(matrix[j * n + j]));
  }
  return symmetric;
}

/* A ghost rule doubles a weight in the row on a wall, so the rows are scaled first. */
static bool find_modes(const axis_rows *a, separated_axis *own, pool *scratch, pool *memory) {
  const int n = a->count;
  double *scales = TAKE(scratch, double, n), *work = TAKE(scratch, double, 64 * n);
  *own = (separated_axis){n, TAKE(memory, double, n *n), TAKE(memory, double, n *n), TAKE(memory, double, n)};
  bool found = !scratch->failed && !memory->failed;
  for (ptrdiff_t i = 0; found && i < n; ++i) {
    const double above = i > 0 ? a->stiffness[(i - 1) * n + i] : 0, below = i > 0 ? a->stiffness[i * n + i - 1] : 0;
    scales[i] = i == 0                                                        ? 1
                : fabs(above - below) > 1e-10 * fabs(a->stiffness[i * n + i]) ? scales[i - 1] * above / below
                                                                              : scales[i - 1];
    found = scales[i] < LARGEST_SCALING && scales[i] > 1 / LARGEST_SCALING;
  }
  for (int k = 0; found && k < n * n; ++k) {
    a->mass[k] *= scales[k / n];
    a->stiffness[k] *= scales[k / n];
  }
  found = found && is_symmetric(a->mass, n) && is_symmetric(a->stiffness, n) &&
          LAPACKE_dsygv_work(LAPACK_COL_MAJOR, 1, 'V', 'L', n, a->stiffness, n, a->mass, n, own->eigenvalues, work,
                             64 * n) == 0;
  for (int k = 0; found && k < n * n; ++k) {
    own->backward[k] = a->stiffness[k % n * n + k / n];
    own->forward[k] = scales[k / n] * own->backward[k];
  }
  return found;
}

const separation *separation_of(const grid_operator *g, const sparse_rows *rows, pool *memory) {
  const int degree = separation_degree(g);
  if (degree == 0) {
    return NULL;
  }
  lattice l = {.g = g, .rows = rows, .dim = g->domain->dim};
  for (int axis = 0; axis < 3; ++axis) {
    l.degrees[axis] = axis < l.dim ? degree : 1;
    l.middle[axis] = g->cells[axis] / 2 * l.degrees[axis];
  }
  const int middle = unknown_at(&l, l.middle);
  for (int k = rows->starts[middle]; k < rows->starts[middle + 1]; ++k) {
    l.mass += rows->columns[k] == middle ? rows->mass[k] : 0;
    l.stiffness += rows->columns[k] == middle ? rows->stiffness[k] : 0;
  }
  pool scratch = {0};
  separation *s = l.mass != 0 ? TAKE(memory, separation, 1) : NULL;
  for (int axis = 0; s && axis < l.dim && axis < 3; ++axis) {
    l.axes[axis] = rows_along(&l, axis, &scratch);
  }
  if (s) {
    *s = (separation){.axes[2].points = 1, .mass = l.mass, .unknowns = TAKE(memory, int, rows->count)};
  }
  bool found = s && !scratch.failed && !memory->failed && separates(&l, s->unknowns, &scratch);
  for (int axis = 0; found && axis < l.dim && axis < 3; ++axis) {
    found = find_modes(&l.axes[axis], &s->axes[axis], &scratch, memory);
  }
  memory->failed = memory->failed || scratch.failed;
  pool_free(&scratch);
  return found ? s : NULL;
}
