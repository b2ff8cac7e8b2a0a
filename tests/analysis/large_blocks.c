/* What large problems are sped up by, against the plain ways. */
#include "solver/planes.h"
#include "studies/radius.h"
#include "support/check.h"

/* The BLAS, formed sweeps and Arnoldi, in calls of one to eight frequencies. */
TEST(estimates_of_large_blocks_agree_with_dense_eigenvalues) {
  const char *const lines[] = {"fe2d --levels 4 --cycle V", "pk2d --set degree=4 --smoother star-gs",
                               "taylor-hood2d --levels 3 --smoother vanka-gs", "fd2d --smoother block-red-black:4x4",
                               "qp2d --set degree=8 --smoother chebyshev:gs-symmetric"};
  for (uint64_t seed = 0; seed < 2 * COUNT(lines) - 1; ++seed) {
    const char *line = text("analyze %s --lambda %g --omega %g", lines[seed / 2], exp2(8 * uniform(seed, 0) - 4),
                            0.5 + 0.5 * uniform(seed, 1));
    const sama_problem problem = problem_of(line);
    const plan_kind kind = seed % 2 ? PLAN_SMOOTHING : PLAN_CYCLE;
    method m;
    study fast, plain;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&fast, &m, kind, 0, 0, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&plain, &m, kind, 0, STUDY_PLAIN, &trouble), SAMA_OK);
    const int count = 1 + (int)(SAMA_LANES * uniform(seed, 2));
    point points[SAMA_LANES];
    double values[SAMA_LANES], expected[SAMA_LANES];
    for (int k = 0; k < count; ++k) {
      points[k] = objective_scattered(&fast.goal, 1 + k + SAMA_LANES * (int)seed);
    }
    objective_quickest (&fast.goal)(fast.goal.works, points, count, values);
    plain.goal.decide(plain.goal.works, points, count, expected);
    for (int k = 0; k < count; ++k) {
      expect_near(values[k], expected[k], 2e-5 * expected[k], line);
    }
    study_close(&plain);
    study_close(&fast);
    method_free(&m);
  }
}

/* Random 9-point stencils, every other one symmetric, on grids whose first column is a boundary. */
TEST(planes_solve_or_stand_back) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const int width = 3 + (int)(60 * uniform(seed, 20)), size = width * (2 + (int)(40 * uniform(seed, 21)));
    const sparse_matrix m = {size, keep((size_t)size + 1, sizeof(int)), keep(9 * (size_t)size, sizeof(int)),
                             keep(9 * (size_t)size, sizeof(double))};
    double *x = keep((size_t)size, sizeof *x);
    for (int row = 0, used = 0; row < size; m.starts[++row] = used) {
      for (int k = 0; k < 9; ++k) {
        const int along = row % width + k % 3 - 1, column = row + (k / 3 - 1) * width + k % 3 - 1;
        if (k == 4 || (row % width > 0 && along > 0 && along < width && column >= 0 && column < size)) {
          m.columns[used] = column;
          m.values[used] = k != 4 ? -uniform(seed, (uint64_t)(seed % 2 ? k : abs(k - 4))) : row % width > 0 ? 9 : 1;
          x[row] += m.values[used++] * sin(column);
        }
      }
    }
    pool memory = {0};
    assert_null(planes_factor(&m, size / 2.0, &memory).inverses);
    const planes p = planes_factor(&m, 1e9, &memory);
    assert_non_null(p.inverses);
    assert_int_equal(p.symmetric, seed % 2 == 0);
    planes_solve(&p, x);
    for (int row = 0; row < size; ++row) {
      expect_near(x[row], sin(row), 1e-12, "an unknown");
    }
    pool_free(&memory);
  }
}

TEST(tuning_on_active_frequencies_finds_the_least_supremum) {
  const char *const lines[] = {"taylor-hood2d --steady --set mesh=squares", "pk2d --steady --smoother star-sum"};
  for (uint64_t seed = 0; seed < COUNT(lines); ++seed) {
    const char *tuned = output_of(text("sama tune %s --vary omega=0.2:1.2 --json", lines[seed]));
    const double omega = json_number(tuned, "omega"), rho = json_number(tuned, "rho");
    for (uint64_t k = 0; k < 6; ++k) {
      const char *line = text("%s --omega %.17g", lines[seed], omega + (k % 2 ? 0.2 : -0.2) * pow(uniform(seed, k), 3));
      expect_within(predict(line, "rho"), rho - 2e-5, INFINITY, line);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(estimates_of_large_blocks_agree_with_dense_eigenvalues),
                                     cmocka_unit_test(planes_solve_or_stand_back),
                                     cmocka_unit_test(tuning_on_active_frequencies_finds_the_least_supremum)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
