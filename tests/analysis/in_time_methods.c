/* ParaDiag, SDC, IMEX and semi-Lagrangian steps: closed forms, the speedup model, and what is refused. */
#include "method/in_time/steps/collocation.h"
#include "support/check.h"
#include "support/dense.h"

/* A step that keeps the norm attains the bound alpha / (1 - alpha), at any number of steps. */
TEST(paradiag_has_its_closed_form) {
  expect_near(predict("wave1d --algorithm paradiag --time gauss2 --alpha 0.2 --cfl 3 --steps 1000", "rho"), 0.25, 1e-5,
              "waves");
  expect_near(predict("stokes2d --algorithm paradiag --time be --alpha 0.2 --lambda 1", "rho"), 0.25, 1e-4, "Stokes");
  const double alphas[] = {1e-12, 1e-3, 0.999};
  for (int k = 0; k < COUNT(alphas); ++k) {
    const cdouble x = alphas[k] * cpow(1 / (2 - cexp(CMPLX(0, -0.01))), 5000);
    const char *line = text("advection1d --algorithm paradiag --steps 5000 --theta 0.01 --alpha %g", alphas[k]);
    expect_near(predict(line, "rho") / cabs(x / (1 - x)), 1, 1e-9, line);
  }
}

TEST(collocation_integrates_polynomials) {
  for (int count = 1; count <= MOST_NODES; ++count) {
    const collocation c = collocation_of(count);
    for (int k = 0; k < count * (2 * count - 1); ++k) {
      const int row = k % count, power = k / count;
      double sum = 0;
      for (int j = 0; j < count; ++j) {
        sum += c.integrals[row][j] * pow(c.nodes[j], power);
      }
      if (power < count || row == count - 1) { /* the last row is Radau's rule */
        expect_near(sum, pow(c.nodes[row], power + 1) / (power + 1), 1e-14, "an integral");
      }
    }
  }
}

/* lu and min-sr-s are nilpotent in the stiff limit, and min-sr-ns in the other. */
TEST(the_sweepers_are_nilpotent_in_their_limits) {
  const sweeper_kind kinds[] = {SWEEPER_LU, SWEEPER_MIN_SR_S, SWEEPER_MIN_SR_NS};
  for (int k = 0; k < MOST_NODES * COUNT(kinds); ++k) {
    const int m = 1 + k / COUNT(kinds);
    const sweeper_kind kind = kinds[k % COUNT(kinds)];
    const collocation c = collocation_of(m);
    double values[MOST_NODES][MOST_NODES];
    collocation_sweeper(&c, kind, values);
    const matrix q = zeros(m, m), d = zeros(m, m);
    for (int n = 0; n < m * m; ++n) {
      q.entries[n] = c.integrals[n / m][n % m];
      d.entries[n] = values[n / m][n % m];
      assert_true(kind == SWEEPER_LU || values[n / m][n / m] > (n < m ? 0 : values[n / m - 1][n / m - 1]));
    }
    const matrix limit =
        kind == SWEEPER_MIN_SR_NS ? combine(1, q, -1, d) : combine(1, identity(m), -1, multiply(inverse(d), q));
    expect_near(two_norm(raised(limit, m)), 0, 1e-13 * pow(4, m), text("sweeper %d on %d nodes", kind, m));
    free_matrices();
  }
}

/* On one node, a sweep is backward Euler itself, and PFASST on equal levels is exact. */
TEST(one_node_is_backward_euler) {
  expect_near(predict("fe2d --algorithm pfasst --nodes 1 --lambda 3", "rate_1"), 0, 1e-12, "PFASST");
}

/* A constraint is the limit of a stiff equation. */
TEST(pfasst_takes_a_singular_mass) {
  const char *file =
      scratch_file("constraint.lua", "return { dim = 1, unknowns = { 'u', 'v' }, scale = 1,\n"
                                     "mass = blocks { { identity, 0 }, { 0, param('small', 0) * identity } },\n"
                                     "stiffness = blocks { { identity, identity }, { 0, identity } } }");
  const char *line = text("%s --algorithm pfasst --nodes 3x2 --sweeper be --tau 1 --steps 4 --theta 1", file);
  expect_near(predict(line, "rate_2"), predict(text("%s --set small=1e-10", line), "rate_2"), 1e-6, line);
}

static const char FORM[] = "local u, v = intervals():field('u', 'lagrange', 1)\n"
                           "return { mass = u * v * dx, stiffness = dot(grad(u), grad(v)) / 50 * dx,\n"
                           "  explicit = grad(u)[1] * v * dx, %s }\n";

