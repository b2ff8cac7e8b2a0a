/* Plain dense matrices, for constructions that share nothing with the product. */
#pragma once

#include "base/numeric.h"

typedef struct matrix {
  int rows, columns;
  cdouble *entries; /* by row */
} matrix;

#define AT(m, i, j) ((m).entries[(i) * (m).columns + (j)])

/* All matrices last until this is called. */
void free_matrices(void);

matrix zeros(int rows, int columns);
matrix identity(int rows);
matrix combine(cdouble x, matrix a, cdouble y, matrix b);
matrix multiply(matrix a, matrix b);
matrix adjoint(matrix a);
matrix inverse(matrix a);
matrix kronecker(matrix a, matrix b);
matrix raised(matrix a, int exponent);

double spectral_radius(matrix a);
double two_norm(matrix a);
