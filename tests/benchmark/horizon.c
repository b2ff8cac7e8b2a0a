/* rate_10 against dense powers and an SVD, and as the time interval grows. */
#include "benchmark/benchmark.h"
#include "support/paper.h"

#include <stdlib.h>

static sama_problem with_steps(int steps, int samples) {
  return problem_of(text("analyze fe2d --lambda 1 --threads 1 --samples %d --steps %d", samples, steps));
}

void bench_horizon(void) {
  /* With 2 samples an axis there are four frequencies, and two up to sign. */
  const sama_problem small = with_steps(256, 2), shorter = with_steps(400, 4), longer = with_steps(4000, 4);
  double dense_seconds = 0, rate = 0;
  for (int sign = -1; sign <= 1; sign += 2) {
    const matrix t = paper_two_grid(2, (double[]){sign * M_PI_4, M_PI_4}, paper_time("cn", 1, 256), 1, 1);
    const double before = now();
    rate = fmax(rate, pow(two_norm(raised(t, 10)), 0.1));
    dense_seconds += 2 * (now() - before);
    free_matrices();
  }
  if (fabs(rate - find_with(&small, "rate_10", 0).value) > 1e-6) {
    fputs("the dense rate is not sama's\n", stderr);
    exit(1);
  }
  puts("| case, for fe2d at lambda = 1 | ratio | target |\n| --- | --- | --- |");
  print_ratio("rate_10 at 256 steps", dense_seconds / seconds_to_find(&small, "rate_10", EVALUATOR_UNSYMMETRIC),
              "times as fast as dense powers and an SVD", 300, true);
  print_ratio("rate_10 at 4000 steps", seconds_to_find(&longer, "rate_10", 0) / seconds_to_find(&shorter, "rate_10", 0),
              "times as long as at 400", 15, false);
}
