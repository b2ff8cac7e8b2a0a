/* Tables for papers, and what a first guess is told. */
#include "support/check.h"

/* One sweep of Jacobi in 1D has mu = max(|1 - omega|, |1 - 2 omega|), however many there are. */
#define JACOBI "sama analyze fd1d --steady --smoother jacobi --pre 1,2 --omega 0.5,0.625,1 --compute mu "

TEST(a_pivot_spreads_either_list) {
  expect_text(output_of(JACOBI "--pivot pre --digits 3 --format markdown"),
              "\n\n| omega | pre=1 | pre=2 |\n| ---: | ---: | ---: |\n| 0.5 | 0.500 | 0.500 |\n"
              "| 0.625 | 0.375 | 0.375 |\n| 1 | 1.000 | 1.000 |\n");
  expect_text(output_of(JACOBI "--pivot weight --digits 1"),
              "\npre  omega=0.5  omega=0.625  omega=1\n  1        0.5          0.4      1.0\n");
  expect_text(output_of(JACOBI "--pivot pre --digits 1 --format latex"), "0.625 & 0.4 & 0.4 \\\\");
}

TEST(each_pivoted_value_is_that_of_its_case) {
  const char *table = output_of("sama analyze fd2d fe2d --steady --smoother gs,red-black --pre 1:3 --compute mu,rho "
                                "--pivot smoother --format markdown");
  for (int k = 0; k < 6; ++k) {
    const char *file = k % 2 ? "fe2d" : "fd2d", *line = text("%s --steady --pre %d --smoother", file, k / 2 + 1);
    expect_text(table, text("| %s | %d | %.6f | %.6f | %.6f | %.6f |", file, k / 2 + 1,
                            predict(text("%s gs", line), "mu"), predict(text("%s red-black", line), "mu"),
                            predict(text("%s gs", line), "rho"), predict(text("%s red-black", line), "rho")));
  }
}

TEST(shared_settings_stand_once_above) {
  const char *table = output_of("sama measure fd1d --lambda 1 --pre 1,2 --digits 2"), *rows = strstr(table, "\n\n");
  const char *const settings[] = {"lambda", "boundary", "smoother"};
  for (int k = 0; k < COUNT(settings); ++k) {
    expect_text(table, text("%s = ", settings[k]));
    assert_null(strstr(rows, settings[k]));
  }
  assert_null(strstr(table, "pre = "));
  assert_null(strstr(output_of("sama analyze fd1d beam1d --steady --samples 4 --digits 2"), "smoother = "));
}

TEST(the_ending_picks_the_format) {
  const char *const endings[][2] = {{"csv", "csv"}, {"JSON", "json"}, {"md", "markdown"}, {"tex", "latex"}};
  for (int k = 0; k < COUNT(endings); ++k) {
    const char *path = text("%s/rows.%s", scratch_folder(), endings[k][0]);
    output_of(text(JACOBI "--pivot pre -o %s", path));
    assert_string_equal(file_text(path),
                        output_of(text(JACOBI "%s --format %s", k < 2 ? "" : "--pivot pre", endings[k][1])));
  }
  expect_text(run(JACOBI "--digits 2 --csv").err, "leave CSV");
}

TEST(a_style_that_cannot_be_had_is_refused) {
  expect_refusal(JACOBI "--pivot post", 2, "here those are omega, pre");
  expect_refusal(JACOBI "--digits 2.5", 2, "whole number");
  expect_refusal(JACOBI "--plot rows.csv", 2, "a plot is written as");
  expect_refusal("sama analyze fd1d --steady --omega 0.01:0.01:1.5 --pivot omega", 2, "columns");
  expect_refusal("sama analyze fd1d --lambda 1,2 --compute history --pivot lambda", 2, "history");
}

TEST(first_guesses_are_answered) {
  expect_refusal("sama analyze poisson", 2, "about that: fd2d, fe2d,");
  expect_refusal("sama analyze heat3d", 2, "about that: fd3d, fe3d,");
  expect_refusal("sama list convection", 2, "convection-upwind2d");
  const char *described = output_of("sama list stokes2d");
  const char *const parts[] = {"Stokes flow", "viscosity", "--time                  be", "distributive"};
  for (int k = 0; k < COUNT(parts); ++k) {
    expect_text(described, parts[k]);
  }
  const char *help = output_of("sama analyze --help");
  assert_true(strstr(help, "Example") < strstr(help, "--smoother") &&
              strstr(help, "--smoother") < strstr(help, "--tau"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_pivot_spreads_either_list),           cmocka_unit_test(each_pivoted_value_is_that_of_its_case),
      cmocka_unit_test(shared_settings_stand_once_above),      cmocka_unit_test(the_ending_picks_the_format),
      cmocka_unit_test(a_style_that_cannot_be_had_is_refused), cmocka_unit_test(first_guesses_are_answered)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
