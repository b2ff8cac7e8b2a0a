/* The solver as a solver, through the public functions. */
#include "support/check.h"
#include "support/dense.h"

#include <locale.h>
#include <pthread.h>

static const double *solve(const char *line, sama_function *source, sama_function *initial, void *context) {
  sama_problem problem = problem_of(text("measure %s", line));
  size_t size = 0;
  assert_int_equal(sama_set(&problem, "tolerance", "1e-12"), SAMA_OK);
  assert_int_equal(sama_solution_size(&problem, &size), SAMA_OK);
  double *solution = keep(size, sizeof *solution);
  int cycles = 0;
  EXPECT(sama_solve(&problem, source, initial, context, solution, &cycles) == SAMA_OK && cycles > 0, "%s: %s", line,
         sama_message(&problem));
  return solution;
}

static double rough_source(const double *x, double t, int unknown, void *context) {
  (void)unknown, (void)context;
  return exp(x[0] - 2 * x[1]) * cos(9 * t) + (x[0] > 0.3);
}

static double rough_start(const double *x, double t, int unknown, void *context) {
  return x[1] * rough_source(x, t + 1, unknown, context);
}

static matrix tridiagonal(int rows, double beside, double centre) {
  const matrix m = zeros(rows, rows);
  for (int k = 0; k < rows * rows; ++k) {
    m.entries[k] = k / rows == k % rows ? centre : abs(k / rows - k % rows) == 1 ? beside : 0;
  }
  return m;
}

enum { CELLS = 8, INSIDE = CELLS - 1 };

static matrix sampled(sama_function *function, double t) {
  const matrix values = zeros(INSIDE * INSIDE, 1);
  for (int k = 0; k < values.rows; ++k) {
    const int row = k / INSIDE;
    values.entries[k] = function((double[]){(k % INSIDE + 1.0) / CELLS, (row + 1.0) / CELLS, 0}, t, 0, NULL);
  }
  return values;
}

TEST(agrees_with_sequential_time_stepping) {
  enum { STEPS = 13 };
  const double h = 1.0 / CELLS, tau = 0.02, thetas[] = {0.5, 1, 0.7};
  const char *const methods[] = {"--time cn", "--time be --smoother line-y --cycle V",
                                 "--time theta:0.7 --smoother multicolor --cycle F"};
  const matrix mass = tridiagonal(INSIDE, h / 6, 4 * h / 6), second = tridiagonal(INSIDE, -1 / h, 2 / h);
  const matrix b = kronecker(mass, mass), a = combine(1, kronecker(mass, second), 1, kronecker(second, mass));
  for (int which = 0; which < 3; ++which) {
    const double theta = thetas[which];
    const double *solution = solve(text("fe2d --cells %d --steps %d --tau %g %s", CELLS, STEPS, tau, methods[which]),
                                   rough_source, rough_start, NULL);
    matrix u = sampled(rough_start, 0);
    for (int step = 0; step < STEPS; ++step) {
      const matrix f =
          combine(theta, sampled(rough_source, (step + 1) * tau), 1 - theta, sampled(rough_source, step * tau));
      u = multiply(inverse(combine(1 / tau, b, theta, a)),
                   combine(1, multiply(combine(1 / tau, b, theta - 1, a), u), 1, multiply(b, f)));
      for (int k = 0; k < u.rows; ++k) {
        expect_near(solution[((k / INSIDE + 1) * CELLS + k % INSIDE + 1) * STEPS + step], creal(u.entries[k]), 1e-10,
                    methods[which]);
      }
    }
    expect_near(solution[STEPS], 0, 0, "the boundary");
  }
  free_matrices();
}

/* u = g(t) sin(pi x) sin(2 pi y), and what the stiffness makes of that mode. */
typedef struct mode {
  int dim;
  double eigenvalue, alpha;
} mode;

static double shape(const mode *m, const double *x) {
  return sin(M_PI * x[0]) * (m->dim > 1 ? sin(2 * M_PI * x[1]) : 1);
}

static double exact(const double *x, double t, int unknown, void *context) {
  const mode *m = context;
  (void)unknown;
  return shape(m, x) * (m->alpha < 1 ? 1 + t * t : exp(2 * t));
}

