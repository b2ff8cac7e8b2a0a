/* Each main kernel's share of the core's peak arithmetic. */
#include "analysis/radius.h"
#include "benchmark/benchmark.h"

#include <string.h>

enum { CALLS = 2000 };

typedef struct bench {
  sama_lanes x[MOST_RANK_ONE_BATCHES], *saved;
  evaluator evaluator;
  evaluator_work *work;
} bench;

static void generated_block(const void *context) {
  const bench *b = context;
  for (int k = 0; k < CALLS; ++k) {
    block_rank_one(&b->evaluator.plan, &b->work->at, b->x, b->work->blocks.most_batches, &b->work->blocks);
  }
}

static void polynomial_screen(const void *context) {
  const bench *b = context;
  unsigned char doubts[MOST_RANK_ONE_BATCHES];
  for (int k = 0; k < CALLS; ++k) {
    ON_LANES(rank_one_screen)(&b->work->blocks.rank_one, b->work->blocks.most_batches, 0.5, doubts);
  }
}

static void squarings(const void *context) {
  const bench *b = context;
  const lane_matrix *block = &b->work->blocks.block;
  double logs[SAMA_LANES];
  for (int k = 0; k < CALLS; ++k) {
    memcpy(block->values, b->saved, sizeof *b->saved * (size_t)(block->rows * block->rows));
    ON_LANES(raise_to)(block, 16, logs);
  }
}

static void print_kernel(const char *line, const char *what, double operations, double seconds, double peak) {
  printf("| `%s` | %s | %.0f | %.1f | %.0f%% |\n", line, what, operations, 1e9 * seconds,
         100 * operations / seconds / peak);
}

static void measure_kernels(const char *line, double peak) {
  const sama_problem problem = problem_of(text("analyze %s --threads 1", line));
  const point where = {{0.4, 0.7, problem.kernel->dim == 3 ? 0.2 : 0}};
  method m;
  report trouble;
  bench *b = keep(1, sizeof *b);
  method_complete(&m, &problem, problem_levels(&problem), &trouble);
  radius_open(&b->evaluator, &m, PLAN_CYCLE, 0, EVALUATOR_UNBOUNDED, &trouble);
  b->work = evaluator_thread(&b->evaluator, 0);
  evaluator_aim(b->work, &where, 1);
  evaluator_set_time(b->work, &where, 1, 0);
  block_build(&b->evaluator.plan, &b->work->at, &b->work->blocks);
  const int n = b->evaluator.plan.rows;
  if (b->evaluator.plan.rank_one) {
    const double frequencies = (double)CALLS * SAMA_LANES * b->work->blocks.most_batches;
    const int *counts = b->evaluator.plan.rank_one->operations;
    for (int k = 0; k < MOST_RANK_ONE_BATCHES; ++k) {
      b->x[k] = b->work->at.half[0];
    }
    print_kernel(line, "generated block", counts[0] + counts[1], seconds_of(generated_block, b) / frequencies, peak);
    /* Three complex multiply-adds for each pair of harmonics, one more and a scaling in the test, and 45 for each
     * harmonic. */
    print_kernel(line, "polynomial and Schur-Cohn test", 17.0 * n * (n - 1) + 45 * n,
                 seconds_of(polynomial_screen, b) / frequencies, peak);
  } else {
    b->saved = memcpy(keep((size_t)n * (size_t)n, sizeof *b->saved), b->work->blocks.block.values,
                      sizeof *b->saved * (size_t)(n * n));
    const bool real = b->work->blocks.block.real;
    print_kernel(line, text("squaring a %s block of %d rows", real ? "real" : "complex", n),
                 (real ? 2.0 : 6.0) * n * n * n, seconds_of(squarings, b) / (4.0 * CALLS * SAMA_LANES), peak);
  }
  evaluator_close(&b->evaluator);
  method_free(&m);
}

void bench_kernels(void) {
  const double peak = peak_arithmetic();
  const char *const lines[] = {"fe2d --lambda 1", "fe3d --lambda 1", "fd3d --time steady --smoother red-black",
                               "fe2d --lambda 1 --levels 3"};
  printf("The peak is %.0f GFLOP/s.\n\n| case | kernel | operations a frequency | ns a frequency | of the peak |\n| "
         "--- | --- | --- | --- | --- |\n",
         peak / 1e9);
  for (int k = 0; k < COUNT(lines); ++k) {
    measure_kernels(lines[k], peak);
  }
}
