/* Generated symbols against direct summation, and the screened, symmetric, threaded search against the plain one. */
#include "analysis/verify.h"
#include "host/resources.h"
#include "support/check.h"

static void check_line(const char *line, uint64_t seed) {
  sama_problem problem = problem_of(text("analyze %s", line));
  method m;
  report trouble;
  double difference = 1;
  assert_int_equal(method_complete(&m, &problem, problem_levels(&problem), &trouble), SAMA_OK);
  assert_int_equal(verify_generated(&m, seed, &difference, &trouble), SAMA_OK);
  expect_near(difference, 0, 1e-10, text("the blocks of %s", line));
  const bool has_mu = analysis_admits(&m, &(quantity){MU, 0, "mu"}, &trouble) == SAMA_OK;
  const double rows = plan_cycle_rows(problem.kernel, m.level_count);
  method_free(&m);
  const int samples[] = {67, rows > 16 ? 5 : 19, rows > 16 ? 2 : 7};
  problem.values[OPTION_SAMPLES] = samples[problem.kernel->dim - 1] + (double)(seed / 2 % 2);
  problem.values[OPTION_SAMPLING] = (double)(seed % 2);
  for (int k = 0; k <= has_mu; ++k) {
    const char *name = k ? "mu" : "rho";
    const double plain = find_with(&problem, name, EVALUATOR_PLAIN).value;
    expect_near(find_with(&problem, name, 0).value, plain, 2e-7 * plain + 1e-9, text("%s of %s", name, line));
  }
}

TEST(every_bundled_stencil) {
  int count = 0;
  for (const resource *r = resources; r->path; ++r) {
    if (strncmp(r->path, "stencils/", 9) == 0 && !strchr(r->path + 9, '/')) {
      check_line(text("%s --lambda 0.3", r->path + 9), (uint64_t)count++);
    }
  }
  assert_true(count >= 24);
}

/* With the origin too, and with powers past the range of a double. */
TEST(steady_means_in_lanes) {
  const char *const lines[] = {
      "fd2d --smoother red-black --cells 12",         "recirculating2d --at 0.2,0.3 --samples 7",
      "fe3d --smoother jacobi --omega 3 --samples 3", "stokes2d --cells 8",
      "helmholtz2d --samples 6 --norm residual",      "fd1d --levels 4 --samples 21"};
  for (uint64_t seed = 0; seed < 2 * COUNT(lines); ++seed) {
    const sama_problem problem = problem_of(text("analyze %s --steady", lines[seed / 2]));
    const char *name = text("typical_%.0f", seed % 2 ? 1000 * uniform(seed, 0) + 1 : 1 + 5 * uniform(seed, 0));
    const double plain = find_with(&problem, name, EVALUATOR_PLAIN).value;
    expect_near(find_with(&problem, name, 0).value, plain, 1e-8 * plain, text("%s of %s", name, lines[seed / 2]));
  }
}

/* A diagonally dominant stencil with a random weight at every offset. */
static const char *random_stencil(uint64_t seed, int dim, int radius, bool complex_weights) {
  const int width = 2 * radius + 1, size[3] = {width, dim > 1 ? width : 1, dim > 2 ? width : 1};
  const char *entries = "";
  double total = 0;
  for (int k = 0; k < volume(size); ++k) {
    int at[3];
    unflatten(k, size, at);
    const double weight = 2 * k + 1 == volume(size) ? 0 : round(1000 * uniform(seed, (uint64_t)k)) / 1000;
    entries = text("%s{", entries);
    for (int axis = 0; axis < dim; ++axis) {
      entries = text("%s %d,", entries, at[axis] - radius);
    }
    entries = text(complex_weights && k % 3 == 0 ? "%s complex(%.3f, 0.1) },\n" : "%s %.3f },\n", entries, -weight);
    total += weight;
  }
  return text("(offsets { %s } + %.3f * identity)", entries, total + 0.05 * (double)(seed % 2));
}

TEST(seeded_random_unsymmetric_stencils) {
  const char *const methods[] = {"",
                                 "--smoother red-black",
                                 "--smoother jacobi --omega 0.7 --pre 3",
                                 "--coarse galerkin --time radau2",
                                 "--coarsen 3 --omega 1.1",
                                 "--smoother gs-symmetric --post-smoother jacobi --post-omega 0.6",
                                 "--levels 3 --cycle V"};
  for (uint64_t seed = 0; seed < 21; ++seed) {
    const int dim = 1 + (int)(seed % 3), radius = dim == 1 ? 1 + (int)seed : dim == 2 ? 1 + (int)(seed % 2) : 1;
    const char *file =
        scratch_file(text("random%d.lua", (int)seed),
                     text("return { dim = %d, scale = 1, mass = 2 * identity - %s / 200, stiffness = %s / h^2 }", dim,
                          random_stencil(seed + 100, dim, 1, false), random_stencil(seed, dim, radius, seed % 4 == 3)));
    check_line(text("%s --lambda %g %s", file, exp2(12 * uniform(seed, 999) - 6), methods[seed % 7]), seed);
  }
}

