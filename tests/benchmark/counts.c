/* Iteration counts: their cost against the solver's, and their values against PETSc's. */
#include "benchmark/benchmark.h"
#include "solver/run.h"

#include <malloc.h>
#include <stdlib.h>
#include <string.h>

static const char METHOD[] = "--steady --smoother gs-symmetric --cycle V --levels all --krylov cg";

static void count_on_grid(const void *problem) {
  double count = 0;
  sama_problem own = *(const sama_problem *)problem;
  sama_count(&own, &count);
}

typedef struct costs {
  double seconds, kibibytes; /* for an unknown, and the first for an iteration too */
} costs;

static costs costs_of(const char *name, int dim, int cells) {
  const char *line = text("analyze %s %s --cells %d", name, METHOD, cells);
  const sama_problem problem = problem_of(line);
  const double unknowns = pow(cells, dim), count = find_with(&problem, "typical_count", 0).value;
  return (costs){seconds_to_find(&problem, "typical_count", 0) / count / unknowns, peak_kibibytes(line) / unknowns};
}

static void compare_on(const char *name, int dim, int cells, int more_cells) {
  const char *rest = text("%s %s --cells %d", name, METHOD, cells);
  const sama_problem analyzed = problem_of(text("analyze %s", rest)), measured = problem_of(text("measure %s", rest));
  const double seconds = seconds_to_find(&analyzed, "typical_count", 0);
  print_ratio(text("`typical_count` on %s with %d cells (%.2f s)", name, cells, seconds),
              seconds / seconds_of(count_on_grid, &measured), "times the solver's `count`", 1, false);
  const costs small = costs_of(name, dim, cells), large = costs_of(name, dim, more_cells);
  const double logarithm = round(100 * log(more_cells) / log(cells)) / 100;
  print_ratio(text("an unknown in an iteration, with %d cells", more_cells), large.seconds / small.seconds,
              "times the time", logarithm, false);
  print_ratio("the same", large.kibibytes / small.kibibytes, "times the memory", logarithm, false);
}

/* A command gets fresh pages for its vectors. Left to itself, glibc would hand a repeated call its old ones if they are
 * small, and so spare the small grid a cost that the large one pays. */
void bench_counts(void) {
  mallopt(M_MMAP_THRESHOLD, 1 << 17);
  puts("| case | ratio | target |\n| --- | --- | --- |");
  compare_on("fd2d", 2, 256, 1024);
  compare_on("fd3d", 3, 64, 128);
  mallopt(M_MMAP_THRESHOLD, 1 << 25);
  puts("\n| `rho` of a V-cycle on 7 levels | seconds |\n| --- | --- |");
  const char *const cases[] = {"fd2d --smoother red-black", "fd2d --smoother gs", "fe2d --smoother jacobi --omega 0.9"};
  for (int k = 0; k < COUNT(cases); ++k) {
    printf("| `%s` | %.1f |\n", cases[k],
           seconds_to_run(text("sama analyze %s --steady --cycle V --levels 7 --compute rho", cases[k])));
  }
}

/* The peer reports options that PETSc has not used, and those fail the row too. */
void bench_petsc(void) {
  const char *const cases[] = {
      "--krylov none",
      "--krylov cg --smoother jacobi --omega 0.8",
      "--krylov cg --smoother gs --post-smoother gs-backward --coarse galerkin",
      "--krylov none --smoother ssor --omega 1.6",
      "--krylov none --smoother jacobi --omega 0.6 --pre 2 --post 0 --cycle W",
      "--krylov none --smoother gs --pre 0 --post 1",
      "--krylov none --smoother jacobi --omega 0.8 --pre-level1 3 --omega-level2 0.3",
      "--krylov none --smoother chebyshev --pre 2 --post 2 --fraction-min 0.1 --fraction-max 1.1",
      "--krylov cg --smoother chebyshev:gs-symmetric --pre 2 --post 2 --fraction-min 0.1 --fraction-max 1.1",
      "--krylov gmres --smoother ilu",
      "--krylov gmres:3 --smoother jacobi --omega 0.3 --pre 1 --post 0",
      "--krylov cg --smoother jacobi --pre 1 --post 0 --cycle additive",
      "--krylov cg --smoother jacobi --pre 1 --post 0 --levels 1",
      "--krylov cg --smoother gs-symmetric --pre 2 --post 0 --levels 1",
      "--krylov cg --smoother jacobi --omega 0.4 --norm energy",
      "--krylov minres --smoother jacobi --omega 0.4"};
  puts("| case | `typical_count` | `count` | PETSc |\n| --- | --- | --- | --- |");
  for (int k = 0; k < COUNT(cases) + 1; ++k) {
    const int dim = k < COUNT(cases) ? 2 : 3, cells = dim == 2 ? 128 : 32;
    const char *own = cases[k % COUNT(cases)];
    const run_result ours = run(text("sama measure fd%dd --steady --start noise --cells %d %s %s --format petsc", dim,
                                     cells, strstr(own, "--cycle") ? "" : "--cycle V", own));
    const run_result peer = run(text("/usr/bin/python3 -B '%s/tests/benchmark/petsc_peer.py' %d %d %s", SAMA_ROOT, dim,
                                     cells, scratch_file("petsc.options", ours.out)));
    const char *count = strstr(ours.out, " count = "), *typical = strstr(ours.out, "typical_count = ");
    const double counts[] = {typical ? strtod(strchr(typical, '=') + 1, NULL) : NAN,
                             count ? strtod(strchr(count, '=') + 1, NULL) : NAN,
                             peer.status == 0 && strstr(peer.out, "no unused options") ? strtod(peer.out, NULL) : NAN};
    const double allowed = fmax(1, counts[2] / 10);
    printf("| `fd%dd %s` | %g | %g | %g%s |\n", dim, own, counts[0], counts[1], counts[2],
           fabs(counts[0] - counts[2]) <= allowed && fabs(counts[1] - counts[2]) <= allowed ? "" : ", **missed**");
    fflush(stdout);
  }
}
