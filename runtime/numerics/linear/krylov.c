#include "numerics/linear/krylov.h"

#include "base/numeric.h"
#include "base/team.h"
#include "numerics/linear/dense.h"
#include "numerics/linear/loops.h"

#include <cblas.h>
#include <string.h>

enum { VECTORS = 7, MONITOR_VECTORS = 2 };

/* Relative to the start: a norm that no iteration comes back from, and a residual that only a recurrence reaches. */
static const double LOG_DIVERGED = 230, BELOW_ROUNDING = 1e-20;

typedef struct iteration {
  const linear_system *s;
  krylov_run *run;
  double *vectors[VECTORS], *error, *image;
  double norm, first_residual;
} iteration;

double krylov_dot(const linear_system *s, const double *x, const double *y) { return cblas_ddot(s->size, x, 1, y, 1); }

static double length(const iteration *it, const double *x) { return vector_length(it->s->size, x); }

static void add(const iteration *it, double a, const double *x, double *y) { cblas_daxpy(it->s->size, a, x, 1, y, 1); }
static void scale(const iteration *it, double a, double *x) { cblas_dscal(it->s->size, a, x, 1); }
static void copy(const iteration *it, const double *x, double *y) { memcpy(y, x, sizeof *y * (size_t)it->s->size); }
static void apply(const iteration *it, const double *in, double *out) { it->s->apply(it->s->context, in, out); }

static void precondition(const iteration *it, const double *in, double *out) {
  it->s->precondition(it->s->context, in, out);
}

static void exchange(double **a, double **b) {
  double *const first = *a;
  *a = *b;
  *b = first;
}

static void residual_of(const iteration *it, const double *x, double *r) {
  apply(it, x, r);
  scale(it, -1, r);
  add(it, 1, it->run->b, r);
}

/* Negative for an energy that is. */
static double norm_of_error(const iteration *it, const double *error) {
  if (it->run->norm == NORM_ERROR) {
    return length(it, error);
  }
  apply(it, error, it->image);
  const double energy = it->run->norm == NORM_ENERGY ? krylov_dot(it->s, error, it->image) : 0;
  return it->run->norm == NORM_ENERGY ? copysign(sqrt(fabs(energy)), energy) : length(it, it->image);
}

static double norm_at(const iteration *it, const double *x, double residual) {
  if (it->run->norm == NORM_RESIDUAL) {
    return residual;
  }
  copy(it, it->run->solution, it->error);
  add(it, -1, x, it->error);
  return norm_of_error(it, it->error);
}

static bool end_with(iteration *it, krylov_outcome outcome) {
  it->run->outcome = outcome;
  return false;
}

/* Takes the norm after an iteration, and says whether to go on. */
static bool goes_on(iteration *it, double norm, double residual) {
  krylov_run *run = it->run;
  if (norm < 0) {
    return end_with(it, KRYLOV_INDEFINITE_SYSTEM);
  }
  run->factors[run->count] = isnan(norm) ? INFINITY : norm / it->norm;
  run->log_norm += log(run->factors[run->count++]);
  it->norm = norm;
  team_report(run->tolerance > 0 ? fmax(0, run->log_norm / log(run->tolerance)) : (double)run->count / run->most);
  return run->log_norm <= log(run->tolerance)                                      ? end_with(it, KRYLOV_CONVERGED)
         : !isfinite(norm) || (run->tolerance > 0 && run->log_norm > LOG_DIVERGED) ? end_with(it, KRYLOV_DIVERGED)
         : residual < BELOW_ROUNDING * it->first_residual                          ? end_with(it, KRYLOV_STALLED)
                                                          : run->count < run->most && !team_is_stopped();
}

/* The error or the residual is rescaled after each step, so that any number of them can be measured. */
static void stationary(iteration *it) {
  const krylov_run *run = it->run;
  const bool on_error = run->solution && !run->x;
  double *own = it->vectors[0], *image = it->vectors[1], *change = it->vectors[2];
  copy(it, on_error ? run->solution : run->b, own);
  for (double size = 1; true;) {
    scale(it, 1 / it->norm, own);
    size *= it->norm;
    it->norm = 1;
    (on_error ? apply : precondition)(it, own, image);
    (on_error ? precondition : apply)(it, image, change);
    add(it, -1, change, own);
    if (run->x) {
      add(it, size, image, run->x);
    }
    if (!goes_on(it, on_error ? norm_of_error(it, own) : length(it, own), INFINITY)) {
      return;
    }
  }
}

static bool is_positive(iteration *it, double product, krylov_outcome otherwise) {
  return product > 0 || end_with(it, product < 0 ? otherwise : KRYLOV_BROKE_DOWN);
}

