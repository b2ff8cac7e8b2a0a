/* The program's commands, formats and refusals, as a user meets them. */
#include "support/check.h"

TEST(the_default_table_warns_of_the_first_cycles) {
  const run_result result = run("sama analyze fe2d");
  expect_text(result.out,
              "  lambda        mu       rho   rate_10            theta\n   2^-12  0.599298  0.359158  0.36");
  expect_text(result.out, "\n     2^0  0.195418  0.028079  0.307");
  expect_text(result.out, "\n    2^12  0.432353  0.073308");
  expect_text(result.out, "rho is only the limit");
  assert_string_equal(result.err, "");
  assert_null(strstr(output_of("sama analyze fd2d --time steady"), "lambda"));
}

TEST(a_measurement_says_how_many_grids_the_prediction_has) {
  expect_text(output_of("sama measure fd1d --time steady"), "predicted, for 2 grids.");
  expect_text(output_of("sama measure fd1d --time steady --levels 6"), "predicted, for 4 grids.");
  expect_text(output_of("sama measure fd1d --time steady --cycle V,W"), "predicted_levels\n");
}

TEST(a_likely_decimal_comma_is_pointed_out) {
  expect_text(run("sama analyze anisotropic2d --set eps=0,01").err, "for a decimal, write 0.01");
  expect_refusal("sama analyze fd1d --lambda 0,25", 2, "for a decimal, write 0.25");
  assert_string_equal(run("sama analyze fd1d --lambda 1,25 --pre 0,2 --correction 0,1").err, "");
}

TEST(json_and_csv_have_the_same_names) {
  const char *line = "sama analyze anisotropic2d --set eps=1,1/4 --omega 0.5:0.25:1 --smoother jacobi --compute mu,rho";
  assert_string_equal(
      query(text("%s --format json", line),
            "[.settings.pre, .settings.smoother, (.results | length), .results[4].eps, .results[4].omega]"),
      "[1,\"jacobi\",6,0.25,0.75]\n");
  const char *names = query(text("%s --format json", line), ".results[0] | keys_unsorted | join(\",\")");
  assert_string_equal(names, "eps,omega,smoother,mu,rho,theta\n");
  assert_memory_equal(output_of(text("%s --format csv", line)), names, strlen(names));
  assert_string_equal(query("sama measure fd1d --lambda 1 --iterations 7 --format json",
                            ".results[0] | [(.history | length), .history[6] == .last, .mean < .rate_7, .boundary]"),
                      "[7,true,true,\"dirichlet\"]\n");
  assert_string_equal(query("sama analyze helmholtz2d --set damping=0 --format json",
                            ".results[0] | [.rho, (.note | test(\"singular\"))]"),
                      "[\"inf\",true]\n");
}

TEST(spellings_of_the_same_case) {
  const char *expected = output_of("sama analyze anisotropic2d --time bdf2 --lambda 0.25 --set eps=0.5 --cycle V "
                                   "--smoother line-x --compute rho --format csv");
  assert_string_equal(output_of("sama ANALYZE Anisotropic2D --Time=BDF2 --LAMBDA 2^\u22122 --set EPS=1/2 --cycle v "
                                "--smoother Line-X --compute RHO --format CSV"),
                      expected);
  expect_near(json_number(output_of("sama analyze fe2d --tau 2^-10 --h 1/32 --compute rho --format json"), "rho"),
              0.028079, 1e-6, "tau");
}

TEST(the_output_does_not_depend_on_the_threads) {
  const char *const lines[] = {"analyze fe2d", "measure fe2d --lambda 1",
                               "tune fd2d --lambda 1,8 --vary omega=0.5:1.5"};
  for (int k = 0; k < COUNT(lines); ++k) {
    assert_string_equal(output_of(text("sama %s --format json --threads 1", lines[k])),
                        output_of(text("sama %s --format json --threads 3", lines[k])));
  }
}

TEST(the_file_gives_defaults_and_the_command_line_overrides_them) {
  const char *file = scratch_file(
      "defaults.lua", "return { dim = 2, stiffness = import('fd2d').stiffness,\n"
                      "  method = { smoother = 'jacobi', omega = 4 / 5, post = { 0, 1 }, compute = 'rho' } }");
  assert_string_equal(query(text("sama analyze %s --format json", file), "[.results[].rho * 1e4 | round]"),
                      "[6000,3600]\n");
  expect_near(
      json_number(output_of(text("sama analyze %s --smoother gs --omega 1 --post 0 --format json", file)), "rho"), 0.4,
      1e-6, "rho");
  expect_refusal(
      text("sama analyze %s",
           scratch_file("typo.lua",
                        "return { dim = 1, stiffness = import('fd1d').stiffness,\n method = { omgea = 1 } }")),
      2, "typo.lua:2: unknown option 'omgea'; did you mean 'omega'?");
  expect_refusal(
      text("sama analyze %s",
           scratch_file("writer.lua",
                        "return { dim = 1, stiffness = import('fd1d').stiffness, method = { plot = 'x.svg' } }")),
      2, "belongs to the command line");
}

