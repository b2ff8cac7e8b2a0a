/* An operator on the harmonics of one low frequency. Row h * n + k is unknown k of harmonic h.
 * After reordering, such a matrix is block diagonal; each of those dense blocks is a component. */
#pragma once

#include "base/numeric.h"
#include "base/pool.h"

#include <sama.h>

typedef struct component {
  int row_count, column_count; /* there are no columns for a row of zeros */
  int *rows, *columns;
  int first_value; /* among those of its matrix; they follow in row order */
} component;

/* Which side of a transfer lies on the coarse grid, where several harmonics fall together. */
typedef enum folding { FOLD_NONE, FOLD_ROWS, FOLD_COLUMNS } folding;

typedef struct symbol_matrix {
  /* Given: */
  const sama_operator *op;
  const double *c;
  int level;
  folding fold;
  bool root;    /* the Cholesky factor stands for the operator */
  bool inverse; /* of that */
  bool summed;  /* from the entries, not by the generated symbol */
  /* Found by matrix_arrange: */
  double scale;
  int rows, columns;
  int slot_count;
  int *targets;  /* the value that slot s of harmonic h adds to is targets[h * slot_count + s] */
  bool distinct; /* each value has exactly one slot */
  int component_count;
  component *components;
  int first_value, value_count;
  int *value_columns; /* the column of each value */
  struct matrix_row {
    int row, count;
  } * row_runs;   /* the rows in the order of their values */
  bool constant;  /* in theta */
  bool is_formed; /* by a routine of the plan, and not from an operator */
  /* For summation: the slot of each entry without a shift, and the phase of each shift in each cell. */
  int *entry_slots;
  cdouble *phases;
  int reach;
} symbol_matrix;

/* Finds the components for `harmonics` on the operator's grid and `coarse_harmonics` on the next. */
bool matrix_arrange(symbol_matrix *matrix, const int harmonics[3], const int coarse_harmonics[3], int first_value,
                    pool *memory);

/* A formed matrix of `count` dense blocks along the diagonal. */
bool matrix_of_blocks(symbol_matrix *matrix, int count, int size, int first_value, pool *memory);

/* The dense matrix of one lane, in row order. */
void matrix_to_dense(const symbol_matrix *matrix, const sama_lanes *values, int lane, cdouble *dense);
