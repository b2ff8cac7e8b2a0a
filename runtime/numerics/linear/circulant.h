/* The 2-norm of a block lower-triangular Toeplitz matrix of M steps, from its symbol at about M points of a small
 * circle |z| = r.
 *
 * Scaling step m by r^m makes the matrix a circulant one, but for entries of the order r^M. The transform diagonalizes
 * that, so no coefficient of the symbol is needed. Undoing the scaling magnifies rounding by r^-M, which leaves half
 * of the digits. */
#pragma once

#include "numerics/linear/fft.h"
#include "numerics/linear/lanczos.h"

/* out = the symbol, or its adjoint, times `in` at each point. Both have `length` values for each row. */
typedef void symbol_product(void *context, bool adjoint, const cdouble *in, cdouble *out);

/* out = one column of the symbol at each point, times a factor. */
typedef void symbol_column(void *context, int column, double factor, cdouble *out);

typedef struct circulant {
  int rows, steps;
  int length; /* points on the circle; a multiple of SAMA_LANES */
  symbol_product *product;
  void *context;
  fftw_plan forward, backward;
  cdouble *signal, *in, *out; /* rows * length each */
  cdouble *start, *probe;     /* for Lanczos; and an impulse, transformed */
  double *damping, *undamping;
  double unit; /* that the product is divided by */
  lanczos lanczos;
} circulant;

/* Running out of memory shows in the pool. Finish it in any case. */
void circulant_start(circulant *c, int rows, int steps, int least_length, symbol_product *product, void *context,
                     pool *memory);
void circulant_finish(circulant *c);

/* Chooses the circle. */
void circulant_set_radius(circulant *c, double log_radius);

/* log z of point j. They lie between the roots of unity, which turns each step by a phase and changes no norm. */
cdouble circulant_point(const circulant *c, double log_radius, int j);

/* What the response to an impulse shows. */
typedef struct circulant_probe {
  double size;          /* of its largest step */
  double magnification; /* of a relative error in the symbol; it grows as the circle shrinks */
  double aliasing;      /* relative to the size; it falls as the circle shrinks */
} circulant_probe;

circulant_probe circulant_try(circulant *c);

/* After circulant_try. The norm, with its square right to a relative `tolerance`; `bar` is that of Lanczos. */
double circulant_norm(circulant *c, double bar, double tolerance, bool *settled);

/* After circulant_try. The Frobenius norm, over the root of the matrix's size. */
double circulant_mean_norm(circulant *c, symbol_column *column_of);
