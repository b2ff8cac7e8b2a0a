/* The solver's factors against a separate implementation, and against the analysis. */
#include "support/check.h"

/* The mean factor from cycle `first` to the last. */
static double mean_factor(const double *history, int first, int count) {
  double logs = 0;
  for (int k = first; k < count; ++k) {
    logs += log(history[k]);
  }
  return exp(logs / (count - first));
}

static const double *measure(const char *line, int count) {
  sama_problem problem = problem_of(text("measure %s", line));
  double *history = keep((size_t)count, sizeof *history);
  EXPECT(sama_measure(&problem, count, history) == SAMA_OK, "%s: %s", line, sama_message(&problem));
  return history;
}

TEST(the_figures_of_a_separate_implementation) {
  const struct {
    const char *line;
    double mean, last;
  } rows[] = {{"fe2d --lambda 2^-12", 0.304, 0.347}, {"fe2d --lambda 1", 0.138, 0.081},
              {"fe2d --lambda 2^12", 0.062, 0.069},  {"fe2d-lumped --lambda 1", 0.122, 0.126},
              {"fe3d --lambda 2^-12", 0.477, 0.558}, {"fe3d --lambda 1", 0.317, 0.299}};
  for (int k = 0; k < COUNT(rows); ++k) {
    const double *history = measure(rows[k].line, 20);
    expect_near(mean_factor(history, 0, 20), rows[k].mean, 0.01, rows[k].line);
    expect_near(history[19], rows[k].last, 0.01, rows[k].line);
  }
}

/* A periodic grid holds exactly the vertex samples, and the origin. So after many cycles its factor is theirs,
 * or lies between that and the supremum. */
static void check_periodic(const char *line, int cells, int samples, int levels) {
  const double rho =
      predict(text("%s --levels %d --h 1/%d --samples %d --sampling vertex", line, levels, cells, samples), "rho");
  const double *history = measure(text("%s --levels %d --cells %d --boundary periodic", line, levels, cells), 240);
  const double supremum = predict(text("%s --levels %d --h 1/%d", line, levels, cells), "rho");
  expect_within(mean_factor(history, 120, 240), 0.98 * rho, 1.02 * supremum, line);
}

/* The same against the analysis of just that grid. */
static void check_grid(const char *line, int cells) {
  const double rho = predict(text("%s --cells %d", line, cells), "rho");
  const double *history = measure(text("%s --levels 2 --cells %d --boundary periodic", line, cells), 160);
  expect_near(mean_factor(history, 80, 160), rho, 0.02 * rho, line);
}

TEST(every_smoother_converges_as_predicted) {
  const char *const smoothers[] = {"jacobi --omega 0.8",
                                   "gs --omega 1.1",
                                   "gs-backward",
                                   "gs-symmetric",
                                   "red-black",
                                   "multicolor",
                                   "line-x",
                                   "zebra-y",
                                   "alternating-line",
                                   "alternating-zebra",
                                   "ilu",
                                   "chebyshev --pre 2",
                                   "chebyshev4 --pre 2",
                                   "block-jacobi:2x2 --omega 0.8",
                                   "gs --post-smoother red-black --omega1 0.8"};
  for (int k = 0; k < COUNT(smoothers); ++k) {
    check_periodic(text("rotated2d --set angle=0.4 --smoother %s", smoothers[k]), 16, 8, 2);
  }
  check_periodic("fd2d --time steady --smoother block-red-black --pre 0", 16, 4, 2);
  check_periodic("fd3d --time steady --smoother zebra-xy --pre 0", 8, 4, 2);
  check_periodic("fe3d --time steady --smoother line-z --pre 0", 8, 4, 2);
}

