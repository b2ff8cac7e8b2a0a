#include "solver/exact/patch_factors.h"

#include "solver/exact/patch_blocks.h"

static const double LARGEST_CANCELLATION = 1e8, LARGEST_GROWTH = 1e3, LARGEST_CARRY = 4;

typedef struct elimination {
  ptrdiff_t n;
  double *a;             /* in row order: L without its diagonal, and U */
  double *given, *sizes; /* of each diagonal entry at first, and of all the terms in it */
  int *order;            /* the unknowns, as they become pivots */
} elimination;

/* Markowitz's rule, among the unknowns from `done` on. One without a diagonal, as a pressure is, waits for all others:
 * its pivot is then a whole Schur complement, and no part of one that may vanish. */
static ptrdiff_t choose_pivot(const elimination *e, ptrdiff_t done) {
  ptrdiff_t best = done, least = PTRDIFF_MAX;
  for (ptrdiff_t rank = done; rank < e->n; ++rank) {
    const ptrdiff_t k = e->order[rank];
    ptrdiff_t in_row = -1, in_column = -1;
    for (const int *other = e->order + done; other < e->order + e->n; ++other) {
      in_row += e->a[k * e->n + *other] != 0;
      in_column += e->a[*other * e->n + k] != 0;
    }
    const ptrdiff_t cost = in_row * in_column + (e->given[k] == 0 ? e->n * e->n : 0);
    if (e->a[k * e->n + k] != 0 && cost < least) {
      best = rank;
      least = cost;
    }
  }
  return best;
}

/* False if a pivot has cancelled, or an earlier one has made it grow. */
static bool eliminate(const elimination *e) {
  const ptrdiff_t n = e->n;
  double *a = e->a;
  for (ptrdiff_t k = 0; k < n; ++k) {
    e->order[k] = (int)k;
    e->given[k] = e->sizes[k] = fabs(a[k * n + k]);
  }
  for (ptrdiff_t done = 0; done < n; ++done) {
    const ptrdiff_t rank = choose_pivot(e, done), k = e->order[rank];
    e->order[rank] = e->order[done];
    e->order[done] = (int)k;
    if (!(e->sizes[k] < LARGEST_CANCELLATION * fabs(a[k * n + k])) ||
        (e->given[k] > 0 && e->sizes[k] > LARGEST_GROWTH * e->given[k])) {
      return false;
    }
    for (const int *i = e->order + done + 1; i < e->order + n; ++i) {
      const double multiple = a[*i * n + k] /= a[k * n + k];
      for (const int *j = e->order + done + 1; multiple != 0 && j < e->order + n; ++j) {
        a[*i * n + *j] -= multiple * a[k * n + *j];
      }
      e->sizes[*i] += fabs(multiple * a[k * n + *i]);
    }
  }
  return true;
}

static void add_term(patch_rows *l, int unknown, double weight) {
  if (weight != 0) {
    patch_row *row = &l->rows[l->count - 1];
    row->terms[row->count++] = (patch_term){unknown, weight};
  }
}

static void add_row(patch_rows *l, int unknown, double scale) {
  const patch_row *before = l->count > 0 ? &l->rows[l->count - 1] : NULL;
  patch_term *terms = before ? before->terms + before->count : l->terms;
  *terms = (patch_term){unknown, scale};
  l->rows[l->count++] = (patch_row){unknown, 1, terms};
}

/* The step before enters by K_1 = s K_0 - B, where B is a multiple of the mass, and so has fewer weights.
 * Then x = K_0^-1 (r + B before) - s before. */
static void list_rows(const grid_operator *g, const elimination *e, double carry, patch_rows *l) {
  const time_series *series = grid_series(g);
  const double of_mass = series->terms > 1 ? carry * series->a[0] - series->a[1] : 0;
  const int n = l->size;
  for (const int *i = e->order; i < e->order + n; ++i) {
    add_row(l, *i, 1);
    for (const tap *t = g->rows[*i].taps; t < g->rows[*i].taps + g->rows[*i].count; ++t) {
      add_term(l, t->column - n, of_mass * t->mass);
    }
    for (const int *j = e->order; j < i; ++j) {
      add_term(l, *j, -e->a[*i * n + *j]);
    }
  }
  for (int rank = n - 1; rank >= 0; --rank) {
    const int i = e->order[rank];
    add_row(l, i, 1 / e->a[i * n + i]);
    for (const int *j = e->order + n - 1; j > e->order + rank; --j) {
      add_term(l, *j, -e->a[i * n + *j] / e->a[i * n + i]);
    }
  }
  for (int i = 0; carry != 0 && i < n; ++i) {
    add_row(l, i, 1);
    add_term(l, i - n, -carry);
  }
}

patch_factors patch_factors_of(const grid_operator *g, pool *memory) {
  const time_series *series = grid_series(g);
  const ptrdiff_t n = g->row_count;
  const double carry = series->terms > 1 ? series->b[1] / series->b[0] : 0;
  pool scratch = {0};
  const elimination e = {n, TAKE(&scratch, double, n *n), TAKE(&scratch, double, n), TAKE(&scratch, double, n),
                         TAKE(&scratch, int, n)};
  patch_rows l = {g->row_count, 0, TAKE(&scratch, patch_row, 3 * n), TAKE(&scratch, patch_term, 2 * n * (n + 2))};
  patch_factors factors = {0};
  memory->failed = memory->failed || scratch.failed;
  for (ptrdiff_t row = 0; !memory->failed && row < n; ++row) {
    for (const tap *t = g->rows[row].taps; t < g->rows[row].taps + g->rows[row].count; ++t) {
      e.a[row * n + t->column] = series->a[0] * t->mass + series->b[0] * t->stiffness;
    }
  }
  if (!memory->failed && fabs(carry) <= LARGEST_CARRY && eliminate(&e)) {
    list_rows(g, &e, carry, &l);
    factors = patch_blocks_of(&l, memory);
  }
  pool_free(&scratch);
  return factors;
}

patch_factors patch_factors_swapped(const patch_factors *f, int size, pool *memory) {
  int count = 0;
  for (int k = 0; k < f->block_count; ++k) {
    count += f->blocks[k].count;
  }
  int *places = TAKE(memory, int, count);
  for (int k = 0; places && k < count; ++k) {
    places[k] = f->places[k] + (f->places[k] < 0 ? 2 * size * PATCH_LANES : 0);
  }
  return (patch_factors){f->block_count, f->blocks, places, f->weights};
}
