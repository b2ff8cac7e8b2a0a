/* The search: it must reach limits and narrow peaks, and report what is singular. */
#include "support/check.h"

/* No fine grid may beat the supremum, or stay far below it. */
static void check_supremum(const char *line, const char *name, int samples) {
  sama_problem problem = problem_of(text("analyze %s", line));
  const double supremum = find_with(&problem, name, 0).value;
  for (int vertex = 0; vertex < 2; ++vertex) {
    problem.values[OPTION_SAMPLES] = samples;
    problem.values[OPTION_SAMPLING] = vertex;
    expect_within(find_with(&problem, name, 0).value, 0.8 * supremum, supremum + 3e-5 * fmax(1, supremum),
                  text("sampled %s of %s", name, line));
  }
}

TEST(no_sample_beats_the_supremum) {
  const char *const smoothers[] = {"gs", "red-black", "line-x", "ilu", "jacobi", "alternating-zebra"};
  for (uint64_t k = 0; k < 60; ++k) {
    const char *method_line =
        text("--smoother %s --omega %.3f --pre %d", smoothers[k % 6], 0.7 + 0.3 * uniform(1, k), 1 + (int)(k % 2));
    const double eps = pow(10, -3 * uniform(2, k)), angle = 6.3 * uniform(3, k);
    const char *line = k / 6 % 2 ? text("rotated2d --set eps=%g --set angle=%g %s", eps, angle, method_line)
                                 : text("convection-upwind2d --set eps=%g --set vx=%g --set vy=%g %s", eps / 10,
                                        cos(angle), sin(angle), method_line);
    check_supremum(line, "rho", 600);
    check_supremum(line, "mu", 200);
  }
  for (uint64_t k = 0; k < 12; ++k) {
    check_supremum(text("fe3d --lambda %g --omega %.3f", exp2(20 * uniform(4, k) - 10), 0.8 + 0.5 * uniform(5, k)),
                   "rho", 80);
    check_supremum(
        text("fe2d --steps 12 --lambda %g --omega %.3f", exp2(16 * uniform(6, k) - 8), 0.8 + 0.5 * uniform(7, k)),
        "rate_4", 36);
  }
  check_supremum("fe2d --lambda 0.0344 --smoother red-black --omega 1.147", "rate_20", 40);
  check_supremum("fe3d --lambda 4.899 --smoother zebra-y", "rate_10", 10); /* T is nilpotent on some edges of the box */
  check_supremum("stokes2d --lambda 2^12 --steps 16", "rate_10", 20);      /* the blocks are badly scaled */
  check_supremum("fe2d --lambda 2 --time bdf2", "rho_long", 16);
  check_supremum("stokes2d --time steady --smoother vanka --omega 0.8", "rho", 100);
}

TEST(limits_at_the_origin_that_depend_on_the_direction) {
  /* Along the flow, the coarse grid has twice the numerical diffusion, and so corrects half of the error. */
  expect_near(
      predict("convection-upwind2d --set eps=0 --set vx=1 --set vy=1 --smoother jacobi --omega 0.5 --pre 8 --post 8",
              "rho"),
      0.5, 2e-4, "convection");
  /* Galerkin with constant transfers makes the coarse operator twice too stiff. */
  expect_near(predict("fd1d --time steady --restriction constant --prolongation constant --coarse galerkin --smoother "
                      "jacobi --omega 0.5 --pre 30 --post 30",
                      "rho"),
              0.5, 2e-4, "aggregation");
}

static void expect_infinite(const char *line, const char *name, const char *reason) {
  sama_problem problem = problem_of(text("analyze %s", line));
  double value = 0;
  assert_int_equal(sama_analyze(&problem, name, &value, NULL), SAMA_OK);
  expect_near(value, INFINITY, 0, line);
  expect_text(sama_message(&problem), reason);
}

TEST(singular_frequencies_are_reported) {
  for (int k = 0; k < 8; ++k) { /* the smaller k is, the weaker the pole */
    expect_infinite(text("helmholtz2d --set damping=0 --set k=%g", 40 * pow(0.45, k)), "rho", "singular at theta");
  }
  expect_infinite("helmholtz2d --set damping=0 --set k=3", "rate_3", "singular at theta");
  expect_infinite("convection-central2d --set eps=1/128 --set vx=-4 --set vy=-4", "mu", "smoother is singular");
  const char *resonant =
      scratch_file("resonant.lua", "return { dim = 1, stiffness = stencil { -1, 2, -1 } / h^2 - 2048 * identity }");
  expect_infinite(text("%s --samples 2", resonant), "rho", "singular at theta");
}

TEST(growth_towards_the_origin_is_reported) {
  expect_infinite("fd2d --time steady --restriction injection --prolongation linear", "rate_2", "as theta goes to 0");
  expect_infinite("taylor-hood2d --algorithm space-time --lambda 1", "rate_1", "as theta goes to 0");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(no_sample_beats_the_supremum),
                                     cmocka_unit_test(limits_at_the_origin_that_depend_on_the_direction),
                                     cmocka_unit_test(singular_frequencies_are_reported),
                                     cmocka_unit_test(growth_towards_the_origin_is_reported)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