/* Elimination round a long cycle of unknowns loses all accuracy if it takes its pivots off the diagonal. */
TEST(solves_round_a_large_periodic_grid_are_stable) {
  check_periodic("fd1d --time steady", 1024, 512, 2);
  check_periodic("fd2d --time steady --smoother zebra-x", 64, 32, 2);
  check_periodic("fourth-order2d --time steady --smoother alternating-line --post 0 --coarse galerkin", 32, 16, 2);
  check_periodic("elasticity2d --smoother zebra-x", 32, 16, 2);
  const double *history = measure("jump2d --lambda 30 --steps 1 --levels 2 --cells 32 --boundary periodic", 200);
  expect_near(history[199], predict("jump2d --lambda 30 --h 1/32", "rho"), 0.01, "the last factor");
}

TEST(every_coarsening_converges_as_predicted) {
  check_periodic("fd2d --time steady --coarsen 3 --coarse galerkin", 18, 6, 2);
  check_periodic("fd2d --time steady --coarsen 4 --prolongation cubic --correction 0.9", 16, 4, 2);
  check_periodic("fd2d --time steady --smoother red-black --cycle V", 16, 4, 3);
  check_periodic("rotated2d --cycle F --coarse galerkin", 32, 4, 4);
  check_periodic("cell-centred2d --time steady", 16, 8, 2);
  const double rho = predict("anisotropic2d --coarsen 1x2", "rho");
  expect_within(mean_factor(measure("anisotropic2d --coarsen 1x2 --levels 2", 30), 10, 30), 0.8 * rho, rho,
                "semicoarsening");
}

TEST(every_system_converges_as_predicted) {
  const char *const lines[] = {"biharmonic2d --smoother collective-jacobi --omega 0.8 --coarse galerkin",
                               "biharmonic2d --smoother collective-gs",
                               "elasticity2d",
                               "elasticity2d --smoother collective-gs --set nu=0.45",
                               "elasticity2d --smoother chebyshev --pre 2",
                               "stokes2d --time steady",
                               "stokes2d --time steady --smoother vanka --omega 0.7",
                               "stokes2d --time steady --smoother distributive",
                               "stokes2d --time steady --smoother jacobi --omega 0.7",
                               "helmholtz2d --set k=10",
                               "qp2d --time steady --set coarse_degree=2 --smoother schwarz --pre 0",
                               "qp1d --time steady --set degree=5 --set coarse_degree=5"};
  for (int k = 0; k < COUNT(lines); ++k) {
    check_periodic(lines[k], 16, 8, 2);
  }
  check_periodic("qp2d --time steady --set degree=4 --smoother jacobi --omega 0.82", 8, 8, 2);
  check_periodic("qp3d --time steady --smoother chebyshev", 4, 4, 2);
  check_periodic("jump2d", 32, 8, 2);
}

#define INPUTS SAMA_ROOT "/tests/inputs/"

TEST(every_form_converges_as_predicted) {
  const char *const lines[] = {"pk2d --steady --smoother star",
                               "pk2d --steady --smoother star-gs --post 0",
                               "pk2d --steady --smoother star-multicolor --post 0 --set coarse_degree=1",
                               "pk2d --steady --smoother element-sum --omega 0.25",
                               "pk2d --steady --smoother chebyshev4-opt:star",
                               "spline1d --steady --set degree=3",
                               "spline2d --steady",
                               "dg2d --steady",
                               "taylor-hood2d --steady --omega 0.7",
                               "taylor-hood2d --steady --smoother vanka-gs --omega 0.6 --set mesh=squares",
                               "maxwell2d --lambda 100 --steps 1 --omega 0.8",
                               "maxwell2d --lambda 100 --steps 1 --smoother hiptmair",
                               "mixed-poisson2d",
                               "crouzeix-raviart2d --steady",
                               "grad-div2d --lambda 100 --steps 1",
                               "beam1d",
                               "mini2d",
                               "iso-stokes2d",
                               INPUTS "forms/plate.lua",
                               INPUTS "kaczmarz.lua --smoother kaczmarz",
                               INPUTS "smoothed-aggregation.lua",
                               INPUTS "stokes-smoothers.lua --smoother inexact-bs",
                               INPUTS "dg-blocks.lua --omega 8/9"};
  for (int k = 0; k < COUNT(lines); ++k) {
    check_grid(lines[k], strstr(lines[k], "aggregation") ? 12 : 8);
  }
  check_grid("pk3d --steady --smoother star --set coarse_degree=1", 4);
  check_grid("maxwell3d --lambda 100 --steps 1 --post 0", 4);
}