static void conjugate_gradients(iteration *it) {
  double *r = it->vectors[0], *z = it->vectors[1], *p = it->vectors[2], *x = it->run->x;
  copy(it, it->run->b, r);
  for (double earlier = INFINITY; true;) {
    precondition(it, r, z);
    const double product = krylov_dot(it->s, r, z);
    if (!is_positive(it, product, KRYLOV_INDEFINITE_PRECONDITIONER)) {
      return;
    }
    add(it, product / earlier, p, z);
    exchange(&p, &z);
    apply(it, p, z);
    const double curvature = krylov_dot(it->s, p, z);
    if (!is_positive(it, curvature, KRYLOV_INDEFINITE_SYSTEM)) {
      return;
    }
    const double squares = ON_LANES(step_along)(it->s->size, product / curvature, p, z, x, r);
    const double residual = squares_are_in_range(squares) ? sqrt(squares) : length(it, r);
    earlier = product;
    if (!goes_on(it, norm_at(it, x, residual), residual)) {
      return;
    }
  }
}

/* Paige and Saunders: Lanczos in the preconditioner's inner product, with Givens rotations. What that minimizes is not
 * the residual's 2-norm, which is therefore computed. Index 0 is the step before. */
static void minimal_residuals(iteration *it) {
  double *v[2] = {it->vectors[0], it->vectors[1]}, *w[2] = {it->vectors[2], it->vectors[3]};
  double *z = it->vectors[4], *next = it->vectors[5], *image = it->vectors[6], *x = it->run->x;
  copy(it, it->run->b, v[1]);
  precondition(it, v[1], z);
  double square = krylov_dot(it->s, z, v[1]), gamma[2] = {1, sqrt(square)}, c[2] = {1, 1}, s[2] = {0, 0};
  for (double left = gamma[1], first = left; is_positive(it, square, KRYLOV_INDEFINITE_PRECONDITIONER);) {
    scale(it, 1 / gamma[1], z);
    apply(it, z, image);
    const double delta = krylov_dot(it->s, image, z);
    scale(it, -gamma[1] / gamma[0], v[0]);
    add(it, -delta / gamma[1], v[1], v[0]);
    add(it, 1, image, v[0]);
    exchange(&v[0], &v[1]);
    precondition(it, v[1], next);
    square = krylov_dot(it->s, next, v[1]);
    const double beside = sqrt(fmax(0, square)), diagonal = c[1] * delta - c[0] * s[1] * gamma[1];
    const double pivot = hypot(diagonal, beside);
    scale(it, -s[0] * gamma[1], w[0]);
    add(it, -(s[1] * delta + c[0] * c[1] * gamma[1]), w[1], w[0]);
    add(it, 1, z, w[0]);
    scale(it, 1 / pivot, w[0]);
    exchange(&w[0], &w[1]);
    exchange(&z, &next);
    gamma[0] = gamma[1], c[0] = c[1], s[0] = s[1];
    gamma[1] = beside, c[1] = diagonal / pivot, s[1] = beside / pivot;
    add(it, c[1] * left, w[1], x);
    left *= -s[1];
    residual_of(it, x, image);
    if (!goes_on(it, norm_at(it, x, length(it, image)),
                 square < 0 ? INFINITY : fabs(left) / first * it->first_residual)) {
      return;
    }
  }
}

typedef struct arnoldi_basis {
  double *vectors;
  cdouble *triangle; /* by columns, each as long as its number */
  cdouble *sines, *right, *column;
  double *cosines, *shares;
} arnoldi_basis;

/* The shares of the first `count` vectors in x. */
static void find_shares(const iteration *it, const arnoldi_basis *v, int count, const double *x) {
  const int n = it->s->size;
  if (it->s->is_complex) {
    cblas_zgemv(CblasColMajor, CblasConjTrans, n / 2, count, &(cdouble){1}, v->vectors, n / 2, x, 1, &(cdouble){0},
                v->shares, 1);
  } else {
    cblas_dgemv(CblasColMajor, CblasTrans, n, count, 1, v->vectors, n, x, 1, 0, v->shares, 1);
  }
}

/* out += sign * the first `count` vectors times their shares */
static void combine(const iteration *it, const arnoldi_basis *v, int count, double sign, double *out) {
  const int n = it->s->size;
  if (it->s->is_complex) {
    cblas_zgemv(CblasColMajor, CblasNoTrans, n / 2, count, &(cdouble){sign}, v->vectors, n / 2, v->shares, 1,
                &(cdouble){1}, out, 1);
  } else {
    cblas_dgemv(CblasColMajor, CblasNoTrans, n, count, sign, v->vectors, n, v->shares, 1, 1, out, 1);
  }
}

/* Makes vector `count` orthonormal to the earlier ones, and returns what was left of it. */
static double orthonormalize(const iteration *it, const arnoldi_basis *v, int count, cdouble *column) {
  double *next = v->vectors + (ptrdiff_t)count * it->s->size, left = length(it, next), before = INFINITY;
  memset(column, 0, sizeof *column * (size_t)count);
  for (int pass = 0; pass < 2 && left < 0.1 * before; ++pass) {
    find_shares(it, v, count, next);
    combine(it, v, count, -1, next);
    for (int k = 0; k < count; ++k) {
      column[k] += it->s->is_complex ? CMPLX(v->shares[2 * k], v->shares[2 * k + 1]) : v->shares[k];
    }
    before = left;
    left = length(it, next);
  }
  scale(it, left > 0 ? 1 / left : 0, next);
  return left;
}

static cdouble *column_of(const arnoldi_basis *v, int index) { return &v->triangle[index * (index + 1) / 2]; }

