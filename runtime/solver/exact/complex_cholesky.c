/* Left-looking: a supernode gathers the updates of those before it that have rows in its columns. */
#include "solver/exact/complex_cholesky.h"

#include <cblas.h>

typedef SuiteSparse_long wide;

static const double MOST_GROWTH = 100; /* of the diagonal, from |A| to |L| |L|^T, which bounds the rounding */

typedef struct supernode {
  int first, width, height; /* its rows start with its own columns */
  const wide *rows;
  cdouble *values;
  int used;               /* the rows that have updated their supernodes */
  struct supernode *next; /* in the list of that which it updates next */
  struct supernode *waiting;
} supernode;

typedef struct elimination {
  const cholmod_sparse *a;
  const wide *order;
  int *ranks;  /* of each unknown in that order; the next three are by rank */
  int *places; /* among the rows of the current supernode */
  supernode **owners;
  double *squares; /* of a row of L so far, less what it may have */
  cdouble *update;
} elimination;

/* out = keep * out - x y^T on and below the diagonal, where y is the first `width` rows of x. */
static void subtract_product(int height, int width, int depth, const cdouble *x, int stride, cdouble keep, cdouble *out,
                             int out_stride) {
  const cdouble minus = -1;
  cblas_zsyrk(CblasColMajor, CblasLower, CblasNoTrans, width, depth, &minus, x, stride, &keep, out, out_stride);
  if (height > width) {
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasTrans, height - width, width, depth, &minus, x + width, stride, x,
                stride, &keep, out + width, out_stride);
  }
}

static void factor_columns(int height, int width, cdouble *x, int stride) {
  if (width == 1) {
    const cdouble scale = 1 / csqrt(*x);
    for (int row = 0; row < height; ++row) {
      x[row] *= scale;
    }
    return;
  }
  const int half = width / 2;
  cdouble *rest = x + (ptrdiff_t)half * (stride + 1);
  factor_columns(height, half, x, stride);
  subtract_product(height - half, width - half, half, x + half, stride, 1, rest, stride);
  factor_columns(height - half, width - half, rest, stride);
}

/* An entry of the size of rounding may lack its mirror image, and so its place. */
static void take_columns(const elimination *e, const supernode *s) {
  const wide *starts = e->a->p, *rows = e->a->i;
  const cdouble *values = e->a->x;
  for (int k = 0; k < s->height; ++k) {
    e->places[s->rows[k]] = k;
  }
  for (int j = 0; j < s->width; ++j) {
    const wide column = e->order[s->first + j];
    for (wide k = starts[column]; k < starts[column + 1]; ++k) {
      const int rank = e->ranks[rows[k]];
      if (rank >= s->first + j && s->rows[min_int(e->places[rank], s->height - 1)] == rank) {
        s->values[(ptrdiff_t)j * s->height + e->places[rank]] = values[k];
      }
    }
  }
}

static void pass_on(const elimination *e, supernode *s, int rows) {
  s->used += rows;
  if (s->used < s->height) {
    supernode *target = e->owners[s->rows[s->used]];
    s->next = target->waiting;
    target->waiting = s;
  }
}

static void take_update(const elimination *e, supernode *earlier, const supernode *s) {
  const wide *rows = earlier->rows + earlier->used;
  const int height = earlier->height - earlier->used;
  int width = 0;
  while (width < height && rows[width] < s->first + s->width) {
    ++width;
  }
  subtract_product(height, width, earlier->width, earlier->values + earlier->used, earlier->height, 0, e->update,
                   height);
  for (ptrdiff_t j = 0; j < width; ++j) {
    cdouble *column = s->values + (rows[j] - s->first) * s->height;
    for (ptrdiff_t i = j; i < height; ++i) {
      column[e->places[rows[i]]] += e->update[j * height + i];
    }
  }
  pass_on(e, earlier, width);
}

/* False if one of its own rows has grown too much. */
static bool eliminate(const elimination *e, supernode *s) {
  take_columns(e, s);
  for (ptrdiff_t j = 0; j < s->width; ++j) {
    e->squares[s->first + j] -= MOST_GROWTH * cabs(s->values[j * (s->height + 1)]);
  }
  for (supernode *earlier = s->waiting, *next = NULL; earlier; earlier = next) {
    next = earlier->next;
    take_update(e, earlier, s);
  }
  factor_columns(s->height, s->width, s->values, s->height);
  bool bounded = true;
  for (ptrdiff_t j = 0; j < s->width; ++j) {
    for (ptrdiff_t i = j; i < s->height; ++i) {
      e->squares[s->rows[i]] += norm2(s->values[j * s->height + i]);
    }
    bounded = bounded && e->squares[s->first + j] < 0;
  }
  pass_on(e, s, s->width);
  return bounded;
}

cdouble *complex_cholesky(const cholmod_sparse *a, const cholmod_factor *supernodes, pool *memory) {
  const cholmod_factor *l = supernodes;
  const wide *firsts = l->super, *row_starts = l->pi, *value_starts = l->px;
  pool scratch = {0};
  const elimination e = {a,
                         l->Perm,
                         TAKE(&scratch, int, l->n),
                         TAKE(&scratch, int, l->n),
                         pool_take(&scratch, l->n, sizeof(void *)),
                         TAKE(&scratch, double, l->n),
                         TAKE(&scratch, cdouble, l->maxcsize)};
  supernode *all = TAKE(&scratch, supernode, l->nsuper);
  cdouble *values = TAKE(memory, cdouble, l->xsize);
  bool factored = values && !scratch.failed;
  for (size_t s = 0; factored && s < l->nsuper; ++s) {
    all[s] = (supernode){(int)firsts[s], (int)(firsts[s + 1] - firsts[s]), (int)(row_starts[s + 1] - row_starts[s]),
                         (const wide *)l->s + row_starts[s], .values = values + value_starts[s]};
    for (int k = all[s].first; k < firsts[s + 1]; ++k) {
      e.ranks[e.order[k]] = k;
      e.owners[k] = &all[s];
    }
  }
  for (size_t s = 0; factored && s < l->nsuper; ++s) {
    factored = eliminate(&e, &all[s]);
  }
  pool_free(&scratch);
  return factored ? values : NULL;
}
