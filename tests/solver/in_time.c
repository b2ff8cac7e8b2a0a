/* The solver that coarsens time, against XBraid, sequential stepping, the analysis and the cost model. */
#include "analysis/chebyshev_interval.h"
#include "analysis/in_time/evaluator.h"
#include "method/in_time/cost.h"
#include "solver/in_time/by_modes.h"
#include "solver/in_time/by_waves.h"
#include "support/check.h"

#include <cblas.h>
#include <limits.h>
#include <string.h>

static const double *measure(const char *line, int count) {
  sama_problem problem = problem_of(text("measure %s", line));
  double *history = keep((size_t)count, sizeof *history);
  EXPECT(sama_measure(&problem, count, history) == SAMA_OK, "%s: %s", line, sama_message(&problem));
  return history;
}

/* XBraid's ratio of residuals at the 20th cycle. */
TEST(the_figures_of_xbraid) {
  const struct {
    const char *line;
    double ratio;
  } rows[] = {{"fd1d --lambda 1", 0.0512},
              {"fd1d --lambda 1 --levels 6 --relax F", 0.4428},
              {"fd1d --lambda 1 --levels 6", 0.1109},
              {"advection1d --boundary periodic --relax F", 0.3014},
              {"advection1d --boundary periodic --levels 6", 0.8014},
              {"advection1d --boundary periodic --levels 6 --relax F", 1.2139}};
  for (int k = 0; k < COUNT(rows); ++k) {
    const double *history = measure(text("%s --algorithm mgrit --time be --cells 64 --steps 4096", rows[k].line), 20);
    expect_near(history[19], rows[k].ratio, 0.05 * rows[k].ratio + 0.005, rows[k].line);
  }
}

/* On a periodic grid, white noise follows the typical history. */
TEST(each_algorithm_converges_as_predicted) {
  const char *const lines[] = {
      "fe1d --algorithm parareal --time sdirk3 --coarse-time be --time-coarsen 4",
      "fe2d --algorithm mgrit --levels 4 --cycle F --time radau2 --omega 1.2",
      "fe2d --algorithm mgrit --coarsen 2 --levels 3 --time be",
      "wave1d --algorithm mgrit --levels 3 --cycle W --time gauss2 --coarse-time be",
      "dg2d --set degree=1 --algorithm mgrit --time sdirk2",
      "taylor-hood2d --algorithm parareal --time be",
      "fe1d --algorithm space-time --levels 3",
      "fe2d --algorithm space-time --coarsen 2 --smoother gs --time radau2",
      "fd1d --algorithm space-time --time-coarsen 4 --time radau3 --smoother red-black --omega 0.7",
      "pk2d --algorithm space-time --coarsen 2 --smoother chebyshev:star --pre 2"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const int cells = strstr(lines[k], "1d") ? 512 : 8;
    const char *line = text("%s --lambda 1 --steps 128 --cells %d", lines[k], cells);
    const double *history = measure(text("%s --boundary periodic --start noise", line), 3);
    const double typical = predict(text("%s --h 1/%d", line, cells), "typical_3");
    expect_near(cbrt(history[0] * history[1] * history[2]), typical, 0.04 * typical, line);
  }
}

/* With backward Euler, ParaDiag's factor is about alpha (1 + 10 tau)^-32 between walls: 1e-4, and then 1e-35. */
TEST(a_factor_of_rounding_has_a_note) {
  for (int lambda = 64; lambda <= 4096; lambda *= 64) {
    sama_problem problem = problem_of(text("measure fd1d --algorithm paradiag --time be --lambda %d", lambda));
    double history[4];
    assert_int_equal(sama_measure(&problem, COUNT(history), history), SAMA_OK);
    EXPECT(!strstr(sama_message(&problem), "cycle 2 left so little") == (lambda == 64), "lambda = %d has \"%s\"",
           lambda, sama_message(&problem));
  }
}

