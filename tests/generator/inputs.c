/* Files as people write them: each gives the right value, or says what is in doubt. */
#include "support/check.h"

static run_result analyzed(const char *file, const char *options) {
  const run_result result = run(text("sama analyze %s/tests/inputs/%s.lua %s --json", SAMA_ROOT, file, options));
  EXPECT(result.status == 0, "%s: %s", file, result.err);
  return result;
}

TEST(each_file_gives_its_value_and_its_message) {
  static const struct {
    const char *file, *options, *quantity;
    double value;
    const char *message;
  } cases[] = {
      {"numeric-convection", "--lambda 1", "mu", 0.216946, "convection term"},
      {"numeric-reaction", "--lambda 1", "mu", 0.327869, "cannot be rediscretized"},
      {"numeric-reaction", "--lambda 1 --galerkin", "mu", 0.327869, NULL},
      {"rounded", "--lambda 1", "rho", 0.040924, "note: "},
      {"latex-blanks", "", "rho", 0.153134, "blank cells"},
      {"h-assigned", "--lambda 1", "mu", 0.499939, "--h"},
      {"star", "--steady", "rho", 0.192464, NULL},
      {"latex-prefactor", "--steady", "rho", 0.192464, NULL},
      {"matlab-display", "--steady", "rho", 0.192464, NULL},
      {"symbols-in-text", "", "rho", 0.961172, NULL},
      {"q2-no-transfer", "--set natural=false --pre 2 --post 2", "rho", 0.051960, "own interpolation"},
      {"dg-period-slip", "", "rho", 1, "period counts fine cells"},
      {"dg-periodic", "--omega 1.24491 --set delta=2.30288 --set c=0.8", "rho", 0.1536, "factor 0.4456"},
      {"dg-periodic", "--omega 1.24491 --set delta=2.30288 --set c=0.8 --cells 64", "rho", 0.4456, NULL},
  };
  for (int k = 0; k < COUNT(cases); ++k) {
    const run_result result = analyzed(cases[k].file, cases[k].options);
    expect_near(json_number(result.out, cases[k].quantity), cases[k].value, 2e-4, cases[k].file);
    EXPECT(cases[k].message ? strstr(result.err, cases[k].message) != NULL : !result.err[0], "%s: %s", cases[k].file,
           result.err);
  }
}

TEST(a_typed_reaction_leaves_the_scale_at_one) {
  const char *json = analyzed("numeric-reaction-steady", "").out;
  const char *stated = scratch_file("stated.lua", "return { dim = 2, scale = 1, stiffness = import('fd2d').stiffness\n"
                                                  "+ 0.1 * identity / h^2 }");
  expect_near(json_number(json, "rho"), predict(stated, "rho"), 1e-6, "rho");
  expect_text(json, "\"scale\": \"1\"");
  expect_text(output_of("sama analyze fe2d --steady --json"), "\"scale\": \"h^2\"");
  expect_text(output_of("sama show fe3d"), "scale = h^3");
}

TEST(an_unbounded_norm_has_no_count_of_cycles) {
  const char *options = "--hx 0.125 --hy 0.0625 --hz 0.125 --compute cycles,rate_10";
  const run_result result = analyzed("cell-centred3d", options);
  assert_true(isinf(json_number(result.out, "cycles")) && isinf(json_number(result.out, "rate_10")));
  expect_text(result.err, "of 8 x 16 x 8 cells, cycles is");
  const double on_grid = json_number(analyzed("cell-centred3d", "--h 1/16 --cells 16 --compute cycles").out, "cycles");
  expect_text(analyzed("cell-centred3d", "--h 1/16 --compute cycles").err, text("cycles is %.0f", on_grid));
  assert_true(isinf(json_number(analyzed("cell-centred3d", "--compute rate_5000").out, "rate_5000")));
}

