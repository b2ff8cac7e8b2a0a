/* The eigenvalues of a small Hessenberg matrix. LAPACK takes five times as long on those of Arnoldi's method: it guards
 * each step against overflow, and asks for the machine's constants again. */
#pragma once

#include "base/numeric.h"

#include <stdbool.h>
#include <stddef.h>

/* The matrix has n rows, is in column order, and is lost. False if it is not finite, or the QR steps do not converge.
 */
bool hessenberg_eigenvalues(int n, cdouble *h, ptrdiff_t stride, cdouble *values);

/* The same for any small matrix, which is balanced and reduced first. `room` is for n numbers. */
bool small_eigenvalues(int n, cdouble *a, double *room, cdouble *values);