/* On a periodic grid the constant is the slowest error, with the factor alpha / (1 - alpha) at any step. */
TEST(a_long_step_has_the_right_factor_or_its_doubt) {
  int doubted = 0;
  for (int power = 5; power <= 10; ++power) {
    sama_problem problem = problem_of(text("measure compact2d --cells 8 --steps 8 --algorithm paradiag --time be "
                                           "--alpha 1e-4 --boundary periodic --lambda 4.21e%d",
                                           power));
    double history[4];
    assert_int_equal(sama_measure(&problem, COUNT(history), history), SAMA_OK);
    const char *doubt = strstr(sama_message(&problem), "uncertain by ");
    doubted += doubt != NULL;
    expect_near(history[3], 1e-4 / (1 - 1e-4), doubt ? 10 * strtod(doubt + 13, NULL) : 2e-6, text("10^%d", power));
  }
  expect_within(doubted, 1, 4, "steps in doubt");
}

/* No cycle changes it, so the factor would tend to 1. */
TEST(a_constant_pressure_is_no_error) {
  const char *const methods[] = {"sdc --nodes 2", "pfasst --nodes 2x2 --steps 1",
                                 "paradiag --alpha 0.25 --steps 2 --time be", "space-time --steps 2 --omega 0.5"};
  for (int k = 0; k < 2 * COUNT(methods); ++k) {
    const char *line = text("stokes2d --lambda 1 --cells 4 --algorithm %s", methods[k / 2]);
    const double last = measure(text("%s --boundary %s", line, k % 2 ? "dirichlet" : "periodic"), 200)[199];
    const double rho = predict(text("%s --h 1/4", line), "rho");
    EXPECT(last < 1.02 * rho && (k % 2 || last > 0.98 * rho), "%s: %g is measured, and rho is %g", line, last, rho);
  }
}

/* The norm of T e for the solver's own start e, wave by wave. */
static double predicted_factor(const sama_problem *problem, int cells) {
  method m;
  time_evaluator q = {0};
  report trouble;
  assert_int_equal(algorithm_method(&m, problem, &trouble), SAMA_OK);
  assert_int_equal(time_evaluator_open(&q, &m, OF_STEPS, 0, &trouble), SAMA_OK);
  line_work *own = time_evaluator_thread(&q, 0);
  const int size = own->powers.time_lines.size, stages = q.hierarchy.levels->stages;
  double squares[2] = {0, 0};
  for (int wave = 0; wave < cells; ++wave) {
    const double theta = remainder(2 * M_PI * wave / cells, 2 * M_PI);
    cdouble *e = keep((size_t)size, sizeof *e);
    for (int k = 0; k < size * cells; ++k) {
      e[k / stages / cells * stages + k % stages] +=
          uniform(1, (uint64_t)k) * cexp(CMPLX(0, -theta * (k / stages % cells)));
    }
    assert_true(symbols_evaluate(&own->symbols, &(point){{theta}}));
    squares[0] += pow(cblas_dznrm2(size, e, 1), 2);
    time_lines_apply(&own->powers.time_lines, false, e, e);
    squares[1] += pow(cblas_dznrm2(size, e, 1), 2);
  }
  time_evaluator_close(&q);
  method_free(&m);
  return sqrt(squares[1] / squares[0]);
}

TEST(semi_lagrangian_steps_confirm_the_analysis_to_rounding) {
  const char *const lines[] = {
      "advection1d --algorithm mgrit --time semi-lagrangian:2 --cfl 0.7 --time-coarsen 4x3",
      "advection1d --algorithm mgrit --time semi-lagrangian-corrected:5 --cfl 23.3 --time-coarsen 8x2",
      "advection-third-order1d --algorithm mgrit --coarse-time semi-lagrangian-corrected:3 --cfl 1.3 --time-coarsen 4",
      "advection-diffusion1d --algorithm parareal --time imex1 --coarse-time semi-lagrangian-corrected:1 --cfl 0.4",
      "advection1d --algorithm paradiag --time semi-lagrangian:3 --cfl 2.5 --alpha 0.2"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line = text("%s --steps 50 --cells 12", lines[k]);
    const sama_problem problem = problem_of(text("analyze %s --h 1/12", line));
    expect_near(measure(line, 1)[0], predicted_factor(&problem, 12), 1e-12, line);
  }
}

static double source(const double *x, double t, int unknown, void *context) {
  (void)unknown, (void)context;
  return sin(M_PI * x[0]) * (t > 0 ? cos(9 * t) : 1);
}

