/* Weak forms: the wait after an edit, rho against a loop of LAPACKE_zgeev, and the memory of the largest elements. */
#include "benchmark/benchmark.h"

static void form_row(const char *name, const char *options, double empty) {
  sama_problem problem = problem_of(text("analyze %s %s --lambda 1 --threads 1", name, options));
  const int dim = problem.kernel->dim, rows = (int)plan_cycle_rows(problem.kernel, 2);
  const int samples = dim == 1   ? 4096
                      : dim == 2 ? (rows <= 16 ? 128 : 48)
                                 : 16,
            few = dim == 1    ? 256
                  : rows > 32 ? 6 - dim
                              : 8;
  problem.values[OPTION_SAMPLES] = few;
  const double baseline = seconds_to_find(&problem, "rho", EVALUATOR_PLAIN) / pow(few, dim);
  problem.values[OPTION_SAMPLES] = samples;
  const double gain = baseline * pow(samples, dim) / seconds_to_find(&problem, "rho", 0);
  const double wait = generation_seconds(name, options) / empty;
  printf("| `%s%s%s` | %d | %.0f%s | %.0f%s |\n", name, *options ? " " : "", options, rows, wait,
         wait <= (dim == 3 ? 300 : 100) ? "" : ", **missed**", gain, gain >= 15 ? "" : ", **missed**");
  fflush(stdout);
}

void bench_forms(void) {
  const char *const cases[][2] = {{"pk2d", ""},      {"pk2d", "--set degree=4"}, {"spline2d", "--set degree=4"},
                                  {"dg2d", ""},      {"dg2d", "--set degree=4"}, {"taylor-hood2d", ""},
                                  {"maxwell2d", ""}, {"mixed-poisson2d", ""},    {"mixed-poisson2d", "--set degree=4"},
                                  {"pk3d", ""},      {"maxwell3d", ""},          {"maxwell3d", "--set degree=2"}};
  const double empty = empty_program_seconds();
  puts("| case | rows | generated and compiled, in empty programs | `rho`: times the baseline |\n| --- | --- | --- | "
       "--- |");
  for (int k = 0; k < COUNT(cases); ++k) {
    form_row(cases[k][0], cases[k][1], empty);
  }
  const char *const largest[] = {"qp2d --set degree=16", "qp3d --set degree=8"};
  puts("\n| case | memory | target |\n| --- | --- | --- |");
  for (int k = 0; k < COUNT(largest); ++k) {
    const double peak = peak_kibibytes(text("analyze %s --steady --samples 2", largest[k]));
    print_ratio(text("`%s`", largest[k]), peak / 0x1p20, "GiB", 2, false);
  }
}
