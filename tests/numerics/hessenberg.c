/* The eigenvalues of Hessenberg matrices, against LAPACK's and closed forms. */
#include "numerics/linear/hessenberg.h"
#include "support/check.h"

#include <lapacke.h>

static void expect_values(int n, const cdouble *found, const cdouble *wanted, double within) {
  bool *taken = keep((size_t)n, sizeof *taken);
  for (int k = 0; k < n; ++k) {
    int nearest = -1;
    for (int j = 0; j < n; ++j) {
      nearest =
          !taken[j] && (nearest < 0 || cabs(found[j] - wanted[k]) < cabs(found[nearest] - wanted[k])) ? j : nearest;
    }
    taken[nearest] = true;
    expect_near(cabs(found[nearest] - wanted[k]), 0, within, "an eigenvalue");
  }
}

/* Real and complex, at any scale, and with columns that fall as those of Arnoldi's method do. */
TEST(random_matrices_have_the_eigenvalues_of_lapack) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    const int n = 1 + (int)(40 * uniform(seed, 0)), stride = n + 1;
    const double scale = pow(10, 500 * uniform(seed, 1) - 250), fall = seed % 3 ? 1 : 0.1 * uniform(seed, 2);
    cdouble *h = keep((size_t)stride * (size_t)n, sizeof *h), *copy = keep((size_t)stride * (size_t)n, sizeof *copy);
    cdouble *found = keep((size_t)n, sizeof *found), *wanted = keep((size_t)n, sizeof *wanted);
    for (int k = 0; k < stride * n; ++k) {
      const int row = k % stride, column = k / stride;
      const cdouble entry =
          CMPLX(uniform(seed, 3 + (uint64_t)k) - 0.5, seed % 2 ? 0 : uniform(~seed, (uint64_t)k) - 0.5);
      copy[k] = row > column + 1 ? 0 : pow(fall, column) * (entry + (row == column + 1));
      h[k] = row > column + 1 ? NAN : scale * copy[k];
    }
    assert_int_equal(LAPACKE_zhseqr(LAPACK_COL_MAJOR, 'E', 'N', n, 1, n, copy, stride, wanted, NULL, 1), 0);
    assert_true(hessenberg_eigenvalues(n, h, stride, found));
    for (int k = 0; k < n; ++k) {
      found[k] /= scale;
    }
    expect_values(n, found, wanted, 1e-10);
  }
}

/* Full ones, and sparse ones that balancing takes apart, with rows and columns of very different scales. */
TEST(so_have_general_matrices) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    const int n = 1 + (int)(31 * uniform(seed, 0));
    cdouble *a = keep((size_t)n * (size_t)n, sizeof *a), *copy = keep((size_t)n * (size_t)n, sizeof *copy);
    cdouble *found = keep((size_t)n, sizeof *found), *wanted = keep((size_t)n, sizeof *wanted);
    for (uint64_t k = 0, rows = (uint64_t)n; k < rows * rows; ++k) {
      const bool kept = seed % 2 || k % (rows + 1) == 0 || uniform(seed + 1000, k) < 1.5 / n;
      copy[k] = kept ? CMPLX(uniform(seed, 3 + k) - 0.5, uniform(~seed, k) - 0.5) : 0;
      a[k] = copy[k] * pow(1e12, seed % 2 ? uniform(seed + 2000, k % rows) - uniform(seed + 2000, k / rows) : 0);
    }
    assert_int_equal(LAPACKE_zgeev(LAPACK_COL_MAJOR, 'N', 'N', n, copy, n, wanted, NULL, 1, NULL, 1), 0);
    assert_true(small_eigenvalues(n, a, keep((size_t)n, sizeof(double)), found));
    expect_values(n, found, wanted, 1e-11);
  }
}

/* The usual shift leaves a cyclic permutation as it is. */
TEST(a_cyclic_shift_has_the_roots_of_unity) {
  for (int n = 2; n < 20; ++n) {
    cdouble *h = keep((size_t)n * (size_t)n, sizeof *h), *found = keep((size_t)n, sizeof *found),
            *wanted = keep((size_t)n, sizeof *wanted);
    for (int k = 0; k < n; ++k) {
      h[k * n + (k + 1) % n] = 1;
      wanted[k] = cexp(CMPLX(0, 2 * M_PI * k / n));
    }
    assert_true(hessenberg_eigenvalues(n, h, n, found));
    expect_values(n, found, wanted, 1e-13);
  }
}

TEST(zeros_pass_and_infinity_does_not) {
  cdouble found[2];
  assert_true(hessenberg_eigenvalues(2, (cdouble[]){0, 1, 0, 0}, 2, found));
  expect_values(2, found, (cdouble[]){0, 0}, 0);
  assert_true(hessenberg_eigenvalues(2, (cdouble[]){0, 0, 0, 0}, 2, found));
  expect_values(2, found, (cdouble[]){0, 0}, 0);
  assert_false(hessenberg_eigenvalues(2, (cdouble[]){1, INFINITY, 0, 1}, 2, found));
  assert_false(hessenberg_eigenvalues(2, (cdouble[]){1, 1, NAN, 1}, 2, found));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_matrices_have_the_eigenvalues_of_lapack), cmocka_unit_test(so_have_general_matrices),
      cmocka_unit_test(a_cyclic_shift_has_the_roots_of_unity), cmocka_unit_test(zeros_pass_and_infinity_does_not)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
