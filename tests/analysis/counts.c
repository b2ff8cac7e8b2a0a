/* Predicted iteration counts against the solver's, and what is said where there is none. */
#include "support/check.h"

static const char CYCLE[] = "--steady --cycle V --levels all --cells 32";

static void expect_same_count(const char *rest) {
  const char *json = output_of(text("sama measure %s --json", rest));
  const double count = json_number(json, "count");
  expect_within(count, 3, 200, rest);
  expect_near(json_number(json, "typical_count"), count, fmax(1, count / 10), rest);
}

TEST(each_method_norm_and_start) {
  const char *const methods[] = {"none", "cg", "minres", "gmres", "gmres:2"},
                    *const norms[] = {"error", "residual", "energy"},
                    *const starts[] = {"uniform", "noise", "noise-rhs", "one-rhs"};
  for (int k = 0; k < 15; ++k) {
    expect_same_count(text("fd2d %s --smoother jacobi --omega 0.5 --krylov %s --norm %s --start %s", CYCLE,
                           methods[k % COUNT(methods)], norms[k % COUNT(norms)], starts[k % COUNT(starts)]));
  }
}

TEST(systems_time_steps_and_subdomains) {
  const char *const lines[] = {
      "stokes2d --steady --cycle V --levels 4 --cells 16 --krylov gmres",
      "fe2d --time bdf2 --steps 6 --lambda 1 --cycle V --levels 4 --cells 16 --krylov gmres",
      "fd2d --steady --cycle additive --smoother jacobi --pre 1 --post 0 --cells 32 --levels all --krylov cg",
      "fd2d --steady --coarsen 4 --galerkin --levels 2 --smoother ras:4x4+1 --cells 32 --krylov gmres",
      "fd3d --steady --levels 3 --cycle V --smoother schwarz:2 --omega 0.8 --cells 8 --krylov cg",
      "tests/inputs/poisson-qp.lua --set degree=2 --steady --levels 1 --pre 1 --post 0 --smoother bddc-dirichlet:2x2 "
      "--cells 16 --krylov cg",
      "tests/inputs/poisson-qp.lua --set degree=1 --steady --levels 1 --pre 1 --post 0 --smoother bddc-lumped:4x4 "
      "--cells 32 --krylov cg",
      "tests/inputs/shifted-laplacian.lua --set k=10 --cycle V --levels 5 --cells 32 --krylov gmres"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_same_count(text("%s --start noise", lines[k]));
  }
}

/* The 1D Laplacian on n cells has n - 1 distinct eigenvalues, and a right side of ones holds every second. */
TEST(conjugate_gradients_end_when_the_eigenvalues_are_used_up) {
  const char *line = "sama measure fd1d --steady --levels 1 --smoother jacobi --pre 1 --post 0 --cells 20 --krylov cg";
  assert_string_equal(query(text("%s --start noise --json", line), ".results[0] | [.count, .typical_count]"),
                      "[19,19]\n");
  assert_string_equal(query(text("%s --start one-rhs --json", line), ".results[0] | [.count, .typical_count]"),
                      "[10,10]\n");
}

/* A right side of ones has no noise, so a grid that is large enough for sine modes gives the solver's own history. */
TEST(sine_modes_are_exact) {
  const char *const lines[] = {
      "fd2d --cells 192 --levels 7 --cycle V --smoother jacobi --omega 0.7 --krylov cg",
      "fe2d --cells 192 --levels 4 --cycle F --smoother chebyshev --pre 2 --krylov gmres",
      "fe3d --cells 36 --levels 3 --cycle W --coarsen 3 --smoother jacobi --krylov minres",
      "fd3d --cells 32 --levels 3 --coarsen 2x2x1 --smoother jacobi --omega 0.6 --krylov cg",
      "fd2d --cells 256 --cycle additive --smoother jacobi --pre 1 --post 0 --krylov cg",
      "fd2d --cells 192 --levels 4 --cycle 3 --smoother jacobi --omega 0.6 --pre 0 --correction 0.9 --krylov none",
      "fd3d --cells 32 --levels 1 --smoother jacobi --omega 0.7 --krylov gmres"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line = text("sama measure %s --steady --tolerance 1e-5 --start one-rhs --json", lines[k]);
    assert_string_equal(query(line, ".results[0] | [.history, .typical_history] | transpose | "
                                    "[length > 2, (.[:12] | map(.[0] / .[1] - 1 | fabs < 1e-6) | all)]"),
                        "[true,true]\n");
    expect_same_count(text("%s --steady --start noise", lines[k]));
  }
}

