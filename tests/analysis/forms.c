/* Weak forms against the same problems assembled by hand, and against what holds for every conforming method. */
#include "method/chebyshev.h"
#include "support/check.h"

#define FORMS SAMA_ROOT "/tests/inputs/forms/"

static void expect_same(const char *one, const char *other, const char *options, const char *name) {
  const char *line = text("%s %s --samples 4", one, options);
  expect_near(predict(line, name), predict(text("%s %s --samples 4", other, options), name), 1e-9, line);
}

TEST(forms_give_the_files_assembled_by_hand) {
  expect_same(FORMS "heat.lua", "fe2d", "--lambda 0.3", "rate_3");
  expect_same(FORMS "heat.lua --set mesh=cubes", "fe3d", "--lambda 0.3", "rho");
  expect_same(FORMS "heat.lua", "qp2d", "--set degree=3 --set coarse_degree=2 --smoother jacobi --lambda 2", "rate_2");
  expect_same(FORMS "heat.lua", "qp2d", "--set degree=2 --set coarse_degree=2 --smoother jacobi --steady", "rho");
  expect_same(FORMS "elasticity.lua", "elasticity2d", "--set nu=0.4 --smoother collective-gs", "rate_1");
  expect_same(FORMS "checkerboard.lua", "jump2d", "", "rho");
  expect_same(FORMS "sheared.lua", "triangles2d",
              "--set alpha=1.2 --set beta=0.7 --smoother jacobi --steady --sampling vertex", "rho");
  expect_same("spline1d --set degree=1", "fe1d", "--lambda 0.3", "rho");
  expect_same(FORMS "elasticity.lua --set dim=3 --set coarse_degree=1", SAMA_ROOT "/tests/inputs/elasticity3d.lua",
              "--set degree=2 --smoother jacobi --omega 0.5", "rho");
}

TEST(the_galerkin_operator_is_the_rediscretized_one) {
  const char *const lines[] = {"pk2d --set degree=3",
                               "pk2d --set degree=3 --set coarse_degree=2 --set nodes=equispaced",
                               "pk2d --coarsen 3",
                               "pk3d --set degree=1 --set coarse_degree=1",
                               "spline1d --set degree=5",
                               "spline2d --set degree=3",
                               "taylor-hood2d",
                               "mixed-poisson2d --set degree=2",
                               "maxwell3d --set mesh=tetrahedra --smoother jacobi",
                               FORMS "riesz.lua --set mesh=squares --set degree=2",
                               FORMS "riesz.lua --set mesh=cubes --smoother jacobi",
                               FORMS "riesz.lua --set family=nedelec --set degree=3",
                               FORMS "riesz.lua --set family=brezzi-douglas-marini --set degree=3",
                               FORMS
                               "riesz.lua --set family=brezzi-douglas-marini --set mesh=tetrahedra --smoother jacobi",
                               FORMS "upwind.lua --smoother collective-jacobi --omega 0.6"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_same(text("%s --coarse galerkin", lines[k]), lines[k], "--lambda 2", "rho");
  }
  expect_same("beam1d --coarse galerkin", "beam1d", "", "rho");
  expect_same("iso-stokes2d --coarse galerkin", "iso-stokes2d", "", "rho");
}

/* Gauss-Seidel follows the flow, and the cell's block is all that is not upstream. */
TEST(a_downstream_sweep_solves_upwind_advection) {
  expect_near(predict(FORMS "upwind.lua --smoother element-gs --lambda 50 --samples 4", "rho"), 0, 1e-9, "rho");
}

TEST(a_form_of_fourth_order_keeps_its_accuracy_near_the_origin) {
  const double sampled = predict(FORMS "plate.lua --samples 24", "rho");
  expect_within(predict(FORMS "plate.lua", "rho"), sampled, sampled + 0.01, "rho");
}

TEST(methods_as_papers_write_them) {
  const struct {
    const char *line, *name;
    double value;
  } rows[] = {{"dg-blocks.lua --omega 8/9", "rho", 1.0 / 3},
              {"two-fields.lua", "rho", 0.149381},
              {"two-fields.lua --set by_field=true", "rho", 0.149381},
              {"hiptmair.lua --smoother hiptmair", "rho", 0.364264},
              {"kaczmarz.lua --smoother kaczmarz", "mu", 0.801899},
              {"kaczmarz.lua --smoother kaczmarz", "rho", 0.568047},
              {"smoothed-aggregation.lua", "rho", 0.123449},
              {"stokes-smoothers.lua --smoother inexact-bs", "mu", 0.6},
              {"stokes-smoothers.lua --smoother inexact-bs", "rho", 0.36}};
  for (int k = 0; k < COUNT(rows); ++k) {
    const char *line = text("%s/tests/inputs/%s", SAMA_ROOT, rows[k].line);
    expect_near(predict(line, rows[k].name), rows[k].value, 2e-6, line);
  }
}

static const char *with_smoother(int number, const char *steps) {
  return scratch_file(text("own%d.lua", number),
                      text("local s = import 'fe1d'\ns.expect = nil\n"
                           "s.smoothers = { own = function(K) local D = K:diagonal() return %s end }\nreturn s",
                           steps));
}

