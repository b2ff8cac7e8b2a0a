/* Parareal, MGRIT and space-time multigrid against dense matrices and closed forms. */
#include "analysis/in_time/objectives.h"
#include "jobs/algorithms/algorithm.h"
#include "method/in_time/hierarchy.h"
#include "support/all_at_once.h"
#include "support/check.h"

static matrix circulant(int cells, double left, double centre, double right) {
  const matrix m = zeros(cells, cells);
  for (int k = 0; k < cells; ++k) {
    AT(m, k, (k + cells - 1) % cells) += left;
    AT(m, k, k) += centre;
    AT(m, k, (k + 1) % cells) += right;
  }
  return m;
}

/* Linear elements for u' - u_xx / 10 + u_x, with the rows divided by h. */
static dense_level periodic_level(int cells, bool coarsened, double theta) {
  const double diffusion = 0.1 * cells * cells;
  dense_level level = {circulant(cells, 1.0 / 6, 4.0 / 6, 1.0 / 6),
                       circulant(cells, -diffusion - cells / 2.0, 2 * diffusion, cells / 2.0 - diffusion),
                       identity(cells), identity(cells), theta};
  if (coarsened) {
    const matrix even = zeros(cells, cells / 2);
    for (int k = 0; k < cells / 2; ++k) {
      AT(even, 2 * k, k) = 1;
    }
    level.prolongation = multiply(circulant(cells, 0.5, 1, 0.5), even);
    level.restriction = multiply(adjoint(even), circulant(cells, 0.25, 0.5, 0.25));
  }
  return level;
}

static int below(uint64_t seed, uint64_t index, int count) { return (int)(count * uniform(seed, index)); }

TEST(seeded_methods_agree_with_dense_matrices) {
  const char *file =
      scratch_file("transport.lua", "return { dim = 1, mass = h / 6 * stencil { 1, 4, 1 },\n"
                                    "stiffness = stencil { -1, 2, -1 } / (10 * h) + stencil { -1, 0, 1 } / 2 }");
  for (uint64_t seed = 0; seed < 48; ++seed) {
    const bool coarsened = seed % 2;
    dense_method m = {.space_time = seed % 8 >= 4,
                      .jacobi = seed % 4 >= 2,
                      .factor = 2 + (seed % 5 == 0),
                      .cycle = "VFW"[seed % 3],
                      .tau = exp2(6 * uniform(seed, 0) - 8),
                      .omega = 0.4 + 0.5 * uniform(seed, 1)};
    m.levels = 2 + below(seed, 2, m.factor == 3 || coarsened ? 2 : 3);
    m.steps = m.factor == 3 ? 18 : 16;
    m.relaxations = m.space_time + below(seed, 3, 2);
    const int cells = coarsened ? 8 : 6, power = 1 + below(seed, 4, 3);
    const double thetas[] = {m.space_time ? 1 : 0.5 + 0.5 * uniform(seed, 5),
                             m.space_time ? 1 : 0.6 + 0.4 * uniform(seed, 6)};
    for (int level = 0; level < m.levels; ++level) {
      m.grids[level] = periodic_level(coarsened ? cells >> level : cells, coarsened, thetas[level > 0]);
    }
    const char *own = m.space_time ? text("space-time --smoother %s --pre %d --post %d", m.jacobi ? "jacobi" : "exact",
                                          m.relaxations, m.relaxations)
                                   : text("mgrit --relax %s --time theta:%.17g --coarse-time theta:%.17g",
                                          m.relaxations ? "FCF" : "F", thetas[0], thetas[1]);
    const char *line =
        text("%s --algorithm %s --time-coarsen %d --levels %d --cycle %c --steps %d --coarsen %d --tau %.17g "
             "--omega %.17g --cells %d --h 1/%d",
             file, own, m.factor, m.levels, m.cycle, m.steps, 1 + coarsened, m.tau, m.omega, cells, cells);
    const matrix t = raised(all_at_once_error(&m), power);
    double squares = 0;
    for (int k = 0; k < t.rows * t.rows; ++k) {
      squares += norm2(t.entries[k]);
    }
    const double norm = two_norm(t);
    expect_near(pow(predict(line, text("rate_%d", power)), power), norm, 2e-6 * norm + 1e-12, line);
    expect_near(pow(predict(line, text("typical_%d", power)), power), sqrt(squares / t.rows), 1e-8 * norm + 1e-12,
                line);
    free_matrices();
  }
}

