/* Whole commands with cached kernels, against the released versions. */
#include "benchmark/benchmark.h"

#include <string.h>
#include <unistd.h>

static const char STOKES[] =
    "local L, one, d = import('fd3d').stiffness, stencil { 1 }, stencil { -1, 1 } / h\n"
    "local dx, dy, dz, linear = tensor(d, one, one), tensor(one, d, one), tensor(one, one, d), import 'linear'\n"
    "return { dim = 3, stiffness = blocks { { L, 0, 0, dx }, { 0, L, 0, dy }, { 0, 0, L, dz }, { -dx, -dy, -dz, 0 } "
    "},\n"
    "unknowns = { { 'u', at = 'face-x' }, { 'v', at = 'face-y' }, { 'w', at = 'face-z' }, { 'p', at = 'centre' } },\n"
    "prolongation = { u = linear, v = linear, w = linear, p = import 'constant' }, method = { smoother = 'cell' },\n"
    "patches = { cell = { { 'u', 0, 0.5, 0.5 }, { 'u', 1, 0.5, 0.5 }, { 'v', 0.5, 0, 0.5 }, { 'v', 0.5, 1, 0.5 },\n"
    "{ 'w', 0.5, 0.5, 0 }, { 'w', 0.5, 0.5, 1 }, { 'p', 0.5, 0.5, 0.5 } } } }\n";

/* The least of some runs within three seconds, after a short one that fills the cache. That may be cut off before it
 * has, so a run that is not long is repeated. */
static double seconds_cached(const char *program, const char *line) {
  run(text("timeout 5 %s %s%s%s", program, line, strstr(line, "--samples") ? "" : " --samples 2",
           strstr(line, "measure") == line ? " --iterations 1" : ""));
  double least = INFINITY;
  int runs = 0;
  for (const double start = now(); now() - start < (runs == 1 ? 15 : 3); ++runs) {
    const double before = now();
    least = run(text("%s %s", program, line)).status == 0 ? fmin(least, now() - before) : NAN;
  }
  return least;
}

/* NULL where the history is not there. */
static const char *release_program(const char *commit) {
  const char *folder = text("%s/%s", scratch_folder(), commit), *program = text("%s/build/sama", folder);
  if (access(folder, F_OK) != 0) {
    run(text("sh -c 'mkdir \"$1\" && git -C \"$0\" archive %s | tar -xC \"$1\" && cd \"$1\" && cmake -B build "
             "-DSAMA_TESTS=OFF && cmake --build build --parallel 4 --target sama_program' '%s' '%s'",
             commit, SAMA_ROOT, folder));
  }
  return access(program, X_OK) == 0 ? program : NULL;
}

void bench_release(void) {
  const struct {
    const char *line;
    double target;
  } cases[] = {{"analyze fe3d", 10},
               {"analyze stokes2d", 10},
               {"analyze fe3d --levels 4 --lambda 1 --compute rho", 20},
               {"tune stokes3d.lua --vary omega=0.4:1.2", 10},
               {"analyze fd2d --time steady --coarsen 4 --smoother block-red-black:8x8 --compute rho", 10},
               {"measure fe3d --smoother ilu --lambda 1", 8}};
  const char *release = release_program("0ffa7cb"), *stokes = scratch_file("stokes3d.lua", STOKES);
  puts(release ? "| command | ratio | target |\n| --- | --- | --- |" : "Version 1 could not be built from git.");
  for (int k = 0; release && k < COUNT(cases); ++k) {
    const char *line =
        strstr(cases[k].line, "stokes3d") ? text("tune %s %s", stokes, strstr(cases[k].line, "--")) : cases[k].line;
    const double seconds = seconds_cached("sama", line);
    print_ratio(text("`%s`", cases[k].line), seconds_cached(release, line) / seconds,
                text("times as fast, in %.2f s", seconds), cases[k].target, true);
  }
}

#define MGRIT "fd1d --algorithm mgrit --time be --lambda 1"

void bench_waiting(void) {
  const struct {
    const char *line;
    double target;
  } cases[] = {{"measure taylor-hood2d", 10},
               {"measure dg2d", 10},
               {"measure qp3d", 5},
               {"measure pk3d --algorithm mgrit --lambda 1", 15},
               {"measure fe3d --steady --cells 50", 10},
               {"analyze " MGRIT " --time-coarsen 4 --processors 1024 --steps 16384 --levels 7", 15},
               {"tune " MGRIT " --processors 256 --tolerance 1e-6 --steps 2560", 10},
               {"analyze dg2d --set degree=4 --lambda 1 --compute rho --samples 64", 3}};
  const char *release = release_program("c1b52f9");
  puts(release ? "| command | ratio | target |\n| --- | --- | --- |" : "Version 2 could not be built from git.");
  for (int k = 0; release && k < COUNT(cases); ++k) {
    const double seconds = seconds_cached("sama", cases[k].line);
    print_ratio(text("`%s`", cases[k].line), seconds_cached(release, cases[k].line) / seconds,
                text("times as fast, in %.1f s", seconds), cases[k].target, true);
  }
}