static const char *with_keys(const char *name, const char *keys) {
  const char *at = strstr(FORM, "%s");
  return scratch_file(name, text("%.*s%s%s", (int)(at - FORM), FORM, keys, at + 2));
}

/* Pareschi and Russo's SSP2(2,2,2), whose result is no stage. */
TEST(a_pair_of_tableaux_on_a_weak_form) {
  const char *file = with_keys(
      "pair.lua", "tableau = { implicit = { A = { { 1 - 0.5^0.5 }, { 2^0.5 - 1, 1 - 0.5^0.5 } }, b = { 0.5, 0.5 } },\n"
                  "explicit = { A = { {}, { 1 } }, b = { 0.5, 0.5 } } }");
  const double theta = 0.9, g = 1 - sqrt(0.5), mass = (2 + cos(theta)) / 3;
  const cdouble l = 0.5 * 64 / 50 * (2 - 2 * cos(theta)) / mass, x = CMPLX(0, 0.5 * sin(theta) / mass);
  const cdouble first = 1 / (1 + g * l), second = (1 - ((1 - 2 * g) * l + x) * first) / (1 + g * l);
  const cdouble end = 0.5 * cpow(1 - (l + x) * (first + second) / 2, 3);
  expect_near(predict(text("%s --algorithm paradiag --alpha 0.5 --steps 3 --cfl 0.5 --theta 0.9", file), "rho"),
              cabs(end / (1 - end)), 1e-12, file);
}

TEST(other_schemes_take_the_sum_and_a_coarse_level_its_own_part) {
  const char *sum =
      scratch_file("sum.lua", "local u, v = intervals():field('u', 'lagrange', 1)\nreturn { mass = u * v * dx,\n"
                              "stiffness = (dot(grad(u), grad(v)) / 50 + grad(u)[1] * v) * dx }");
  const char *const methods[] = {"--time cn", "--algorithm mgrit --time sdirk2 --coarsen 2 --galerkin",
                                 "--algorithm mgrit --walls x --h 1/16"};
  for (int k = 0; k < COUNT(methods); ++k) {
    expect_near(predict(text("%s --cfl 1 %s", with_keys("split.lua", ""), methods[k]), "rate_1"),
                predict(text("%s --cfl 1 %s", sum, methods[k]), "rate_1"), 1e-7, methods[k]);
  }
  const char *line = text("%s --algorithm parareal --time imex1 --cfl 1 --theta 1",
                          with_keys("coarse.lua", "coarse = { explicit = grad(u)[1] * v / 2 * dx }"));
  const double mass = (2 + cos(1)) / 3, l = 64.0 / 50 * (2 - 2 * cos(1)) / mass;
  const cdouble x = CMPLX(0, sin(1) / mass), coarse = (1 - x) / (1 + 2 * l);
  expect_near(predict(line, "rho_long"), cabs(cpow((1 - x) / (1 + l), 2) - coarse) / (1 - cabs(coarse)), 1e-5, line);
}

/* A shift by whole cells is exact. Across the axes, the step is the product of those along them. */
TEST(semi_lagrangian_steps) {
  expect_near(predict("advection1d --algorithm parareal --time semi-lagrangian:4 --cfl 3", "rate_1"), 0, 1e-12,
              "whole cells");
  const char *plane =
      scratch_file("plane.lua", "return { dim = 2, mass = identity, stiffness = (tensor(stencil { -1, 1, 0 }, identity)"
                                " + tensor(identity, stencil { 0, 1, -1 }) / 2) / h }");
  const cdouble step = (0.4 + 0.6 * cexp(CMPLX(0, -1))) * (0.7 + 0.3 * cexp(CMPLX(0, 2))) / 2;
  expect_near(
      predict(
          text("%s --algorithm paradiag --alpha 0.5 --steps 1 --time semi-lagrangian:1 --cfl 0.6 --theta 1,2", plane),
          "rho"),
      cabs(step / (1 - step)), 1e-12, plane);
  const char *line =
      text("%s --algorithm mgrit --time-coarsen 4 --cfl 1.7 --steps 64 --samples 16 --time semi-lagrangian", plane);
  assert_true(predict(text("%s-corrected:3", line), "rate_2") < 0.4 && predict(text("%s:3", line), "rate_2") > 1);
}