/* Each formula is two Jacobi sweeps, or one of Gauss-Seidel, in another guise. */
TEST(a_smoother_may_be_any_rational_function_of_k) {
  const char *const pairs[][2] = {{"2 * inverse(D) - inverse(D) * K * inverse(D)", "jacobi --pre 2"},
                                  {"{ { inverse(D * D), 2 * D - K } }", "jacobi --pre 2"},
                                  {"{ { K, inverse((K:lower() + D) * K) } }", "gs"},
                                  {"{ { inverse(identity + inverse(D) * K:lower()), inverse(D) } }", "gs"}};
  for (int k = 0; k < COUNT(pairs); ++k) {
    expect_same(text("%s --smoother own", with_smoother(k, pairs[k][0])), text("fe1d --smoother %s", pairs[k][1]),
                "--post 0 --lambda 0.7 --steps 8", "rate_2");
  }
}

TEST(patches_of_one_point_are_the_point_smoothers) {
  const char *const pairs[][2] = {{"star", "jacobi"}, {"star-sum", "jacobi"}, {"star-gs", "gs"}};
  for (int k = 0; k < COUNT(pairs); ++k) {
    expect_same(text("%sheat.lua --smoother %s", FORMS, pairs[k][0]), text("fe2d --smoother %s", pairs[k][1]),
                "--omega 0.8 --lambda 2", "rate_2");
  }
  expect_same("fd2d --smoother star-multicolor", "fd2d --smoother red-black", "--omega 1.1 --steady", "rho");
}

TEST(chebyshev_runs_over_any_smoother) {
  expect_same(FORMS "heat.lua --smoother chebyshev:star", "fe2d --smoother chebyshev", "--pre 3 --steady", "rho");
  /* D^-1 K of the 5-point stencil reaches 2. On [1/2, 2] the polynomial of degree 2 is at most 1 / T_2(5/3). */
  const char *line = "fd2d --steady --smoother chebyshev --pre 2 --post 0 --fraction-min 0.25 --fraction-max 1";
  expect_near(predict(line, "mu"), sqrt(9.0 / 41), 1e-6, line);
  assert_string_equal(query(text("sama analyze %s --json", line),
                            ".results[0] | [.interval_min, .interval_max] | map(. * 1000 | round)"),
                      "[500,2000]\n");
}

/* Lottes (2023) maximizes 1 / sup x p(x)^2 / (1 - p(x)^2) on (0, 1], and gets 3 and 5 + 2 sqrt 5 at degrees 1 and 2. */
TEST(the_optimized_fourth_kind_has_its_published_bound) {
  const double published[] = {3, 9.4721359549996};
  for (int degree = 1; degree <= 2; ++degree) {
    double roots[2], worst = 0;
    assert_true(polynomial_roots(SAMA_CHEBYSHEV_OPTIMIZED, degree, (const double[]){0, 1}, roots));
    for (int k = 1; k <= 10000; ++k) {
      const double x = k / 10000.0, p = (1 - x / roots[0]) * (degree == 2 ? 1 - x / roots[1] : 1);
      worst = fmax(worst, x * p * p / (1 - p * p));
    }
    expect_near(1 / worst, published[degree - 1], 1e-4, "the bound");
  }
}

TEST(each_level_may_have_its_own_weight_and_sweeps) {
  const char *three = "--steady --smoother jacobi --levels 3";
  expect_same("fd2d --omega-level1 0.7 --omega-level2 0.7 --pre-level1 2 --pre-level2 2", "fd2d --omega 0.7 --pre 2",
              three, "rho");
  /* So many sweeps solve the second grid, which leaves the method on two. */
  expect_near(
      predict("fd1d --lambda 0.1 --time be --smoother jacobi --omega 0.7 --levels 3 --pre-level2 30 --samples 8",
              "rho"),
      predict("fd1d --lambda 0.1 --time be --smoother jacobi --omega 0.7 --samples 16", "rho"), 1e-8, "rho");
}

TEST(a_saddle_point_is_told_what_serves_it) {
  expect_refusal("sama analyze taylor-hood2d --smoother gs", 2, "vanka");
  expect_refusal("sama analyze mixed-poisson2d --smoother star", 2, "vanka");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(forms_give_the_files_assembled_by_hand),
                                     cmocka_unit_test(the_galerkin_operator_is_the_rediscretized_one),
                                     cmocka_unit_test(a_downstream_sweep_solves_upwind_advection),
                                     cmocka_unit_test(a_form_of_fourth_order_keeps_its_accuracy_near_the_origin),
                                     cmocka_unit_test(methods_as_papers_write_them),
                                     cmocka_unit_test(a_smoother_may_be_any_rational_function_of_k),
                                     cmocka_unit_test(patches_of_one_point_are_the_point_smoothers),
                                     cmocka_unit_test(chebyshev_runs_over_any_smoother),
                                     cmocka_unit_test(the_optimized_fourth_kind_has_its_published_bound),
                                     cmocka_unit_test(each_level_may_have_its_own_weight_and_sweeps),
                                     cmocka_unit_test(a_saddle_point_is_told_what_serves_it)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
