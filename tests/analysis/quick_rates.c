/* The rates that a search climbs on, against those from the power series. */
#include "analysis/rates/rates.h"
#include "support/check.h"

/* Scalar blocks, blocks that cancel near the origin, and blocks that mirror in z. */
static const char *const LINES[] = {"fe2d", "fe3d", "fd2d --smoother red-black", "stokes2d", "maxwell2d", "pk2d"};

static const char *random_line(uint64_t seed, int more_steps) {
  const char *const schemes[] = {"cn", "be", "bdf2", "theta:0.6"};
  return text("analyze %s --lambda %g --time %s --steps %d --omega %.3f", LINES[seed % COUNT(LINES)],
              exp2(20 * uniform(seed, 0) - 10), schemes[(int)(4 * uniform(seed, 1))],
              4 + (int)(more_steps * uniform(seed, 2)), 0.7 + 0.35 * uniform(seed, 3));
}

TEST(estimates_agree_with_the_series) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    const char *line = random_line(seed, 40);
    const sama_problem problem = problem_of(line);
    const int exponent = 1 + (int)(28 * uniform(seed, 4));
    method m;
    evaluator fast, plain;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(rates_open(&fast, &m, exponent, 0, &trouble), SAMA_OK);
    assert_int_equal(rates_open(&plain, &m, exponent, EVALUATOR_PLAIN, &trouble), SAMA_OK);
    for (int k = 0; k < 4; ++k) {
      point where = objective_scattered(&fast.goal, 2 + k + 4 * (int)seed);
      for (int axis = 0; k < 2 && axis < 3; ++axis) {
        where.at[axis] *= k ? 0.1 : 0.01;
      }
      const double expected = objective_value(&plain.goal, plain.goal.decide, where);
      expect_near(objective_value(&fast.goal, fast.goal.estimate, where), expected, 5e-5 * expected,
                  text("rate_%d of %s", exponent, line));
      const double typical = rates_typical_rate(evaluator_thread(&plain, 0), exponent, &where);
      expect_near(objective_value(&fast.goal, rates_estimate_typical, where), typical, 5e-5 * typical,
                  text("typical_%d of %s", exponent, line));
    }
    rates_close(&plain);
    rates_close(&fast);
    method_free(&m);
  }
}

TEST(steady_estimates_in_lanes_agree_with_single_ones) {
  for (uint64_t seed = 0; seed < 3 * COUNT(LINES); ++seed) {
    const char *line = text("analyze %s --steps 1 --lambda %g --omega %.3f", LINES[seed % COUNT(LINES)],
                            exp2(20 * uniform(seed, 0) - 10), 0.7 + 0.35 * uniform(seed, 1));
    const sama_problem problem = problem_of(line);
    const int exponent = 1 + (int)(300 * pow(uniform(seed, 2), 3));
    method m;
    evaluator fast;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(rates_open(&fast, &m, exponent, 0, &trouble), SAMA_OK);
    assert_true(fast.goal.in_lanes);
    point points[SAMA_LANES];
    double values[SAMA_LANES];
    const int count = 1 + (int)seed % SAMA_LANES;
    for (int k = 0; k < count; ++k) {
      points[k] = objective_scattered(&fast.goal, 2 + k + SAMA_LANES * (int)seed);
    }
    fast.goal.estimate(objective_work(&fast.goal, 0), points, count, values);
    for (int k = 0; k < count; ++k) {
      const double expected = objective_value(&fast.goal, fast.goal.decide, points[k]);
      expect_near(values[k], expected, 5e-5 * expected, text("rate_%d of %s", exponent, line));
    }
    rates_close(&fast);
    method_free(&m);
  }
}

/* Without symmetry, leaders and quick rates, every node of the lattices is evaluated in full. */
TEST(suprema_agree_with_the_plain_search) {
  for (uint64_t seed = 100; seed < 112; ++seed) {
    const sama_problem problem = problem_of(random_line(seed, 8));
    for (int k = 0; k < 3; ++k) {
      const char *name = k == 0 ? "mu" : k == 1 ? "rho" : "rate_5";
      const double plain = fmin(1e9, find_with(&problem, name, EVALUATOR_UNSCREENED | EVALUATOR_UNSYMMETRIC).value);
      expect_within(fmin(1e9, find_with(&problem, name, 0).value), plain - 2e-5 * fmax(1, plain),
                    plain + 1e-4 * fmax(1, plain), text("%s of %s", name, random_line(seed, 8)));
    }
  }
}

/* The values are those of a search that follows every climb to its end. */
TEST(narrow_peaks_near_the_origin_are_found) {
  expect_near(predict("fe2d --omega 1.03 --time theta:0.6 --lambda 0.000938", "rate_10"), 0.3364005, 1e-5, "fe2d");
  expect_near(predict("fe3d --smoother jacobi --omega 1.04 --time bdf2 --lambda 14.7 --steps 20", "rate_20"), 0.3186176,
              1e-5, "bdf2");
  expect_near(predict("fe3d --smoother jacobi --omega 1.23 --time theta:0.6 --lambda 4.78", "rate_10"), 0.7212088, 1e-5,
              "theta");
  expect_near(predict("fe3d --smoother jacobi --omega 1 --time be --lambda 24.7 --steps 8", "rate_20"), 0.2534216, 1e-5,
              "between shells");
  expect_near(predict("fe3d --smoother jacobi --omega 1 --lambda 92.6 --steps 8", "rate_20"), 0.2574253, 1e-5, "on z");
  expect_near(predict("maxwell3d --omega 1.03 --time theta:0.6 --lambda 1160", "rho"), 0.094107, 1e-5, "maxwell3d");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(estimates_agree_with_the_series),
                                     cmocka_unit_test(steady_estimates_in_lanes_agree_with_single_ones),
                                     cmocka_unit_test(suprema_agree_with_the_plain_search),
                                     cmocka_unit_test(narrow_peaks_near_the_origin_are_found)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
