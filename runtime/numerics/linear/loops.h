/* The functions of lanes/. */
#pragma once

#include "base/dispatch.h"

/* out[i] = sum over j of matrix[i][j] in[j], or its adjoint, at each of `length` frequencies. */
LANE_FUNCTION(void, multiply_spectra, int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in,
              cdouble *out);

/* A matrix at each point of a circle: in row order, for batches of SAMA_LANES points. */
typedef struct circle_matrices {
  int rows, length;
  bool real; /* the j-th from the end is the conjugate of matrix j, and only the first half is stored */
  sama_lanes *values;
} circle_matrices;

static inline int circle_batches(const circle_matrices *m) {
  return m->real ? (m->length / SAMA_LANES + 1) / 2 : m->length / SAMA_LANES;
}

/* As multiply_spectra. */
LANE_FUNCTION(void, multiply_batches, const circle_matrices *m, bool adjoint, const cdouble *in, cdouble *out);

/* One column of each matrix, times a factor, as such a product would give it. */
LANE_FUNCTION(void, column_of_batches, const circle_matrices *m, int column, double factor, cdouble *out);

/* Turns each M into W^H M W, where W has the diagonal `turns`. */
LANE_FUNCTION(void, turn_batches, const circle_matrices *m, const cdouble *turns);

/* out = factor * in, with each row cut or filled up with zeros. Unless `by` is NULL, it also scales each real and
 * imaginary part of a row. */
LANE_FUNCTION(void, scale_rows, int rows, const double *by, double factor, const cdouble *in, int in_length,
              cdouble *out, int out_length);

/* next = image - d now - beside next, with d = now^H image, which it returns. *length is that of the result. */
LANE_FUNCTION(double, orthogonalize, int size, const cdouble *image, const cdouble *now, double beside, cdouble *next,
              double *length);

/* out = base + weight * x; `base` may be NULL. */
LANE_FUNCTION(void, add_multiple, ptrdiff_t count, const double *base, double weight, const double *x, double *out);

/* x += step direction and residual -= step image, in one pass. It returns the sum of the residual's squares. */
LANE_FUNCTION(double, step_along, ptrdiff_t count, double step, const double *direction, const double *image, double *x,
              double *residual);

/* A square matrix in row order, with room for two more of its size. */
typedef struct lane_matrix {
  int rows;
  bool real;
  sama_lanes *values, *spare;
} lane_matrix;

/* In place; `pivots` is room for `rows` values. */
LANE_FUNCTION(void, invert_matrix, sama_lanes *matrix, int rows, sama_lanes *pivots);

/* Those of Gaussian elimination, whose product is the determinant up to its sign. The matrix is lost. */
LANE_FUNCTION(void, find_pivots, sama_lanes *matrix, int rows, sama_lanes *pivots);

/* out = (shift B + A)^-1 (shift B - A) */
LANE_FUNCTION(void, cayley_transform, const sama_lanes *mass, const sama_lanes *stiffness, double shift,
              const lane_matrix *out);