/* Rotates a new column into the triangle. False if that is then singular. */
static bool rotate(const arnoldi_basis *v, int last, double below) {
  cdouble *h = column_of(v, last);
  for (int k = 0; k < last; ++k) {
    const cdouble upper = v->cosines[k] * h[k] + v->sines[k] * h[k + 1];
    h[k + 1] = v->cosines[k] * h[k + 1] - conj(v->sines[k]) * h[k];
    h[k] = upper;
  }
  const double size = hypot(cabs(h[last]), below);
  const cdouble phase = h[last] == 0 ? 1 : h[last] / cabs(h[last]);
  v->cosines[last] = cabs(h[last]) / size;
  v->sines[last] = phase * below / size;
  h[last] = phase * size;
  v->right[last + 1] = -conj(v->sines[last]) * v->right[last];
  v->right[last] *= v->cosines[last];
  return size > 0;
}

/* x = the start of this round + B times the best combination of `count` vectors. */
static void form_iterate(const iteration *it, const arnoldi_basis *v, int count, double *x) {
  memcpy(v->column, v->right, sizeof *v->column * (size_t)count);
  for (int j = count - 1; j >= 0; --j) {
    const cdouble y = v->column[j] / column_of(v, j)[j];
    for (int i = 0; i < j; ++i) {
      v->column[i] -= column_of(v, j)[i] * y;
    }
    memcpy(&v->shares[it->s->is_complex ? 2 * j : j], &y, it->s->is_complex ? sizeof y : sizeof y / 2);
  }
  combine(it, v, count, 1, memset(it->vectors[0], 0, sizeof *x * (size_t)it->s->size));
  precondition(it, it->vectors[0], x);
  add(it, 1, it->run->x, x);
}

static int basis_size(const krylov_run *run, double size) {
  return (int)fmin(size, run->restart ? min_int(run->restart, run->most) : run->most);
}

static void generalized_minimal_residuals(iteration *it, pool *memory) {
  const int n = it->s->size, most = basis_size(it->run, n);
  const arnoldi_basis v = {vector_take(memory, (ptrdiff_t)(most + 1) * n),
                           TAKE(memory, cdouble, most * (most + 1) / 2),
                           TAKE(memory, cdouble, most),
                           TAKE(memory, cdouble, most + 1),
                           TAKE(memory, cdouble, most),
                           TAKE(memory, double, most),
                           TAKE(memory, double, 2 * most)};
  double *x = it->vectors[1];
  for (bool going = !memory->failed; going;) {
    residual_of(it, it->run->x, v.vectors);
    v.right[0] = length(it, v.vectors);
    scale(it, 1 / creal(v.right[0]), v.vectors);
    int count = 0;
    while (going && count < most) {
      precondition(it, v.vectors + (ptrdiff_t)count * n, it->vectors[0]);
      apply(it, it->vectors[0], v.vectors + (ptrdiff_t)(count + 1) * n);
      if (!rotate(&v, count, orthonormalize(it, &v, count + 1, column_of(&v, count)))) {
        going = end_with(it, KRYLOV_BROKE_DOWN);
        break;
      }
      const double residual = cabs(v.right[++count]);
      if (it->run->norm != NORM_RESIDUAL) {
        form_iterate(it, &v, count, x);
      }
      going = goes_on(it, norm_at(it, x, residual), residual);
    }
    form_iterate(it, &v, count, x);
    copy(it, x, it->run->x);
  }
}

int krylov_vectors(const krylov_run *run, double size) {
  const int own[] = {
      [KRYLOV_NONE] = 3, [KRYLOV_CG] = 3, [KRYLOV_MINRES] = VECTORS, [KRYLOV_GMRES] = 3 + basis_size(run, size)};
  return own[run->kind] + MONITOR_VECTORS;
}

bool krylov_solve(const linear_system *s, krylov_run *run) {
  pool memory = {0};
  iteration it = {.s = s, .run = run, .error = vector_take(&memory, s->size), .image = vector_take(&memory, s->size)};
  for (int k = 0; k < (run->kind == KRYLOV_MINRES ? VECTORS : 3); ++k) {
    it.vectors[k] = vector_take(&memory, s->size);
  }
  run->count = 0;
  run->log_norm = 0;
  run->outcome = KRYLOV_UNFINISHED;
  it.first_residual = length(&it, run->b);
  it.norm = memory.failed || run->norm == NORM_RESIDUAL ? it.first_residual : norm_of_error(&it, run->solution);
  if (memory.failed || !(it.norm > 0)) {
    run->outcome = it.norm == 0 ? KRYLOV_CONVERGED : it.norm < 0 ? KRYLOV_INDEFINITE_SYSTEM : KRYLOV_BROKE_DOWN;
  } else if (run->kind == KRYLOV_GMRES) {
    generalized_minimal_residuals(&it, &memory);
  } else {
    (run->kind == KRYLOV_CG ? conjugate_gradients : run->kind == KRYLOV_MINRES ? minimal_residuals : stationary)(&it);
  }
  const bool done = !memory.failed;
  pool_free(&memory);
  return done;
}
