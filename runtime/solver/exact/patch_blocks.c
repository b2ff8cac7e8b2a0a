#include "solver/exact/patch_blocks.h"

#include <string.h>

enum { WINDOW = 96 /* rows that are looked at for one place in a block */ };
enum { READ = 1, WRITTEN = 2 };

/* A block while it grows. Its arrays are indexed by the unknown, and so reach below 0. */
typedef struct draft {
  patch_block block;
  int *columns; /* the unknowns that it reads */
  bool *reads;
  double (*weights)[BLOCK_ROWS];
  unsigned *uses; /* by the rows that would be overtaken */
} draft;

/* In multiply-adds. With AVX-512 a single row waits for its loads. */
static double cost_of(int rows, int count) {
  return (count + 1) * fmax(lanes_in_use == ISA_AVX512 ? 1.5 : 1, rows + 0.1);
}

/* Its row in the block; or the next free one. */
static int row_of(const patch_block *b, int unknown) {
  int row = 0;
  while (row < b->rows && b->unknowns[row] != unknown) {
    ++row;
  }
  return row;
}

static double gain_of(const draft *d, const patch_row *r) {
  const patch_block *b = &d->block;
  const int rows = max_int(b->rows, row_of(b, r->unknown) + 1);
  int count = b->count;
  for (const patch_term *t = r->terms; t < r->terms + r->count; ++t) {
    count += !d->reads[t->unknown];
  }
  return rows > BLOCK_ROWS ? 0 : cost_of(b->rows, b->count) + cost_of(1, r->count) - cost_of(rows, count);
}

/* The row that gains most by joining the block, of those that need not wait for an earlier one; -1 if none gains. */
static int best_row(const draft *d, const patch_row *rows, int count, int size) {
  memset(d->uses - size, 0, 2 * sizeof *d->uses * (size_t)size);
  int best = -1;
  double most = 0;
  for (int k = 0; k < min_int(count, WINDOW); ++k) {
    bool waits = d->uses[rows[k].unknown] != 0;
    for (const patch_term *t = rows[k].terms; t < rows[k].terms + rows[k].count; ++t) {
      waits = waits || d->uses[t->unknown] & (unsigned)WRITTEN;
      d->uses[t->unknown] |= (unsigned)READ;
    }
    d->uses[rows[k].unknown] |= (unsigned)WRITTEN;
    const double gain = waits ? 0 : gain_of(d, &rows[k]);
    best = gain > most ? k : best;
    most = fmax(most, gain);
  }
  return best;
}

/* A block reads all its values before it stores any, so a term that it has changed brings in that row. */
static void join(draft *d, const patch_row *r) {
  patch_block *b = &d->block;
  double shares[BLOCK_ROWS] = {0};
  const int own = row_of(b, r->unknown);
  for (const patch_term *t = r->terms; t < r->terms + r->count; ++t) {
    const int row = row_of(b, t->unknown);
    if (row < b->rows) {
      shares[row] = t->weight;
    }
  }
  for (const int *column = d->columns; column < d->columns + b->count; ++column) {
    double sum = 0;
    for (int row = 0; row < b->rows; ++row) {
      sum += shares[row] * d->weights[*column][row];
    }
    d->weights[*column][own] = sum;
  }
  for (const patch_term *t = r->terms; t < r->terms + r->count; ++t) {
    if (!d->reads[t->unknown]) {
      d->reads[t->unknown] = true;
      d->columns[b->count++] = t->unknown;
    }
    d->weights[t->unknown][own] += row_of(b, t->unknown) < b->rows ? 0 : t->weight;
  }
  b->unknowns[own] = r->unknown;
  b->rows = max_int(b->rows, own + 1);
}

/* Appends the block at the ends of the arrays, and leaves the draft empty. */
static void hand_over(draft *d, patch_factors *ends) {
  for (const int *column = d->columns; column < d->columns + d->block.count; ++column) {
    *ends->places++ = *column * PATCH_LANES;
    memcpy(ends->weights, d->weights[*column], sizeof(double) * (size_t)d->block.rows);
    ends->weights += d->block.rows;
    memset(d->weights[*column], 0, sizeof *d->weights);
    d->reads[*column] = false;
  }
  ends->blocks[ends->block_count++] = d->block;
  d->block = (patch_block){0};
}

patch_factors patch_blocks_of(patch_rows *l, pool *memory) {
  const int n = l->size;
  const ptrdiff_t terms = l->rows[l->count - 1].terms + l->rows[l->count - 1].count - l->terms;
  pool scratch = {0};
  draft d = {.columns = TAKE(&scratch, int, 2 * n),
             .reads = TAKE(&scratch, bool, 2 * n),
             .weights = pool_take(&scratch, 2 * (size_t)n, sizeof *d.weights),
             .uses = TAKE(&scratch, unsigned, 2 * n)};
  patch_factors f = {0, TAKE(memory, patch_block, l->count), TAKE(memory, int, terms),
                     TAKE(memory, double, terms *BLOCK_ROWS)};
  memory->failed = memory->failed || scratch.failed;
  if (!memory->failed) {
    d.reads += n;
    d.weights += n;
    d.uses += n;
    patch_factors ends = f;
    for (patch_row *left = l->rows, *end = left + l->count; left < end; hand_over(&d, &ends)) {
      for (int next = 0; next >= 0; next = best_row(&d, left, (int)(end - left), n)) {
        join(&d, &left[next]);
        memmove(left + 1, left, sizeof *left * (size_t)next);
        ++left;
      }
    }
    f.block_count = ends.block_count;
  }
  pool_free(&scratch);
  return f;
}
