/* Each Krylov method minimizes one norm over its space, which normal equations do too. */
#include "numerics/linear/krylov.h"
#include "support/check.h"
#include "support/dense.h"

enum { ROWS = 12, STEPS = 4 };

typedef struct matrices {
  matrix a, b;
} matrices;

static void product(matrix m, const double *in, double *out) {
  const matrix x = zeros(ROWS, 1);
  memcpy(x.entries, in, sizeof(cdouble) * ROWS);
  memcpy(out, multiply(m, x).entries, sizeof(cdouble) * ROWS);
}

static void apply(void *context, const double *in, double *out) { product(((matrices *)context)->a, in, out); }
static void precondition(void *context, const double *in, double *out) { product(((matrices *)context)->b, in, out); }

static matrix random_matrix(int columns, uint64_t seed) {
  const matrix m = zeros(ROWS, columns);
  for (int k = 0; k < ROWS * columns; ++k) {
    m.entries[k] = CMPLX(uniform(seed, 2 * (uint64_t)k) - 0.5, uniform(seed, 2 * (uint64_t)k + 1) - 0.5);
  }
  return m;
}

static double length(matrix v) { return sqrt(creal(multiply(adjoint(v), v).entries[0])); }

static matrix definite(uint64_t seed) {
  const matrix m = random_matrix(ROWS, seed);
  return combine(0.3, multiply(adjoint(m), m), 1, identity(ROWS));
}

/* The x in span(B f, (B A) B f, ..) with the least r^H weight r, for r = f - A x. */
static matrix best_iterate(matrices m, matrix f, matrix weight) {
  const matrix basis = zeros(ROWS, STEPS);
  for (int k = 0; k < STEPS; ++k) {
    const matrix column = multiply(raised(multiply(m.b, m.a), k), multiply(m.b, f));
    for (int i = 0; i < ROWS; ++i) {
      AT(basis, i, k) = column.entries[i];
    }
  }
  const matrix image = multiply(m.a, basis), tests = multiply(adjoint(image), weight);
  return multiply(basis, multiply(inverse(multiply(tests, image)), multiply(tests, f)));
}

TEST(each_iterate_is_the_best_in_its_norm) {
  for (uint64_t seed = 0; seed < 9; ++seed) {
    const krylov_kind kind = (krylov_kind)(KRYLOV_CG + seed % 3);
    matrices m = {kind == KRYLOV_GMRES ? random_matrix(ROWS, seed)
                                       : combine(1, definite(seed), kind == KRYLOV_MINRES ? -1.7 : 0, identity(ROWS)),
                  kind == KRYLOV_GMRES ? random_matrix(ROWS, seed + 20) : definite(seed + 20)};
    const matrix f = random_matrix(1, seed + 40), x = zeros(ROWS, 1);
    double factors[STEPS];
    krylov_run run = {.kind = kind,
                      .norm = NORM_RESIDUAL,
                      .most = STEPS,
                      .b = (const double *)f.entries,
                      .x = (double *)x.entries,
                      .factors = factors};
    assert_true(krylov_solve(&(linear_system){2 * ROWS, true, apply, precondition, &m}, &run));
    assert_int_equal(run.count, STEPS);
    const matrix best = best_iterate(m, f,
                                     kind == KRYLOV_CG       ? inverse(m.a)
                                     : kind == KRYLOV_MINRES ? m.b
                                                             : identity(ROWS));
    expect_near(length(combine(1, x, -1, best)), 0, 1e-7, text("the iterate for seed %d", (int)seed));
    expect_near(exp(run.log_norm), length(combine(1, f, -1, multiply(m.a, best))) / length(f), 1e-7, "the residual");
    free_matrices();
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_iterate_is_the_best_in_its_norm)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
