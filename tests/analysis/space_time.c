/* The analysis against the paper's dense (2^d M)-square matrices. */
#include "analysis/radius.h"
#include "analysis/rates/rates.h"
#include "numerics/linear/toeplitz.h"
#include "support/check.h"
#include "support/paper.h"

static const point FREQUENCIES[] = {{{0.3, -1.1, 0.7}}, {{-1.5, 0.05, -0.2}}};

static void check_structure(int dim, const point *theta) {
  enum { STEPS = 5 };
  const sama_problem problem = problem_of(text("analyze fe%dd --lambda 0.7 --pre 2 --post 1", dim));
  method m;
  evaluator s;
  report trouble;
  assert_int_equal(method_complete(&m, &problem, 2, &trouble), SAMA_OK);
  assert_int_equal(radius_open(&s, &m, PLAN_CYCLE, 0, 0, &trouble), SAMA_OK);
  evaluator_work *work = evaluator_thread(&s, 0);
  evaluator_aim(work, theta, 1);
  evaluator_set_time(work, theta, 1, 0);
  block_build(&s.plan, &work->at, &work->blocks);
  const matrix t = paper_two_grid(dim, theta->at, paper_time("cn", 0.7, STEPS), 2, 1);
  double below = 0;
  for (int k = 0; k < t.rows * t.rows; ++k) {
    const int row = k / t.rows, column = k % t.rows, lag = row % STEPS - column % STEPS;
    const cdouble block = lanes_get(&work->blocks.block.values[row / STEPS * s.plan.rows + column / STEPS], 0);
    expect_near(lag > 0 ? 0 : cabs(t.entries[k] - (lag == 0 ? block : 0)), 0, 1e-13,
                lag ? "above the diagonal" : "on the diagonal");
    below = fmax(below, lag > 0 ? cabs(t.entries[k]) : 0);
  }
  assert_true(below > 1e-3);
  evaluator_close(&s);
  method_free(&m);
  free_matrices();
}

TEST(dense_matrices_are_block_triangular_with_the_kernels_block) {
  for (int k = 0; k < 4; ++k) {
    check_structure(2 + k / 2, &FREQUENCIES[k % 2]);
  }
}

static void check_rate(int dim, const char *scheme, double lambda, int steps, int k) {
  const char *line = text("analyze fe%dd --time %s --lambda %.17g --steps %d", dim, scheme, lambda, steps);
  const sama_problem problem = problem_of(line);
  method m;
  evaluator s;
  report trouble;
  assert_int_equal(method_complete(&m, &problem, 2, &trouble), SAMA_OK);
  assert_int_equal(rates_open(&s, &m, k, 0, &trouble), SAMA_OK);
  for (int which = 0; which < (steps > 64 ? 1 : 2); ++which) {
    const double dense =
        dense_rate(paper_two_grid(dim, FREQUENCIES[which].at, paper_time(scheme, lambda, steps), 1, 1), k);
    expect_near(objective_value(&s.goal, s.goal.decide, FREQUENCIES[which]), dense, 1e-6 * fmax(1, dense),
                text("rate_%d of %s", k, line));
    free_matrices();
  }
  rates_close(&s);
  method_free(&m);
}

TEST(rates_of_every_scheme) {
  const char *const schemes[] = {"cn",   "be",     "theta:0.7", "bdf2",   "bdf3",  "bdf4",
                                 "bdf5", "radau2", "radau3",    "l1:0.3", "l1:0.9"};
  for (int k = 0; k < COUNT(schemes); ++k) {
    check_rate(2, schemes[k], 0.5, 12, 1);
    check_rate(2, schemes[k], 3, 17, 10);
    check_rate(2, schemes[k], 1, 1, 3);
  }
  check_rate(3, "cn", 1, 16, 7);
}

TEST(rates_for_seeded_random_cases) {
  for (uint64_t k = 0; k < 40; ++k) {
    check_rate(2, k % 3 ? "cn" : "bdf2", exp2(24 * uniform(1, k) - 12), 2 + (int)(46 * uniform(2, k)),
               1 + (int)(30 * uniform(3, k)));
  }
}

TEST(rates_far_above_the_number_of_steps) { /* the norms are far below the smallest double */
  check_rate(2, "cn", 1, 8, 2000);
  check_rate(2, "cn", 0.25, 32, 400);
  check_rate(2, "radau2", 1, 6, 700);
  check_rate(2, "l1:0.5", 0x1p-8, 10, 1000);
}

TEST(rates_with_a_pole_in_the_disc) {
  check_rate(2, "theta:0.2", 8, 40, 5);
  check_rate(2, "theta:0.45", 100, 48, 1);
  check_rate(2, "theta:0", 0.3, 24, 12);
  for (uint64_t k = 0; k < 30; ++k) {
    check_rate(2, text("theta:%.3f", 0.49 * uniform(5, k)), exp2(10 * uniform(6, k) - 4), 2 + (int)(40 * uniform(7, k)),
               1 + (int)(20 * uniform(8, k)));
  }
}

