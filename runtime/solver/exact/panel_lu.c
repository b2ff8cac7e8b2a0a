#include "solver/exact/panel_lu.h"

#include "solver/grid/loops.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK = PIVOTS * PIVOTS };

static int by_number(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* Lists a panel's own rows and then the others, and counts them. `places` has 1 + the place of each in the list. */
static int list_rows(const factor_column *columns, int first, int size, int *rows, int *places) {
  int count = 0;
  for (; count < PIVOTS; ++count) {
    places[rows[count] = first + count] = count + 1;
  }
  for (const factor_column *c = columns + first; c < columns + min_int(first + PIVOTS, size); ++c) {
    for (long k = 0; k < c->count; ++k) {
      if (c->values[k] != 0 && !places[c->rows[k]]) {
        rows[count] = (int)c->rows[k];
        places[c->rows[k]] = ++count;
      }
    }
  }
  return count;
}

static void forget_rows(const int *rows, int count, int *places) {
  for (int k = 0; k < count; ++k) {
    places[rows[k]] = 0;
  }
}

static void sort_rows(int *rows, int count, int *places) {
  int ordered = 1;
  while (ordered < count && rows[ordered - 1] < rows[ordered]) {
    ++ordered;
  }
  if (ordered < count) {
    qsort(rows, (size_t)count, sizeof *rows, by_number);
  }
  for (int k = 0; k < count; ++k) {
    places[rows[k]] = k + 1;
  }
}

/* block = sign * block D^-1 */
static void divide_block(double block[PIVOTS][PIVOTS], const double *diagonal, double sign) {
  for (ptrdiff_t j = PIVOTS - 1; j >= 0; --j) {
    double sums[PIVOTS];
    for (int i = 0; i < PIVOTS; ++i) {
      sums[i] = sign * block[j][i];
    }
    for (ptrdiff_t k = j + 1; k < PIVOTS; ++k) {
      for (int i = 0; i < PIVOTS; ++i) {
        sums[i] -= block[k][i] * diagonal[j * PIVOTS + k];
      }
    }
    for (int i = 0; i < PIVOTS; ++i) {
      block[j][i] = sums[i] / diagonal[j * PIVOTS + j];
    }
  }
}

static void fill_blocks(const factor_column *columns, int count, const int *places, ptrdiff_t blocks, double *values) {
  for (int j = 0; j < PIVOTS; ++j) {
    values[j * PIVOTS + j] = 1; /* past the last column */
    for (long k = 0; j < count && k < columns[j].count; ++k) {
      const ptrdiff_t place = places[columns[j].rows[k]] - 1;
      if (place >= 0) {
        values[place / PIVOTS * BLOCK + (ptrdiff_t)j * PIVOTS + place % PIVOTS] = columns[j].values[k];
      }
    }
  }
  double diagonal[BLOCK];
  memcpy(diagonal, values, sizeof diagonal);
  for (int k = 0; k < BLOCK; ++k) {
    values[k] = k % (PIVOTS + 1) == 0;
  }
  for (ptrdiff_t block = 0; block < blocks; ++block) {
    divide_block((void *)(values + block * BLOCK), diagonal, block == 0 ? 1 : -1);
  }
}

static panels panels_of(int size, const factor_column *columns, pool *memory) {
  const int count = (size + PIVOTS - 1) / PIVOTS;
  panels p = {count, TAKE(memory, ptrdiff_t, count + 1), .heights = TAKE(memory, int, count)};
  pool scratch = {0};
  int *rows = TAKE(&scratch, int, count *PIVOTS), *places = TAKE(&scratch, int, count *PIVOTS);
  memory->failed = memory->failed || scratch.failed;
  for (int k = 0; !memory->failed && k < count; ++k) {
    p.heights[k] = list_rows(columns, k * PIVOTS, size, rows, places);
    p.starts[k + 1] = p.starts[k] + (p.heights[k] + PIVOTS - 1) / PIVOTS;
    forget_rows(rows, p.heights[k], places);
  }
  if (!memory->failed) {
    p.rows = TAKE(memory, int, p.starts[count] * PIVOTS);
    p.blocks = TAKE(memory, double, p.starts[count] * BLOCK);
  }
  for (int k = 0; !memory->failed && k < count; ++k) {
    int *own = p.rows + p.starts[k] * PIVOTS;
    const ptrdiff_t blocks = p.starts[k + 1] - p.starts[k];
    sort_rows(own, list_rows(columns, k * PIVOTS, size, own, places), places);
    fill_blocks(columns + (ptrdiff_t)k * PIVOTS, size - k * PIVOTS, places, blocks, p.blocks + p.starts[k] * BLOCK);
    forget_rows(own, p.heights[k], places);
    for (int spare = p.heights[k]; spare < blocks * PIVOTS; ++spare) {
      own[spare] = count * PIVOTS + spare % PIVOTS;
    }
  }
  pool_free(&scratch);
  return p;
}

panel_lu panel_lu_of(int size, const factor_column *lower, const factor_column *upper, pool *memory) {
  panel_lu lu = {size, panels_of(size, lower, memory), .in_order = TAKE(memory, int, size), TAKE(memory, int, size)};
  lu.upper = upper == lower ? lu.lower : panels_of(size, upper, memory);
  return panel_lu_borrow(&lu, memory);
}

panel_lu panel_lu_borrow(const panel_lu *owner, pool *memory) {
  panel_lu lu = *owner;
  lu.room = TAKE(memory, double, (lu.lower.count + (ptrdiff_t)1) * PIVOTS * SAMA_LANES);
  return memory->failed ? (panel_lu){0} : lu;
}

void panel_lu_solve(const panel_lu *lu, int width, double *x) { ON_LANES(solve_panels)(lu, width, x); }
