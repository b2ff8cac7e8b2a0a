#include "method/grid/null_vectors.h"

#include <cblas.h>
#include <lapacke.h>

enum { MOST_LINEAR_CANDIDATES = 256, ROWS_A_BLOCK = 256 };

static const double NULL_VALUE = 1e-14; /* for each root of a row */

/* The vectors that are tried: one unknown in one cell of the period, times 1 or a coordinate. */
typedef struct candidates {
  const grid_matrix *m;
  int *ranks; /* of each unknown among those that may be free, or -1 */
  int unknowns, functions, count;
  int axes[3]; /* of the linear functions */
} candidates;

/* A fixed value holds a field down, unless that is a multiplier: no row of a pressure reads its ghosts. */
static bool may_be_free(const grid_matrix *m, int unknown) {
  static const int ORIGIN[3] = {0};
  bool fixed = false;
  const int field = m->row_originals[unknown].unknown;
  for (int side = 0; field >= 0 && side < SIDES; ++side) {
    fixed = fixed || (m->rows->axes[side / 2] == AXIS_WALLED &&
                      grid_rule(m->rows, field, side)->condition.kind == SAMA_DIRICHLET);
  }
  return !fixed || !row_find(stencil_row(&m->stencil, ORIGIN, unknown), unknown, ORIGIN);
}

static candidates candidates_of(const grid_matrix *m, pool *memory) {
  candidates c = {.m = m, .ranks = TAKE(memory, int, m->op->rows->count), .functions = 1};
  for (int k = 0; c.ranks && k < m->op->rows->count; ++k) {
    c.ranks[k] = may_be_free(m, k) ? c.unknowns++ : -1;
  }
  const int constants = c.unknowns * volume(m->stencil.period);
  for (int axis = 0; axis < 3 && 4 * constants <= MOST_LINEAR_CANDIDATES; ++axis) {
    if (m->rows->axes[axis] == AXIS_WALLED) {
      c.axes[c.functions++ - 1] = axis;
    }
  }
  c.count = constants * c.functions;
  return c;
}

/* The first candidate that an unknown has a part in, or -1, and the values of those there. */
static int values_at(const candidates *c, const int cell[3], int unknown, double values[4]) {
  values[0] = 1;
  for (int k = 1; k < c->functions; ++k) {
    const int axis = c->axes[k - 1];
    values[k] = (cell[axis] + c->m->op->rows->unknowns[unknown].position[axis]) / c->m->rows->cells[axis] - 0.5;
  }
  return c->ranks[unknown] < 0 ? -1
                               : (flatten(cell, c->m->stencil.period) * c->unknowns + c->ranks[unknown]) * c->functions;
}

/* What a row's mass or stiffness makes of each candidate, over the size of its weights. */
static void fill_equation(const candidates *c, const int cell[3], coupling_row row, bool of_mass, cdouble *equation,
                          int stride) {
  double size = 1e-300, values[4];
  for (int k = 0; k < row.count; ++k) {
    size += cabs(of_mass ? row.weights[k].mass : row.weights[k].stiffness);
  }
  for (const coupling *w = row.weights; w < row.weights + row.count; ++w) {
    const int source[3] = {cell[0] + w->offset[0], cell[1] + w->offset[1], cell[2] + w->offset[2]};
    const int first = values_at(c, source, w->column, values);
    for (int k = 0; first >= 0 && k < c->functions; ++k) {
      equation[(first + k) * stride] += (of_mass ? w->mass : w->stiffness) / size * values[k];
    }
  }
}

/* Replaces the rows of a tall matrix by the triangle of its QR factorization. */
static void compress(cdouble *stack, int rows, int columns, cdouble *scratch) {
  LAPACKE_zgeqrf(LAPACK_COL_MAJOR, rows, columns, stack, rows, scratch);
  for (int column = 0; column < columns; ++column) {
    memset(&stack[column * rows + column + 1], 0, sizeof *stack * (size_t)(rows - column - 1));
  }
}

/* A class of rows stands for all where the candidates are constant, and two of its rows where they are linear. */
static double stack_equations(const candidates *c, bool steady, cdouble *stack, int height, pool *memory) {
  const grid_matrix *m = c->m;
  row_room room = row_room_take(m->most, memory);
  cdouble *scratch = TAKE(memory, cdouble, c->count);
  cell_classes classes[3];
  int counts[3], filled = c->count;
  for (int axis = 0; axis < 3; ++axis) {
    classes[axis] = m->classes[axis];
    classes[axis].period *= m->rows->axes[axis] == AXIS_WALLED ? 2 : 1;
    counts[axis] = classes_count(&classes[axis]);
  }
  const int rows = volume(counts) * m->op->rows->count;
  for (int index = 0; !memory->failed && index < rows; ++index) {
    int cell[3];
    unflatten(index / m->op->rows->count, counts, cell);
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = cell_of_class(&classes[axis], cell[axis]);
    }
    const coupling_row row = matrix_row(m, cell, index % m->op->rows->count, &room);
    for (int part = 0; row.count > 0 && part < (steady ? 1 : 2); ++part) {
      fill_equation(c, cell, row, part, &stack[filled++], height);
    }
    if (filled + 2 > height || index + 1 == rows) {
      compress(stack, height, c->count, scratch);
      filled = c->count;
    }
  }
  return rows;
}

