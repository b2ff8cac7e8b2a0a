/* Narrow peaks, where something inverted is nearly singular, against dense sampling. */
#include "support/check.h"

static double value_at(sama_problem problem, const char *name, double x, double y) {
  problem.unconfirmed = true;
  problem.values[OPTION_THETA] = 1;
  problem.theta_count = problem.kernel->dim;
  problem.theta[0] = x;
  problem.theta[1] = y;
  return find_with(&problem, name, 0).value;
}

/* The supremum is a value that the function takes, and no sample beats it. */
static void expect_above(const sama_problem *problem, const char *name, double sampled, const char *line) {
  const maximum found = find_with(problem, name, 0);
  expect_within(sampled, 0, found.value * (1 + 3e-5), text("sampled %s of %s", name, line));
  expect_near(value_at(*problem, name, found.where.at[0], found.where.at[1]), found.value, 1e-4 * found.value, line);
}

/* The ring on which the 5-point symbol of the coarsest grid is k^2 is known, so the samples crowd across it. */
static double sampled_near_ring(const sama_problem *problem, double kh, double damping, int width) {
  double largest = 0;
  for (int ray = 0; ray < 16; ++ray) {
    const double c = cos(M_PI * ray / 8), s = sin(M_PI * ray / 8);
    double r = kh;
    for (int round = 0; round < 30; ++round) {
      r *= kh * width / (2 * hypot(sin(r * c * width / 2), sin(r * s * width / 2)));
    }
    for (int k = -4; k <= 4; ++k) {
      const double radius = r * (1 + k * damping / 6);
      largest = fmax(largest, value_at(*problem, "rho", radius * c, radius * s));
    }
  }
  return largest;
}

TEST(helmholtz_peaks_are_found) {
  for (uint64_t k = 0; k < 80; ++k) {
    const double wave_number = 2 + 22 * uniform(1, k), damping = 0.001 * pow(500, uniform(2, k));
    const int levels = 2 + (int)(k % 2);
    const char *line =
        text("analyze helmholtz2d --set k=%g --set damping=%g --levels %d", wave_number, damping, levels);
    const sama_problem problem = problem_of(line);
    sama_problem dense = problem;
    dense.values[OPTION_SAMPLES] = levels == 2 ? 1024 : 128;
    expect_above(
        &problem, "rho",
        fmax(find_with(&dense, "rho", 0).value, sampled_near_ring(&problem, wave_number / 64, damping, 2 * levels - 2)),
        line);
  }
}

TEST(rates_of_strong_rotated_anisotropy_are_found) {
  const char *const smoothers[] = {"gs", "gs-symmetric", "red-black", "line-x"};
  for (uint64_t k = 0; k < 24; ++k) {
    const double eps = pow(10, -3 - 4 * uniform(3, k)), angle = M_PI * uniform(4, k);
    const char *line = text("analyze rotated2d --set eps=%g --set angle=%.17g --smoother %s --pre %d", eps, angle,
                            smoothers[k % 4], 1 + (int)(k / 4 % 2));
    const char *name = text("rate_%d", 1 + (int)(k % 3));
    const sama_problem problem = problem_of(line);
    sama_problem dense = problem;
    dense.values[OPTION_SAMPLES] = 96;
    double sampled = find_with(&dense, name, 0).value;
    for (int j = 0; j < 24 * 9; ++j) { /* along the line on which the strong diffusion vanishes */
      const int along = j / 9;
      const double r = 1.2 * pow(0.7, along), turn = angle + M_PI_2 + (j % 9 - 4) * (sqrt(eps) + r / 4) / 4;
      sampled = fmax(sampled, value_at(problem, name, r * cos(turn), r * sin(turn)));
    }
    expect_above(&problem, name, sampled, line);
  }
}

/* Its height goes as 1 / damping, and only without any is it a pole. */
TEST(a_narrow_peak_is_no_pole) {
  const double wide = predict("helmholtz2d --set damping=1e-5", "rho"),
               narrow = predict("helmholtz2d --set damping=1e-8", "rho");
  expect_near(narrow / wide, 1e3, 1, "the ratio of the peaks");
  assert_true(isinf(predict("helmholtz2d --set damping=0", "rho")));
}

/* The splitting of multiplicative Vanka is singular at single frequencies. At a distance of 0.01 nothing shows of that,
 * and nearer the value goes as 1 / distance, or with two sweeps as its square. */
TEST(weak_poles_at_single_points_are_found) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    const char *line =
        seed % 2 ? text("mini2d --omega %.4f", 0.67 + 0.2 * uniform(seed, 0))
                 : text("taylor-hood2d --steady --smoother vanka-gs --omega %.4f", 0.9 + 0.1 * uniform(seed, 0));
    const sama_problem problem = problem_of(text("analyze %s", line));
    const maximum found = find_with(&problem, "rho", 0);
    EXPECT(isinf(found.value), "%s gives %g", line, found.value);
    const double *at = found.where.at;
    expect_within(value_at(problem, "rho", at[0] + 1e-7, at[1]) / value_at(problem, "rho", at[0] + 1e-6, at[1]), 9, 110,
                  line);
  }
  expect_within(predict("mini2d --omega 0.65", "rho"), 0.6, 0.7, "rho just below the first weight with a pole");
}

/* Trottenberg, Oosterlee and Schueller, Multigrid, section 4.5. */
TEST(mu_of_several_red_black_sweeps_has_its_closed_form) {
  for (int k = 1; k <= 64; k += k < 6 ? 1 : 29) {
    const double exact = k <= 2 ? 0.25 : pow((2.0 * k - 1) / (2 * k), 2) / pow(2 * (2 * k - 1), 1.0 / k);
    expect_near(predict("fd2d --steady --smoother red-black", text("mu_%d", k)), exact, 1e-6, text("mu_%d", k));
    expect_near(predict("fd2d --steady --smoother gs", text("mu_%d", k)), 0.5, 1e-6, "that of Gauss-Seidel");
  }
  expect_refusal("sama analyze fd2d --compute mu_65", 2, "from 1 to 64");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(helmholtz_peaks_are_found), cmocka_unit_test(rates_of_strong_rotated_anisotropy_are_found),
      cmocka_unit_test(a_narrow_peak_is_no_pole), cmocka_unit_test(weak_poles_at_single_points_are_found),
      cmocka_unit_test(mu_of_several_red_black_sweeps_has_its_closed_form)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