TEST(tune_counts_the_mode_at_the_origin) {
  const char *file = text("%s/tests/inputs/dg-periodic.lua --set delta=2.30288 --set c=0.8", SAMA_ROOT);
  const char *tuned = output_of(text("sama tune %s --vary omega=0.5:1.5 --json", file));
  const char *measured =
      output_of(text("sama measure %s --omega %.9g --boundary periodic --levels 2 --iterations 200 --json", file,
                     json_number(tuned, "omega")));
  expect_near(json_number(measured, "last"), json_number(tuned, "rho"), 3e-3, "the solver");
}

/* Each weight moves by up to a relative 1e-3, 1e-5 or 1e-7, and some of them not at all. */
TEST(a_small_change_of_the_weights_changes_little_or_brings_a_message) {
  static const struct {
    const char *power;
    double weights[5];
  } stencils[] = {{"/ h^2", {0, -1, 2, -1, 0}}, {"", {0, -1, 2, -1, 0}},          {"/ h", {0, -1, 2, -1, 0}},
                  {"/ h", {0, -1, 1, 0, 0}},    {"", {1, -16, 30, -16, 1}},       {"", {1, -4, 6, -4, 1}},
                  {"", {0, 1, 4, 1, 0}},        {"/ h^2", {0, -1.5, 2, -0.5, 0}}, {"* h", {0, -1, 6, -1, 0}}};
  int silent = 0;
  for (uint64_t round = 0; round < 4 * COUNT(stencils); ++round) {
    const double *w = stencils[round / 4].weights, size = pow(10, -3.0 - 2.0 * (double)(round % 3));
    double values[2][2], d[5];
    bool message = false;
    for (int changed = 0; changed < 2; ++changed) {
      for (int k = 0; k < 5; ++k) {
        d[k] = w[k] * changed * size * (uniform(round, (uint64_t)k) - 0.5) * (uniform(round, 9U + (uint64_t)k) < 0.7);
      }
      d[2] = round % 4 == 3 ? -(d[0] + d[1] + d[3] + d[4]) : d[2]; /* the sum stays */
      const char *file = scratch_file(
          text("changed%d.lua", changed),
          text("return { dim = 1, mass = identity, stiffness = stencil { %.17g, %.17g, %.17g, %.17g, %.17g } %s }",
               w[0] + d[0], w[1] + d[1], w[2] + d[2], w[3] + d[3], w[4] + d[4], stencils[round / 4].power));
      const run_result result =
          run(text("sama analyze %s --lambda 1 --compute mu,rho --json %s", file, round % 2 ? "--galerkin" : ""));
      values[changed][0] = json_number(result.out, "mu");
      values[changed][1] = json_number(result.out, "rho");
      message = result.err[0];
    }
    silent += !message;
    for (int k = 0; !message && k < 2; ++k) {
      expect_near(values[1][k], values[0][k], 20 * size + 1e-5, text("round %d", (int)round));
    }
  }
  expect_within(silent, 6, 30, "the rounds without a message");
}

TEST(the_usual_spellings_are_the_same_case) {
  const char *const pairs[][2] = {{"--nu1 2 --nu2 0 --dt 1e-3 --time bdf1 --smoother rbgs",
                                   "--pre 2 --post 0 --tau 1e-3 --time be --smoother red-black"},
                                  {"--steady --smoother sor --omega 1.2", "--time steady --smoother gs --omega 1.2"},
                                  {"--steady --smoother ssor", "--time steady --smoother gs-symmetric"}};
  for (int k = 0; k < COUNT(pairs); ++k) {
    expect_near(predict(text("fd2d %s", pairs[k][0]), "rho"), predict(text("fd2d %s", pairs[k][1]), "rho"), 0,
                pairs[k][0]);
  }
  const char *listed = output_of("sama analyze fd1d --lambda 0.001,0.01,0.1,1 --compute rho --csv");
  const char *const ranges[] = {"1e-3:1",      "1e-3:1e0",         "0.001:x10:1",
                                "0.001:*10:5", "logspace(-3,0,4)", "geomspace(1e-3,1,4)"};
  for (int k = 0; k < COUNT(ranges); ++k) {
    assert_string_equal(output_of(text("sama analyze fd1d --lambda %s --compute rho --csv", ranges[k])), listed);
  }
  expect_refusal("sama analyze anisotropic2d --eps 0.1", 2, "'eps'; for a parameter of the file, write --set eps=0.1");
  expect_refusal("sama analyze fd1d --time bdf6", 2, "the choices are");
}