/* Long time lines are stored by the place in the coarse step. Those of the precise route are not. */
TEST(long_intervals_agree_with_the_precise_route) {
  const char *const lines[] = {"fd1d --algorithm mgrit --time-coarsen 4 --levels 5 --steps 1024",
                               "fd1d --algorithm mgrit --time-coarsen 3 --levels 5 --steps 700 --cycle F --omega 1.2",
                               "advection1d --algorithm mgrit --time-coarsen 2 --levels 8 --steps 512 --time sdirk2",
                               "fd1d --algorithm mgrit --time-coarsen 2 --levels 3 --steps 200 --coarsen 2",
                               "fd1d --algorithm space-time --levels 4 --steps 256"};
  for (uint64_t seed = 0; seed < 2 * COUNT(lines); ++seed) {
    const sama_problem problem = problem_of(text("analyze %s --lambda %g", lines[seed / 2], 0.2 + uniform(seed, 0)));
    method m = {0};
    time_evaluator q = {0};
    report trouble = {""};
    EXPECT(algorithm_method(&m, &problem, &trouble) == SAMA_OK &&
               time_evaluator_open_for(&q, &m, &(quantity){RATE, 2, "rate_2"}, 0, &trouble) == SAMA_OK,
           "%s: %s", lines[seed / 2], trouble.text);
    const objective *goal = &q.evaluator.goal;
    const point where = {{0.05 + 0.3 * uniform(seed, 1)}};
    const double precise = goal->precise(objective_work(goal, 0), &where, (precision){0, true});
    expect_within(precise, 1e-7, 1e4, lines[seed / 2]);
    expect_near(objective_value(goal, goal->decide, where), precise, 1e-7 * precise, lines[seed / 2]);
    time_evaluator_close(&q);
    method_free(&m);
  }
}

/* The stability functions, as the textbooks give them. */
static cdouble amplification(const char *scheme, cdouble x) {
  const double g = 1 - sqrt(0.5);
  return !strcmp(scheme, "be")       ? 1 / (1 - x)
         : !strcmp(scheme, "exact")  ? cexp(x)
         : !strcmp(scheme, "sdirk2") ? (1 + (1 - 2 * g) * x) / cpow(1 - g * x, 2)
         : !strcmp(scheme, "gauss2") ? (1 + x / 2 + x * x / 12) / (1 - x / 2 + x * x / 12)
         : !strcmp(scheme, "radau3") ? (1 + 2 * x / 5 + x * x / 20) / (1 - 3 * x / 5 + 3 * x * x / 20 - x * x * x / 60)
                                     : 1 + x + x * x / 2 + x * x * x / 6 + x * x * x * x / 24;
}

TEST(two_levels_have_a_closed_form) {
  const char *const schemes[] = {"be", "sdirk2", "gauss2", "radau3", "exact", "rk4"};
  for (uint64_t seed = 0; seed < 120; ++seed) {
    const bool waves = seed % 2; /* a system, whose eigenvalues are conjugate */
    const char *fine = schemes[seed / 2 % 6], *coarse = schemes[waves ? below(seed, 0, 2) : below(seed, 0, 5)];
    const int m = 2 + below(seed, 1, 7), relaxations = below(seed, 2, 3);
    const double theta = 3 * pow(uniform(seed, 3), 2) + 0.05, cfl = 0.2 + uniform(seed, 4);
    const cdouble x = cfl * (waves ? CMPLX(0, 2 * sin(theta / 2)) : cexp(CMPLX(0, -theta)) - 1);
    const cdouble l = cpow(amplification(fine, x), m), c = amplification(coarse, m * x);
    const char *line =
        text("%s --algorithm mgrit --time %s --coarse-time %s --time-coarsen %d --relax %.*s --cfl %.17g --theta %.17g",
             waves ? "wave1d" : "advection1d", fine, coarse, m, 2 * relaxations + 1, "FCFCF", cfl, theta);
    const double expected = pow(cabs(l), relaxations) * cabs(l - c) / (1 - cabs(c));
    expect_near(predict(line, "rho_long"), expected, 2e-4 * expected + 1e-9, line);
  }
}

/* Gander and Neumueller's two-grid factor for u' = -u. */
TEST(space_time_multigrid_has_its_published_factor) {
  const char *file = scratch_file("decay.lua", "return { dim = 1, mass = identity, stiffness = identity, scale = 1 }");
  for (int k = -3; k <= 3; ++k) {
    const double tau = exp2(k);
    const char *line = text("%s --algorithm space-time --tau %g --omega %.17g", file, tau, 1 / (1 + pow(1 + tau, -2)));
    expect_near(predict(line, "rho_long"), 1 / (2 + 2 * tau + tau * tau), 2e-6, line);
  }
}

