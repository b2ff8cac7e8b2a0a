/* The default commands on every bundled file, and the slowest of them. */
#include "benchmark/benchmark.h"
#include "host/resources.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RUNS = 1024, GOAL_SECONDS = 5, REFUSED = 2, TIMED_OUT = 124 };

typedef struct timing {
  const char *line;
  double seconds;
  int rows; /* of its table that it finished */
} timing;

typedef struct ranking {
  int limit, repeated_from; /* seconds */
  int count, refused;
  timing runs[MOST_RUNS];
} ranking;

static int rows_of_sweep(const char *table) {
  int rows = 0;
  for (const char *at = table; (at = strstr(at, " 2^")); ++at) {
    ++rows;
  }
  return rows;
}

/* A command that is refused, as coarsening in time is without a mass, is counted. One that fails is named. */
static void add_run(ranking *r, const char *line) {
  const char *output = strstr(line, "report") == line ? text("-o %s/report.html", scratch_folder()) : "";
  timing own = {line, INFINITY, 0};
  for (int round = 0; round < 2 && (round == 0 || (own.seconds > r->repeated_from && own.seconds < 2 * GOAL_SECONDS));
       ++round) { /* the first may have compiled */
    const double before = now();
    const run_result result = run(text("timeout -s INT %d '%s' %s %s", r->limit, SAMA_PROGRAM, line, output));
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
    own.rows = rows_of_sweep(result.out);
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

static void print_slowest(ranking *r, const char *title, int shown) {
  qsort(r->runs, (size_t)r->count, sizeof *r->runs, slowest_first);
  int slow = 0;
  while (slow < r->count && r->runs[slow].seconds > GOAL_SECONDS) {
    ++slow;
  }
  printf("\n| %s: %d runs and %d refusals, the median %.2f s, %d over %d s | seconds |\n| --- | --- |\n", title,
         r->count, r->refused, r->runs[r->count / 2].seconds, slow, GOAL_SECONDS);
  for (const timing *t = r->runs; t < r->runs + min_int(max_int(shown, slow), r->count); ++t) {
    const bool stopped = t->seconds >= r->limit;
    printf("| `%s` | %s%.1f%s |\n", t->line, stopped ? "stopped at " : "", t->seconds,
           stopped && t->rows ? text(", after %d rows", t->rows) : "");
  }
  fflush(stdout);
  r->count = r->refused = 0;
}

static const char OMEGA[] = " --vary omega=0.5:1.5";

void bench_slowest(void) {
  ranking *r = keep(1, sizeof *r);
  r->limit = 60;
  r->repeated_from = 1;
  const char *const commands[] = {"analyze", "tune", "measure", "report"};
  for (int k = 0; k < COUNT(commands); ++k) {
    add_files(r, commands[k], k == 1 ? OMEGA : "");
    print_slowest(r, text("`%s`", commands[k]), 3);
  }
}

void bench_slowest_in_time(void) {
  const char *const algorithms[] = {"parareal", "mgrit", "space-time", "paradiag", "sdc", "mlsdc", "pfasst"};
  const char *const commands[] = {"analyze", "tune", "measure", "report"};
  ranking *r = keep(1, sizeof *r);
  r->limit = 2 * GOAL_SECONDS;
  r->repeated_from = GOAL_SECONDS;
  for (int k = 0; k < COUNT(commands); ++k) {
    for (int which = 0; which < COUNT(algorithms); ++which) {
      add_files(r, commands[k], text(" --algorithm %s%s", algorithms[which], k == 1 ? OMEGA : ""));
    }
    print_slowest(r, text("`%s`", commands[k]), 3);
  }
}
