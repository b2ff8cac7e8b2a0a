/* The paper's space-time matrices for its bilinear and trilinear elements with Gauss-Seidel, built literally. */
#pragma once

#include "support/dense.h"

typedef struct time_matrices {
  matrix derivative, average; /* D_t and Sigma_t */
} time_matrices;

/* From the schemes' textbook coefficients, for a step of lambda h^2 with h = 1. */
time_matrices paper_time(const char *scheme, double lambda, int steps);

/* S^post (I - P Kc^-1 R K) S^pre. Row h * M + m is step m of harmonic h, and harmonics are numbered with x fastest. */
matrix paper_two_grid(int dim, const double *theta, time_matrices time, int pre, int post);

/* The k-th root of the 2-norm of the k-th power, by products that are rescaled one at a time. */
double dense_rate(matrix t, int k);
