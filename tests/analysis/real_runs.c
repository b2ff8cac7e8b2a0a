/* The quantities for real grids and real errors, against closed forms and against the solver. */
#include "support/check.h"

TEST(typical_is_what_the_solver_gives_from_noise) {
  const char *const cases[] = {"fd2d --steady",
                               "fe2d --lambda 1",
                               "fe2d --lambda 1/4 --time radau2 --steps 8 --smoother red-black",
                               "fd3d --steady --smoother jacobi --omega 0.8",
                               "anisotropic2d",
                               "stokes2d --steady --smoother vanka --omega 0.8",
                               "qp2d --steady --set degree=3 --smoother chebyshev --pre 2 --post 2"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const int cells = strstr(cases[k], "3d") ? 16 : 32;
    const char *measured = output_of(text("sama measure %s --boundary periodic --cells %d --levels 2 --start noise "
                                          "--iterations 10 --compute rho --json",
                                          cases[k], cells));
    const double mean = json_number(measured, "mean");
    expect_near(predict(text("%s --h 1/%d --cells %d", cases[k], cells, cells), "typical_10"), mean, 0.05 * mean,
                cases[k]);
    if (!strstr(cases[k], "stokes")) { /* its norm is unbounded at 0 */
      expect_near(predict(text("%s --h 1/%d", cases[k], cells), "typical_10"), mean, 0.1 * mean, cases[k]);
    }
  }
}

/* Without a correction, Jacobi multiplies each wave by 1 - w + w cos(theta); the mean of its square is elementary. */
TEST(the_integral_is_a_closed_form) {
  const char *line = "fd1d --steady --smoother jacobi --omega 0.7 --post 0 --correction 0";
  expect_near(predict(line, "typical_1"), sqrt(0.09 + 0.49 / 2), 1e-6, "one cycle");
  expect_near(predict(text("%s --omega1 0.5", line), "typical_40"),
              exp((lgamma(161) - 2 * lgamma(81) - 80 * log(4)) / 80), 1e-3, "the mean of cos^160");
}

TEST(symmetry_changes_no_mean) {
  const char *const cases[] = {"fd2d --steady --smoother red-black", "fd3d --lambda 1 --steps 4 --smoother jacobi",
                               "fd3d --steady", "fd3d --steady --smoother zebra-x", "rotated2d"};
  const char *const grids[] = {"--samples 4", "--samples 3", "--samples 4 --sampling vertex", "--cells 6", "--cells 8"};
  for (int k = 0; k < COUNT(cases) * COUNT(grids); ++k) {
    const sama_problem problem = problem_of(text("analyze %s %s", cases[k / COUNT(grids)], grids[k % COUNT(grids)]));
    expect_near(find_with(&problem, "typical_3", 0).value, find_with(&problem, "typical_3", EVALUATOR_PLAIN).value,
                1e-9, text("%s %s", cases[k / COUNT(grids)], grids[k % COUNT(grids)]));
  }
}

TEST(rho_on_a_grid_is_the_limit_of_the_solver) {
  const char *const cases[] = {"fd2d --steady --smoother jacobi --omega 0.9",
                               "fd1d --steady --smoother jacobi --omega 0.4", "stokes2d --steady"};
  for (int k = 0; k < COUNT(cases); ++k) {
    for (int cells = 6; cells <= 8; cells += 2) {
      const char *measured = output_of(
          text("sama measure %s --boundary periodic --cells %d --levels 2 --iterations 600 --json", cases[k], cells));
      expect_near(predict(text("%s --cells %d", cases[k], cells), "rho"), json_number(measured, "last"), 2e-3,
                  cases[k]);
    }
  }
}

/* With s = sin^2(theta / 2), two sweeps of weight 1/2 and the correction leave the eigenvalues s (1 - s) and 0. */
TEST(one_frequency_has_its_eigenvalues) {
  const char *line = "sama analyze fd1d --steady --smoother jacobi --omega 0.5 --json --theta %s";
  const char *filter = "[.results[0] | .rho, .eigenvalues[][], .theta[0] | . * 1e4 | round + 0]";
  assert_string_equal(query(text(line, "pi/3"), filter), "[1875,1875,0,0,0,10472]\n");
  assert_string_equal(query(text(line, "-2*pi/3"), filter), "[1875,1875,0,0,0,10472]\n");
  expect_refusal("sama analyze fd2d --theta 1", 2, "2 components");
  expect_refusal("sama analyze fd2d --compute eigenvalues --steady", 2, "--theta");
}

TEST(the_history_holds_both_norms) {
  const char *line = "sama analyze fe1d --lambda 1 --steps 8 --iterations 3 --compute rate_2,typical_3 --json";
  assert_string_equal(query(line, ".results[0] | [(.history | length), .history[1][0] / pow(.rate_2; 2), "
                                  ".history[2][1] / pow(.typical_3; 3) | . * 1e6 | round]"),
                      "[3000000,1000000,1000000]\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(typical_is_what_the_solver_gives_from_noise),
                                     cmocka_unit_test(the_integral_is_a_closed_form),
                                     cmocka_unit_test(symmetry_changes_no_mean),
                                     cmocka_unit_test(rho_on_a_grid_is_the_limit_of_the_solver),
                                     cmocka_unit_test(one_frequency_has_its_eigenvalues),
                                     cmocka_unit_test(the_history_holds_both_norms)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
