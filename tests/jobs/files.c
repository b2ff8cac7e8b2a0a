/* The cache, the caps on stencil files, and the files that the program writes. */
#include "support/check.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static const char PLAIN[] = "return { dim = 1, stiffness = param('k', 1) * import('fd1d').stiffness }";

/* Runs the analysis with a cache of its own, through a compiler that counts its calls. */
static const char *cached(const char *cache, const char *rest) {
  const char *counter = text("%s/counting cc", scratch_folder());
  if (access(counter, X_OK) != 0) {
    chmod(scratch_file("counting cc", "#!/bin/sh\nprintf x >>\"$0.log\"\nexec cc \"$@\"\n"), 0700);
    scratch_file("counting cc.log", "");
  }
  return text("'SAMA_CC=%s' SAMA_CACHE=%s/%s sama analyze --compute rho --format json %s", counter, scratch_folder(),
              cache, rest);
}

static size_t compilations(void) { return strlen(file_text(text("%s/counting cc.log", scratch_folder()))); }

static void expect_run(const char *line, size_t compiles, double rho) {
  const size_t before = compilations();
  expect_near(json_number(output_of(line), "rho"), rho, 1e-5, line);
  EXPECT(compilations() - before == compiles, "%s: compiled %zu times, not %zu", line, compilations() - before,
         compiles);
}

TEST(only_what_shapes_the_code_compiles_again) {
  const char *file = scratch_file("top.lua", "return { dim = 1, stiffness = param('k', 1) * import 'part' }");
  scratch_file("part.lua", "return stencil { -1, 2, -1 } / h^2");
  expect_run(cached("keys", file), 1, 0.133631);
  expect_run(cached("keys", file), 0, 0.133631);
  expect_run(cached("keys", text("%s --set k=5 --pre 1 --post 0 --omega 1", file)), 0, 1.0 / 3);
  expect_run(text("SAMA_CFLAGS=-O2 %s", cached("keys", file)), 1, 0.133631);
  scratch_file("part.lua", "return stencil { -1, 1, 0 } / h"); /* a sweep is now exact */
  expect_run(cached("keys", file), 1, 0);
  struct stat about;
  assert_int_equal(stat(text("%s/keys", scratch_folder()), &about), 0);
  assert_int_equal(about.st_mode & 0077, 0);
}

TEST(a_file_that_appears_beside_another_replaces_the_bundled_one) {
  assert_int_equal(mkdir(text("%s/shadow", scratch_folder()), 0700), 0);
  const char *file = scratch_file("shadow/top.lua", PLAIN);
  expect_run(cached("shadowed", file), 1, 0.133631);
  scratch_file("shadow/fd1d.lua", "return { stiffness = stencil { -1, 1, 0 } / h }");
  expect_run(cached("shadowed", file), 1, 0);
}

TEST(the_cache_heals_and_stays_within_its_size) {
  const char *file = scratch_file("plain.lua", PLAIN), *folder = text("%s/healing", scratch_folder());
  const char *const damages[] = {"truncate -s 1000 $f", "truncate -s 0 $f",
                                 "printf damage | dd of=$f bs=1 seek=2000 conv=notrunc"};
  expect_run(cached("healing", file), 1, 0.133631);
  for (int k = 0; k < COUNT(damages); ++k) {
    output_of(text("sh -c 'for f in %s/*; do %s; done'", folder, damages[k]));
    expect_run(cached("healing", file), 1, 0.133631);
    expect_run(cached("healing", file), 0, 0.133631);
  }
  const char *left = text("%s/sama-0123456789abcdef.killed", folder),
             *foreign = scratch_file("healing/notes.txt", "mine");
  output_of(text("sh -c 'mkdir %s && touch %s/kernel.c && touch -d yesterday %s %s'", left, left, left, foreign));
  const double one = strtod(output_of(text("du -sk %s", folder)), NULL); /* a kernel's size depends on the flags */
  output_of(text("SAMA_CACHE_MIB=%g %s", 2.5 * one / 1024,
                 cached("healing", "fd1d --lambda 1 --smoother gs,jacobi,red-black,gs-backward,gs-symmetric")));
  expect_within(strtod(output_of(text("du -sk %s", folder)), NULL), one / 2, 3 * one, "the cache's KiB");
  assert_int_not_equal(access(left, F_OK), 0);
  assert_string_equal(file_text(foreign), "mine");
}

TEST(no_usable_cache_is_no_failure) {
  const char *file = scratch_file("plain.lua", PLAIN);
  expect_run(cached("plain.lua/below-a-file", file), 1, 0.133631);
  output_of(text("SAMA_CACHE= XDG_CACHE_HOME= HOME=/proc sama analyze %s", file));
  assert_int_equal(mkdir(text("%s/open", scratch_folder()), 0700), 0);
  assert_int_equal(chmod(text("%s/open", scratch_folder()), 0777), 0);
  expect_run(cached("open", file), 1, 0.133631);
  assert_string_equal(output_of(text("ls %s/open", scratch_folder())), "");
}