/* A pressure that grows as 1 / theta has no finite mean square in 2D. Single frequencies show whether it does. */
TEST(growth_towards_the_origin_is_not_hidden_by_a_root) {
  const char *const cases[] = {"taylor-hood2d --algorithm mgrit --coarsen 2", "stokes2d --algorithm space-time",
                               "stokes2d --algorithm mgrit", "stokes2d --algorithm paradiag"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("%s --lambda 1", cases[k]);
    const double gain = pow(predict(text("%s --theta 1e-4,7e-5", line), "rate_5") /
                                predict(text("%s --theta 1e-3,7e-4", line), "rate_5"),
                            5);
    EXPECT(k < 2 ? fabs(gain - 10) < 0.1 : gain < 1.1, "%s: %g", line, gain);
    EXPECT((isinf(predict(line, "rate_5")) != 0) == (k < 2), "%s: rate_5", line);
    EXPECT((isinf(predict(line, "typical_5")) != 0) == (k < 2), "%s: typical_5", line);
  }
  /* Three sweeps take the pressure out, but for the rounding of their weights. */
  assert_true(predict("stokes2d --algorithm sdc --lambda 1", "typical_5") < 0.2);
}

/* For discontinuous Galerkin, the coarse level's derivative is R D P. */
TEST(the_transfers_of_radau_are_galerkin) {
  for (int s = 2; s <= 3; ++s) {
    enum { M = 3 };
    const sama_problem problem =
        problem_of(text("analyze fd1d --algorithm space-time --time radau%d --time-coarsen 3 --tau 1", s));
    hierarchy l;
    report trouble;
    assert_int_equal(hierarchy_make(&l, &problem, method_complete, &trouble), SAMA_OK);
    double terms[3][STAGE_ENTRIES], ignored[STAGE_ENTRIES];
    for (int k = 0; k < 3; ++k) {
      time_term(&l.levels[k / 2].method.time, k % 2, terms[k], ignored);
    }
    const matrix d = zeros(M * s, M * s), p = zeros(M * s, s), r = zeros(s, M * s);
    for (int k = 0; k < M * s * s; ++k) {
      const int step = k / (s * s), i = k / s % s, j = k % s;
      const double *up = l.algorithm->formula(&l, 0, PROLONG, step, &l.memory).result,
                   *down = l.algorithm->formula(&l, 0, RESTRICT, step, &l.memory).result;
      AT(p, step * s + i, j) = up[i * s + j];
      AT(r, i, step * s + j) = down[i * s + j];
      for (int back = 0; back <= min_int(step, 1); ++back) {
        AT(d, step * s + i, (step - back) * s + j) = terms[back][i * s + j];
      }
    }
    const matrix coarse = multiply(r, multiply(d, p));
    for (int k = 0; k < s * s; ++k) {
      expect_near(creal(coarse.entries[k]), terms[2][k], 1e-12, "an entry of R D P");
    }
    hierarchy_free(&l);
  }
}

TEST(a_tableau_in_the_file_is_a_scheme) {
  const char *pattern = "local file = import 'fe1d'\nfile.tableau = %s\nreturn file";
  const char *midpoint = scratch_file("midpoint.lua", text(pattern, "{ A = { { 1 / 2 } }, b = { 1 } }"));
  expect_near(predict(text("%s --lambda 2", midpoint), "rate_4"), predict("fe1d --time cn --lambda 2", "rate_4"), 1e-6,
              "the midpoint rule");
  const char *rule = scratch_file(
      "rule.lua", text(pattern, "{ A = { {}, { 1/3 }, { -1/3, 1 }, { 1, -1, 1 } }, b = { 1/8, 3/8, 3/8, 1/8 } }"));
  const char *options = "--algorithm parareal --coarse-time be --lambda 0.1";
  expect_near(predict(text("%s %s", rule, options), "rho_long"),
              predict(text("fe1d --time rk4 %s", options), "rho_long"), 1e-9, "the 3/8 rule");
  expect_refusal(text("sama analyze %s", rule), 2, "--algorithm mgrit");
  expect_refusal(text("sama analyze %s", scratch_file("short.lua", text(pattern, "{ A = { { 1, 2 } }, b = { 1 } }"))),
                 2, "short.lua:");
}

