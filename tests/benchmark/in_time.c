/* MGRIT's analysis against dense matrices and as the interval grows, and the memory of both solvers. */
#include "analysis/chebyshev_interval.h"
#include "analysis/in_time/evaluator.h"
#include "benchmark/benchmark.h"
#include "solver/in_time/intervals.h"
#include "support/dense.h"

#include <stdlib.h>

static sama_problem with_steps(int steps, const char *frequencies) {
  return problem_of(text("analyze fd1d --algorithm mgrit --time be --lambda 1 --levels 6 --threads 1 --steps %d %s",
                         steps, frequencies));
}

static double bytes_for(const sama_problem *problem) {
  method m;
  time_evaluator q = {0};
  report trouble;
  const bool open = algorithm_method(&m, problem, &trouble) == SAMA_OK &&
                    time_evaluator_open(&q, &m, OF_STEPS, 0, &trouble) == SAMA_OK;
  const double bytes = open ? (double)q.evaluator.memory.bytes : NAN;
  time_evaluator_close(&q);
  method_free(&m);
  return bytes;
}

/* The cheapest dense way: the cycle on each unit vector, and LAPACK's singular values. */
static double dense_rate(const sama_problem *problem, double theta) {
  method m;
  time_evaluator q = {0};
  report trouble;
  double rate = NAN;
  if (algorithm_method(&m, problem, &trouble) == SAMA_OK &&
      time_evaluator_open(&q, &m, OF_STEPS, 0, &trouble) == SAMA_OK) {
    line_work *own = time_evaluator_thread(&q, 0);
    const matrix t = identity(own->powers.time_lines.size);
    symbols_evaluate(&own->symbols, &(point){{theta}});
    for (int k = 0; k < t.rows; ++k) {
      time_lines_apply(&own->powers.time_lines, false, &AT(t, k, 0), &AT(t, k, 0));
    }
    rate = two_norm(t);
  }
  time_evaluator_close(&q);
  method_free(&m);
  free_matrices();
  return rate;
}

static double solver_doubles(const char *algorithm_name) {
  const sama_problem problem = problem_of(
      text("measure fd2d --algorithm %s --time be --lambda 1 --levels 6 --cells 32 --steps 4096", algorithm_name));
  interval_solver s;
  report trouble;
  double total =
      intervals_start(&s, &problem, method_complete, true, &trouble) == SAMA_OK ? (double)s.memory.bytes : NAN;
  for (int k = 0; !isnan(total) && k < s.threads * s.hierarchy.level_count; ++k) {
    total += (double)s.steppers[k].memory.bytes;
    for (int system = 0; system < s.steppers[k].systems.count; ++system) {
      total += (double)s.steppers[k].solvers[system].domain.memory.bytes;
    }
  }
  intervals_finish(&s);
  return total / sizeof(double) / (4096.0 * 32 * 32);
}

static void compare_with_mgrit(const char *name) {
  const char *const files[] = {"fd1d", "fd2d"};
  for (int k = 0; k < COUNT(files); ++k) {
    const char *line = text("sama analyze %s --algorithm", files[k]);
    print_ratio(text("`analyze %s --algorithm %s`", files[k], name),
                seconds_to_run(text("%s %s", line, name)) / seconds_to_run(text("%s mgrit", line)),
                "times as long as MGRIT", 3, false);
  }
}

static void compare_steps(const char *options) {
  const char *line = text("analyze %s --samples 16 --threads 1 --steps", options);
  const sama_problem shorter = problem_of(text("%s 1000", line)), longer = problem_of(text("%s 10000", line));
  print_ratio(text("rate_2 of `%s` at 10000 steps", options),
              seconds_to_find(&longer, "rate_2", 0) / seconds_to_find(&shorter, "rate_2", 0),
              "times as long as at 1000", 15, false);
  print_ratio("its memory", bytes_for(&longer) / bytes_for(&shorter), "times", 15, false);
}

void bench_time_methods(void) {
  const char *const names[] = {"paradiag", "sdc", "mlsdc", "pfasst"};
  puts("| case | ratio | target |\n| --- | --- | --- |");
  for (int k = 0; k < COUNT(names); ++k) {
    compare_with_mgrit(names[k]);
  }
  compare_steps("fd1d --lambda 1 --algorithm paradiag");
  compare_steps("fd1d --lambda 1 --algorithm pfasst");
  compare_steps("fd1d --lambda 1 --algorithm mgrit --time bdf2 --time-coarsen 16x4");
}

void bench_in_time(void) {
  const sama_problem small = with_steps(512, "--samples 16"), shorter = with_steps(1024, "--samples 16"),
                     longer = with_steps(10240, "--samples 16");
  const double before = now();
  double rate = 0;
  for (int k = 0; k < 8; ++k) {
    rate = fmax(rate, dense_rate(&small, M_PI * (k + 0.5) / 8));
  }
  const double dense_seconds = now() - before;
  if (!(fabs(rate - find_with(&small, "rate_1", 0).value) < 1e-6)) {
    fputs("the dense rate is not sama's\n", stderr);
    exit(1);
  }
  puts("| case, for fd1d with MGRIT on 6 levels | ratio | target |\n| --- | --- | --- |");
  print_ratio("rate_1 at 512 steps and 16 samples", dense_seconds / seconds_to_find(&small, "rate_1", 0),
              "times as fast as the dense operator and an SVD", 100, true);
  print_ratio("rate_1 at 10240 steps", seconds_to_find(&longer, "rate_1", 0) / seconds_to_find(&shorter, "rate_1", 0),
              "times as long as at 1024", 15, false);
  const char *const single[] = {"--theta 0.2", "--theta 1"};
  for (int k = 0; k < 2; ++k) {
    const sama_problem one = with_steps(1024, single[k]), ten = with_steps(10240, single[k]);
    print_ratio(text("the same at `%s` alone", single[k]),
                seconds_to_find(&ten, "rate_1", 0) / seconds_to_find(&one, "rate_1", 0), "times", 15, false);
  }
  print_ratio("its memory", bytes_for(&longer) / bytes_for(&shorter), "times that at 1024", 15, false);
  print_ratio("the solver's memory, on fd2d", solver_doubles("mgrit"), "doubles an unknown", 6, false);
  print_ratio("that of space-time multigrid", solver_doubles("space-time"), "doubles an unknown", 6, false);
}