static double source(const double *x, double t, int unknown, void *context) {
  const mode *m = context;
  const double derivative = m->alpha < 1    ? 2 * pow(t, 2 - m->alpha) / tgamma(3 - m->alpha)
                            : m->alpha == 1 ? 2 * exp(2 * t)
                                            : 0;
  return shape(m, x) * derivative + m->eigenvalue * exact(x, t, unknown, context);
}

/* The largest error at the end; `centring` is the position of the unknown in its cell. */
static double final_error(const char *line, mode m, int cells, int steps, double centring) {
  const double *solution = solve(m.alpha > 1 ? text("%s --cells %d", line, cells)
                                             : text("%s --cells %d --steps %d --tau 1/%d", line, cells, steps, steps),
                                 source, exact, &m);
  double error = 0;
  for (int k = 0; k < (m.dim > 1 ? cells * cells : cells); ++k) {
    const int row = k / cells;
    const double x[3] = {(k % cells + centring) / cells, (row + centring) / cells, 0};
    error = fmax(error, fabs(solution[(k + 1) * steps - 1] - exact(x, m.alpha > 1 ? 0 : 1, 0, &m)));
  }
  return error;
}

TEST(second_order_in_h_and_tau) {
  const mode m = {2, 5 * M_PI * M_PI, 1};
  const char *const lines[] = {"fe2d", "fd2d", "cell-centred2d"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_near(
        log2(final_error(lines[k], m, 16, 8, k == 2 ? 0.5 : 0) / final_error(lines[k], m, 32, 16, k == 2 ? 0.5 : 0)), 2,
        0.1, lines[k]);
  }
}

TEST(wide_and_compact_stencils_keep_their_order_at_the_boundary) {
  const mode m = {2, 5 * M_PI * M_PI, 2}; /* steady */
  const char *const lines[] = {"fourth-order2d --time steady", "compact2d --time steady"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_near(log2(final_error(lines[k], m, 16, 1, 0) / final_error(lines[k], m, 32, 1, 0)), 4, 0.1, lines[k]);
  }
}

TEST(each_time_scheme_has_its_order) {
  const struct {
    const char *name;
    double order, alpha;
    int steps;
  } schemes[] = {{"be", 1, 1, 64},     {"cn", 2, 1, 32},         {"theta:0.8", 1, 1, 256}, {"bdf2", 2, 1, 128},
                 {"bdf3", 3, 1, 128},  {"bdf4", 4, 1, 64},       {"bdf5", 5, 1, 64},       {"radau2", 3, 1, 32},
                 {"radau3", 5, 1, 16}, {"l1:0.5", 1.5, 0.5, 64}, {"l1:0.8", 1.2, 0.8, 64}};
  for (int k = 0; k < COUNT(schemes); ++k) {
    const mode m = {1, 64 * pow(sin(M_PI / 8), 2), schemes[k].alpha}; /* exact in space, on 4 cells */
    const char *line = text("fd1d --time %s", schemes[k].name);
    expect_near(log2(final_error(line, m, 4, schemes[k].steps, 0) / final_error(line, m, 4, 2 * schemes[k].steps, 0)),
                schemes[k].order, 0.2, line);
  }
}

TEST(krylov_methods_find_the_solution_of_the_plain_cycle) {
  const char *const methods[] = {"cg", "minres", "gmres", "gmres:2"},
                    *line = "fd2d --steady --cells 16 --smoother ssor";
  const double *plain = solve(line, rough_source, NULL, NULL);
  for (int k = 0; k < COUNT(methods); ++k) {
    const double *own = solve(text("%s --krylov %s", line, methods[k]), rough_source, NULL, NULL);
    for (int point = 0; point < 16 * 16; ++point) {
      expect_near(own[point], plain[point], 1e-11, methods[k]);
    }
  }
}

/* The 1D Laplacian on 20 cells has 19 eigenvalues. */
TEST(the_count_from_c) {
  sama_problem problem =
      problem_of("measure fd1d --steady --cells 20 --levels 1 --smoother jacobi --post 0 --krylov cg");
  double measured = 0, predicted = 0;
  assert_int_equal(sama_count(&problem, &measured), SAMA_OK);
  assert_int_equal(sama_analyze(&problem, "typical_count", &predicted, NULL), SAMA_OK);
  assert_true(measured == 19 && predicted == 19);
}

