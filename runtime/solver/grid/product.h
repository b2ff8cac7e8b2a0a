/* Products with grid operators, and the memory in which each thread forms them. */
#pragma once

#include "solver/grid/boundary.h"

typedef struct row_work {
  double *mass, *stiffness, *right;
  const double *zeros;
  boundary_room room;
} row_work;

/* One for each thread of the domain. Running out of memory shows in its pool. */
row_work *row_works_take(domain *d, int most_taps);

/* The threads that are worth starting for an operator. */
int grid_threads(const grid_operator *g);

static inline bool grid_is_scalar(const grid_operator *g) {
  return g->role <= ROLE_SMOOTHER && g->row_count == 1 && g->column_count == 1 && volume(g->period) == 1;
}

/* Whether the first unknown of its rows and of its columns lies on the nodes between Dirichlet walls. */
bool grid_is_on_nodes(const grid_operator *g);

/* Whether it is a compact scalar stencil between Dirichlet walls on nodes. Past the end of a row of cells it then reads
 * the fixed first cell of the next, so that the interior's weights serve everywhere. */
bool grid_is_nodal(const grid_operator *g);

static inline bool grid_is_unrolled(const grid_operator *g) { return g->op->stencil && grid_is_scalar(g); }

/* The mass and stiffness sums of such an operator, for `cells` interior cells whose values start at `first`. */
static inline void grid_sum_unrolled(const grid_operator *g, const double *first, int cells, row_work *work) {
  const ptrdiff_t line = series_line(&g->domain->timed);
  const ptrdiff_t strides[3] = {line, line * g->cells[0], line * g->cells[0] * g->cells[1]};
  g->op->stencil(g->c, first, strides, cells * line, work->mass, work->stiffness);
}

/* out = base + weight * (one row of a cell) in, where the last two are that row's line. */
void grid_multiply_row(const grid_operator *g, const time_series *series, const int cell[3], int row, const double *in,
                       const double *base, double weight, double *out, row_work *work);

/* out = base + weight * g in, with the given series in time. `base` may be NULL for zero, and may be `out`. */
void grid_multiply(const grid_operator *g, const time_series *series, const double *in, const double *base,
                   double weight, double *out, row_work *works);

/* out = base + weight * x, on vectors of the operator's rows. `base` may be NULL. */
void grid_add_multiple(const grid_operator *g, const double *base, double weight, const double *x, double *out);
