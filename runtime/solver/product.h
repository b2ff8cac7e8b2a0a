/* Products with grid operators, and the memory in which each thread forms them. */
#ifndef SAMA_SOLVER_PRODUCT_H
#define SAMA_SOLVER_PRODUCT_H

#include "solver/grid_operator.h"

typedef struct row_work {
  double *mass, *stiffness, *right;
  tap *taps;
} row_work;

/* A vector of `size` zeros with slack on both sides. Running out of memory shows in the pool, here and below. */
double *vector_take(pool *memory, ptrdiff_t size);

/* One for each thread of the domain. */
row_work *row_works_take(domain *d, int most_taps);

/* The threads that are worth starting for an operator. */
int grid_threads(const grid_operator *g);

/* The mass and stiffness sums of `cells` interior cells in a row, from `cell` on; more than one only for a scalar
 * stencil. */
void grid_sum_interior(const grid_operator *g, const int cell[3], int row, int cells, const double *in, row_work *work);

/* out = base + weight * g in, with the given series in time. `base` may be NULL for zero, and may be `out`. */
void grid_multiply(const grid_operator *g, const time_series *series, const double *in, const double *base,
                   double weight, double *out, row_work *works);

#endif
