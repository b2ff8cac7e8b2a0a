/* Cycles that are only applied to vectors, against their dense blocks. ARPACK needs more rows than its basis has. */
#include "support/check.h"

static const char *pick(const char *const *choices, int count, uint64_t seed, uint64_t which) {
  return choices[(int)(uniform(seed, which) * count)];
}

TEST(seeded_random_methods) {
  const char *const
      problems[] = {"fd2d --steady", "fe2d --lambda 0.7 --time be --steps 5", "convection-upwind2d --steady",
                    "cell-centred2d --steady --coarse galerkin", "helmholtz2d"},
      *const smoothers[] = {"gs", "red-black", "jacobi"}, *const cycles[] = {"V", "W", "F", "3", "additive"},
      *const norms[] = {"error", "residual"}, *const quantities[] = {"rho", "eig_min", "eig_max", "kappa", "rate_3"};
  for (uint64_t seed = 0; seed < 15; ++seed) {
    const char *line = text("analyze %s --smoother %s --cycle %s --norm %s --levels 4 --omega %.2f --pre-level2 %d "
                            "--correction-level2 %.2f "
                            "--theta %.3f,%.3f",
                            problems[seed % COUNT(problems)], pick(smoothers, COUNT(smoothers), seed, 1),
                            pick(cycles, COUNT(cycles), seed, 2), pick(norms, COUNT(norms), seed, 3),
                            0.5 + 0.5 * uniform(seed, 4), (int)(3 * uniform(seed, 5)), 0.7 + 0.5 * uniform(seed, 6),
                            0.02 + 0.3 * uniform(seed, 7), 0.6 * uniform(seed, 8) - 0.3);
    const sama_problem problem = problem_of(line);
    for (int k = 0; k < COUNT(quantities); ++k) {
      const double dense = find_with(&problem, quantities[k], 0).value;
      expect_near(find_with(&problem, quantities[k], PLAN_APPLIED).value, dense, 1e-5 * fmax(fabs(dense), 0.05),
                  text("%s of %s", quantities[k], line));
    }
  }
}

TEST(systems_and_weak_forms) {
  const char *const lines[] = {"stokes2d --steady --levels 3 --cycle V --theta 0.2,0.1",
                               "pk2d --steady --levels 3 --cycle V --theta 0.1,-0.3",
                               "fd3d --steady --levels 3 --theta 0.1,0.2,0.3", "fd1d --steady --levels 7 --cycle V"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const sama_problem problem = problem_of(text("analyze %s", lines[k]));
    expect_near(find_with(&problem, "rho", PLAN_APPLIED).value, find_with(&problem, "rho", 0).value, 1e-5, lines[k]);
  }
}

/* With a mass, the periodic grid has no null space, and its solver is the power method for the same operator. */
TEST(the_periodic_solver_reaches_the_radius) {
  const char *common = "fd2d --time be --steps 1 --lambda 1000 --cells 64 --levels 6 --cycle V --smoother jacobi "
                       "--omega 0.8 --correction-level5 0.3 --pre-level4 0";
  const char *json =
      output_of(text("sama measure %s --boundary periodic --iterations 400 --compute mu --json", common));
  expect_near(predict(common, "rho"), json_number(json, "last"), 2e-3, common);
}

/* For one step of backward Euler at lambda = 1, D^-1 K is (3 - 2 cos theta) / 3. */
TEST(one_level_has_the_spectrum_of_the_smoother) {
  const char *line = "fd1d --time be --lambda 1 --levels 1 --smoother jacobi --omega 0.9 --pre 1 --post 0";
  expect_near(predict(line, "eig_min"), 0.9 / 3, 1e-6, "eig_min");
  expect_near(predict(line, "eig_max"), 0.9 * 5 / 3, 1e-6, "eig_max");
  expect_near(predict(line, "kappa"), 5, 1e-5, "kappa");
  expect_near(predict(line, "rho"), 0.7, 1e-6, "rho");
  assert_true(isinf(predict("fd1d --steady --levels 1 --smoother jacobi --pre 1 --post 0", "kappa")));
}

TEST(what_needs_the_block_is_refused) {
  expect_refusal("sama analyze fd2d --steady --levels 7 --compute typical_10", 2, "typical_count");
  expect_refusal("sama analyze fd3d --steady --levels 12 --compute rho", 2, "levels");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(seeded_random_methods), cmocka_unit_test(systems_and_weak_forms),
                                     cmocka_unit_test(the_periodic_solver_reaches_the_radius),
                                     cmocka_unit_test(one_level_has_the_spectrum_of_the_smoother),
                                     cmocka_unit_test(what_needs_the_block_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