/* On grids that are large enough for one coefficient a sine. */
TEST(symmetric_sweeps_on_sine_modes) {
  const char *const lines[] = {"fd2d --cells 256 --cycle V --smoother gs --post-smoother gs-backward --krylov none",
                               "fe2d --cells 192 --levels 2 --smoother gs-symmetric --krylov none",
                               "fd2d --cells 243 --coarsen 3 --cycle V --smoother ssor --omega 1.4 --krylov gmres",
                               "fd3d --cells 32 --cycle W --smoother gs-symmetric --krylov minres",
                               "fd2d --cells 192 --cycle V --levels 5 --smoother ilu --krylov cg"};
  for (int k = 0; k < 2 * COUNT(lines); ++k) {
    expect_same_count(text("%s --steady --start %s", lines[k / 2], k % 2 ? "noise" : "one-rhs"));
  }
}

TEST(a_history_ends_at_the_tolerance) {
  const char *line = text("sama measure fd2d %s --krylov gmres --tolerance 1e-5 --json", CYCLE);
  assert_string_equal(query(line, ".results[0] | [(.history | length) == .count, (.typical_history | length) == "
                                  ".typical_count, ([.history[] | log] | add | exp) < 1e-5, "
                                  "([.history[:-1][] | log] | add | exp) > 1e-5] | all"),
                      "true\n");
}

TEST(a_run_that_fails_has_no_count) {
  const char *const cases[][2] = {
      {"fd2d --levels 1 --cells 128 --smoother jacobi --pre 1 --post 0 --omega 0.01 --krylov none",
       "after 2000 iterations"},
      {"fd2d --cells 16 --smoother jacobi --omega 3 --krylov none", "diverges, so lower --omega"},
      {"fd2d --cells 16 --smoother jacobi --omega 3 --krylov cg", "the cycle is indefinite"},
      {"fd2d --cells 16 --levels 2 --pre 0 --post 0 --krylov gmres", "so "}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("sama measure %s --steady --json", cases[k][0]);
    assert_string_equal(query(line, ".results[0] | [.count, .typical_count]"), "[\"inf\",\"inf\"]\n");
    expect_text(run(line).err, cases[k][1]);
  }
  expect_text(run("sama analyze fd2d --steady --krylov cg").err, "CG needs a symmetric cycle");
}

/* A restricted box is not its own mirror image, so the walls move single eigenvalues. */
TEST(a_count_that_resolves_the_walls_is_called_rough) {
  const char *line = "sama analyze fd1d --steady --coarsen 4 --galerkin --smoother ras:4+1 --krylov gmres --cells";
  expect_text(run(text("%s 64", line)).err, "typical_count is rough");
  assert_string_equal(run(text("%s 1024", line)).err, "");
}

TEST(bad_input) {
  expect_refusal("sama analyze convection-upwind2d --steady --krylov cg", 2, "use --krylov gmres");
  expect_refusal("sama measure convection-upwind2d --steady --krylov gmres --norm energy", 2, "another --norm");
  expect_refusal("sama analyze fe2d --lambda 1 --krylov cg", 2, "all time steps");
  expect_refusal("sama analyze fd2d --steady --krylov gmres --cells 100 --levels 5", 2, "100");
  expect_refusal("sama analyze fd2d --steady --krylov gmres:0", 2, "gmres");
  expect_refusal("sama analyze fd2d --steady --krylov gmres --cells 1048576", 2, "memory");
  expect_refusal("sama measure fd3d --steady --krylov gmres --cells 8192", 2, "memory");
  expect_refusal("sama analyze fd2d --steady --smoother bddc-lumped:4x4", 2, "weak form");
}

/* Damped Jacobi on the 2D Laplacian smooths best at 4/5, and diverges above 1. */
TEST(tune_finds_the_fewest_iterations) {
  const char *common = text("fd2d %s --smoother jacobi --krylov none", CYCLE);
  const char *json = output_of(text("sama tune %s --vary omega=0.2:1.4 --json", common));
  expect_within(json_number(json, "omega"), 0.75, 0.87, "omega");
  assert_true(json_number(json, "typical_count") <= predict(text("%s --omega 0.8", common), "typical_count"));
}

TEST(the_report_draws_both_histories_and_the_spectrum) {
  const char *page = text("%s/page.html", scratch_folder());
  output_of(text("sama report fd2d %s --krylov gmres -o %s", CYCLE, page));
  expect_text(file_text(page), "typical_count");
  expect_text(file_text(page), "imaginary");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_method_norm_and_start),
                                     cmocka_unit_test(systems_time_steps_and_subdomains),
                                     cmocka_unit_test(conjugate_gradients_end_when_the_eigenvalues_are_used_up),
                                     cmocka_unit_test(sine_modes_are_exact),
                                     cmocka_unit_test(symmetric_sweeps_on_sine_modes),
                                     cmocka_unit_test(a_history_ends_at_the_tolerance),
                                     cmocka_unit_test(a_run_that_fails_has_no_count),
                                     cmocka_unit_test(a_count_that_resolves_the_walls_is_called_rough),
                                     cmocka_unit_test(bad_input),
                                     cmocka_unit_test(tune_finds_the_fewest_iterations),
                                     cmocka_unit_test(the_report_draws_both_histories_and_the_spectrum)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