TEST(proven_symmetries) {
  const char *const lines[] = {"cell-centred2d --smoother jacobi --omega 0.8 --levels 3",
                               "cell-centred2d --smoother red-black",
                               "jump2d --smoother jacobi --omega 0.8",
                               "fd3d --smoother zebra-z --hz 1/20",
                               "fd3d --smoother red-black --hx 1/30",
                               "fd3d --smoother jacobi --omega 0.9 --coarsen 2x2x1",
                               "helmholtz2d --smoother multicolor",
                               "stokes2d --smoother jacobi --omega 0.5"};
  for (int k = 0; k < COUNT(lines); ++k) {
    check_line(text("%s --time steady", lines[k]), (uint64_t)k);
  }
}

TEST(large_blocks_and_tensor_products) {
  check_line("qp2d --lambda 2 --set degree=4 --set coarse_degree=4 --smoother jacobi --omega 0.8", 0);
  check_line("qp2d --time steady --set degree=3 --set coarse_degree=3 --smoother jacobi --omega 1.3", 2);
  check_line("qp3d --time steady --set degree=3 --smoother chebyshev", 1);
  check_line("qp1d --time steady --set degree=16 --smoother schwarz", 2);
  check_line("stokes2d --lambda 1 --smoother vanka --omega 0.7", 3);
  check_line("stokes2d --lambda 1 --smoother distributive", 0);
  check_line("fd2d --time steady --smoother block-jacobi:6x6", 1);
}

TEST(flat_maxima_and_clustered_roots) {
  const char *const lines[] = {"fe3d --lambda 2^-12",
                               "fe3d --lambda 2^12",
                               "fe3d-lumped --lambda 2^-12",
                               "fd3d --lambda 2^-20 --smoother jacobi --omega 0.5",
                               "fd1d --time steady --smoother jacobi --omega 2/3",
                               "fd1d --time steady --smoother red-black",
                               "fe2d --lambda 1 --pre 0 --post 0"};
  for (int k = 0; k < COUNT(lines); ++k) {
    check_line(lines[k], (uint64_t)k);
  }
}

TEST(rates_and_long_radii_from_generated_blocks) {
  const char *const lines[] = {"fe2d --lambda 3", "fd2d --lambda 1 --smoother ilu --time bdf2",
                               "fd2d --lambda 0.5 --smoother red-black --time radau2", "helmholtz2d",
                               "qp2d --lambda 2 --set degree=3"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const sama_problem problem = problem_of(text("analyze %s --samples 4", lines[k]));
    for (int which = 0; which < 2; ++which) {
      const char *name = which ? "rho_long" : "rate_6";
      expect_near(find_with(&problem, name, 0).value, find_with(&problem, name, EVALUATOR_PLAIN).value, 1e-6,
                  text("%s of %s", name, lines[k]));
    }
  }
}

TEST(a_search_that_has_enough_gives_a_lower_bound) {
  const char *const lines[] = {"fe2d --lambda 1", "stokes2d --steady", "fd3d --steady --smoother jacobi", "layered2d"};
  int cut_short = 0;
  for (uint64_t seed = 0; seed < 2 * COUNT(lines); ++seed) {
    const char *line = text("analyze %s --omega %.3f", lines[seed / 2], 0.5 + 0.2 * uniform(seed, 0));
    const sama_problem problem = problem_of(line);
    method m;
    maximum whole = {0}, found = {0};
    report trouble = {""};
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(algorithm_value(&m, &(quantity){RHO, 0, "rho"}, 0, &whole, &trouble), SAMA_OK);
    m.enough = whole.value * 1.3 * uniform(seed, 1);
    assert_int_equal(algorithm_value(&m, &(quantity){RHO, 0, "rho"}, 0, &found, &trouble), SAMA_OK);
    expect_within(found.value, fmin(m.enough, whole.value * (1 - 1e-9)), whole.value * (1 + 1e-4), line);
    cut_short += found.value < whole.value * (1 - 1e-4);
    method_free(&m);
  }
  assert_true(cut_short >= 2);
}

TEST(threads_change_nothing) {
  const char *const lines[] = {"fe2d --lambda 2^-12 --samples 700", "fe3d --lambda 4",
                               "fd3d --time steady --smoother red-black --samples 40",
                               "qp2d --lambda 1 --set degree=3 --set coarse_degree=3", "fe2d --lambda 1"};
  for (int k = 0; k < COUNT(lines); ++k) {
    sama_problem problem = problem_of(text("analyze %s --threads 1", lines[k]));
    const char *name = k == 4 ? "rate_5" : "rho";
    const maximum alone = find_with(&problem, name, 0);
    problem.values[OPTION_THREADS] = 5;
    const maximum shared = find_with(&problem, name, 0);
    expect_near(shared.value, alone.value, 0, lines[k]);
    assert_memory_equal(&shared.where, &alone.where, sizeof alone.where);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_bundled_stencil),
                                     cmocka_unit_test(steady_means_in_lanes),
                                     cmocka_unit_test(seeded_random_unsymmetric_stencils),
                                     cmocka_unit_test(proven_symmetries),
                                     cmocka_unit_test(large_blocks_and_tensor_products),
                                     cmocka_unit_test(flat_maxima_and_clustered_roots),
                                     cmocka_unit_test(rates_and_long_radii_from_generated_blocks),
                                     cmocka_unit_test(a_search_that_has_enough_gives_a_lower_bound),
                                     cmocka_unit_test(threads_change_nothing)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
