/* Multigrid in real space on one cell of a Bloch-periodic grid: u(x + cells) = exp(i phase) u(x). */
#pragma once

#include "support/dense.h"

#include <stdbool.h>

typedef struct bloch_grid {
  int dim, cells[3];
  double phase[3], widths[3];
} bloch_grid;

/* Says whether the weight that the point `at` gives its neighbour at `offset` is kept. */
typedef bool selection(const int *at, const int *offset, const int *argument);

/* a + unsymmetric convection-diffusion with mixed derivatives; `keep` may be NULL. */
double bloch_weight(const bloch_grid *g, double a, const int *offset);
matrix bloch_system(const bloch_grid *g, double a, selection *keep, const int *argument);

/* Any 3-wide stencil, with x fastest. */
matrix bloch_stencil(const bloch_grid *g, const double *weights, selection *keep, const int *argument);

/* The same system as a stencil file. */
const char *bloch_file(int dim, const char *more_fields);

bloch_grid bloch_coarser(const bloch_grid *g, const int *factors);

/* The shape of linear interpolation. */
static inline double hat(double t) { return fmax(0, 1 - fabs(t)); }

/* The interpolation whose weight is the product over the axes of shape(distance in coarse cells). */
matrix bloch_interpolation(const bloch_grid *g, const int *factors, bool centred, double (*shape)(double));

/* The largest `value_of` over the midpoint samples, 2 an axis. */
double bloch_maximum(int dim, const int *cells, double (*value_of)(const bloch_grid *g, const void *context),
                     const void *context);