TEST(failures_have_a_status_and_a_message) {
  sama_problem problem = problem_of("measure fd2d --time steady --cells 8 --smoother jacobi --omega 1.9");
  double solution[64];
  assert_int_equal(sama_solve(&problem, rough_source, NULL, NULL, solution, NULL), SAMA_FAILED);
  expect_text(sama_message(&problem), "not by the tolerance");
  assert_int_equal(sama_set(&problem, "omgea", "1"), SAMA_BAD_INPUT);
  expect_text(sama_message(&problem), "did you mean 'omega'");
  assert_int_equal(sama_set(&problem, "smoother", "gs"), SAMA_BAD_INPUT);
  expect_text(sama_message(&problem), "fixed in this kernel as jacobi");
  assert_int_equal(sama_set_number(&problem, "cells", 1e6), SAMA_OK);
  assert_int_equal(sama_measure(&problem, 1, solution), SAMA_BAD_INPUT);
  expect_text(sama_message(&problem), "GiB of memory");
  assert_int_equal(sama_analyze(&problem, "rho", NULL, NULL), SAMA_BAD_INPUT);
  sama_problem *future = NULL;
  assert_int_equal(sama_create(&(sama_kernel){.version = SAMA_KERNEL_VERSION + 1}, &future), SAMA_BAD_INPUT);
  expect_text(sama_message(future), "version");
  sama_destroy(future);
}

typedef struct job {
  const sama_kernel *kernel;
  double lambda, rate, factor;
} job;

static void *work_alone(void *own) {
  job *j = own;
  sama_problem *problem = NULL;
  const bool failed = sama_create(j->kernel, &problem) || sama_set_number(problem, "lambda", j->lambda) ||
                      sama_set(problem, "cells", "16") || sama_analyze(problem, "rate_3", &j->rate, NULL) ||
                      sama_measure(problem, 1, &j->factor);
  sama_destroy(problem);
  return failed ? NULL : j;
}

TEST(the_library_is_reentrant) {
  const sama_kernel *kernel = problem_of("measure fe2d").kernel;
  job jobs[4];
  pthread_t threads[4];
  for (int k = 0; k < 4; ++k) {
    jobs[k] = (job){kernel, 0.25 + k, 0, 0};
    assert_int_equal(pthread_create(&threads[k], NULL, work_alone, &jobs[k]), 0);
  }
  for (int k = 0; k < 4; ++k) {
    job again = {kernel, 0.25 + k, 0, 0};
    void *result = NULL;
    pthread_join(threads[k], &result);
    assert_true(result && work_alone(&again) && again.rate == jobs[k].rate && again.factor == jobs[k].factor);
  }
}

TEST(a_comma_locale_changes_nothing) {
  output_of(text("localedef -i de_DE -f UTF-8 %s/de_DE.UTF-8", scratch_folder()));
  const char *plain = output_of("sama analyze fd1d --lambda 0.5 --omega 1.1 --format csv");
  assert_string_equal(
      output_of(text("LOCPATH=%s LC_ALL=de_DE.UTF-8 sama analyze fd1d --lambda 0.5 --omega 1.1 --format csv",
                     scratch_folder())),
      plain);
  sama_problem problem = problem_of("analyze fd1d");
  setenv("LOCPATH", scratch_folder(), 1);
  assert_non_null(setlocale(LC_NUMERIC, "de_DE.UTF-8"));
  assert_string_equal(text("%.1f", 0.5), "0,5");
  assert_int_equal(sama_set(&problem, "omega", "1.25"), SAMA_OK);
  setlocale(LC_NUMERIC, "C");
  expect_near(problem.values[OPTION_OMEGA], 1.25, 0, "omega");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_sequential_time_stepping),
                                     cmocka_unit_test(second_order_in_h_and_tau),
                                     cmocka_unit_test(wide_and_compact_stencils_keep_their_order_at_the_boundary),
                                     cmocka_unit_test(each_time_scheme_has_its_order),
                                     cmocka_unit_test(krylov_methods_find_the_solution_of_the_plain_cycle),
                                     cmocka_unit_test(the_count_from_c),
                                     cmocka_unit_test(failures_have_a_status_and_a_message),
                                     cmocka_unit_test(the_library_is_reentrant),
                                     cmocka_unit_test(a_comma_locale_changes_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
