/* The default commands on every bundled file, and the slowest of them. */
#include "benchmark/benchmark.h"
#include "host/resources.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RUNS = 1024, REFUSED = 2, TIMED_OUT = 124 };

typedef struct timing {
  const char *line;
  double seconds;
  bool stopped;
} timing;

typedef struct ranking {
  int limit; /* seconds */
  int count, refused;
  timing runs[MOST_RUNS];
} ranking;

/* A command that is refused, as coarsening in time is without a mass, is counted. One that fails is named. */
static void add_run(ranking *r, const char *line) {
  const char *output = strstr(line, "report") == line ? text("-o %s/report.html", scratch_folder()) : "";
  timing own = {line, INFINITY, false};
  for (int round = 0; round < 2 && (round == 0 || own.seconds < 6); ++round) { /* the first may have compiled */
    const double before = now();
    const run_result result = run(text("timeout %d '%s' %s %s", r->limit, SAMA_PROGRAM, line, output));
    const int status = result.status;
    if (status != 0 && status != TIMED_OUT) {
      const bool expected = status == REFUSED && strstr(line, "--algorithm");
      r->refused += expected;
      if (!expected) {
        printf("\n**Failed** with status %d: `%s`: %s", status, line, result.err);
      }
      return;
    }
    own.seconds = fmin(own.seconds, now() - before);
    own.stopped = status == TIMED_OUT;
  }
  r->runs[r->count++] = own;
}

static void add_files(ranking *r, const char *command, const char *options) {
  for (const resource *file = resources; file->path && r->count < MOST_RUNS; ++file) {
    const char *name = file->path + strlen("stencils/");
    if (strstr(file->path, "stencils/") == file->path && !strchr(name, '/')) {
      add_run(r, text("%s %.*s%s", command, (int)strcspn(name, "."), name, options));
    }
  }
}

static int slowest_first(const void *a, const void *b) {
  const double x = ((const timing *)a)->seconds, y = ((const timing *)b)->seconds;
  return (x < y) - (x > y);
}

static void print_slowest(ranking *r, const char *title, int shown, double unit) {
  qsort(r->runs, (size_t)r->count, sizeof *r->runs, slowest_first);
  printf("\n| %s: %d runs and %d refusals, the median %.2f s | seconds | times `analyze fe3d` of version 1 |\n| --- | "
         "--- | --- |\n",
         title, r->count, r->refused, r->runs[r->count / 2].seconds);
  for (const timing *t = r->runs; t < r->runs + min_int(shown, r->count); ++t) {
    const char *over = t->stopped ? "over " : "";
    printf("| `%s` | %s%.1f | %s%.2f |\n", t->line, over, t->seconds, over, t->seconds / unit);
  }
  fflush(stdout);
  r->count = r->refused = 0;
}

void bench_slowest(void) {
  const char *const algorithms[] = {" --algorithm parareal", " --algorithm mgrit", " --algorithm space-time",
                                    " --algorithm paradiag", " --algorithm pfasst"};
  const char *const omega = " --vary omega=0.5:1.5";
  ranking *r = keep(1, sizeof *r);
  r->limit = 120;
  const double unit = release_seconds("analyze fe3d");
  add_files(r, "analyze", "");
  for (int k = 0; k < COUNT(algorithms); ++k) {
    add_files(r, "analyze", algorithms[k]);
  }
  print_slowest(r, "`analyze`, with each algorithm", 5, unit);
  add_files(r, "measure", "");
  add_files(r, "tune", omega);
  add_files(r, "report", "");
  print_slowest(r, "`measure`, `tune` and `report`", 10, unit);
  r->limit = 15;
  for (int k = 1; k < COUNT(algorithms); ++k) {
    add_files(r, "measure", text("%s --lambda 1", algorithms[k]));
    add_files(r, "tune", text("%s --lambda 1%s", algorithms[k], omega));
    add_files(r, "report", text("%s --lambda 1", algorithms[k]));
  }
  print_slowest(r, "the same in time, for one lambda", 20, unit);
}