/* sin(pi x) is an eigenvector, so each step is one of u' = -lambda u + cos(9 t), here by the scheme's own formulas. */
static double sequential_step(const char *scheme, double lambda, double u, double t, double tau) {
  if (!strcmp(scheme, "be")) {
    return (u + tau * cos(9 * (t + tau))) / (1 + tau * lambda);
  }
  const double g = 1 - sqrt(0.5), x = tau * lambda;
  if (!strcmp(scheme, "sdirk2")) {
    const double first = (cos(9 * (t + g * tau)) - lambda * u) / (1 + g * x);
    return (u + (1 - g) * tau * first + g * tau * cos(9 * (t + tau))) / (1 + g * x);
  }
  const double f = tau * cos(9 * (t + tau / 3)), last = tau * cos(9 * (t + tau)); /* Radau IIA, by Cramer's rule */
  return ((1 + 5 * x / 12) * (u + 3 * f / 4 + last / 4) - 3 * x / 4 * (u + 5 * f / 12 - last / 12)) /
         (1 + 2 * x / 3 + x * x / 6);
}

TEST(each_algorithm_agrees_with_sequential_stepping) {
  enum { CELLS = 16, STEPS = 64 };
  const char *const methods[][2] = {{"sdirk2", "parareal --time-coarsen 4 --coarse-time be"},
                                    {"be", "mgrit --levels 4 --cycle F"},
                                    {"radau2", "mgrit --coarsen 2 --levels 3"},
                                    {"be", "space-time --levels 3 --smoother gs --coarsen 2"},
                                    {"radau2", "space-time"},
                                    {"be", "mgrit --time-coarsen 5x3 --relax FxFCF"},
                                    {"sdirk2", "paradiag"},
                                    {"be", "paradiag --alpha 0.3 --threads 3"},
                                    {"radau2", "sdc --nodes 2 --sweeper min-sr-s"},
                                    {"radau2", "mlsdc --nodes 2x1 --coarsen 2"},
                                    {"radau2", "pfasst --nodes 2x1"},
                                    {"sdirk2", "waveform"}};
  const double tau = 0.01, lambda = pow(2 * CELLS * sin(M_PI / CELLS / 2), 2);
  for (int k = 0; k < COUNT(methods); ++k) {
    const char *line = text("measure fd1d --cells 16 --steps 64 --tau 0.01 --tolerance 1e-12 %s --algorithm %s",
                            strstr(methods[k][1], "nodes") ? "" : text("--time %s", methods[k][0]), methods[k][1]);
    sama_problem problem = problem_of(line);
    double solution[CELLS][STEPS], u = 1;
    EXPECT(sama_solve(&problem, source, source, NULL, solution[0], NULL) == SAMA_OK, "%s: %s", line,
           sama_message(&problem));
    for (int step = 0; step < STEPS; ++step) {
      u = sequential_step(methods[k][0], lambda, u, step * tau, tau);
      expect_near(solution[CELLS / 2][step], u, 1e-9, line);
      expect_near(solution[CELLS / 4][step], u * sqrt(0.5), 1e-9, line);
    }
  }
}

TEST(the_cost_model_counts_the_solvers_steps) {
  for (uint64_t seed = 0; seed < 36; ++seed) {
    const int threads = 1 + (int)(5 * uniform(seed, 0)), factor = 2 + (int)(seed % 2),
              levels = 2 + (int)(4 * uniform(seed, 1));
    const char *line = text("measure fd1d --lambda 1 --time be --cells 4 --algorithm %s --time-coarsen %d --levels %d "
                            "--cycle %c --steps %.0f --threads %d",
                            seed % 4 == 3 ? "space-time --pre 2"
                            : seed % 5    ? "mgrit"
                                          : "mgrit --relax F",
                            factor, levels, "VFW"[seed % 3],
                            7 * pow(factor, levels - 1) + (seed % 4 == 3 ? 0 : (double)seed), threads);
    const sama_problem problem = problem_of(line);
    interval_solver s;
    report notes = {""};
    double factors[1];
    assert_int_equal(intervals_start(&s, &problem, method_complete, false, &notes), SAMA_OK);
    intervals_measure(&s, 1, factors, &notes);
    const time_cost cost = cost_count(&s.hierarchy, threads);
    for (int level = 0; level < levels; ++level) {
      expect_near(s.path[level], cost.steps[level], 0, line);
    }
    intervals_finish(&s);
    expect_near(measure(text("%.*s", (int)(strstr(line, " --threads") - line) - 8, line + 8), 1)[0], factors[0], 0,
                line);
  }
}