/* The formulas of docs/speedup.md. */
TEST(the_speedups) {
  const char *heat = "fd1d --lambda 1 --steps 64 --processors 64 --message-cost 0.1";
  const char *line = text("%s --algorithm paradiag --time be", heat);
  expect_near(predict(line, "speedup"), 64 / (predict(line, "cycles") * (2 + 1.3)), 1e-12, line);
  line = text("%s --algorithm pfasst --nodes 3x2", heat);
  const double sweeps =
      strtod(query("sama analyze fd1d --lambda 1 --algorithm sdc --sweeper be,lu,jacobi,min-sr-ns,min-sr-s --json",
                   "[.results[].cycles | numbers] | min"),
             NULL);
  expect_near(predict(line, "speedup"),
              64 * sweeps / (63 * (2.0 / 3 + 0.1) + predict(line, "cycles") * (5.0 / 3 + 0.2)), 1e-12, line);
  for (int shared = 0; shared < 2; ++shared) {
    line = text("fd1d --lambda 1 --algorithm sdc --processors 3 --sweeper %s", shared ? "min-sr-s" : "lu");
    expect_near(predict(line, "speedup"), (shared ? 3 : 1) * sweeps / predict(line, "cycles"), 1e-12, line);
  }
  line = text("%s --time be", heat);
  const double each = predict("fd1d --lambda 1 --time be --steps 1", "cycles");
  expect_near(predict(line, "speedup"), 64 * each / (predict(line, "cycles") * (2 + 6 + 3 * 6 * 0.1 * each)), 1e-12,
              line);
  assert_string_equal(
      query(text("sama analyze %s --time be --algorithm waveform,parareal,paradiag,pfasst --json", heat),
            "[.results[] | .speedup > 0] | [length, all]"),
      "[4,true]\n");
}

TEST(tune_and_report) {
  assert_string_equal(
      query("sama tune fd1d --algorithm sdc --lambda 16 --sweeper be,lu,jacobi --json", ".results[0].sweeper"), "lu\n");
  assert_string_equal(
      query("sama tune fd1d --algorithm paradiag --lambda 1 --processors 32 --json", ".results[0].alpha"), "1e-05\n");
  const char *const methods[] = {
      "fd1d --algorithm paradiag --time bdf2", "fd2d --algorithm pfasst --nodes 3x2 --steps 4 --processors 4",
      "advection-diffusion1d --algorithm sdc", "advection1d --algorithm mgrit --time semi-lagrangian:1"};
  for (int k = 0; k < COUNT(methods); ++k) {
    const char *page = text("%s/page.html", scratch_folder());
    output_of(text("sama report %s --cfl 0.3 --cells 8 -o %s", methods[k], page));
    expect_text(file_text(page), "cycles reduce any error");
  }
}

TEST(a_file_keeps_its_own_nodes_and_alpha) {
  const char *file =
      scratch_file("own.lua", "return { dim = 1, mass = identity, stiffness = param('alpha', 2) * param('nodes', 1) * "
                              "stencil { -1, 2, -1 } / h^2 }");
  assert_string_equal(
      query(text("sama analyze %s --algorithm paradiag --lambda 1 --alpha 0.1,0.2 --set alpha=3,4 --json", file),
            "[.results[] | [.alpha, .sama_alpha]]"),
      "[[3,0.1],[3,0.2],[4,0.1],[4,0.2]]\n");
  assert_string_equal(query(text("sama tune %s --algorithm sdc --lambda 0.01 --vary nodes=0.5:1.5 --json", file),
                            "[.results[0].nodes, .settings.sama_nodes]"),
                      "[0.5,3]\n");
}

