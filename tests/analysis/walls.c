/* Exact axes and frozen coefficients: against Fourier analysis, closed forms and the solver. */
#include "support/check.h"

/* A periodic axis can be taken either way, and the two share no code but the list of the cycle's operations. */
TEST(an_exact_periodic_axis_is_the_fourier_one) {
  const char *const cases[][2] = {
      {"fd2d --steady --smoother red-black", "rho rate_2 typical_2 eig_min eig_max kappa"},
      {"fd2d --steady --levels 3 --cycle F --smoother jacobi --omega 0.7 --galerkin", "rho rate_2"},
      {"fe2d --lambda 1 --steps 4", "rho rate_2 rho_long"},
      {"fe2d --lambda 2 --steps 3 --time radau3 --smoother line-x", "rho rate_2"},
      {"stokes2d --lambda 1 --steps 2 --time be", "rho"},
      {"qp2d --lambda 1 --steps 2 --time be", "rho rate_1"},
      {"fd2d --lambda 1 --steps 8 --time be --algorithm mgrit", "rate_1 rate_2"},
      {"fd2d --lambda 1 --steps 8 --time be --algorithm space-time --smoother jacobi --omega 0.5", "rate_1"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("%s --cells 8 --h 1/8", cases[k][0]);
    char *rest = (char *)text("%s", cases[k][1]);
    for (const char *name = NULL; (name = strsep(&rest, " "));) {
      const double expected = predict(line, name), allowed = strncmp(name, "typical", 7) ? 2e-5 : 1e-2 * expected;
      for (int all = 0; all < 2; ++all) {
        const char *exact = text("%s --boundary periodic --walls %s", line, all ? "all" : "y");
        expect_near(predict(exact, name), expected, allowed, text("%s of %s", name, exact));
      }
    }
  }
}

/* Young's theory gives Gauss-Seidel the square of Jacobi's radius. The eigenvector falls by 1e-100 across the domain,
 * so an eigensolver without balancing is wrong in the first digit. */
TEST(eigenvalues_that_are_far_from_normal) {
  const char *file = scratch_file("drift.lua", "return { dim = 1, stiffness = stencil { -1.9, 2, -0.1 } / h^2 }\n");
  for (int cells = 16; cells <= 256; cells *= 4) {
    const char *line = text("%s --walls x --cells %d --levels 1 --pre 1 --post 0", file, cells);
    const double jacobi = sqrt(1.9 * 0.1) * cos(M_PI / cells);
    expect_near(predict(text("%s --smoother jacobi --omega 1", line), "rho"), jacobi, 2e-6, line);
    expect_near(predict(text("%s --smoother gs", line), "rho"), jacobi * jacobi, 2e-6, line);
  }
}

TEST(the_solver_has_the_predicted_factor) {
  const char *const lines[] = {"fd2d --steady --boundary neumann --smoother red-black --levels 4 --cycle V",
                               "cooled-plate2d --steady --smoother zebra-y",
                               "ghost-cells2d --set w1=0 --levels 4 --cycle V",
                               "inclusion2d --set contrast=1e6 --levels 3",
                               "recirculating2d --levels 3 --cycle V",
                               "fourth-order2d --steady --boundary top=neumann --smoother jacobi --omega 0.7",
                               "fd3d --steady --boundary 'x=periodic top=robin:2' --smoother jacobi --omega 0.8"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line = text("sama measure %s --walls all --cells 16 --iterations 400 --start noise --json", lines[k]);
    expect_near(strtod(query(line, ".results[0] | ([.history[200:][] | log] | add / length | exp) / .rho"), NULL), 1,
                0.01, line);
  }
}

/* Along y the file is `anisotropic2d` with eps = 10^(2 (y - 1)). */
TEST(a_frozen_coefficient_is_a_constant_one) {
  const char *file = scratch_file("constant.lua", "local second = stencil { -1, 2, -1 } / h^2\nreturn { dim = 2, "
                                                  "stiffness = param('eps', 1) * tensor(second, identity) + "
                                                  "tensor(identity, second) }\n");
  for (const char *const *name = (const char *const[]){"mu", "rho", "rate_2", NULL}; *name; ++name) {
    expect_near(predict("layered2d --at 0.3,0.5", *name), predict(text("%s --set eps=0.1", file), *name), 1e-6, *name);
    expect_near(predict("layered2d", *name), predict(text("%s --set eps=0.01", file), *name), 1e-5, *name);
  }
}

/* The anisotropy is 0.1 at the bottom of a narrow valley, which no step along an axis can follow. */
TEST(the_worst_place_may_lie_along_a_diagonal) {
  const char *file =
      scratch_file("valley.lua", "local second = stencil { -1, 2, -1 } / h^2\nreturn { dim = 2, stiffness = "
                                 "(1 - 0.9 / (1 + 50 * (x - y)^2 + (x + y - 0.8)^2)) * tensor(second, identity) + "
                                 "tensor(identity, second) }\n");
  expect_near(predict(text("%s --h 1/4", file), "rho"), predict(text("%s --h 1/4 --at 0.4,0.4", file), "rho"), 2e-4,
              "rho");
  expect_near(predict("recirculating2d", "rate_3"), predict("recirculating2d --at 0.21,0.21", "rate_3"), 1e-5,
              "rate_3");
}

TEST(the_worst_place_may_lie_inside) {
  const char *file =
      scratch_file("dip.lua", "local second = stencil { -1, 2, -1 } / h^2\nreturn { dim = 2, stiffness = "
                              "(0.1 + (x - 0.3)^2 + (y - 0.62)^2) * tensor(second, identity) + "
                              "tensor(identity, second) }\n");
  const char *line = text("sama analyze %s --compute rho --json", file);
  expect_near(strtod(query(line, ".results[0].at[0]"), NULL), 0.3, 0.01, "x");
  expect_near(strtod(query(line, ".results[0].at[1]"), NULL), 0.62, 0.01, "y");
  expect_near(json_number(output_of(line), "rho"), predict("layered2d --at 0,0.5", "rho"), 1e-4, line);
}

TEST(notes_say_where_it_is_slow) {
  const char *line = "sama analyze ghost-cells2d --h 1/32 --levels 4 --cycle V";
  expect_text(run(line).err, "leaves out the boundary conditions");
  assert_string_equal(run(text("%s --walls y", line)).err, "");
  expect_text(run(text("%s --walls y --boundary top=ghost:0", line)).err, "arises at the side top (");
  expect_text(run(text("%s --walls all --boundary left=ghost:0", line)).err, "arises at the side left (");
  expect_text(run("sama analyze inclusion2d --walls all --cells 32").err, "arises near x = ");
  expect_text(run("sama analyze fd2d --steady --boundary neumann").err, "--walls");
}

TEST(figures_of_the_domain) {
  const char *figure = text("%s/figure.tex", scratch_folder()), *page = text("%s/page.html", scratch_folder());
  output_of(text("sama analyze ghost-cells2d --walls y --h 1/16 -o %s", figure));
  expect_text(file_text(figure), "slowest error");
  output_of(text("sama report layered2d --cells 16 -o %s", page));
  expect_text(file_text(page), "Where it is slow");
}

/* 1 / (x - 1/2) is infinite on a node, and log(y - 0.3) has no value below it. */
TEST(bad_input) {
  const char *form = "local second = stencil { -1, 2, -1 } / h^2\nreturn { dim = 2,\n  stiffness = %s * tensor(second, "
                     "identity) + tensor(identity, second) }\n";
  const char *at = strstr(form, "%s"), *const weights[] = {"(1 + 1 / (x - 0.5)^2)", "(2 + log(y - 0.3)^2)"};
  for (int k = 0; k < COUNT(weights); ++k) {
    const char *file = scratch_file("pole.lua", text("%.*s%s%s", (int)(at - form), form, weights[k], at + 2));
    expect_refusal(text("sama analyze %s --walls all --cells 8", file), 2, "pole.lua:3");
    expect_refusal(text("sama measure %s --cells 8", file), 2, "pole.lua:3");
    expect_refusal(text("sama analyze %s", file), 2, "pole.lua:3");
  }
  expect_refusal("sama analyze fd2d --steady --walls z", 2, "z");
  expect_refusal("sama analyze fd2d --steady --walls y --theta 1,1", 2, "theta");
  expect_refusal("sama analyze layered2d --at 0.5,1.5", 2, "--at");
  expect_refusal("sama measure fd2d --steady --boundary tpo=neumann", 2, "did you mean 'top'");
  expect_refusal("sama measure stokes2d --steady --boundary q=neumann", 2, "neither a field");
  expect_refusal("sama measure fd2d --steady --boundary robin", 2, "robin:10");
  expect_refusal("sama measure fourth-order2d --steady --boundary top=ghost:-1", 2, "layer");
  expect_refusal("sama measure inclusion2d --boundary top=ghost:-1", 2, "ghost");
  expect_refusal("sama measure fd2d --steady --boundary neumann --start one-rhs --krylov cg", 2, "stencils/fd2d.lua:");
  expect_refusal("sama analyze fd3d --steady --walls all --cells 4096", 2, "memory");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(an_exact_periodic_axis_is_the_fourier_one),
                                     cmocka_unit_test(eigenvalues_that_are_far_from_normal),
                                     cmocka_unit_test(the_solver_has_the_predicted_factor),
                                     cmocka_unit_test(a_frozen_coefficient_is_a_constant_one),
                                     cmocka_unit_test(the_worst_place_may_lie_along_a_diagonal),
                                     cmocka_unit_test(the_worst_place_may_lie_inside),
                                     cmocka_unit_test(notes_say_where_it_is_slow),
                                     cmocka_unit_test(figures_of_the_domain),
                                     cmocka_unit_test(bad_input)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