TEST(two_runs_at_once_are_safe) {
  const char *line = cached("shared", "fe2d --lambda 1");
  const int sink = open("/dev/null", O_WRONLY);
  int children[4];
  for (int k = 0; k < 4; ++k) {
    children[k] = run_start(line, sink, STDERR_FILENO);
  }
  for (int k = 0; k < 4; ++k) {
    assert_int_equal(run_wait(children[k]).status, 0);
  }
  close(sink);
  expect_run(line, 0, 0.028079);
}

TEST(memory_and_time_are_capped) {
  const char *const files[][2] = {
      {"local x = 0\nwhile true do x = x + 1 end", "caps0.lua:2: the file takes longer than the limit of 10 s"},
      {"return ('a'):rep(60):find(('a*'):rep(30) .. 'b')", "inside a string or table function"},
      {"return ('x'):rep(2e9)", "more memory"},
      {"return ('').dump(sqrt)", "nil value"}};
  int children[COUNT(files)];
  for (int k = 0; k < COUNT(files); ++k) {
    const int log = open(scratch_file(text("caps%d.log", k), ""), O_WRONLY);
    children[k] = run_start(text("sama analyze %s", scratch_file(text("caps%d.lua", k), files[k][0])), log, log);
    close(log);
  }
  for (int k = 0; k < COUNT(files); ++k) {
    assert_int_equal(run_wait(children[k]).status, 2);
    expect_text(file_text(text("%s/caps%d.log", scratch_folder(), k)), files[k][1]);
  }
  const size_t size = (4U << 20U) + 1;
  expect_refusal(text("sama analyze %s", scratch_bytes("huge.lua", memset(keep(size, 1), ' ', size), size)), 2,
                 "limit of 4 MiB");
  assert_int_equal(symlink(text("%s/stencils/fd1d.lua", SAMA_ROOT), text("%s/linked.lua", scratch_folder())), 0);
  expect_refusal(text("sama analyze %s", scratch_file("links.lua", "return import 'linked'")), 2,
                 "link to another folder");
}

TEST(names_stay_text) {
  const char *name = "=a \"b\" \u00e9\xe9 *<x>&$(touch y),\\";
  const char *file =
      scratch_file(text("%s.lua", name), "return { dim = 1, unknowns = { 'u*/ #error \"<script>\\n\\\\', '?"
                                         "?/' }, stiffness = import('fd1d').stiffness }");
  const char *json = scratch_file(
      "names.json", output_of(text("sama analyze '%s' --format json --plot %s/names.svg", file, scratch_folder())));
  assert_string_equal(output_of(text("jq -j .settings.stencil %s", json)), "=a \"b\" \u00e9\u00e9 *<x>&$(touch y),\\");
  expect_text(output_of(text("xmllint --xpath string(/*/*[1]) %s/names.svg", scratch_folder())), "*<x>&$(touch y)");
  expect_text(output_of(text("sama analyze fd1d '%s' --time steady --format csv", file)),
              "/=a \"\"b\"\" \u00e9\u00e9 *<x>&$(touch y),\\.lua\",");
  output_of(text("sama report '%s' -o %s/names.html", file, scratch_folder()));
  const char *page = file_text(text("%s/names.html", scratch_folder()));
  expect_text(page, "&#60;script&#62;");
  assert_true(!strstr(page, "<script") && !strstr(page, "<x>"));
}

TEST(each_kind_of_plot_is_well_formed) {
  const char *const plots[][2] = {
      {"analyze fd1d", "\u03bb = \u03c4 / h2"},
      {"analyze fd1d --omega 0.5:0.25:1.5 --compute rho", "\u03c9"},
      {"analyze fd1d --time steady", "the worst frequency: \u03c1 = 0.1336"},
      {"analyze fd3d --time steady", "\u03b8z ="},
      {"analyze helmholtz2d --set damping=0,0.5,1", "damping"},
      {"analyze fd1d --time steady --smoother gs,jacobi", "jacobi"},
      {"measure fd1d fe1d --lambda 1,4", "mean (measured)"},
      {"measure fd1d --lambda 1", "cycle"},
      {"tune fd1d --time steady --smoother jacobi --vary omega=0.3:1.3", "the best: \u03c1 = 0.1111"},
      {"tune fd1d --time steady --vary omega1=0.5:1.5 --vary omega2=0.5:1.5", "\u03c92"}};
  const char *path = text("%s/plot.svg", scratch_folder());
  for (int k = 0; k < COUNT(plots); ++k) {
    output_of(text("sama %s --plot %s", plots[k][0], path));
    expect_text(output_of(text("xmllint --xpath string(/) %s", path)), plots[k][1]);
    EXPECT(!strstr(file_text(path), "nan") && !strstr(file_text(path), "inf\""), "%s draws a number that is none",
           plots[k][0]);
  }
}