static const double *history_of(const char *line, int fewest_in_lanes, int count) {
  const sama_problem problem = problem_of(text("measure %s", line));
  interval_solver s;
  report notes = {""};
  double *factors = keep((size_t)count, sizeof *factors);
  EXPECT(intervals_start(&s, &problem, method_complete, false, &notes) == SAMA_OK, "%s: %s", line, notes.text);
  s.fewest_in_lanes = fewest_in_lanes;
  intervals_measure(&s, count, factors, &notes);
  intervals_finish(&s);
  return factors;
}

/* Each kind of exact solve: Cholesky's, UMFPACK's real and complex, KLU's with coupled stages or constraints, and by
 * waves. */
TEST(points_in_lanes_give_what_single_ones_do) {
  const char *complex_heat =
      scratch_file("complex.lua", "local fe = import 'fe2d'\n"
                                  "return { dim = 2, mass = fe.mass, stiffness = complex(1, 2) * fe.stiffness }");
  const char *const lines[] = {"fe3d --cells 10 --algorithm mgrit --time sdirk2",
                               "fe3d --cells 10 --algorithm space-time --time radau2",
                               text("%s --cells 32 --algorithm parareal --time be", complex_heat),
                               "pk2d --cells 24 --algorithm pfasst --coarsen 2",
                               "convection-upwind2d --cells 7 --algorithm space-time --time radau2",
                               "taylor-hood2d --cells 3 --boundary dirichlet --algorithm parareal",
                               "dg2d --cells 5 --algorithm mgrit --levels 3 --time cn",
                               "advection-diffusion1d --algorithm mgrit --time ars222",
                               "fd1d --cells 13 --algorithm paradiag --time bdf2 --alpha 0.5"};
  for (uint64_t seed = 0; seed < COUNT(lines); ++seed) {
    const char *line = text("%s --lambda %g --steps %d --seed %d", lines[seed], exp2(8 * uniform(seed, 0) - 6),
                            20 + 2 * (int)(10 * uniform(seed, 1)), (int)seed + 1);
    const double *single = history_of(text("%s --threads 1", line), INT_MAX, 2),
                 *in_lanes = history_of(text("%s --threads 1", line), 1, 2),
                 *shared = history_of(text("%s --threads 3", line), 1, 2);
    for (int k = 0; k < 2; ++k) {
      EXPECT(single[k] > 0, "%s has ended", line);
      expect_near(in_lanes[k], single[k], 1e-9 * single[k], line);
      expect_near(shared[k], in_lanes[k], 0, line);
    }
  }
}

enum { BATCH_CYCLES = 6 };

/* NULL if the solver declines. */
static const double *history_in_batches(const char *line, int count) {
  const sama_problem problem = problem_of(text("measure %s", line));
  interval_solver s;
  report notes = {""};
  double *factors = keep((size_t)count, sizeof *factors);
  EXPECT(intervals_plan(&s, &problem, method_complete, false, &notes) == SAMA_OK, "%s: %s", line, notes.text);
  const bool done = (strstr(line, "--boundary periodic") ? intervals_measure_by_waves
                                                         : intervals_measure_by_modes)(&s, count, factors, &notes);
  intervals_finish(&s);
  return done ? factors : NULL;
}

static void expect_history_of_grid(const char *line) {
  const double *on_grid = history_of(line, SAMA_LANES / 2, BATCH_CYCLES),
               *single = history_in_batches(text("%s --threads 1", line), BATCH_CYCLES),
               *shared = history_in_batches(text("%s --threads 3", line), BATCH_CYCLES);
  EXPECT(single && shared, "%s does not run in batches", line);
  for (int k = 0; k < BATCH_CYCLES; ++k) {
    EXPECT(on_grid[k] > 0, "%s has ended", line);
    expect_near(single[k], on_grid[k], 1e-8 * on_grid[k], line);
    expect_near(shared[k], single[k], 0, line);
  }
}