TEST(tune_finds_the_known_weights) {
  for (int dim = 2; dim <= 3; ++dim) {
    const char *json = output_of(
        text("sama tune fd%dd --time steady --smoother jacobi --vary omega=0.5:1.5 --minimize mu --format json", dim));
    expect_near(json_number(json, "omega"), 2.0 * dim / (2 * dim + 1), 1e-5, "omega");
    expect_near(json_number(json, "mu"), (2.0 * dim - 1) / (2 * dim + 1), 1e-5, "mu");
  }
  const char *two = output_of("sama tune fd2d --time steady --smoother jacobi --vary omega1=0.3:1 --vary omega2=1:2 "
                              "--minimize mu --format json");
  expect_near(json_number(two, "mu"), sqrt(9.0 / 41), 1e-5, "two weights are Chebyshev's");
  expect_near(
      json_number(
          output_of(
              "sama tune anisotropic2d --vary eps=0.1:3 --smoother jacobi --omega 0.8 --minimize mu --format json"),
          "eps"),
      1, 1e-3, "eps");
  assert_string_equal(
      query("sama tune anisotropic2d --smoother jacobi,line-y,gs --format json", "[.results[].smoother]"),
      "[\"line-y\",\"gs\",\"jacobi\"]\n");
}

TEST(tune_minimizes_the_worst_case) {
  const char *json = output_of("sama tune fe2d --vary omega=0.5:1.5 --format json");
  const double omega = json_number(json, "omega"), rho = json_number(json, "rho");
  for (int side = -1; side <= 1; ++side) {
    const double worst =
        strtod(query(text("sama analyze fe2d --omega %.17g --compute rho --format json", omega + 0.01 * side),
                     "[.results[].rho] | max"),
               NULL);
    expect_within(worst - rho, side ? 1e-4 : -1e-9, side ? 0.05 : 1e-9, "the worst case");
  }
}

/* The search takes lower bounds there. The highest frequency is multiplied by 1 - 2 omega in each of two sweeps. */
TEST(tune_gives_the_true_value_where_every_choice_is_hopeless) {
  const char *json = output_of("sama tune fd1d --steady --smoother jacobi --vary omega=20:30 --format json");
  expect_near(json_number(json, "omega"), 20, 1e-5, "omega");
  expect_near(json_number(json, "rho"), 39 * 39, 1e-2, "rho");
}

TEST(check_holds_a_file_to_its_expectations) {
  const char *pattern = "return { dim = 1, stiffness = import('fd1d').stiffness,\n expect = { { %s } } }";
  expect_text(output_of(text("sama check %s", scratch_file("right.lua", text(pattern, "pre = 1, mu = 1 / sqrt(5)")))),
              "mu is 0.447214");
  const run_result wrong = run(text("sama check %s", scratch_file("wrong.lua", text(pattern, "mu = 0.45"))));
  assert_int_equal(wrong.status, 1);
  expect_text(wrong.out, "MISMATCH");
  const run_result typo = run(text("sama check %s", scratch_file("slip.lua", text(pattern, "rho_lng = 0.45"))));
  assert_int_equal(typo.status, 2);
  expect_text(typo.err, "slip.lua:2: row 1 of expect: unknown quantity");
}

