/* The vectors that an operator's mass and its stiffness both take to zero: constants of a Laplacian, or of a pressure.
 */
#pragma once

#include "solver/grid/operator.h"

typedef struct null_space {
  const grid_operator *g;
  int size;             /* of a vector: the unknowns of one period of a plain periodic grid, and else of the grid */
  int count;            /* of the vectors, which are orthonormal */
  double *right, *left; /* of a whole grid, any outside the range stand in for the left */
} null_space;

sama_status null_space_find(null_space *n, const grid_operator *g, domain *d, report *trouble);

/* Where unknown number `point` of the grid stands in a vector. */
int null_space_place(const null_space *n, ptrdiff_t point);

/* Removes the null space's part of u at every step. */
void null_space_project(const null_space *n, double *u);

/* The same where each unknown has `line` values. */
void null_space_project_lines(const null_space *n, int line, double *u);

/* The same for an operator of period 1, on the values of one cell, which lie so far apart. */
void null_space_project_cell(const null_space *n, int apart, double *u);
