/* rho on a fine grid, for each sampled frequency, against a loop of LAPACKE_zgeev and against LFA Lab. */
#include "benchmark/benchmark.h"

#include <stdlib.h>

double baseline_seconds(sama_problem problem) {
  const double rows = plan_cycle_rows(problem.kernel, problem_levels(&problem));
  const int dim = problem.kernel->dim, samples = rows > 16 ? 8 : dim == 3 ? 16 : rows > 8 ? 32 : 64;
  problem.values[OPTION_SAMPLES] = samples;
  problem.values[OPTION_THREADS] = 1;
  return seconds_to_find(&problem, "rho", EVALUATOR_PLAIN) / pow(samples, dim);
}

/* LFA Lab's time for one block; NaN if it is not installed. Its rho must be ours. */
static double peer_seconds(sama_problem problem) {
  const char *python = getenv("SAMA_PYTHON");
  const int dim = problem.kernel->dim, samples = dim == 3 ? 16 : 64;
  const run_result peer = run(
      text("'%s' '%s/tests/benchmark/lfa_lab_peer.py' %d %d", python ? python : "python3", SAMA_ROOT, dim, samples));
  char *rest = NULL;
  const double seconds = strtod(peer.out, &rest), rho = strtod(rest, NULL);
  problem.values[OPTION_SAMPLES] = samples;
  if (peer.status == 0 && fabs(rho - find_with(&problem, "rho", 0).value) > 1e-6) {
    fprintf(stderr, "LFA Lab gives rho = %.8f for %s, which is not sama's\n", rho, problem.kernel->name);
    exit(1);
  }
  return peer.status == 0 ? seconds / pow(samples, dim) : NAN;
}

/* Prints one row, and returns the time for one frequency. A `reference` time makes the target a multiple of it. */
static double row(const char *name, const char *line, double target, bool with_peer, double reference) {
  const sama_problem problem = problem_of(text("analyze %s --threads 1", line));
  const double frequencies = pow(problem.values[OPTION_SAMPLES], problem.kernel->dim);
  double baseline = INFINITY, kernel = INFINITY, symmetric = INFINITY, whole = INFINITY;
  for (int round = 0; round < 3; ++round) { /* in turns, so that a busy spell of the machine hits all */
    baseline = fmin(baseline, baseline_seconds(problem));
    kernel = fmin(kernel, seconds_to_find(&problem, "rho", EVALUATOR_UNSYMMETRIC | EVALUATOR_UNBOUNDED) / frequencies);
    symmetric = fmin(symmetric, seconds_to_find(&problem, "rho", EVALUATOR_UNBOUNDED) / frequencies);
    whole = fmin(whole, seconds_to_find(&problem, "rho", 0) / frequencies);
  }
  const double peer = with_peer ? peer_seconds(problem) : NAN;
  const bool met = reference > 0 ? whole <= target * reference : baseline / whole >= target && !(peer / whole < 20000);
  printf("| %s | %.2f | %.1f | %.0f | %.1f | %.1f | %.0f | %s | %s%s |\n", name ? name : text("`%s`", line),
         1e6 * baseline, 1e9 * kernel, baseline / kernel, kernel / symmetric, symmetric / whole, baseline / whole,
         isnan(peer) ? "" : text("%.0f", peer / whole),
         reference > 0 ? text("within %g times of lambda = 1: %.2f", target, whole / reference)
                       : text(with_peer ? "%g; 20000" : "%g", target),
         met ? "" : ", **missed**");
  fflush(stdout);
  return whole;
}

void bench_screen(void) {
  const char *const unsymmetric[] = {
      "return { dim = 2, mass = h^2 * stencil [[ 0 1 1; 2 12 1; 1 1 0 ]] / 19, scale = h^2,\n"
      "  stiffness = stencil [[ -0.2 -1.1 -0.1; -1.4 4.9 -0.6; -0.3 -0.9 -0.3 ]] }",
      "local fe = import 'fe3d'\nreturn { dim = 3, mass = fe.mass, scale = h^3,\n"
      "  stiffness = fe.stiffness + h * offsets { { 0, 0, 0, 0.6 }, { -1, 0, 0, -0.3 }, { 0, 1, 0, -0.2 }, { 1, 0, -1, "
      "-0.1 } } }"};
  puts("| case | baseline, us | kernel, ns | kernel: times the baseline | symmetry saves | the first test saves |"
       " in all | times LFA Lab | target |\n| --- | --- | --- | --- | --- | --- | --- | --- | --- |");
  for (int dim = 2; dim <= 3; ++dim) {
    const char *samples = dim == 2 ? "--samples 2048" : "--samples 128";
    const double reference = row(NULL, text("fe%dd --lambda 1 %s", dim, samples), 500, true, 0);
    row(NULL, text("fe%dd --lambda 2^-12 %s", dim, samples), 3, false, reference);
    row(NULL, text("fe%dd --lambda 2^12 %s", dim, samples), 3, false, reference);
    row(text("an unsymmetric %dD file, `--lambda 1 %s`", dim, samples),
        text("%s --lambda 1 %s", scratch_file(text("unsymmetric%d.lua", dim), unsymmetric[dim - 2]), samples), 3, false,
        reference);
  }
  row(NULL, "fd2d --time steady --smoother red-black --samples 1024", 100, false, 0);
  row(NULL, "fd3d --time steady --smoother red-black --samples 96", 100, false, 0);
  row(NULL, "fe2d --lambda 1 --levels 3 --cycle V --samples 256", 200, false, 0);
  row(NULL, "biharmonic2d --samples 512", 20, false, 0);
  row(NULL, "qp2d --time steady --set degree=4 --samples 256", 20, false, 0);
  row(NULL, "qp2d --time steady --set degree=4 --set coarse_degree=4 --smoother jacobi --omega 0.8 --samples 64", 20,
      false, 0);
}
