#include "numerics/precise/dense.h"

#include <lapacke.h>
#include <string.h>

enum { MOST_ROUNDS = 3, MOST_SWEEPS = 40, NEWTON_STEPS = 6 };

static const double SETTLED = 1e-6; /* the squared norm off the diagonal, against an entry on it */

void precise_multiply(int rows, int inner, ptrdiff_t columns, cdd weight, const cdd *a, const cdd *b, cdd *out) {
  const bool plain = cdd_rounded(weight) == 1 && weight.re.lo == 0;
  for (int i = 0; i < rows; ++i) {
    for (int k = 0; k < inner; ++k) {
      const cdd entry = a[i * inner + k];
      cdd_axpy(columns, plain || cdd_is_zero(entry) ? entry : cdd_mul(weight, entry), &b[k * columns],
               &out[i * columns]);
    }
  }
}

static void conjugate_all(int count, cdd *y) {
  for (int k = 0; k < count; ++k) {
    y[k] = cdd_conj(y[k]);
  }
}

void precise_apply(int rows, int columns, const cdd *transposed, bool conjugated, cdd weight, const cdd *x, cdd *y) {
  if (!transposed) {
    cdd_axpy(rows, weight, x, y);
    return;
  }
  conjugate_all(conjugated ? rows : 0, y);
  const bool plain = weight.re.hi == 1 && weight.re.lo == 0 && weight.im.hi == 0;
  for (ptrdiff_t j = 0; j < columns; ++j) {
    const cdd factor = plain || cdd_is_zero(x[j]) ? x[j] : cdd_mul(weight, x[j]);
    cdd_axpy(rows, conjugated ? cdd_conj(factor) : factor, transposed + j * rows, y);
  }
  conjugate_all(conjugated ? rows : 0, y);
}

void precise_kronecker(cdd *out, cdd weight, const cdd *space, int rows, int columns, const cdd *stages, int s) {
  if (s == 1 && space) {
    cdd_axpy(rows * columns, stages ? cdd_mul(weight, *stages) : weight, space, out);
    return;
  }
  for (int k = 0; k < s * s; ++k) {
    const cdd factor = stages ? cdd_mul(weight, stages[k]) : k / s == k % s ? weight : cdd_of(0);
    for (int entry = 0; !cdd_is_zero(factor) && entry < rows * columns; entry += space ? 1 : columns + 1) {
      cdd *to = &out[((entry / columns * s + k / s) * columns + entry % columns) * s + k % s];
      *to = cdd_add_product(*to, factor, space ? space[entry] : cdd_of(1));
    }
  }
}

static void exchange(cdd *a, cdd *b, int count, int stride) {
  for (int k = 0; k < count * stride; k += stride) {
    const cdd kept = a[k];
    a[k] = b[k];
    b[k] = kept;
  }
}

/* Gauss-Jordan elimination with row exchanges. */
void precise_invert(cdd *matrix, int n, pool *memory) {
  if (n == 1) {
    *matrix = cdd_div(cdd_of(1), *matrix);
    return;
  }
  pool scratch = {0};
  int *pivots = TAKE(&scratch, int, n);
  cdd *row = TAKE(&scratch, cdd, n);
  for (int k = 0; !scratch.failed && k < n; ++k) {
    pivots[k] = k;
    for (int i = k + 1; i < n; ++i) {
      const bool larger = norm2(cdd_rounded(matrix[i * n + k])) > norm2(cdd_rounded(matrix[pivots[k] * n + k]));
      pivots[k] = larger ? i : pivots[k];
    }
    exchange(&matrix[k * n], &matrix[pivots[k] * n], n, 1);
    const cdd scale = cdd_div(cdd_of(1), matrix[k * n + k]);
    matrix[k * n + k] = cdd_of(1);
    cdd_axpy(n, scale, &matrix[k * n], memset(row, 0, sizeof *row * (size_t)n));
    for (int i = 0; i < n; ++i) {
      const cdd factor = cdd_negated(matrix[i * n + k]);
      matrix[i * n + k] = cdd_of(0);
      cdd_axpy(i == k ? 0 : n, factor, row, &matrix[i * n]);
    }
    memcpy(&matrix[k * n], row, sizeof *row * (size_t)n);
  }
  for (int k = n - 1; !scratch.failed && k >= 0; --k) {
    exchange(&matrix[k], &matrix[pivots[k]], n, n);
  }
  memory->failed = memory->failed || scratch.failed;
  pool_free(&scratch);
}

static cdd scaled(cdd z, double power_of_two) {
  return (cdd){{z.re.hi * power_of_two, z.re.lo * power_of_two}, {z.im.hi * power_of_two, z.im.lo * power_of_two}};
}

double precise_normalize(cdd *values, size_t count) {
  double largest = 0, total = 0;
  for (size_t k = 0; k < count; ++k) {
    const double size = fabs(values[k].re.hi) + fabs(values[k].im.hi);
    largest = size > largest ? size : largest;
    total += size;
  }
  if (largest < 1e-300 || !isfinite(total)) {
    return isfinite(total) ? -INFINITY : INFINITY;
  }
  const int exponent = ilogb(largest);
  const double factor = ldexp(1, -exponent);
  for (size_t k = 0; k < count; ++k) {
    values[k] = scaled(values[k], factor);
  }
  return exponent * M_LN2;
}

/* Scales each row against its column until they are alike off the diagonal. LAPACK's balancing counts the diagonal, and
 * so leaves a cluster away from 0 as it is. Returns the squared norm off the diagonal. */
