/* Every input is used or named, no name of a file is captured, and no work of the user's is replaced. */
#include "support/check.h"

#include <unistd.h>

/* A value that is not the default, for an option that needs no other kernel. */
static const char *other_value(option_id id) {
  const option_spec *spec = &options[id];
  return spec->kind == KIND_WORD     ? spec->words[id == OPTION_CYCLE || id == OPTION_NORM ? 2 : 1]
         : spec->kind == KIND_SCHEME ? "radau2"
         : spec->kind == KIND_RELAX  ? "FCFCF"
         : spec->kind == KIND_POINT  ? "0.3"
         : spec->kind == KIND_INTEGER
             ? (id == OPTION_LEVELS                                                       ? "3"
                : id >= OPTION_STEPS && id != OPTION_SAMPLES && !option_counts_sweeps(id) ? "4"
                                                                                          : "3")
             : "0.71";
}

static double outcome(sama_problem *problem, const char *name, sama_status *status) {
  double values[3] = {0};
  *status = name ? sama_analyze(problem, name, values, NULL) : sama_measure(problem, 3, values);
  return values[0] + values[2];
}

/* Those that a rule of scaling cancels, or that the call's own argument replaces, are read all the same.
 * So is the algorithm, though Parareal is MGRIT with F-relaxation. */
static bool cancels(option_id id, const char *name) {
  return id == OPTION_ALGORITHM || (id == OPTION_H && name) || (id == OPTION_ITERATIONS && !name);
}

