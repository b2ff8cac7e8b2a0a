#include "solver/exact/block_lu.h"

#include "solver/grid/loops.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

static const double ROUNDING = 4e-15;

/* Leaves out the unknowns on the boundary, which have a row and a column of the identity. */
static sparse_matrix coupled_part(const sparse_matrix *whole, int *places, pool *scratch) {
  int *ranks = TAKE(scratch, int, whole->size);
  sparse_matrix part = {0, TAKE(scratch, int, whole->size + 1), TAKE(scratch, int, whole->starts[whole->size]),
                        TAKE(scratch, double, whole->starts[whole->size])};
  for (int row = 0; !scratch->failed && row < whole->size; ++row) {
    ranks[row] |= whole->starts[row] == whole->starts[row + 1];
    for (int k = whole->starts[row]; k < whole->starts[row + 1]; ++k) {
      if (whole->columns[k] != row || whole->values[k] != 1) {
        ranks[row] = ranks[whole->columns[k]] = 1;
      }
    }
  }
  for (int row = 0; !scratch->failed && row < whole->size; ++row) {
    if (ranks[row]) {
      places[ranks[row] = part.size++] = row;
    }
  }
  for (int row = 0, end = 0; row < part.size; part.starts[++row] = end) {
    for (int k = whole->starts[places[row]]; k < whole->starts[places[row] + 1]; ++k, ++end) {
      part.columns[end] = ranks[whole->columns[k]];
      part.values[end] = whole->values[k];
    }
  }
  return part;
}

static bool is_tridiagonal(const sparse_matrix *m, int block) {
  for (int row = 0; row < m->size; ++row) {
    for (int k = m->starts[row]; k < m->starts[row + 1]; ++k) {
      if (abs(m->columns[k] / block - row / block) > 1) {
        return false;
      }
    }
  }
  return true;
}

/* The block in the rows of one plane and the columns of another, in row order. */
static void unpack(const sparse_matrix *m, int n, int plane, int other, double *dense) {
  memset(dense, 0, sizeof *dense * (size_t)n * (size_t)n);
  for (ptrdiff_t row = 0; row < n; ++row) {
    for (int k = m->starts[plane * n + row]; k < m->starts[plane * n + row + 1]; ++k) {
      const int column = m->columns[k] - other * n;
      if (column >= 0 && column < n) {
        dense[row * n + column] += m->values[k];
      }
    }
  }
}

/* Whether a and b, or a and the transpose of b, differ by rounding alone. */
static bool are_alike(const double *a, const double *b, ptrdiff_t n, bool transposed) {
  for (ptrdiff_t i = 0; i < n; ++i) {
    for (ptrdiff_t j = 0; j < n; ++j) {
      if (!(fabs(a[i * n + j] - b[transposed ? j * n + i : i * n + j]) <= ROUNDING * fabs(a[i * n + i]))) {
        return false;
      }
    }
  }
  return true;
}

static bool find_inverses(planes *p, const sparse_matrix *m, pool *scratch, pool *memory) {
  const int n = p->block;
  const size_t entries = (size_t)n * (size_t)n;
  double *schur = TAKE(scratch, double, entries), *inverted = TAKE(scratch, double, entries),
         *side = TAKE(scratch, double, entries), *product = TAKE(scratch, double, entries), *inverse = NULL;
  int *pivots = TAKE(scratch, int, n);
  p->symmetric = true;
  for (int plane = 0; !scratch->failed && plane < p->size / n; ++plane) {
    unpack(m, n, plane, plane, schur);
    if (inverse) {
      unpack(m, n, plane - 1, plane, side);
      cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, 1, inverse, n, side, n, 0, product, n);
      unpack(m, n, plane, plane - 1, side);
      cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, -1, side, n, product, n, 1, schur, n);
    }
    if (!inverse || !are_alike(schur, inverted, n, false)) {
      p->symmetric = p->symmetric && are_alike(schur, schur, n, true);
      memcpy(inverted, schur, sizeof *schur * entries);
      inverse = TAKE(memory, double, entries);
      if (!inverse ||
          LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, n, n, memcpy(inverse, schur, sizeof *schur * entries), n, pivots) !=
              0 ||
          LAPACKE_dgetri_work(LAPACK_COL_MAJOR, n, inverse, n, pivots, product, n * min_int(n, 64)) != 0) {
        return false;
      }
    }
    p->inverses[plane] = inverse;
  }
  return !scratch->failed;
}

planes planes_factor(const sparse_matrix *matrix, double most, pool *memory) {
  pool scratch = {0};
  planes p = {.places = TAKE(memory, int, matrix->size), .block = 1};
  const sparse_matrix part = p.places ? coupled_part(matrix, p.places, &scratch) : (sparse_matrix){0};
  p.size = part.size;
  const double largest = fmin(fmin(most, memory_available() / 64) / fmax(p.size, 1), p.size);
  while (p.block <= largest && (p.size % p.block != 0 || !is_tridiagonal(&part, p.block))) {
    ++p.block;
  }
  if (p.block <= largest) {
    p.below = diagonals_of(&part, p.block, -1, memory);
    p.above = diagonals_of(&part, p.block, 1, memory);
    double *padded = TAKE(memory, double, p.size + p.below.reach + p.above.reach);
    p.x = padded ? padded + p.below.reach : NULL;
    p.right = TAKE(memory, double, p.block);
    p.inverses = TAKE(memory, const double *, p.size / p.block);
  }
  if (!p.below.values || !p.above.values || memory->failed || !find_inverses(&p, &part, &scratch, memory)) {
    p.inverses = NULL;
  }
  pool_free(&scratch);
  return p;
}

/* x of a plane = keep * itself + its inverse * (right - the neighbour's part). */
static void solve_plane(const planes *p, int plane, const diagonals *neighbour, double keep) {
  const int n = p->block;
  ON_LANES(subtract_diagonals)(neighbour, plane * n, n, p->x, p->right);
  if (p->symmetric) {
    cblas_dsymv(CblasColMajor, CblasLower, n, 1, p->inverses[plane], n, p->right, 1, keep, &p->x[plane * n], 1);
  } else {
    cblas_dgemv(CblasRowMajor, CblasNoTrans, n, n, 1, p->inverses[plane], n, p->right, 1, keep, &p->x[plane * n], 1);
  }
}

void planes_solve(const planes *p, double *x) {
  const int count = p->size / p->block;
  memset(p->x, 0, sizeof *x * (size_t)p->size);
  for (int plane = 0; plane < count; ++plane) {
    for (int k = 0; k < p->block; ++k) {
      p->right[k] = x[p->places[plane * p->block + k]];
    }
    solve_plane(p, plane, &p->below, 0);
  }
  for (int plane = count - 2; plane >= 0; --plane) {
    memset(p->right, 0, sizeof *x * (size_t)p->block);
    solve_plane(p, plane, &p->above, 1);
  }
  for (int k = 0; k < p->size; ++k) {
    x[p->places[k]] = p->x[k];
  }
}
