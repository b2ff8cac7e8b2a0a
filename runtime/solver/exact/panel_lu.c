#include "solver/exact/panel_lu.h"

#include "base/numeric.h"
#include "solver/grid/loops.h"

#include <stdlib.h>
#include <string.h>

enum { BLOCK = PIVOTS * PIVOTS };

static int by_number(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

/* Lists a panel's own rows and then the others, and counts them. `places` has 1 + the place of each in the list. */
static int list_rows(const factor_column *columns, int parts, int first, int size, int *rows, int *places) {
  int count = 0;
  for (; count < PIVOTS; ++count) {
    places[rows[count] = first + count] = count + 1;
  }
  for (const factor_column *c = columns + first; c < columns + min_int(first + PIVOTS, size); ++c) {
    for (long k = 0; k < c->count; ++k) {
      if (!places[c->rows[k]] && (c->values[k * parts] != 0 || c->values[k * parts + parts - 1] != 0)) {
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

/* sums += factor * column, whose parts lie a block apart. */
SPECIALIZED void add_column(int parts, cdouble factor, const double *column, double sums[2][PIVOTS]) {
  for (int i = 0; i < PIVOTS; ++i) {
    sums[0][i] += creal(factor) * column[i];
  }
  for (int i = 0; parts == 2 && i < PIVOTS; ++i) {
    sums[0][i] -= cimag(factor) * column[BLOCK + i];
    sums[1][i] += creal(factor) * column[BLOCK + i] + cimag(factor) * column[i];
  }
}

/* block = sign * block D^-1. In each column, `steps` has 1 over D's diagonal, and below it -D over that. */
SPECIALIZED void divide_block(int parts, double *block, const cdouble steps[BLOCK], double sign) {
  for (ptrdiff_t j = PIVOTS - 1; j >= 0; --j) {
    double sums[2][PIVOTS] = {{0}};
    add_column(parts, sign * steps[j * PIVOTS + j], block + j * PIVOTS, sums);
    for (ptrdiff_t k = j + 1; k < PIVOTS; ++k) {
      add_column(parts, steps[j * PIVOTS + k], block + k * PIVOTS, sums);
    }
    for (ptrdiff_t part = 0; part < parts; ++part) {
      memcpy(block + part * BLOCK + j * PIVOTS, sums[part], sizeof *sums);
    }
  }
}

SPECIALIZED void fill_blocks(int parts, const factor_column *columns, int count, const int *places, ptrdiff_t blocks,
                             double *values) {
  cdouble steps[BLOCK];
  for (ptrdiff_t j = 0; j < PIVOTS; ++j) {
    double *own = values + j * PIVOTS;
    own[j] = 1; /* past the last column */
    for (long k = 0; j < count && k < columns[j].count; ++k) {
      const ptrdiff_t place = places[columns[j].rows[k]] - 1;
      for (ptrdiff_t part = 0; place >= 0 && part < parts; ++part) {
        own[(place / PIVOTS * parts + part) * BLOCK + place % PIVOTS] = columns[j].values[k * parts + part];
      }
    }
    steps[j * PIVOTS + j] = 1 / CMPLX(own[j], parts == 2 ? own[BLOCK + j] : 0);
    for (ptrdiff_t k = j + 1; k < PIVOTS; ++k) {
      steps[j * PIVOTS + k] = -steps[j * PIVOTS + j] * CMPLX(own[k], parts == 2 ? own[BLOCK + k] : 0);
    }
  }
  for (int k = 0; k < parts * BLOCK; ++k) {
    values[k] = k < BLOCK && k % (PIVOTS + 1) == 0;
  }
  for (ptrdiff_t block = 0; block < blocks; ++block) {
    divide_block(parts, values + block * parts * BLOCK, steps, block == 0 ? 1 : -1);
  }
}

static panels panels_of(int size, int parts, const factor_column *columns, pool *memory) {
  const int count = (size + PIVOTS - 1) / PIVOTS;
  panels p = {count, TAKE(memory, ptrdiff_t, count + 1), .heights = TAKE(memory, int, count)};
  pool scratch = {0};
  int *rows = TAKE(&scratch, int, count *PIVOTS), *places = TAKE(&scratch, int, count *PIVOTS);
  memory->failed = memory->failed || scratch.failed;
  for (int k = 0; !memory->failed && k < count; ++k) {
    p.heights[k] = list_rows(columns, parts, k * PIVOTS, size, rows, places);
    p.starts[k + 1] = p.starts[k] + (p.heights[k] + PIVOTS - 1) / PIVOTS;
    forget_rows(rows, p.heights[k], places);
  }
  if (!memory->failed) {
    p.rows = TAKE(memory, int, p.starts[count] * PIVOTS);
    p.blocks = TAKE(memory, double, p.starts[count] * parts * BLOCK);
  }
  for (int k = 0; !memory->failed && k < count; ++k) {
    int *own = p.rows + p.starts[k] * PIVOTS;
    const ptrdiff_t blocks = p.starts[k + 1] - p.starts[k];
    sort_rows(own, list_rows(columns, parts, k * PIVOTS, size, own, places), places);
    const factor_column *first = columns + (ptrdiff_t)k * PIVOTS;
    double *values = p.blocks + p.starts[k] * parts * BLOCK;
    parts == 1 ? fill_blocks(1, first, size - k * PIVOTS, places, blocks, values)
               : fill_blocks(2, first, size - k * PIVOTS, places, blocks, values);
    forget_rows(own, p.heights[k], places);
    for (int spare = p.heights[k]; spare < blocks * PIVOTS; ++spare) {
      own[spare] = count * PIVOTS + spare % PIVOTS;
    }
  }
  pool_free(&scratch);
  return p;
}

panel_lu panel_lu_of(int size, int parts, const factor_column *lower, const factor_column *upper, pool *memory) {
  panel_lu lu = {size, parts, panels_of(size, parts, lower, memory), .in_order = TAKE(memory, int, size),
                 TAKE(memory, int, size)};
  lu.upper = upper == lower ? lu.lower : panels_of(size, parts, upper, memory);
  return panel_lu_borrow(&lu, memory);
}

panel_lu panel_lu_borrow(const panel_lu *owner, pool *memory) {
  panel_lu lu = *owner;
  lu.room = TAKE(memory, double, (lu.lower.count + (ptrdiff_t)1) * PIVOTS * SAMA_LANES);
  return memory->failed ? (panel_lu){0} : lu;
}

void panel_lu_solve(const panel_lu *lu, int width, double *x) { ON_LANES(solve_panels)(lu, width, x); }