TEST(bad_usage_gets_one_message) {
  const char *const cases[][2] = {
      {"", "a command is missing"},
      {"analyse fe2d", "did you mean 'analyze'"},
      {"analyze", "needs a stencil file"},
      {"analyze fe2e", "did you mean 'fe2d'"},
      {"analyze no/such.lua", "neither a file nor"},
      {"analyze /tmp/", "Is a directory"},
      {"analyze /dev/zero", "not a regular file"},
      {"analyze fe2d --lamda 1", "did you mean 'lambda'"},
      {"analyze fe2d --lambda", "needs a value"},
      {"analyze fe2d --lambda 0,5", "positive number"},
      {"analyze fe2d --lambda nan", "not a finite number"},
      {"analyze fe2d --lambda 1 --tau 1", "not both"},
      {"analyze fe2d --omega 1:0.1:0", "never reaches"},
      {"analyze fe2d --omega 0.5:1.2", "needs a step"},
      {"analyze fe2d --omega 0:1e-9:1", "more than 100000"},
      {"analyze fe2d --omega 0:1e-4:1", "the limit is 100000"},
      {"analyze fe2d --pre 1.5", "whole number"},
      {"analyze fe2d --steps 1e6", "from 1 to 65536"},
      {"analyze fe3d --samples 2,1e5 --compute rho", "the limit is"},
      {"analyze fd3d --smoother block-jacobi:3 --coarsen 2,4 --lambda 1 --compute rho", "1728 rows"},
      {"analyze fe2d --samples 1", "but the origin"},
      {"analyze fe2d --time bdf7", "unknown time scheme"},
      {"analyze fe2d --time l1:1.5", "between 0 and 1"},
      {"analyze helmholtz2d --time cn", "needs a mass"},
      {"analyze fe2d --compute roh", "did you mean 'rho'"},
      {"analyze fe2d --compute rate_0", "number of cycles"},
      {"analyze fe2d --compute condition", "gs-backward"},
      {"analyze qp1d --compute mu", "no frequency is high"},
      {"analyze fe2d --format xml", "table, csv, json"},
      {"analyze fe2d --levels 20", "use fewer levels"},
      {"analyze fe3d --levels 4 --coarsen 3 --compute typical_3", "needs the whole block"},
      {"analyze fe2d --seed 8", "not an option of analyze"},
      {"analyze fe2d --hx 1", "do not use hx"},
      {"analyze fe2d --omega3 1", "2 sweeps"},
      {"analyze fe2d --plot /no/such/a.svg", "cannot write"},
      {"analyze fe2d --plot fe2d.lua", "should not end in .lua"},
      {"analyze anisotropic2d --set esp=1", "did you mean 'eps'"},
      {"analyze anisotropic2d --set eps=-1", "zero diagonal"},
      {"analyze elasticity2d --set nu=0.5", "infinite"},
      {"analyze qp2d --set degree=two", "needs a number"},
      {"analyze qp3d --set degree=11", "limit"},
      {"measure fe2d --cells 63", "63 cells"},
      {"measure fe3d --cells 4096 --lambda 1", "GiB of memory"},
      {"tune fe2d", "something to choose"},
      {"tune fe2d --vary steps=1:3", "not continuous"},
      {"show anisotropic2d --set eps=1", "stays symbolic"},
      {"gen fe2d", "-o is missing"},
  };
  for (int k = 0; k < COUNT(cases); ++k) {
    expect_refusal(text("sama %s", cases[k][0]), 2, cases[k][1]);
  }
  expect_refusal("SAMA_CC=no-such-compiler sama analyze fe2d", 1, "'no-such-compiler' was not found");
  expect_refusal("SAMA_CC=false sama analyze fe2d", 1, "failed");
  expect_refusal(text("sh -c '%s analyze fd1d --lambda 1 >/dev/full'", SAMA_PROGRAM), 1, "standard output");
}

TEST(help_version_and_list) {
  const char *const names[] = {"analyze", "measure", "tune", "report", "show", "gen", "check", "list"};
  for (int k = 0; k < COUNT(names); ++k) {
    expect_text(output_of("sama --help"), names[k]);
    expect_text(output_of(text("sama %s --help", names[k])), text("Usage: sama %s", names[k]));
  }
  assert_string_equal(output_of("sama --version"), text("sama %s\n", sama_version()));
  expect_text(output_of("sama list"), "fe3d-lumped");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_default_table_warns_of_the_first_cycles),
                                     cmocka_unit_test(a_measurement_says_how_many_grids_the_prediction_has),
                                     cmocka_unit_test(a_likely_decimal_comma_is_pointed_out),
                                     cmocka_unit_test(json_and_csv_have_the_same_names),
                                     cmocka_unit_test(spellings_of_the_same_case),
                                     cmocka_unit_test(the_output_does_not_depend_on_the_threads),
                                     cmocka_unit_test(the_file_gives_defaults_and_the_command_line_overrides_them),
                                     cmocka_unit_test(tune_finds_the_known_weights),
                                     cmocka_unit_test(tune_minimizes_the_worst_case),
                                     cmocka_unit_test(tune_gives_the_true_value_where_every_choice_is_hopeless),
                                     cmocka_unit_test(check_holds_a_file_to_its_expectations),
                                     cmocka_unit_test(bad_usage_gets_one_message),
                                     cmocka_unit_test(help_version_and_list)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