TEST(dirichlet_boundaries_keep_the_prediction) {
  const char *const lines[] = {"fourth-order2d",
                               "compact2d",
                               "cell-centred2d",
                               "triangles2d",
                               "rotated2d",
                               "jump2d",
                               "elasticity2d",
                               "helmholtz2d",
                               "biharmonic2d",
                               "qp1d",
                               "qp2d --smoother jacobi --omega 0.9",
                               "fd2d --smoother zebra-x",
                               "fd2d --smoother red-black --cycle V --levels 3"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line = text("%s --time steady%s", lines[k], strstr(lines[k], "--levels") ? "" : " --levels 2");
    const double rho = predict(line, "rho");
    expect_within(mean_factor(measure(line, 30), 10, 30), 0.8 * rho, 1.01 * rho, line);
  }
}

/* rate_k bounds the mean over k cycles for the worst start, but for the boundary, and a random one is not far behind.
 */
TEST(every_time_scheme_stays_below_its_rate) {
  const char *const lines[] = {"fe2d --time cn",
                               "fe2d --time be",
                               "fe2d --time theta:0.6",
                               "fe2d --time bdf2",
                               "fe2d --time bdf3",
                               "fe2d --time bdf4",
                               "fe2d --time bdf5",
                               "fe2d --time radau2",
                               "fe2d --time radau3",
                               "fe2d --time l1:0.5",
                               "fe2d --time radau2 --smoother line-x",
                               "fd2d --time bdf3 --smoother zebra-y",
                               "stokes2d",
                               "stokes2d --time radau2 --smoother distributive",
                               "qp2d --time l1:0.7",
                               "jump2d --time cn"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line = text("%s --lambda 1 --steps 10 --levels 2", lines[k]);
    const double rate = predict(text("%s --h 1/32 --samples 16 --sampling vertex", line), "rate_30");
    expect_within(mean_factor(measure(text("%s --cells 32", line), 30), 0, 30), 0.7 * rate, 1.02 * rate, line);
  }
}

TEST(the_tuned_methods_beat_the_papers_for_every_lambda) {
  for (int exponent = -12; exponent <= 12; exponent += 4) {
    for (int dim = 2; dim <= 3; ++dim) {
      const char *line = text("fe%dd --lambda 2^%d --smoother ilu", dim, exponent);
      expect_within(predict(line, "rho"), 0, 0.03, line);
      expect_within(mean_factor(measure(text("%s --cells %d", line, dim == 2 ? 32 : 8), 10), 0, 10), 0, 0.03, line);
    }
  }
}

TEST(the_predicted_cycles_are_enough_and_not_far_too_many) {
  for (int exponent = -12; exponent <= 12; exponent += 2) {
    const char *line = text("fe2d --lambda 2^%d --levels 2", exponent);
    const int cycles = (int)predict(text("%s --tolerance 1e-8", line), "cycles");
    const double *history = measure(line, cycles);
    int needed = 0;
    double reduction = 1;
    while (needed < cycles && reduction > 1e-8) {
      reduction *= history[needed++];
    }
    EXPECT(reduction <= 1e-8 && needed >= 0.7 * cycles, "%s: %d cycles were predicted; %d gave %g", line, cycles,
           needed, reduction);
  }
}