/* Spreads one combination of the candidates over the grid. It is kept if anything is left beside the earlier ones. */
static void add_vector(const candidates *c, const cdouble *conjugates, null_vectors *found) {
  const grid_matrix *m = c->m;
  cdouble *vector = &found->values[found->count * found->size];
  for (ptrdiff_t point = 0; point < found->size; ++point) {
    const int unknown = (int)(point % m->op->rows->count);
    int cell[3];
    double values[4];
    unflatten((int)(point / m->op->rows->count), m->rows->extent, cell);
    const int first = matrix_has_row(m, cell, unknown) ? values_at(c, cell, unknown, values) : -1;
    vector[point] = 0;
    for (int k = 0; first >= 0 && k < c->functions; ++k) {
      vector[point] += conj(conjugates[(first + k) * c->count]) * values[k];
    }
  }
  for (int k = 0; k < 2 * found->count; ++k) {
    const cdouble *other = &found->values[k % found->count * found->size];
    cdouble share = 0;
    cblas_zdotc_sub((int)found->size, other, 1, vector, 1, &share);
    cblas_zaxpy((int)found->size, &(cdouble){-share}, other, 1, vector, 1);
  }
  const double length = cblas_dznrm2((int)found->size, vector, 1);
  cblas_zdscal((int)found->size, length > 1e-8 ? 1 / length : 0, vector, 1);
  found->count += length > 1e-8;
}

/* Where one field drives another, as in u'' = v and v'' = f, the null space lies in the range. */
static void add_outside(const candidates *c, null_vectors *found, pool *memory) {
  const grid_matrix *m = c->m;
  const int size = (int)found->size;
  cdouble *rest = found->outside = TAKE(memory, cdouble, found->count * found->size);
  for (int point = 0, cell[3]; rest && found->count > 0 && point < size; ++point) {
    unflatten(point / m->op->rows->count, m->rows->extent, cell);
    rest[point] = c->ranks[point % m->op->rows->count] >= 0 && matrix_has_row(m, cell, point % m->op->rows->count)
                      ? 1 / sqrt(size)
                      : 0;
  }
  for (ptrdiff_t k = 0; rest && k < found->count; ++k) {
    cdouble share = 0;
    cblas_zdotc_sub(size, &found->values[k * size], 1, rest, 1, &share);
    cblas_zaxpy(size, &(cdouble){-share}, &found->values[k * size], 1, rest, 1);
  }
  for (ptrdiff_t k = rest ? found->count * found->size - 1 : -1; k >= 0; --k) {
    found->outside[k] = found->values[k] + rest[k % size];
  }
}

null_vectors null_vectors_of(const grid_matrix *m, bool steady, pool *memory) {
  const int *extent = m->rows->extent;
  null_vectors found = {.size = (ptrdiff_t)extent[0] * extent[1] * extent[2] * m->op->rows->count};
  if (m->op->rows->count > m->rows->space->count) {
    return found;
  }
  steady = steady && m->op->timed;
  pool scratch = {0};
  const candidates c = candidates_of(m, &scratch);
  const int n = c.count, height = n + max_int(n, ROWS_A_BLOCK);
  cdouble *stack = TAKE(&scratch, cdouble, height * n), *vectors = TAKE(&scratch, cdouble, n * n);
  double *values = TAKE(&scratch, double, 2 * n);
  const double rows = n > 0 && !scratch.failed ? stack_equations(&c, steady, stack, height, &scratch) : 0;
  int first = n;
  if (rows > 0 && !scratch.failed &&
      LAPACKE_zgesvd(LAPACK_COL_MAJOR, 'N', 'S', n, n, stack, height, values, NULL, 1, vectors, n, values + n) == 0) {
    while (first > 0 && values[first - 1] < NULL_VALUE * sqrt(rows)) {
      --first;
    }
  }
  found.values = TAKE(memory, cdouble, (n - first) * found.size);
  for (int k = first; found.values && k < n; ++k) {
    add_vector(&c, &vectors[k], &found);
  }
  add_outside(&c, &found, memory);
  memory->failed = memory->failed || scratch.failed;
  pool_free(&scratch);
  return found;
}