TEST(notes) {
  const char *const cases[][2] = {
      {"fd1d --algorithm paradiag --alpha 1e-9", "the diagonalization's rounding"},
      {"fd1d --algorithm paradiag --time fe --steps 4096", "fe is unstable"},
      {"advection-diffusion1d --algorithm mgrit --time imex1 --set nu=0 --time-coarsen 64 --steps 64",
       "imex1 is unstable on level 2"},
      {"advection-diffusion1d --algorithm pfasst --set nu=0 --h 1", "one sweep is unstable"},
      {"advection-diffusion1d --algorithm mgrit --time semi-lagrangian:1", "drops the rest"},
      {"fd1d --algorithm mgrit --time ars222", "no key `explicit`"},
      {"fd1d --algorithm sdc --steps 8", "--steps has no effect"},
      {"fd1d --algorithm mgrit --alpha 0.1", "--alpha has no effect"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const run_result result = run(text("sama analyze %s --lambda 8 --compute rate_1", cases[k][0]));
    assert_int_equal(result.status, 0);
    expect_text(result.err, cases[k][1]);
  }
}

TEST(what_has_no_meaning_is_told_the_nearest_that_has) {
  const char *const cases[][2] = {
      {"fd1d --algorithm sdc --time radau3", "--nodes 3"},
      {"fd1d --algorithm sdc --nodes 3x2", "--algorithm mlsdc"},
      {"fd1d --algorithm mlsdc --nodes 2x3", "--nodes 3x2"},
      {"fd1d --algorithm pfasst --nodes 5x3x2 --levels 2", "--levels 3"},
      {"fd1d --algorithm pfasst --nodes 9", "from 1 to 8"},
      {"fd1d --algorithm sdc --compute rho_long", "use rho"},
      {"fd1d --algorithm mgrit --time-coarsen 4x2x2 --levels 3", "--levels 4"},
      {"fd1d --algorithm mgrit --time-coarsen 4x", "as in 4x2"},
      {"fd1d --algorithm mgrit --time-coarsen 4x1", "from 2 to"},
      {"fd1d --algorithm mgrit --relax FxFC", "FCF"},
      {"fd1d --algorithm mgrit --time bdf2 --steps 33", "--steps 34"},
      {"fd1d --algorithm mgrit --coarse-time bdf2", "--time bdf2"},
      {"fd1d --algorithm paradiag --alpha 1", "--alpha must be"},
      {"fd1d --algorithm paradiag --time bdf3", "bdf2"},
      {"fd1d --algorithm paradiag --compute rho_long", "use rho"},
      {"advection-diffusion1d --time imex1", "--algorithm mgrit"},
      {"advection1d --algorithm mgrit --coarse-time semi-lagrangian-corrected:2", "semi-lagrangian-corrected:3"},
      {"advection1d --algorithm mgrit --coarse-time semi-lagrangian-corrected:3", "use semi-lagrangian-corrected:1"},
      {"advection1d --algorithm mgrit --time semi-lagrangian:6", "from 1 to 5"},
      {"advection1d --algorithm mgrit --time semi-lagrangian:1 --walls x", "--walls"},
      {"fd1d --algorithm mgrit --time semi-lagrangian:1", "no first derivative"},
      {"wave1d --algorithm mgrit --time semi-lagrangian:1", "one velocity"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    expect_refusal(text("sama analyze %s --cfl 0.7", cases[k][0]), 2, cases[k][1]);
  }
  expect_refusal("sama measure advection1d --algorithm mgrit --time semi-lagrangian:1 --boundary dirichlet", 2,
                 "periodic");
  expect_refusal(
      text("sama analyze %s",
           with_keys("bad.lua", "tableau = { A = { { 1 } }, b = { 1 }, explicit = { A = { { 1 } }, b = { 1 } } }")),
      2, "bad.lua:3");
}

/* The factor depends on lambda sin^2(theta / 2) alone, so a larger lambda only moves its peaks towards the origin. */
TEST(the_highest_of_several_peaks_is_found_at_any_scale) {
  const char *const lines[][2] = {{"fd1d --algorithm sdc", "rho"},
                                  {"fd2d --algorithm sdc --sweeper min-sr-s", "rho"},
                                  {"fd1d --algorithm mlsdc", "rho"},
                                  {"fd1d --algorithm mgrit --time sdirk3", "rho_long"}};
  for (int k = 0; k < COUNT(lines); ++k) {
    const double sampled = predict(text("%s --lambda 8 --samples 512", lines[k][0]), lines[k][1]);
    for (int power = 9; power < 30; ++power) {
      const char *line = text("%s --lambda %g", lines[k][0], pow(1.45, power) * 3);
      expect_near(predict(line, lines[k][1]), sampled, 2e-3 * sampled, line);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(paradiag_has_its_closed_form),
                                     cmocka_unit_test(collocation_integrates_polynomials),
                                     cmocka_unit_test(the_sweepers_are_nilpotent_in_their_limits),
                                     cmocka_unit_test(one_node_is_backward_euler),
                                     cmocka_unit_test(pfasst_takes_a_singular_mass),
                                     cmocka_unit_test(a_pair_of_tableaux_on_a_weak_form),
                                     cmocka_unit_test(other_schemes_take_the_sum_and_a_coarse_level_its_own_part),
                                     cmocka_unit_test(semi_lagrangian_steps),
                                     cmocka_unit_test(the_speedups),
                                     cmocka_unit_test(tune_and_report),
                                     cmocka_unit_test(a_file_keeps_its_own_nodes_and_alpha),
                                     cmocka_unit_test(notes),
                                     cmocka_unit_test(what_has_no_meaning_is_told_the_nearest_that_has),
                                     cmocka_unit_test(the_highest_of_several_peaks_is_found_at_any_scale)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