TEST(each_option_changes_the_result_or_is_named) {
  const char *const cases[][2] = {{"fd1d --smoother jacobi --omega 0.6", "rate_2"},
                                  {"fd1d --smoother jacobi --omega 0.6", "rho"},
                                  {"fd1d --smoother jacobi --omega 0.6 --steady", "rho"},
                                  {"fd1d --smoother jacobi --omega 0.6 --pre-level1 2 --omega-level1 0.5", "rate_1"},
                                  {"fd1d --smoother chebyshev4", "rate_1"},
                                  {"fd1d --smoother jacobi --omega 0.6 --steady", "rate_1"},
                                  {"fd1d", "ellipticity"},
                                  {"fd1d --smoother jacobi --omega 0.6 --levels 2", NULL},
                                  {"fd1d --algorithm mgrit --time be", "rate_1"},
                                  {"fd1d --algorithm mgrit --time be --relax F --omega1 1.2", "rate_1"},
                                  {"fd1d --algorithm mgrit --time be --omega-level1 1.2", "rho_long"},
                                  {"fd1d --algorithm parareal --time be", NULL},
                                  {"fd1d --algorithm space-time", "rate_1"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *name = cases[k][1];
    sama_problem first = problem_of(text("%s %s --lambda 2 --steps 16 %s", name ? "analyze" : "measure", cases[k][0],
                                         name ? "--samples 6" : "--cells 16"));
    sama_status status = SAMA_OK;
    const double before = outcome(&first, name, &status);
    assert_int_equal(status, SAMA_OK);
    for (int id = 0; id < OPTION_COUNT; ++id) {
      sama_problem problem = first;
      if (options[id].kind >= KIND_SHAPE || id == OPTION_THREADS || cancels((option_id)id, name) ||
          problem_set(&problem, (option_id)id, other_value((option_id)id)) != SAMA_OK) {
        continue;
      }
      if (id == OPTION_KRYLOV) { /* it would change the default of this */
        assert_int_equal(problem_set(&problem, OPTION_NORM, "error"), SAMA_OK);
      }
      const bool changed = fabs(outcome(&problem, name, &status) - before) > 1e-9;
      const bool named = strstr(sama_message(&problem), text("--%s has no effect", options[id].name));
      EXPECT(status != SAMA_OK || changed != named, "%s: --%s %s", cases[k][0], options[id].name,
             changed ? "is called idle, and is not" : "changes nothing, in silence");
    }
  }
}

static int count_of(const char *whole, const char *part) {
  const char *found = strstr(whole, part);
  return found ? 1 + count_of(found + 1, part) : 0;
}

TEST(an_idle_option_is_named_once_and_a_used_one_never) {
  const char *const cases[][2] = {{"--algorithm mgrit --relax F --omega-level1 1.2", "--omega-level1 has no effect"},
                                  {"--pre 2 --pre-level1 3", "--pre has no effect"},
                                  {"--algorithm space-time --pre-level2 2", "--pre-level2 has no effect"},
                                  {"--omega1 0.9 --omega-level1 1.1", "--omega1 has no effect"},
                                  {"--algorithm mgrit --omega2 0.9", "--omega2 has no effect"},
                                  {"--algorithm mgrit --omega1 0.9 --omega 1.1", "--omega has no effect"},
                                  {"--pre 2 --pre-level1 3 --levels 3", NULL},
                                  {"--algorithm mgrit --relax FCFCF --omega1 0.9 --omega 1.1", NULL}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const run_result result =
        run(text("sama analyze fd1d --lambda 1,2,4 --samples 4 --compute rate_1 %s", cases[k][0]));
    EXPECT(result.status == 0 && count_of(result.err, "\n") == (cases[k][1] != NULL), "%s: %s", cases[k][0],
           result.err);
    expect_text(result.err, cases[k][1] ? cases[k][1] : "");
  }
  const char *file = scratch_file(
      "twice.lua", "return { dim = 1, stiffness = stencil { -1, 2, -1 },\n method = { pre = 1, nu1 = 2 } }");
  expect_text(run(text("sama analyze %s", file)).err, "twice.lua:2: 'nu1' and 'pre' set the same thing");
}

/* Jacobi with the weight 1 / (1 + a b) smooths best with 2/3. Neither has an effect while the other keeps its 0. */
TEST(tune_tries_varied_parameters_together) {
  const char *file = scratch_file(
      "pair.lua",
      "local a, b = param('a', 0), param('b', 0)\nreturn { dim = 1, stiffness = stencil { -1, 2, -1 },\n"
      "smoothers = { mine = function(K) return K:diagonal() * (1 + a * b) end }, method = { smoother = 'mine' } }");
  const run_result result = run(text("sama tune %s --minimize mu --vary a=0:1 --vary b=0:1 --json", file));
  EXPECT(result.status == 0 && !result.err[0], "%s", result.err);
  expect_near(json_number(result.out, "mu"), 1.0 / 3, 1e-4, "mu");
}

TEST(tune_gives_the_worst_case_where_the_varied_option_is_idle) {
  const char *line = "fd1d --algorithm parareal --time be --lambda 1";
  const run_result result = run(text("sama tune %s --vary omega=0.5:1.5 --json", line));
  expect_text(result.err, "--vary omega has no effect");
  expect_near(json_number(result.out, "rho_long"), predict(line, "rho_long"), 1e-9, line);
}

TEST(a_sweep_gets_each_note_once) {
  const char *err = run("sama analyze fd1d --time fe --lambda 1:9 --compute rho_long").err;
  assert_int_equal(count_of(err, "the time scheme is unstable"), 1);
  expect_text(err, "8 more cases have such a note, from lambda = 2 to lambda = 9");
}

/* Full weighting that sums to 2 is too strong by that factor. */
TEST(a_rescaled_restriction_is_named_and_can_be_kept) {
  const char *file =
      scratch_file("strong.lua", "return { dim = 1, mass = identity, stiffness = stencil { -1, 2, -1 } / h^2,\n"
                                 "  restriction = stencil { 1, 2, 1 } / 2, prolongation = import 'linear' }");
  const char *err = run(text("sama analyze %s --steady", file)).err;
  expect_text(err, "strong.lua:2: the restriction is multiplied by 1/2");
  expect_text(err, "--restriction-scale none");
  expect_near(predict(text("%s --steady", file), "rho"), predict("fd1d --steady", "rho"), 1e-9, "rescaled");
  expect_near(predict(text("%s --steady --restriction-scale none", file), "rho"),
              predict("fd1d --steady --correction 2", "rho"), 1e-9, "as written");
  const char *in_time = "--algorithm mgrit --coarsen 2 --lambda 1 --samples 4";
  expect_text(run(text("sama analyze %s %s", file, in_time)).err, "each row sums to 1");
  expect_near(predict(text("%s %s --restriction-scale none", file, in_time), "rate_1"),
              predict(text("fd1d %s --correction 2", in_time), "rate_1"), 1e-9, "as written, in time");
  expect_text(run("sama analyze maxwell2d --algorithm mgrit --coarsen 2 --lambda 1 --theta 1,1 --compute rate_1").err,
              "not divided by their sums");
}

/* Damped Jacobi in 1D smooths best with the weight 2/3. */
static void check_own_name(const char *name) {
  char own[64];
  snprintf(own, sizeof own, "%s", name);
  for (char *joint = strchr(own, '-'); joint; joint = strchr(joint, '-')) {
    *joint = '_';
  }
  const char *file = scratch_file(
      "own.lua",
      text("local w = param('%s', 1)\nreturn { dim = 1, stiffness = stencil { -1, 2, -1 },\n"
           "smoothers = { mine = function(K) return K:diagonal() / w end }, method = { smoother = 'mine' } }",
           own));
  const run_result result = run(text("SAMA_CFLAGS=-O0 sama tune %s --minimize mu --vary %s=0.5:0.9 --json", file, own));
  EXPECT(result.status == 0 && !result.err[0], "%s: %s", own, result.err);
  expect_near(json_number(result.out, "mu"), 1.0 / 3, 1e-5, own);
}

TEST(a_name_of_the_file_wins_over_every_option_and_alias) {
  for (int k = 0; option_spelling(k); ++k) {
    check_own_name(option_spelling(k));
  }
}

TEST(an_output_never_replaces_an_input) {
  const char *content = "return { dim = 1, stiffness = stencil { -1, 2, -1 } }\n";
  const char *const names[] = {"plain", "figure.svg", "table.tex"};
  for (int k = 0; k < COUNT(names); ++k) {
    const char *file = scratch_file(names[k], content), *link_path = text("%s/link%d.svg", scratch_folder(), k);
    assert_int_equal((k ? link : symlink)(file, link_path), 0);
    expect_refusal(text("sama analyze %s -o %s", file, file), 2, "would replace the stencil file");
    expect_refusal(text("sama report %s -o %s", file, link_path), 2, "would replace the stencil file");
    expect_refusal(text("sama gen %s -o %s/made --depfile %s", file, scratch_folder(), file), 2, "would replace");
    assert_string_equal(file_text(file), content);
  }
}

TEST(gen_keeps_what_the_user_has_edited) {
  const char *folder = text("%s/project", scratch_folder()), *path = text("%s/main.c", folder);
  output_of(text("sama gen fd1d -o %s", folder));
  assert_null(strstr(run(text("sama gen fd2d -o %s", folder)).err, "kept"));
  expect_text(file_text(path), "fd2d_kernel");
  const char *const edits[] = {text("%s/* mine */\n", file_text(path)), "int main(void) { return 0; }\n"};
  for (int k = 0; k < COUNT(edits); ++k) {
    scratch_file("project/main.c", edits[k]);
    const run_result result = run(text("sama gen fd2d --smoother jacobi -o %s", folder));
    assert_int_equal(result.status, 0);
    expect_text(result.err, "main.c has been edited, and is kept");
    assert_string_equal(file_text(path), edits[k]);
    expect_text(file_text(text("%s/kernel.c", folder)), "jacobi");
  }
}

TEST(pdflatex_takes_any_file_name) {
  const char *content = "return { dim = 1, stiffness = stencil { -1, 2, -1 } }\n";
  const char *first = scratch_file("[a]_b&c%d#e$f{g^h~i\\j\"k`.lua", content);
  const char *second = scratch_file("*W\u00e4rme \u00c5\u00df\u00f0 \u03b6\u70ed\U0001f525\xff.lua", content);
  const char *table = output_of(
      text("sama analyze '%s' '%s' --pre 1,2 --format latex -o %s/both.tex", first, second, scratch_folder()));
  output_of(text("sama analyze '%s' -o %s/one.tex", second, scratch_folder()));
  const char *document = scratch_file(
      "paper.tex", text("\\documentclass{article}\\usepackage{pgfplots}\\pgfplotsset{compat=1.16}\\begin{document}\n%s"
                        "\\input{%s/both.tex}\\input{%s/one.tex}\\end{document}\n",
                        table, scratch_folder(), scratch_folder()));
  output_of(
      text("pdflatex -interaction=nonstopmode -halt-on-error -output-directory %s %s", scratch_folder(), document));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(each_option_changes_the_result_or_is_named),
                                     cmocka_unit_test(an_idle_option_is_named_once_and_a_used_one_never),
                                     cmocka_unit_test(tune_tries_varied_parameters_together),
                                     cmocka_unit_test(tune_gives_the_worst_case_where_the_varied_option_is_idle),
                                     cmocka_unit_test(a_sweep_gets_each_note_once),
                                     cmocka_unit_test(a_rescaled_restriction_is_named_and_can_be_kept),
                                     cmocka_unit_test(a_name_of_the_file_wins_over_every_option_and_alias),
                                     cmocka_unit_test(an_output_never_replaces_an_input),
                                     cmocka_unit_test(gen_keeps_what_the_user_has_edited),
                                     cmocka_unit_test(pdflatex_takes_any_file_name)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
