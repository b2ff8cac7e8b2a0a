#include "solver/exact/mode_blocks.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { MOST_ROWS = 128 /* of a block, whose norm costs their square */ };

static const double ORTHOGONAL = 1e-10; /* a cosine */

/* Adds the modes that are not orthogonal to those of the block, and factors them. */
static bool complete(axis_block *block, const double *gram, ptrdiff_t n, bool *taken, pool *memory) {
  for (int k = 0; k < block->count; ++k) {
    const ptrdiff_t i = block->modes[k];
    for (ptrdiff_t j = 0; j < n; ++j) {
      if (!taken[j] && fabs(gram[i * n + j]) >= ORTHOGONAL * sqrt(gram[i * n + i] * gram[j * n + j])) {
        taken[block->modes[block->count++] = (int)j] = true;
      }
    }
  }
  const int count = block->count;
  block->factor = count <= MOST_ROWS ? TAKE(memory, double, count *count) : NULL;
  for (int i = 0; block->factor && i < count; ++i) {
    for (int j = i; j < count; ++j) {
      block->factor[i * count + j] = gram[block->modes[i] * n + block->modes[j]];
    }
  }
  return block->factor && LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', count, block->factor, count) == 0;
}

static bool add_axis(mode_blocks *b, int axis, pool *scratch, pool *memory) {
  const int n = b->points[axis];
  const double *vectors = b->modes->axes[axis].backward;
  double *gram = TAKE(scratch, double, n *n), *inverse = b->inverses[axis] = TAKE(memory, double, n *n);
  bool *taken = TAKE(scratch, bool, n);
  int *pivots = TAKE(scratch, int, n), *next = TAKE(memory, int, n);
  b->axes[axis] = TAKE(memory, axis_block, n);
  b->counts[axis] = 0;
  bool found = !scratch->failed && !memory->failed;
  if (found) {
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, n, n, n, 1, vectors, n, vectors, n, 0, gram, n);
  }
  for (int mode = 0; found && mode < n; ++mode) {
    inverse[mode * n + mode] = 1;
    if (!taken[mode]) {
      axis_block *block = &b->axes[axis][b->counts[axis]++];
      *block = (axis_block){1, .modes = next};
      taken[ *next = mode] = true;
      found = complete(block, gram, n, taken, memory);
      next += block->count;
      b->sizes[axis] = max_int(b->sizes[axis], block->count);
    }
  }
  return found && LAPACKE_dgesv_work(LAPACK_COL_MAJOR, n, n, memcpy(gram, vectors, sizeof *gram * (size_t)(n * n)), n,
                                     pivots, inverse, n) == 0;
}

bool mode_blocks_find(mode_blocks *b, const separation *modes, int dim, pool *memory) {
  *b = (mode_blocks){
      modes, dim, {modes->axes[0].points, modes->axes[1].points, modes->axes[2].points}, {1, 1, 1}, .sizes = {1, 1, 1}};
  pool scratch = {0};
  bool found = true;
  for (int axis = 0; found && axis < dim && axis < 3; ++axis) {
    found = add_axis(b, axis, &scratch, memory) && volume(b->sizes) <= MOST_ROWS;
  }
  memory->failed = memory->failed || scratch.failed;
  pool_free(&scratch);
  return found;
}

double *mode_blocks_transform(const mode_blocks *b, ptrdiff_t values, double *x, double *room) {
  const ptrdiff_t size = values * volume(b->points);
  for (int axis = 0; axis < b->dim && axis < 3; values *= b->points[axis++]) {
    const int n = b->points[axis];
    for (ptrdiff_t first = 0; first < size; first += values * n) {
      cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, (int)values, n, 1, b->inverses[axis], n, x + first,
                  (int)values, 0, room + first, (int)values);
    }
    double *result = room;
    room = x;
    x = result;
  }
  return x;
}

void mode_blocks_describe(const mode_blocks *b, int block, block_row *rows, double *factor, int apart) {
  int which[3], own[3], other[3];
  unflatten(block, b->counts, which);
  for (int row = 0; row < volume(b->sizes); ++row) {
    int modes[3] = {0};
    bool exists = true;
    unflatten(row, b->sizes, own);
    rows[row].eigenvalue = 0;
    for (int axis = 0; axis < b->dim && axis < 3; ++axis) {
      const axis_block *a = &b->axes[axis][which[axis]];
      exists = exists && own[axis] < a->count;
      modes[axis] = a->modes[own[axis] < a->count ? own[axis] : 0];
      rows[row].eigenvalue += b->modes->axes[axis].eigenvalues[modes[axis]];
    }
    rows[row].mode = exists ? flatten(modes, b->points) : -1;
    for (int column = row; column < volume(b->sizes); ++column, factor += apart) {
      unflatten(column, b->sizes, other);
      *factor = 1;
      for (int axis = 0; axis < b->dim && axis < 3; ++axis) {
        const axis_block *a = &b->axes[axis][which[axis]];
        *factor *= max_int(own[axis], other[axis]) < a->count ? a->factor[own[axis] * a->count + other[axis]] : 0;
      }
    }
  }
}
