/* The solver's V(1,1) cycle against a copy of its array. */
#include "analysis/chebyshev_interval.h"
#include "benchmark/benchmark.h"
#include "solver/run.h"

#include <stdlib.h>
#include <string.h>

static solver_run running;

static void cycle(const void *unused) {
  (void)unused;
  multigrid_cycle(&running.multigrid);
}

static void copy(const void *unused) {
  (void)unused;
  memcpy(running.multigrid.residual, running.multigrid.levels[0].u,
         sizeof(double) * (size_t)running.multigrid.levels[0].size);
}

typedef struct costs {
  double cycle, copy, doubles; /* for each space-time unknown */
} costs;

static costs costs_of(int cells, int steps, int threads) {
  const sama_problem problem =
      problem_of(text("measure fe2d --lambda 1 --cycle V --cells %d --steps %d --threads %d", cells, steps, threads));
  report trouble;
  if (solver_run_start(&running, &problem, method_complete, true, &trouble) != SAMA_OK) {
    fprintf(stderr, "%s\n", trouble.text);
    exit(1);
  }
  const grid_level *finest = &running.multigrid.levels[0];
  for (ptrdiff_t k = 0; k < finest->size; ++k) {
    finest->f[k] = uniform(1, (uint64_t)k);
  }
  const double size = (double)finest->size, cycle_seconds = seconds_of(cycle, NULL);
  const costs result = {cycle_seconds / size, seconds_of(copy, NULL) / size,
                        (double)running.multigrid.domain.memory.bytes / sizeof(double) / size};
  solver_run_finish(&running);
  return result;
}

void bench_solver(void) {
  const costs alone = costs_of(512, 32, 1), shared = costs_of(512, 32, 2), larger = costs_of(1024, 80, 1);
  puts("| case, for fe2d with 512 cells and 32 steps | ratio | target |\n| --- | --- | --- |");
  print_ratio("a V(1,1) cycle on one thread", alone.cycle / alone.copy, "times a copy of the solution", 25, false);
  print_ratio("the same on two threads", shared.cycle / shared.copy, "times a copy on one", 25, false);
  print_ratio("an unknown of a problem ten times as large", larger.cycle / alone.cycle, "times the time", 1.25, false);
  print_ratio("memory", alone.doubles, "doubles an unknown", 5, false);
}
