/* An operator on a Bloch cell as a sparse matrix, banded along the exact axes. What it reads from a neighbouring cell
 * comes with a phase. Row `stages * k + i` is stage i of the unknown that the grid stores at k. */
#pragma once

#include "method/grid/null_vectors.h"

#include <klu.h>

enum { MOST_STAGE_PAIRS = 4 * (LARGEST_TABLEAU + 1) * (LARGEST_TABLEAU + 1) /* of two steps */ };

/* What all frequencies and threads share. */
typedef struct sparse_pattern {
  const grid_matrix *matrix;
  int stages, rows, columns;
  int border; /* further rows and columns, which hold the null vectors of a matrix that is solved with */
  int *starts, *indices;
  int term_count;
  struct sparse_part *parts;
} sparse_pattern;

/* One that is `solved` with has a diagonal also where a wall fixes the unknown; `null` may be NULL. With `mixes`, a
 * weight couples the stages. Running out of memory shows in the pool, here and below. */
sparse_pattern sparse_pattern_of(const grid_matrix *m, int stages, bool mixes, bool solved, const null_vectors *null,
                                 pool *memory);

typedef struct sparse_values {
  const sparse_pattern *pattern;
  cdouble *values; /* of one term after another */
  cdouble *room;
  klu_common common;
  klu_symbolic *symbolic;
  klu_numeric *numeric;
} sparse_values;

/* Finish it in any case. */
void sparse_start(sparse_values *s, const sparse_pattern *pattern, int terms, pool *memory);
void sparse_finish(sparse_values *s);

/* One term becomes a mass + b stiffness, with matrices a and b over the stages, or NULL for 1. `phases` are the angles
 * over one cell. A seed other than 0 moves each weight by its last bit. */
void sparse_fill(sparse_values *s, int term, const double phases[3], const cdouble *a, const cdouble *b, unsigned seed);

/* Orders the first term for elimination, and returns the bytes of its factors; infinity if memory ran out. */
double sparse_analyze(sparse_values *s);

/* False if the first term is singular. */
bool sparse_factor(sparse_values *s);

/* out = base + weight * term * in. `base` may be NULL for zero, and may be `out`. */
void sparse_multiply(const sparse_values *s, int term, const cdouble *in, const cdouble *base, cdouble weight,
                     cdouble *out);

/* out += weight * term^H * in */
void sparse_add_adjoint(const sparse_values *s, int term, const cdouble *in, cdouble weight, cdouble *out);

/* The first term's inverse, or the adjoint of that, times `in`. The result holds until the next call. */
const cdouble *sparse_solve(sparse_values *s, bool adjoint, const cdouble *in);