TEST(each_scheme_knows_where_its_poles_lie) {
  const char *const schemes[] = {"cn",     "theta:0.2", "be",      "bdf2",   "bdf5",   "radau2", "radau3",
                                 "l1:0.1", "l1:0.5",    "l1:0.95", "sdirk2", "sdirk3", "gauss2"};
  for (uint64_t k = 0; k < 1000; ++k) {
    time_choice choice;
    time_rule rule;
    time_pairs pairs;
    report trouble;
    assert_int_equal(time_choose(schemes[k % 13], NULL, &choice, &trouble), SAMA_OK);
    time_rule_start(&rule, &choice, 0.3, 8);
    const double radius = 0.01 + 0.98 * uniform(1, k);
    time_at(&rule, CMPLX(log(radius), 6.28 * uniform(2, k)), &pairs);
    /* BDF has several z for one ratio, and the smallest counts. */
    expect_within(radius * time_instability(&rule, pairs.a[0] / pairs.b), 1 - 1e-6,
                  schemes[k % 13][0] == 'b' ? 1e3 : 1 + 1e-6, schemes[k % 13]);
  }
}

TEST(rates_of_long_intervals) {
  check_rate(2, "cn", 1, 200, 10);
  check_rate(2, "be", 4, 160, 2);
  check_rate(2, "cn", 64, 128, 1);
}

/* Two peaks of nearly the same height are the hard case for a start near the answer. */
TEST(long_toeplitz_norms_stop_only_when_they_are_right) {
  enum { STEPS = 1500 };
  pool memory = {0};
  toeplitz t;
  toeplitz_start(&t, 2, STEPS, &memory);
  cdouble *series = keep((size_t)2 * STEPS, sizeof *series);
  double *ones = keep(STEPS, sizeof *ones);
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const double imbalance = pow(10, -6 * uniform(seed, 0)), decay = 0.5 + 0.4 * uniform(seed, 1);
    for (int row = 0; row < 2; ++row) {
      for (int k = 0; k < 2 * STEPS; ++k) {
        const uint64_t index = (uint64_t)k + (uint64_t)row * 2 * STEPS;
        series[k] = k % STEPS < 200 ? pow(decay, k % STEPS) * CMPLX(uniform(seed + 100, index) - 0.5,
                                                                    imbalance * uniform(seed + 200, index))
                                    : 0;
        ones[k % STEPS] = 1;
      }
      toeplitz_set_row(&t, row, series, STEPS, ones);
    }
    bool settled = false;
    const double careful = toeplitz_norm(&t, 1e-11, &settled), quick = toeplitz_norm(&t, 4e-6, &settled);
    assert_true(settled);
    expect_near(quick / careful, 1, 4e-6, text("seed %d", (int)seed));
  }
  toeplitz_finish(&t);
  pool_free(&memory);
}

TEST(long_intervals_tend_to_rho_long) {
  const double limit = predict("fe2d --time be --lambda 1 --samples 2", "rho_long");
  expect_within(predict("fe2d --time be --lambda 1 --samples 2 --steps 4096", "rate_200"), limit - 1e-4, limit * 1.02,
                "rate_200");
  expect_near(predict("fe2d --time theta:0.4 --lambda 16", "rho_long"), INFINITY, 0, "a pole in the disc");
  /* Jacobi on the 3-point stencil: the coarse system is the stiffest at 1 / h^2, and the diagonal at 2 / h^2. */
  expect_within(predict("fd1d --smoother jacobi --time theta:0.25 --lambda 1.98", "rho_long"), 1, 1e6,
                "just below the stability limit");
  expect_near(predict("fd1d --smoother jacobi --time theta:0.25 --lambda 2.02", "rho_long"), INFINITY, 0,
              "just above it");
  expect_within(predict("fe2d --time theta:0.4 --lambda 2^-6", "rho_long"), 0.3, 1, "a stable step of the same scheme");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(dense_matrices_are_block_triangular_with_the_kernels_block),
                                     cmocka_unit_test(rates_of_every_scheme),
                                     cmocka_unit_test(rates_for_seeded_random_cases),
                                     cmocka_unit_test(rates_far_above_the_number_of_steps),
                                     cmocka_unit_test(rates_with_a_pole_in_the_disc),
                                     cmocka_unit_test(each_scheme_knows_where_its_poles_lie),
                                     cmocka_unit_test(rates_of_long_intervals),
                                     cmocka_unit_test(long_toeplitz_norms_stop_only_when_they_are_right),
                                     cmocka_unit_test(long_intervals_tend_to_rho_long)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