TEST(waves_give_what_the_grid_does) {
  const char *complex_heat =
      scratch_file("complex.lua", "local fe = import 'fe2d'\n"
                                  "return { dim = 2, mass = fe.mass, stiffness = complex(1, 2) * fe.stiffness }");
  const char *const lines[] = {"fe3d --cells 5 --algorithm mgrit --time sdirk2",
                               "fe3d --cells 4 --algorithm space-time --time radau2",
                               text("%s --cells 9 --algorithm parareal --time be", complex_heat),
                               "stokes2d --cells 6 --algorithm pfasst",
                               "stokes2d --cells 4 --algorithm paradiag --alpha 0.5 --time cn",
                               "taylor-hood2d --cells 3 --algorithm mlsdc",
                               "dg2d --cells 5 --algorithm mgrit --levels 3 --time cn",
                               "advection1d --cells 40 --algorithm mgrit --time be --relax F",
                               "fd1d --cells 13 --algorithm paradiag --time bdf2 --alpha 0.5"};
  for (uint64_t seed = 0; seed < COUNT(lines); ++seed) {
    const char *line =
        text("%s --boundary periodic --lambda %g --seed %d %s", lines[seed], exp2(8 * uniform(seed, 0) - 5),
             (int)seed + 1, strstr(lines[seed], "sdc") ? "" : text("--steps %d", 32 + 4 * (int)(3 * uniform(seed, 1))));
    expect_history_of_grid(line);
  }
}

TEST(modes_give_what_the_grid_does) {
  const char *layers = scratch_file("layers.lua", "local u, v = squares():field('u', 'lagrange', 1)\n"
                                                  "return { mass = u * v * dx, stiffness = (1 + 1e3 * x) * grad(u)[1] "
                                                  "* grad(v)[1] * dx + grad(u)[2] * grad(v)[2] * dx }");
  const char *const lines[] = {"fe3d --cells 7 --algorithm mgrit --time sdirk2 --levels 3",
                               "qp3d --cells 3 --algorithm space-time --time radau2",
                               "qp2d --cells 9 --algorithm pfasst --nodes 5x4x2 --levels 3",
                               "qp2d --cells 5 --set degree=3 --hx 0.1 --algorithm space-time",
                               "qp2d --cells 4 --boundary neumann --algorithm paradiag --alpha 0.4 --time bdf2",
                               "fe2d --cells 40 --algorithm paradiag --alpha 0.5 --time gauss2 --start noise",
                               "fd2d --cells 8 --boundary neumann --algorithm parareal --time cn --coarse-time be",
                               "cooled-plate2d --cells 20 --algorithm mlsdc",
                               "fourth-order2d --cells 11 --algorithm sdc",
                               text("%s --cells 18 --algorithm mgrit --time be --relax F", layers)};
  for (uint64_t seed = 0; seed < COUNT(lines); ++seed) {
    expect_history_of_grid(text("%s --lambda %g --seed %d %s", lines[seed], exp2(8 * uniform(seed, 2) - 5),
                                (int)seed + 1, strstr(lines[seed], "sdc") ? "" : "--steps 36"));
  }
}

TEST(other_problems_have_no_modes) {
  const char *lumped = scratch_file("lumped.lua", "local fe = import 'fe2d'\n"
                                                  "return { dim = 2, mass = fe.mass, stiffness = fe.stiffness, coarse "
                                                  "= { mass = h^2 * identity, stiffness = fe.stiffness } }");
  const char *const lines[] = {"rotated2d --cells 6", "pk2d --cells 6", "fd2d --cells 32 --boundary neumann",
                               "fe2d --cells 8 --coarsen 2", text("%s --cells 8", lumped)};
  for (int k = 0; k < COUNT(lines); ++k) {
    EXPECT(!history_in_batches(text("%s --algorithm mgrit --time be --lambda 1", lines[k]), 1), "%s runs by modes",
           lines[k]);
  }
}