TEST(a_method_for_one_algorithm_leaves_another_alone) {
  const char *file = scratch_file("tuned.lua", "local file = import 'fd1d'\nfile.method = { smoother = 'jacobi', omega "
                                               "= 0.6, levels = 3, time = 'be' }\nreturn file");
  expect_near(predict(text("%s --algorithm mgrit --lambda 16", file), "rho_long"), 27.0 / 512, 1e-6, "MGRIT's factor");
  sama_problem problem = problem_of(text("analyze %s --lambda 16", file)); /* on the kernel of waveform relaxation */
  assert_int_equal(sama_set(&problem, "algorithm", "parareal"), SAMA_OK);
  expect_near(find_with(&problem, "rho_long", 0).value, 0.125, 1e-6, "Parareal's factor");
}

TEST(what_cannot_work_is_told_what_would) {
  const char *const cases[][2] = {{"fd1d --algorithm mgrit --levels 7", "--steps 64, or at most --levels 6"},
                                  {"fd1d --algorithm space-time --time-coarsen 5", "--steps 35"},
                                  {"fd1d --algorithm mgrit --time bdf3", "one-step"},
                                  {"fd1d --algorithm parareal --relax FCF", "use --algorithm mgrit"},
                                  {"fd1d --algorithm space-time --time cn", "be, radau2 or radau3"},
                                  {"fd1d --algorithm mgrit --relax FC", "FCF"},
                                  {"fd1d --algorithm mgrit --compute mu", "use rho_long"},
                                  {"fd1d --algorithm mgrit --compute speedup", "--processors"},
                                  {"fd1d --time exact", "--algorithm mgrit"},
                                  {"helmholtz2d --algorithm mgrit", "no mass"},
                                  {"stokes2d --algorithm mgrit --time fe --lambda 1", "singular mass"}};
  for (int k = 0; k < COUNT(cases); ++k) {
    expect_refusal(text("sama analyze %s", cases[k][0]), 2, cases[k][1]);
  }
  expect_text(run("sama analyze fd1d --algorithm mgrit --time fe --lambda 0.2 --levels 3 --compute rate_1").err,
              "warning: fe is unstable on level 3");
  assert_string_equal(run("sama analyze fd1d --algorithm mgrit --time fe --lambda 0.2 --compute rate_1").err, "");
  /* A coarse step that damps as theta^4, and errs as theta^3, or that does not damp at all. */
  assert_true(isinf(predict("advection-third-order1d --algorithm parareal --time sdirk2", "rho_long")));
  assert_true(isinf(predict("wave1d --algorithm parareal --time cn", "rho_long")));
}

static void expect_best_speedup(const char *algorithm_name, int largest_factor, double omega) {
  const char *problem =
      text("fd1d --algorithm %s --time be --lambda 1 --steps 128 --processors 128 --tolerance 1e-6 --omega %g",
           algorithm_name, omega);
  double best = 0;
  for (int factor = 2; factor <= largest_factor; factor *= 2) {
    for (int levels = 2, period = factor; period <= 128; ++levels, period *= factor) {
      for (int k = omega != 1; k < 2; ++k) {
        const char *relaxation = omega != 1 ? "" : k ? "--relax FCF" : "--relax F";
        best = fmax(
            best, predict(text("%s --time-coarsen %d --levels %d %s", problem, factor, levels, relaxation), "speedup"));
      }
    }
  }
  expect_within(best, 0.05, 128, "the best of all");
  expect_near(json_number(output_of(text("sama tune %s --json", problem)), "speedup"), best, 1e-9, problem);
}

TEST(tune_finds_the_best_speedup) {
  expect_best_speedup("mgrit", 64, 1);
  expect_best_speedup("space-time", 4, 0.5); /* whose best choice takes many cheap cycles */
  expect_text(run("sama tune advection1d --algorithm mgrit --steps 64 --processors 4").err,
              "nothing beats sequential stepping");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(seeded_methods_agree_with_dense_matrices),
                                     cmocka_unit_test(long_intervals_agree_with_the_precise_route),
                                     cmocka_unit_test(two_levels_have_a_closed_form),
                                     cmocka_unit_test(space_time_multigrid_has_its_published_factor),
                                     cmocka_unit_test(growth_towards_the_origin_is_not_hidden_by_a_root),
                                     cmocka_unit_test(the_transfers_of_radau_are_galerkin),
                                     cmocka_unit_test(a_tableau_in_the_file_is_a_scheme),
                                     cmocka_unit_test(a_method_for_one_algorithm_leaves_another_alone),
                                     cmocka_unit_test(what_cannot_work_is_told_what_would),
                                     cmocka_unit_test(tune_finds_the_best_speedup)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