TEST(an_option_without_effect_is_pointed_out) {
  const char *const cases[][2] = {{"fd1d --steady --cycle V", "--cycle has no effect on two grids"},
                                  {"fd1d --steady --post 0 --post-omega 0.5", "--post-omega has no effect"},
                                  {"fd1d --steady --omega 2 --omega1 1 --omega2 1", "--omega has no effect"},
                                  {"fd1d --lambda 1 --steps 8 --compute rho", "--steps has no effect"},
                                  {"fd1d --steady --galerkin --compute mu", "--coarse has no effect"},
                                  {"stokes2d --steady --smoother vanka-symmetric --compute mu", "additive"},
                                  {"fd2d --steady --restriction injection", "--prolongation linear"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    expect_text(run(text("sama analyze %s", cases[k][0])).err, cases[k][1]);
  }
  assert_string_equal(run("sama analyze fd1d --steady --cycle V --levels 2,3 --post 0,1 --post-omega 0.9").err, "");
}

TEST(names_of_a_file_keep_their_fields) {
  const char *file = scratch_file("named.lua", "return { dim = 1, stiffness = (param('dt', 1) + param('scale', 2))\n"
                                               "* import('fd1d').stiffness }");
  const char *json = output_of(text("sama analyze %s --json", file));
  expect_text(json, "\"dt\": 1, \"scale\": 2");
  expect_text(json, "\"sama_scale\": \"1\"");
}

TEST(the_solver_takes_the_widths_of_the_axes) {
  const char *stretched = output_of("sama measure fd2d --steady --hx 10/64 --json");
  const char *anisotropic = output_of("sama measure anisotropic2d --json");
  expect_near(json_number(stretched, "last"), json_number(anisotropic, "last"), 1e-9, "last");
  expect_near(json_number(stretched, "rho"), 0.961172, 1e-5, "rho");
}

TEST(a_sweep_past_a_limit_is_refused_before_any_work) {
  expect_refusal("sama analyze jump2d --set size=1:501", 2, "501 kernels");
  expect_refusal("sama measure fd3d --cells 4,4096 --lambda 1", 2, "GiB of memory");
  expect_refusal(
      "sama measure fd3d --cells 4,512 --steady --smoother plane-xy-symmetric --levels 2 --boundary periodic "
      "--coarse galerkin --prolongation cubic",
      2, "GiB of memory");
  expect_refusal("sama analyze fd2d --lambda 1 --levels 4 --steps 2,65536 --time radau3 --compute rate_2", 2,
                 "GiB of memory");
  expect_refusal("sama analyze fd1d --cells 8,9", 2, "a multiple");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_file_gives_its_value_and_its_message),
                                     cmocka_unit_test(a_typed_reaction_leaves_the_scale_at_one),
                                     cmocka_unit_test(an_unbounded_norm_has_no_count_of_cycles),
                                     cmocka_unit_test(tune_counts_the_mode_at_the_origin),
                                     cmocka_unit_test(a_small_change_of_the_weights_changes_little_or_brings_a_message),
                                     cmocka_unit_test(the_usual_spellings_are_the_same_case),
                                     cmocka_unit_test(an_option_without_effect_is_pointed_out),
                                     cmocka_unit_test(names_of_a_file_keep_their_fields),
                                     cmocka_unit_test(the_solver_takes_the_widths_of_the_axes),
                                     cmocka_unit_test(a_sweep_past_a_limit_is_refused_before_any_work)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
