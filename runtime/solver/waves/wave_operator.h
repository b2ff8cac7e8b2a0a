/* A constant operator of a periodic grid as a small matrix for each wave, from the transform of its rows.
 *
 * A vector holds the time lines of one batch after another. Each line follows zeros, for the terms that reach back. */
#pragma once

#include "solver/exact/fft_solver.h"
#include "solver/waves/wave_list.h"

typedef struct wave_lines {
  int steps, lead; /* the second counts the zeros */
  int apart;       /* from a line to the next: odd, so that they fall into different sets of the cache */
} wave_lines;

wave_lines wave_lines_of(const time_series *series);

/* The rows in a panel. A product works on several steps at once, which a recurrence cannot. */
enum { PRODUCT_PANEL = 2, RECURRENCE_PANEL = 3 };

/* Sparse rows, with the same pattern for all waves. Those of a panel read the same places, and have their values in
 * turn.
 */
typedef struct wave_matrix {
  int rows, batches;
  int *starts; /* of each panel's places */
  int *places; /* in a batch: a line, less the steps that the entry reaches back */
  sama_lanes *values;
  ptrdiff_t apart; /* from one batch's values to the next; 0 if they share them */
} wave_matrix;

/* Whether an operator takes each wave to itself, or a transfer to its aliases. */
bool wave_operator_suits(const grid_operator *g);

/* A transfer has the waves of its finer grid, and needs the list of the other. Running out of memory shows in the pool,
 * here and below. */
wave_matrix wave_matrix_of(const grid_operator *g, const time_series *series, const wave_list *l,
                           const wave_list *coarse, wave_lines lines, pool *memory);

/* The inverse of g takes r to x = G_0 r + (z G_1 + ..) x. This is the first of those two, or with `later` the second.
 */
wave_matrix wave_matrix_of_inverse(const grid_operator *g, const fft_solver *solver, bool later, const wave_list *l,
                                   wave_lines lines, pool *memory);

/* left right, where the second is square and neither reaches back. */
wave_matrix wave_matrix_product(const wave_matrix *left, const wave_matrix *right, wave_lines lines, pool *memory);

/* Room for a matrix of one batch, on points whose values follow each other. */
wave_matrix wave_matrix_take(int rows, int columns, pool *memory);

/* Gives it the entries that are not zero. Those of the dense one lie so far apart, from row to row and within a row. */
void wave_matrix_fill(const wave_matrix *m, int columns, const sama_lanes *dense, int down, int across);

/* The distinct offsets that an operator reads, with exp(i theta offset) for each. */
typedef struct wave_phases {
  int count;
  int *of_tap;        /* the number of each tap's offset, row after row */
  sama_lanes *values; /* batch after batch */
} wave_phases;

wave_phases wave_phases_of(const grid_operator *g, const wave_list *l, pool *memory);
