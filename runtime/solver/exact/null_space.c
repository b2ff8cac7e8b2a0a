#include "solver/exact/null_space.h"
#include "method/grid/null_vectors.h"

#include <cblas.h>
#include <lapacke.h>

enum { TIMES_AT_ONCE = 64 };

/* The mass above the stiffness, on vectors of the period, each scaled to its largest weight. */
static void fill_stack(const grid_operator *g, bool transposed, int size, double *stack) {
  double largest[2] = {1e-300, 1e-300};
  const bool steady = g->op->timed && g->domain->timed.a[0] == 0;
  for (int pass = 0; pass < 2; ++pass) {
    for (int row = 0; row < size; ++row) {
      int cell[3];
      unflatten(row / g->row_count, g->period, cell);
      for (const tap *t = g->rows[row].taps; t < g->rows[row].taps + g->rows[row].count; ++t) {
        const int source[3] = {cell[0] + t->offset[0], cell[1] + t->offset[1], cell[2] + t->offset[2]};
        const int column = flatten(source, g->period) * g->row_count + t->column;
        const double weights[2] = {steady ? 0 : t->mass, t->stiffness};
        for (int part = 0; part < 2; ++part) {
          largest[part] = fmax(largest[part], fabs(weights[part]));
          stack[(part * size + (transposed ? column : row)) * size + (transposed ? row : column)] +=
              pass * weights[part] / largest[part];
        }
      }
    }
  }
}

/* Returns the null vectors, one after another; NULL on failure. */
static double *periodic_vectors(const grid_operator *g, bool transposed, int size, int *count, pool *memory) {
  double *stack = TAKE(memory, double, 2 * size * size), *values = TAKE(memory, double, 2 * size);
  double *vectors = TAKE(memory, double, size *size);
  if (memory->failed) {
    return NULL;
  }
  fill_stack(g, transposed, size, stack);
  if (LAPACKE_dgesvd(LAPACK_ROW_MAJOR, 'N', 'S', 2 * size, size, stack, size, values, NULL, 1, vectors, size,
                     values + size) != 0) {
    return NULL;
  }
  for (*count = 0; *count < size && values[size - 1 - *count] < 1e-11;) {
    ++*count;
  }
  return &vectors[(size - *count) * size];
}

/* Each complex vector is two real ones. */
static sama_status find_on_grid(null_space *n, domain *d, report *trouble) {
  pool scratch = {0};
  const null_vectors found = null_vectors_of(n->g->matrix, d->timed.a[0] == 0, &scratch);
  n->size = (int)found.size * d->parts;
  n->right = TAKE(&d->memory, double, (size_t)n->size *(size_t)(found.count * d->parts));
  n->left = TAKE(&d->memory, double, (size_t)n->size *(size_t)(found.count * d->parts));
  const bool failed = scratch.failed || d->memory.failed;
  n->count = failed ? 0 : found.count * d->parts;
  for (ptrdiff_t k = 0; k < (ptrdiff_t)n->count * n->size; ++k) {
    const ptrdiff_t vector = k / n->size, point = k % n->size;
    const ptrdiff_t index = vector / d->parts * found.size + point / d->parts;
    const cdouble turn = (vector % d->parts ? I : 1) * (point % d->parts ? -I : 1);
    n->right[k] = creal(turn * found.values[index]);
    n->left[k] = creal(turn * found.outside[index]);
  }
  pool_free(&scratch);
  return failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

sama_status null_space_find(null_space *n, const grid_operator *g, domain *d, report *trouble) {
  *n = (null_space){.g = g, .size = volume(g->period) * g->row_count};
  if (!domain_is_periodic(d) || matrix_varies(g->matrix)) {
    return find_on_grid(n, d, trouble);
  }
  int left_count = 0;
  n->right = periodic_vectors(g, false, n->size, &n->count, &d->memory);
  n->left = periodic_vectors(g, true, n->size, &left_count, &d->memory);
  if (!n->right || !n->left) {
    return OUT_OF_MEMORY(trouble);
  }
  return left_count == n->count ? SAMA_OK
                                : BAD_INPUT(trouble,
                                            "on a periodic grid the %s has %d free constants but %d dependent "
                                            "equations; try --boundary dirichlet",
                                            grid_name(g), n->count, left_count);
}

int null_space_place(const null_space *n, ptrdiff_t point) {
  if (n->size == cell_count(n->g->cells) * n->g->row_count) {
    return (int)point;
  }
  int cell[3];
  unflatten((int)(point / n->g->row_count), n->g->cells, cell);
  return flatten(cell, n->g->period) * n->g->row_count + (int)(point % n->g->row_count);
}

/* shares += the vector's weights times the lines of u, or else the lines of u += those weights times the shares. */
static void pass_over_grid(const null_space *n, const double *vector, int line, int times, bool back, double *shares,
                           double *u) {
  const grid_operator *g = n->g;
  const ptrdiff_t points = cell_count(g->cells) * g->row_count;
  const bool uniform = n->size == g->row_count;
  for (ptrdiff_t first = 0; first < points; first += g->row_count) {
    const double *weights = &vector[uniform ? 0 : null_space_place(n, first)];
    for (ptrdiff_t row = 0; row < g->row_count; ++row) {
      double *own = &u[(first + row) * line], *to = back ? own : shares;
      const double *from = back ? shares : own, weight = weights[row];
      const int count = weight != 0 ? times : 0;
#pragma omp simd
      for (int k = 0; k < count; ++k) {
        to[k] += weight * from[k];
      }
    }
  }
}

void null_space_project_lines(const null_space *n, int line, double *u) {
  for (ptrdiff_t k = 0; k < n->count; ++k) {
    for (int first = 0; first < line; first += TIMES_AT_ONCE) {
      const int times = min_int(TIMES_AT_ONCE, line - first);
      double shares[TIMES_AT_ONCE] = {0};
      pass_over_grid(n, &n->right[k * n->size], line, times, false, shares, u + first);
      for (int t = 0; t < times; ++t) {
        shares[t] *= -n->size / ((double)cell_count(n->g->cells) * n->g->row_count);
      }
      pass_over_grid(n, &n->right[k * n->size], line, times, true, shares, u + first);
    }
  }
}

void null_space_project(const null_space *n, double *u) {
  if (n->count > 0) {
    null_space_project_lines(n, series_line(&n->g->domain->timed), u);
  }
}

void null_space_project_cell(const null_space *n, int apart, double *u) {
  for (const double *vector = n->right; vector < n->right + n->count * n->size; vector += n->size) {
    cblas_daxpy(n->size, -cblas_ddot(n->size, vector, 1, u, apart), vector, 1, u, apart);
  }
}