static double balance(cdd *matrix, int n) {
  double total = 0;
  for (int sweep = 0, changes = 1; sweep < MOST_SWEEPS && changes > 0; ++sweep) {
    total = changes = 0;
    for (int i = 0; i < n; ++i) {
      double row = 0, column = 0;
      for (int k = 0; k < n; ++k) {
        row += k == i ? 0 : norm2(cdd_rounded(matrix[i * n + k]));
        column += k == i ? 0 : norm2(cdd_rounded(matrix[k * n + i]));
      }
      const double exponent =
          row > 1e-200 && column > 1e-200 && isfinite(row + column) ? trunc(log2(row / column) / 4) : 0;
      const double factor = exp2(exponent);
      for (int k = 0; exponent != 0 && k < n; ++k) {
        matrix[i * n + k] = scaled(matrix[i * n + k], 1 / factor);
        matrix[k * n + i] = scaled(matrix[k * n + i], factor);
      }
      changes += exponent != 0;
      total += row / (factor * factor);
    }
  }
  return total;
}

/* In the basis of rough Schur vectors the entries below the diagonal are tiny, and known to all digits. Balancing then
 * shrinks those above it. That goes on while they still fall, and are not yet small. */
void precise_triangularize(cdd *matrix, int n, pool *memory) {
  cdouble *copy = TAKE(memory, cdouble, n * n), *vectors = TAKE(memory, cdouble, n * n);
  cdouble *values = TAKE(memory, cdouble, n);
  cdd *basis = TAKE(memory, cdd, n * n), *half = TAKE(memory, cdd, n * n);
  double before = INFINITY;
  for (int round = 0, sorted = 0; round <= MOST_ROUNDS && !memory->failed; ++round) {
    const double squares = balance(matrix, n);
    double diagonal = 0;
    for (int k = 0; k < n * n; ++k) {
      copy[k % n * n + k / n] = cdd_rounded(matrix[k]);
      diagonal += k / n == k % n ? norm2(cdd_rounded(matrix[k])) : 0;
    }
    if (round == MOST_ROUNDS || !(squares < before / 4 && squares > SETTLED * diagonal / n) ||
        LAPACKE_zgees(LAPACK_COL_MAJOR, 'V', 'N', NULL, n, copy, n, &sorted, values, vectors, n) != 0) {
      return;
    }
    before = squares;
    for (int k = 0; k < n * n; ++k) {
      basis[k] = cdd_of(vectors[k % n * n + k / n]);
    }
    precise_multiply(n, n, n, cdd_of(1), matrix, basis, memset(half, 0, sizeof *half * (size_t)(n * n)));
    precise_invert(basis, n, memory);
    precise_multiply(n, n, n, cdd_of(1), basis, half, memset(matrix, 0, sizeof *half * (size_t)(n * n)));
  }
}

double precise_radius(cdd *matrix, int n, bool refined, cdouble *values, pool *memory) {
  cdouble *rounded = TAKE(memory, cdouble, n * n);
  values = values ? values : TAKE(memory, cdouble, n);
  if (refined && n > 1) {
    precise_triangularize(matrix, n, memory);
  }
  double largest = 0;
  for (int k = 0; !memory->failed && k < n * n; ++k) {
    largest = isfinite(cabs(rounded[k] = cdd_rounded(matrix[k]))) ? largest : INFINITY;
  }
  if (memory->failed || isinf(largest) ||
      (n > 1 && LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', n, rounded, n, values, NULL, 1, NULL, 1) != 0)) {
    return INFINITY;
  }
  for (int k = 0; k < n; ++k) {
    largest = fmax(largest, cabs(values[k] = n > 1 ? values[k] : *rounded));
  }
  return largest;
}

/* Schroeder's form of Newton's method on the determinant, which is as quick for a multiple root. With
 * G = (M - x)^-1, a step is tr G / tr G^2. */
cdd precise_eigenvalue(const cdd *matrix, int n, cdd rough, pool *memory) {
  cdd *g = TAKE(memory, cdd, n * n);
  double last = 1e-6;
  for (int round = 0; g && round < NEWTON_STEPS && last > 1e-31; ++round) {
    precise_kronecker(memcpy(g, matrix, sizeof *g * (size_t)(n * n)), cdd_negated(rough), NULL, n, n, NULL, 1);
    precise_invert(g, n, memory);
    cdd traces[2] = {cdd_of(0), cdd_of(0)};
    for (int k = 0; k < n * n; ++k) {
      traces[0] = k / n == k % n ? cdd_add(traces[0], g[k]) : traces[0];
      traces[1] = cdd_add_product(traces[1], g[k], g[k % n * n + k / n]);
    }
    const cdd step = cdd_div(traces[0], traces[1]);
    if (!(cabs(cdd_rounded(step)) < last)) {
      break;
    }
    last = cabs(cdd_rounded(step));
    rough = cdd_add(rough, step);
  }
  return rough;
}

void precise_cholesky(cdd *matrix, int n, double null_pivot) {
  for (int k = 0; k < n; ++k) {
    cdd *row = &matrix[k * n];
    const cdd pivot = {row[k].re, {0, 0}}, rough = cdd_of(sqrt(pivot.re.hi));
    const cdd root = cdd_mul(cdd_of(0.5), cdd_add(rough, cdd_div(pivot, rough)));
    for (int j = 0; j < n; ++j) {
      row[j] = j < k || fabs(pivot.re.hi) <= null_pivot ? cdd_of(0) : cdd_div(row[j], root);
    }
    for (int i = k + 1; i < n; ++i) {
      cdd_axpy(n - i, cdd_negated(cdd_conj(row[i])), &row[i], &matrix[i * n + i]);
    }
  }
}
