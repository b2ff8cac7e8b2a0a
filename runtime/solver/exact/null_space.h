/* On a periodic grid, the vectors that repeat with an operator's period and that its mass and its stiffness
 * both take to zero: constants of a Laplacian, or of a pressure. */
#pragma once

#include "solver/grid/operator.h"

typedef struct null_space {
  const grid_operator *g;
  int size;  /* of a vector: the unknowns of one period */
  int count; /* of the vectors, which are orthonormal */
  double *right, *left;
} null_space;

/* It is empty under Dirichlet conditions. */
sama_status null_space_find(null_space *n, const grid_operator *g, domain *d, report *trouble);

/* Where unknown number `point` of the grid stands in a vector of the period. */
int null_space_place(const null_space *n, ptrdiff_t point);

/* Removes the null space's part of u at every step. */
void null_space_project(const null_space *n, double *u);