/* The residual is a million times the error, and the factors are near 1e-7. */
TEST(waves_keep_their_digits_on_long_steps) {
  const char *const files[] = {"pk2d --cells 5", "taylor-hood2d --cells 4"};
  for (int k = 0; k < COUNT(files); ++k) {
    const char *line = text("%s --boundary periodic --algorithm pfasst --lambda 1e6", files[k]);
    const double on_grid = history_of(line, SAMA_LANES / 2, BATCH_CYCLES)[BATCH_CYCLES - 1];
    expect_near(history_in_batches(line, BATCH_CYCLES)[BATCH_CYCLES - 1], on_grid, 1e-2 * on_grid, line);
  }
}

/* ParaDiag multiplies the constant by alpha / (1 - alpha), and any other wave by less. */
TEST(waves_outlast_the_range_of_a_double) {
  const char *line = "fd1d --boundary periodic --cells 40 --algorithm paradiag --time be --steps 4 --lambda 8";
  expect_near(history_in_batches(text("%s --alpha 0.01", line), 400)[399], 1 / 99.0, 1e-12, line);
  expect_near(history_in_batches(text("%s --alpha 0.99", line), 400)[399], 99, 1e-8, line);
}

/* Weights that vary, however little, are solved by factors and multiplied row by row. */
TEST(tensor_factors_give_what_rows_do) {
  const char *cube =
      scratch_file("cube.lua", "local u, v = cubes():field('u', 'lagrange', 2)\n"
                               "local k = option('varies', false) and 1 + 1e-14 * x or 1\n"
                               "return { mass = u * v * dx, stiffness = k * dot(grad(u), grad(v)) * dx }");
  const char *const methods[] = {"mgrit --time cn", "paradiag --alpha 0.5", "pfasst --boundary neumann",
                                 "space-time --time radau2"};
  for (uint64_t seed = 0; seed < COUNT(methods); ++seed) {
    const char *line =
        text("%s --cells 4 --steps 12 --lambda %g --algorithm %s", cube, exp2(8 * uniform(seed, 0) - 6), methods[seed]);
    const double *fast = history_of(line, SAMA_LANES / 2, 2),
                 *plain = history_of(text("%s --set varies=true", line), INT_MAX, 2);
    for (int k = 0; k < 2; ++k) {
      EXPECT(plain[k] > 0, "%s has ended", line);
      expect_near(fast[k], plain[k], 1e-8 * plain[k], line);
    }
  }
}

TEST(the_new_schemes_serve_waveform_relaxation) {
  const char *const schemes[] = {"sdirk2", "sdirk3", "gauss2"};
  for (int k = 0; k < 2 * COUNT(schemes); ++k) {
    const char *line =
        text("fe2d --lambda 1 --levels 2 --cells 32 --time %s --steps %d", schemes[k / 2], k % 2 ? 12 : 1);
    const double *history = measure(text("%s --boundary periodic --start noise", line), 2);
    const double typical = predict(text("%s --h 1/32", line), "typical_2");
    expect_near(sqrt(history[0] * history[1]), typical, 0.04 * typical, line);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_figures_of_xbraid),
                                     cmocka_unit_test(each_algorithm_converges_as_predicted),
                                     cmocka_unit_test(a_factor_of_rounding_has_a_note),
                                     cmocka_unit_test(a_long_step_has_the_right_factor_or_its_doubt),
                                     cmocka_unit_test(a_constant_pressure_is_no_error),
                                     cmocka_unit_test(semi_lagrangian_steps_confirm_the_analysis_to_rounding),
                                     cmocka_unit_test(each_algorithm_agrees_with_sequential_stepping),
                                     cmocka_unit_test(the_cost_model_counts_the_solvers_steps),
                                     cmocka_unit_test(points_in_lanes_give_what_single_ones_do),
                                     cmocka_unit_test(waves_give_what_the_grid_does),
                                     cmocka_unit_test(modes_give_what_the_grid_does),
                                     cmocka_unit_test(other_problems_have_no_modes),
                                     cmocka_unit_test(waves_keep_their_digits_on_long_steps),
                                     cmocka_unit_test(waves_outlast_the_range_of_a_double),
                                     cmocka_unit_test(tensor_factors_give_what_rows_do),
                                     cmocka_unit_test(the_new_schemes_serve_waveform_relaxation)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
