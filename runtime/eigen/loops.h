/* What eigen/lanes has. */
#ifndef SAMA_EIGEN_LOOPS_H
#define SAMA_EIGEN_LOOPS_H

#include "lanes/dispatch.h"

/* out[i] = sum over j of matrix[i][j] in[j], or its adjoint, at each of `length` frequencies. */
LANE_FUNCTION(void, multiply_spectra, int rows, int length, const cdouble *matrix, bool adjoint, const cdouble *in,
              cdouble *out);

#endif