TEST(the_report_is_one_page) {
  const char *path = text("%s/report.html", scratch_folder());
  output_of(text("sama report fe2d --lambda 2^-4,1 --cells 16 -o %s", path));
  const char *const parts[] = {"cycles reduce any error by 1e-08",
                               "lambda = 2^-4: of the 2 cases",
                               "The smoother limits convergence",
                               "typical (predicted)",
                               "I \u2212 w F K",
                               "mean (measured)",
                               "the worst frequency",
                               "eigenvalues",
                               "<mtable>",
                               "<mi>cos</mi>",
                               "0.028079"};
  for (int k = 0; k < COUNT(parts); ++k) {
    expect_text(file_text(path), parts[k]);
  }
  assert_true(!strstr(file_text(path), "src=") && !strstr(file_text(path), "href="));
}

/* The same problem with three methods, whose troubles are known from any textbook. */
TEST(the_verdict_finds_the_cause_and_a_remedy) {
  const char *const cases[][3] = {
      {"anisotropic2d", "smoother limits convergence, for errors that vary along x", "zebra-y does best"},
      {"convection-upwind2d --steady --set eps=1e-6 --smoother gs-symmetric --samples 32",
       "coarse grid limits convergence", "does best"},
      {"fd1d --steady --smoother red-black", "limits convergence", "None of the"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *page = output_of(text("sama report %s --cells 16 -o /dev/stdout", cases[k][0]));
    expect_text(page, cases[k][1]);
    expect_text(page, cases[k][2]);
  }
}

TEST(figures_and_tables_for_a_paper) {
  const char *line = "sama analyze fd1d --lambda 2^-2:2^2 --compute rho,rate_2", *folder = scratch_folder();
  output_of(text("%s -o %s/a.pdf --plot %s/a.png", line, folder, folder));
  expect_text(output_of(text("pdftotext %s/a.pdf -", folder)), "\u03bb = \u03c4 / h");
  expect_text(output_of(text("pdfinfo %s/a.pdf", folder)), "245 x");
  expect_text(output_of(text("file %s/a.png", folder)), "PNG image data, 1470 x");
  output_of(text("%s -o %s/a.tex", line, folder));
  expect_text(file_text(text("%s/a.tex", folder)), text("(1,%.9g)", predict("fd1d --lambda 1", "rho")));
  const char *table = output_of(text("%s --format latex", line));
  expect_text(table, "\\ensuremath{\\rho} & rate\\textsubscript{2}");
  expect_text(table, text("2\\textsuperscript{0} & %.6f &", predict("fd1d --lambda 1", "rho")));
  output_of(text("sama report fd1d --steady -o %s/report.pdf", folder));
  expect_text(output_of(text("pdftotext %s/report.pdf -", folder)), "cycles reduce any error");
}

TEST(an_output_is_replaced_only_when_the_new_one_is_whole) {
  const char *path = scratch_file("kept.svg", "old");
  output_of("sama analyze fd3d --time steady"); /* compiles, without the limit */
  const run_result full =
      run(text("sh -c 'ulimit -f 900; exec %s analyze fd3d --time steady --plot %s'", SAMA_PROGRAM, path));
  assert_int_equal(full.status, 1);
  expect_text(full.err, "cannot write");
  assert_string_equal(file_text(path), "old");
  assert_null(strstr(output_of(text("ls %s", scratch_folder())), "partial"));
  const char *own = scratch_file("main.c", "int main;");
  expect_refusal(text("sama gen fd1d -o %s", scratch_folder()), 2, "was not generated by sama");
  assert_string_equal(file_text(own), "int main;");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(only_what_shapes_the_code_compiles_again),
                                     cmocka_unit_test(a_file_that_appears_beside_another_replaces_the_bundled_one),
                                     cmocka_unit_test(the_cache_heals_and_stays_within_its_size),
                                     cmocka_unit_test(no_usable_cache_is_no_failure),
                                     cmocka_unit_test(two_runs_at_once_are_safe),
                                     cmocka_unit_test(memory_and_time_are_capped),
                                     cmocka_unit_test(names_stay_text),
                                     cmocka_unit_test(each_kind_of_plot_is_well_formed),
                                     cmocka_unit_test(the_report_is_one_page),
                                     cmocka_unit_test(the_verdict_finds_the_cause_and_a_remedy),
                                     cmocka_unit_test(figures_and_tables_for_a_paper),
                                     cmocka_unit_test(an_output_is_replaced_only_when_the_new_one_is_whole)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
