/* What large problems are sped up by, against the plain ways. */
#include "analysis/radius.h"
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
    evaluator fast, plain;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&fast, &m, kind, 0, 0, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&plain, &m, kind, 0, EVALUATOR_PLAIN, &trouble), SAMA_OK);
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
    evaluator_close(&plain);
    evaluator_close(&fast);
    method_free(&m);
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
                                     cmocka_unit_test(tuning_on_active_frequencies_finds_the_least_supremum)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
