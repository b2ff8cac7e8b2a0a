/* What eigen/lanes has. */
#ifndef SAMA_EIGEN_LOOPS_H
#define SAMA_EIGEN_LOOPS_H

#include "lanes/dispatch.h"

/* out[i] = sum over j of matrix[i][j] in[j], or its adjoint, at each of `length` frequencies. */
LANE_FUNCTION(void, multiply_spectra, int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in,
              cdouble *out);

/* The same for matrices in row order that each hold SAMA_LANES frequencies. */
LANE_FUNCTION(void, multiply_batches, int rows, int length, const sama_lanes *matrices, bool adjoint, const cdouble *in,
              cdouble *out);

/* to = U conj(from) U^H with the lanes in reverse order; `turns` is the diagonal of U. */
LANE_FUNCTION(void, mirror_matrices, int rows, const cdouble *turns, const sama_lanes *from, sama_lanes *to);

/* out = factor * in, with each row cut or filled up with zeros. Unless `by` is NULL, it also scales each real and
 * imaginary part of a row. */
LANE_FUNCTION(void, scale_rows, int rows, const double *by, double factor, const cdouble *in, int in_length,
              cdouble *out, int out_length);

/* next = image - d now - beside next, with d = now^H image, which it returns. *length is that of the result. */
LANE_FUNCTION(double, orthogonalize, int size, const cdouble *image, const cdouble *now, double beside, cdouble *next,
              double *length);

#endif