/* Splitting the step in two factors keeps the solver from sweeping in place. */
TEST(a_sweep_in_place_is_the_splitting) {
  const char *file = scratch_file(
      "apart.lua", "local file = import 'rotated2d'\nfile.smoothers = { apart = function(K, grid)\n"
                   "  return { { identity, inverse(K:diagonal() + grid.omega * K:lower()) } } end }\nreturn file");
  for (uint64_t seed = 0; seed < 6; ++seed) {
    const char *line = text("%s --cells 16 --time bdf%d --lambda %g --steps %d --omega %g --set angle=%g", file,
                            2 + (int)(seed % 3), 9 * uniform(seed, 0), 1 + (int)(30 * uniform(seed, 1)),
                            0.5 + uniform(seed, 2), (double)(seed % 2) * uniform(seed, 3));
    expect_near(measure(line, 3)[2], measure(text("%s --smoother apart", line), 3)[2], 1e-10, line);
  }
}

TEST(long_runs_do_not_underflow) {
  const double *history = measure("fd1d --time steady --cells 16 --levels 2 --smoother jacobi --omega 2/3", 2000);
  expect_near(history[1999], 1.0 / 9, 1e-9, "the last factor");
}

/* A sweep multiplies by omega / 2 from one cell to the next, so above 2 the cycle's norm is far above its radius. */
TEST(a_factor_far_below_an_earlier_one_has_a_note) {
  const char *const norms[] = {"error", "residual"};
  for (int k = 0; k < 2 * COUNT(norms); ++k) {
    const run_result result = run(text("sama measure fd1d --steady --cells 256 --iterations 3 --omega %g --norm %s",
                                       k % 2 ? 2.6 : 1.9, norms[k / 2]));
    EXPECT(!strstr(result.err, "cycle 2 left so little of the error, beside the growth") == (k % 2 == 0), "%d: %s", k,
           result.err);
  }
}

TEST(threads_and_generated_stencils_change_nothing) {
  const char *const lines[] = {"fe2d --lambda 1 --cells 256 --steps 11 --cycle V",
                               "fourth-order2d --lambda 1 --cells 192 --steps 3 --smoother gs-backward",
                               "fe3d --lambda 1 --cells 16 --time bdf3 --smoother red-black"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const double *alone = measure(text("%s --threads 1", lines[k]), 3),
                 *shared = measure(text("%s --threads 3", lines[k]), 3);
    assert_memory_equal(alone, shared, 3 * sizeof *alone);
    /* A kernel for the analysis has no unrolled stencils, so the solver sums the entries. */
    sama_problem plain = problem_of(text("measure %s", lines[k]));
    assert_non_null(plain.kernel->levels[0].system->stencil);
    plain.kernel = problem_of(text("analyze %.*s --smoother %s", (int)strcspn(lines[k], " "), lines[k],
                                   plain.kernel->levels[0].smoothers[0]->name))
                       .kernel;
    assert_null(plain.kernel->levels[0].system->stencil);
    double history[3];
    assert_int_equal(sama_measure(&plain, 3, history), SAMA_OK);
    expect_near(history[2], alone[2], 1e-10, lines[k]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_figures_of_a_separate_implementation),
                                     cmocka_unit_test(every_smoother_converges_as_predicted),
                                     cmocka_unit_test(solves_round_a_large_periodic_grid_are_stable),
                                     cmocka_unit_test(every_coarsening_converges_as_predicted),
                                     cmocka_unit_test(every_system_converges_as_predicted),
                                     cmocka_unit_test(every_form_converges_as_predicted),
                                     cmocka_unit_test(dirichlet_boundaries_keep_the_prediction),
                                     cmocka_unit_test(every_time_scheme_stays_below_its_rate),
                                     cmocka_unit_test(the_tuned_methods_beat_the_papers_for_every_lambda),
                                     cmocka_unit_test(the_predicted_cycles_are_enough_and_not_far_too_many),
                                     cmocka_unit_test(a_sweep_in_place_is_the_splitting),
                                     cmocka_unit_test(long_runs_do_not_underflow),
                                     cmocka_unit_test(a_factor_far_below_an_earlier_one_has_a_note),
                                     cmocka_unit_test(threads_and_generated_stencils_change_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
