/* The solver's V(1,1) cycle against a copy of its array, and a whole solve against PETSc's. */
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

static void sweep_finest(const void *unused) {
  (void)unused;
  multigrid_relax(&running.multigrid, 0, running.multigrid.levels->method->sweeps);
}

/* A sweep must read u and f and write u, where a copy reads one vector and writes one. */
static double share_of_bandwidth(const char *line) {
  const sama_problem problem = problem_of(line);
  report trouble;
  const bool started = solver_run_start(&running, &problem, method_complete, true, &trouble) == SAMA_OK;
  for (ptrdiff_t k = 0; started && k < running.multigrid.levels->size; ++k) {
    running.multigrid.levels->f[k] = uniform(1, (uint64_t)k);
  }
  const double share = started ? 1.5 * seconds_of(copy, NULL) / seconds_of(sweep_finest, NULL) : NAN;
  solver_run_finish(&running);
  return share;
}

static void count_iterations(const void *problem) {
  sama_problem own = *(const sama_problem *)problem;
  double count = 0;
  if (sama_count(&own, &count) != SAMA_OK) {
    fprintf(stderr, "%s\n", sama_message(&own));
  }
}

void bench_beside_petsc(void) {
  const char *const cases[][3] = {{"fd2d --cells 1024", "2 1024", ""}, {"fe3d --cells 128", "3 128", "elements"}};
  puts("| CG with a Jacobi V-cycle, on one core | ratio | target |\n| --- | --- | --- |");
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("measure %s --steady --cycle V --krylov cg --smoother jacobi --omega 0.8 --start noise "
                            "--threads 1",
                            cases[k][0]);
    const char *options = scratch_file("petsc.options", run(text("sama %s --format petsc", line)).out);
    double count = 0, seconds = INFINITY, kibibytes = 0, own = INFINITY;
    for (int round = 0; round < 4; ++round) { /* in turn, so that both meet the machine at its best */
      char *rest = NULL;
      count =
          strtod(run(text("env OPENBLAS_NUM_THREADS=1 /usr/bin/python3 -B '%s/tests/benchmark/petsc_peer.py' %s %s %s",
                          SAMA_ROOT, cases[k][1], options, cases[k][2]))
                     .out,
                 &rest);
      seconds = fmin(seconds, strtod(rest, &rest));
      kibibytes = strtod(rest, NULL);
      own = fmin(own, seconds_to_run(text("sama %s", line)));
    }
    print_ratio(text("`%s`, where PETSc takes %g iterations", cases[k][0], count), seconds / own,
                text("times as fast as its %.2f s", seconds), 3, true);
    const sama_problem problem = problem_of(line);
    print_ratio("the solver alone, by `sama_count`", seconds / seconds_of(count_iterations, &problem), "times as fast",
                3, true);
    print_ratio("the memory of `measure`", peak_kibibytes(line) / kibibytes, "times PETSc's", 1, false);
    printf("| a sweep | %.2f of the bandwidth of a copy | |\n", share_of_bandwidth(line));
  }
}
