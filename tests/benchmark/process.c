/* What a user waits for: threads, whole processes, and the compiler. */
#include "base/team.h"
#include "benchmark/benchmark.h"

#include <stdlib.h>

/* The least time to the answer for a file whose weights change before each run. */
static double seconds_after_edit(const char *pattern, const char *rest, int runs) {
  static int edits;
  double least = INFINITY;
  for (int k = 0; k < runs; ++k) {
    const char *file = scratch_file(
        "edited.lua", text("local file = import '%s'\nfile.stiffness = file.stiffness * (1 + %d / 1000)\nreturn file\n",
                           pattern, ++edits));
    const double before = now();
    const run_result result = run(text("sama analyze %s --compute rho %s", file, rest));
    least = result.status == 0 ? fmin(least, now() - before) : NAN;
  }
  return least;
}

double empty_program_seconds(void) {
  const char *compiler = getenv("SAMA_CC") ? getenv("SAMA_CC") : "cc";
  return seconds_to_run(
      text("%s %s -o %s/empty", compiler, scratch_file("empty.c", "int main(void) { return 0; }\n"), scratch_folder()));
}

double generation_seconds(const char *name, const char *options) {
  const char *rest = text("--lambda 1 --samples 2 %s", options);
  const double whole = seconds_after_edit(name, rest, 1);
  return whole - seconds_to_run(text("sama analyze %s/edited.lua --compute rho %s", scratch_folder(), rest));
}

static void find_rho(void *problem, int thread, int threads) {
  (void)thread, (void)threads;
  find_with(problem, "rho", 0);
}

static void find_rho_twice(const void *problem) {
  sama_problem own = *(const sama_problem *)problem;
  team_run(2, find_rho, &own);
}

/* Two searches that share nothing show what the machine's second core is worth. */
static void print_thread_gain(const char *name, const char *samples) {
  sama_problem problem = problem_of(text("analyze %s --lambda 1 --samples %s --threads 1", name, samples));
  double seconds[3] = {INFINITY, INFINITY, INFINITY};
  for (int turn = 0; turn < 18; ++turn) { /* the system takes a while to give a new thread a core of its own */
    problem.values[OPTION_THREADS] = 1 + (turn % 3 == 1);
    seconds[turn % 3] = fmin(seconds[turn % 3], turn % 3 == 2 ? seconds_of(find_rho_twice, &problem)
                                                              : seconds_to_find(&problem, "rho", 0));
  }
  problem.values[OPTION_SAMPLES] = 16;
  const double start = seconds_to_find(&problem, "rho", 0);
  print_ratio(text("two threads on `%s --samples %s`", name, samples), seconds[0] / seconds[1],
              text("times one; two separate searches, %.2f; 16 samples take %.1f%% of the time",
                   2 * seconds[0] / seconds[2], 100 * start / seconds[0]),
              1.8, true);
}

static double peak_memory(int samples) {
  return peak_kibibytes(text("analyze fe2d --lambda 1 --compute rho --samples %d", samples));
}

void bench_threads(void) {
  puts("| case | ratio | target |\n| --- | --- | --- |");
  print_thread_gain("fe2d", "2048");
  print_thread_gain("fe3d", "128");
}

void bench_process(void) {
  puts("| case | ratio | target |\n| --- | --- | --- |");
  peak_memory(2); /* fills the cache */
  print_ratio("peak memory for fe2d at `--samples 16384`", peak_memory(16384) / peak_memory(64), "times that at 64",
              1.1, false);
  const double baseline = 4096 * baseline_seconds(problem_of("analyze fe3d --lambda 1"));
  print_ratio("`sama analyze fe3d --compute rho`, cached", seconds_to_run("sama analyze fe3d --compute rho") / baseline,
              "times the baseline for one lambda at `--samples 16`", 1, false);
  const run_result python = run(text("python3 -B '%s/tests/benchmark/python_call.py' '%s'", SAMA_ROOT, SAMA_PROGRAM));
  print_ratio("`analyze` on a loaded fe2d from Python", python.status ? NAN : strtod(python.out, NULL),
              "times the C job", 1.2, false);
  const run_result ufl = run(text("python3 -B '%s/tests/benchmark/python_call.py' '%s' ufl", SAMA_ROOT, SAMA_PROGRAM));
  print_ratio("Taylor-Hood from UFL, with an empty cache", ufl.status ? NAN : strtod(ufl.out, NULL),
              "seconds more than from Lua", 1, false);
  const double empty = empty_program_seconds();
  print_ratio("fe2d just edited, to all 25 values of rho", seconds_after_edit("fe2d", "", 5) / empty,
              "times compiling and linking an empty program", 15, false);

  printf("\nCompiling and linking an empty program takes %.0f ms. Generating and compiling, as the time that a cached "
         "run saves:\n\n| case | times that | seconds |\n| --- | --- | --- |\n",
         1e3 * empty);
  const char *const cases[][2] = {{"fe3d", ""},
                                  {"fe3d", "--smoother ilu"},
                                  {"fe3d", "--coarsen 4 --coarse galerkin"},
                                  {"fe3d", "--smoother alternating-line"},
                                  {"fe3d", "--prolongation cubic --coarse galerkin"},
                                  {"fe3d", "--smoother multicolor --levels 3 --coarse galerkin"},
                                  {"qp1d", "--set degree=16"},
                                  {"qp2d", "--set degree=8"},
                                  {"qp3d", "--set degree=4"},
                                  {"qp3d", "--set degree=4 --set coarse_degree=4 --smoother jacobi"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    const double seconds = generation_seconds(cases[k][0], cases[k][1]);
    printf("| `%s%s%s` | %.0f | %.1f |\n", cases[k][0], cases[k][1][0] ? " " : "", cases[k][1], seconds / empty,
           seconds);
  }
}
