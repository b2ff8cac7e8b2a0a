/* The precise route: its values against the fast route and closed forms, and what a
 * search does when the two differ. */
#include "analysis/in_time/objectives.h"
#include "analysis/radius.h"
#include "analysis/rates/rates.h"
#include "support/check.h"

static void compare_routes(const objective *goal, uint64_t seed, const char *line) {
  for (int k = strstr(line, "p2.lua") != NULL; k < 3; ++k) { /* at the origin, rounding decides its rho_long */
    const point where = k ? objective_scattered(goal, (int)(1000 * uniform(seed, (uint64_t)k)) + 1) : (point){{0}};
    const double fast = objective_value(goal, goal->decide, where);
    expect_near(goal->precise(objective_work(goal, 0), &where, (precision){0, k == 1}), fast, 1e-5 * fmax(fast, 0.05),
                line);
  }
}

TEST(both_routes_agree_where_nothing_is_extreme) {
  const char *const cases[] = {"fe2d --smoother red-black --time bdf2",
                               "fe2d --levels 3 --cycle V --time be",
                               "fd1d --time radau3 --coarsen 3",
                               "fd2d --time l1:0.6 --smoother line-x",
                               "fd2d --time sdirk2 --smoother chebyshev:gs-symmetric",
                               "helmholtz2d --coarse galerkin",
                               "stokes2d --time be",
                               "fd1d --algorithm mgrit --levels 3 --time sdirk3 --omega 1.2",
                               "fd1d --algorithm parareal --time exact --coarse-time be --time-coarsen 4",
                               "tests/inputs/in-time/p2.lua --algorithm mgrit --coarsen 2 --time radau2",
                               "tests/inputs/in-time/coarse-lumped.lua --algorithm parareal --time be",
                               "fd1d --algorithm space-time --time radau2 --smoother gs --coarsen 2"};
  for (uint64_t k = 0; k < 2 * COUNT(cases); ++k) {
    const char *line = text("analyze %s --steps 8 --cells 48 --lambda %g", cases[k / 2], exp2(6 * uniform(1, k) - 3));
    const sama_problem problem = problem_of(line);
    const quantity wanted = {k % 2 ? RATE : RHO_LONG, k % 2 ? 1 + (int)(k % 3) : 0, ""};
    method m;
    report trouble = {""};
    time_evaluator q = {0};
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    const bool in_time = problem_coarsens_time(&problem);
    assert_int_equal(in_time ? time_evaluator_open_for(&q, &m, &wanted, 0, &trouble)
                     : k % 2 ? rates_open(&q.evaluator, &m, wanted.exponent, 0, &trouble)
                             : radius_open(&q.evaluator, &m, PLAN_CYCLE, 0, 0, &trouble),
                     SAMA_OK);
    compare_routes(&q.evaluator.goal, k, line);
    if (in_time) {
      time_evaluator_close(&q);
    } else {
      (k % 2 ? rates_close : evaluator_close)(&q.evaluator);
    }
    method_free(&m);
  }
}

/* Stiff forms near the origin are among the cases, where the series is wrong and must not pass. */
TEST(a_probed_series_gives_what_all_columns_do) {
  const char *const cases[] = {"grad-div2d", "maxwell2d", "pk2d --time bdf2", "stokes2d"};
  int wrong_series = 0;
  for (uint64_t seed = 0; seed < 40; ++seed) {
    const char *line =
        text("analyze %s --steps 6 --lambda %g", cases[seed % COUNT(cases)], exp2(44 * uniform(seed, 0) - 4));
    const sama_problem problem = problem_of(line);
    method m;
    evaluator s;
    report trouble = {""};
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(rates_open(&s, &m, 1 + (int)(12 * uniform(seed, 1)), 0, &trouble), SAMA_OK);
    const point where = point_scaled(objective_scattered(&s.goal, 1 + (int)seed), pow(1e-4, uniform(seed, 2)));
    void *work = objective_work(&s.goal, 0);
    const double all = s.goal.precise(work, &where, (precision){1, true}),
                 typical = rates_precise_typical(work, &where, (precision){1, true});
    expect_near(s.goal.precise(work, &where, (precision){1, false}), all, 1e-6 * all, line);
    expect_near(rates_precise_typical(work, &where, (precision){1, false}), typical, 1e-6 * typical, line);
    wrong_series += fabs(objective_value(&s.goal, s.goal.decide, where) - all) > 1e-5 * all;
    rates_close(&s);
    method_free(&m);
  }
  assert_in_range(wrong_series, 2, 30);
}

/* Two steps of order p err by 2^-p times what one of twice the length does, and that damps by its own error. */
TEST(rho_long_has_its_limit_at_tiny_steps) {
  const char *const line = "wave1d --algorithm parareal --cfl";
  expect_near(predict(text("%s 1e-6 --time be", line), "rho_long"), 1 - 1.0 / 2, 1e-5, "backward Euler");
  expect_near(predict(text("%s 1e-5 --time radau2", line), "rho_long"), 1 - 1.0 / 8, 1e-5, "radau2");
  expect_near(predict(text("%s 1e-3 --time radau3 --time-coarsen 3", line), "rho_long"), 1 - 1.0 / 243, 1e-5, "radau3");
  assert_true(isinf(predict(text("%s 1e-5 --time cn", line), "rho_long")));
  assert_true(isinf(predict(text("%s 1e-5 --time fe", line), "rho_long")));
}

/* A step leaves the curl's null space as it is. The other modes give what the heat equation does: 27 / 512. */
TEST(rho_long_passes_by_steady_modes) {
  for (const char *const *file = (const char *const[]){"maxwell2d", "grad-div2d", NULL}; *file; ++file) {
    const char *line = text("sama analyze %s --algorithm mgrit --lambda 1,64,1e6 --compute rho_long --json", *file);
    expect_near(strtod(query(line, "[.results[].rho_long - 27 / 512 | fabs] | max"), NULL), 0, 1e-6, *file);
    assert_string_equal(run(line).err, "");
  }
}

/* Only tau times an eigenvalue matters, so a long step just moves the worst wave towards the origin. */
TEST(the_search_follows_a_long_step_towards_the_origin) {
  const char *walled = "fd2d --algorithm parareal --time be --walls y --boundary neumann --h 1/4";
  const char *scaled = scratch_file(
      "scaled.lua", "return { dim = 1, mass = identity, stiffness = param('k', 1) * stencil { -1, 2, -1 } / h^2 }");
  const struct {
    const char *line, *name;
    double value;
  } cases[] = {
      {"maxwell2d --algorithm mgrit --lambda 1e9", "rho_long", 27.0 / 512},
      {"qp1d --algorithm parareal --time be --lambda 1e12", "rho_long", 0.125},
      {text("%s --algorithm parareal --time be --lambda 1 --set k=1e14", scaled), "rho_long", 0.125},
      {text("%s --lambda 1e10", walled), "rate_1", predict(text("%s --lambda 1e4", walled), "rate_1")},
      {"advection1d --algorithm parareal --time be --cfl 1e6", "rho_long", 0.5},
      {"dg2d --algorithm space-time --lambda 2^18", "rho_long", 0.5},
      {"qp1d --algorithm paradiag --alpha 0.1 --lambda 4096", "rho", 1.0 / 9},
      {"qp1d --algorithm paradiag --lambda 1e6", "rate_1",
       predict("qp1d --algorithm paradiag --lambda 1e6 --theta 1e-9", "rate_1")},
      {"wave1d --algorithm parareal --cfl 1e4", "rate_1", predict("wave1d --algorithm parareal --cfl 1", "rate_1")}};
  for (int k = 0; k < COUNT(cases); ++k) {
    expect_near(predict(cases[k].line, cases[k].name), cases[k].value, 3e-5 * cases[k].value, cases[k].line);
  }
  expect_text(run(text("sama analyze %s --lambda 1e10 --compute rho_long", walled)).err, "may be too low");
  expect_text(run("sama analyze fd1d --algorithm mgrit --lambda 1e22 --compute rate_1").err, "may be too low");
  expect_text(run("sama analyze advection1d --algorithm parareal --lambda 1e14 --compute rate_1").err, "may be finite");
}

/* The waves that count fill a share lambda^(-d/2) of the frequencies, and typical_3 is the sixth root of a mean. */
TEST(a_typical_rate_scales_with_a_long_step) {
  for (int dim = 1; dim <= 2; ++dim) {
    const char *line = text("fd%dd --algorithm parareal --time be --lambda", dim);
    const double expected = predict(text("%s 1e4", line), "typical_3") * pow(1e8, -dim / 12.0);
    expect_near(predict(text("%s 1e12", line), "typical_3"), expected, 1e-3 * expected, line);
  }
}

/* A pressure's rows are huge in a short step near the origin. The fast route holds only with pivots that suit them. */
TEST(a_short_step_of_a_saddle_point_system_keeps_its_digits) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    sama_problem problem = problem_of(text("analyze taylor-hood2d --algorithm mgrit --lambda 2^-12 --theta %g,%g",
                                           -3e-4 * (1 + uniform(seed, 0)), 4e-4 * (1 + uniform(seed, 1))));
    const double precise = find_with(&problem, "rho_long", 0).value;
    problem.unconfirmed = true;
    expect_near(find_with(&problem, "rho_long", 0).value, precise, 0.01, text("seed %d", (int)seed));
  }
}

TEST(the_known_relations_hold_after_many_cycles) {
  const char *line = "fe2d --lambda 1 --samples 4";
  const double rho = predict(line, "rho");
  double before = INFINITY;
  for (int k = 20; k <= 1000000; k *= k < 200 ? 2 : 50) {
    const double rate = predict(line, text("rate_%d", k));
    expect_within(rate, rho, before, text("rate_%d", k));
    expect_within(predict(line, text("typical_%d", k)), 0.8 * rate, rate, text("typical_%d", k));
    before = rate;
  }
  expect_near(before, rho, 2e-3 * rho, "the last rate");
  const int cycles = (int)predict(text("%s --tolerance 1e-40", line), "cycles");
  assert_true(cycles * log10(predict(line, text("rate_%d", cycles))) <= -40);
  assert_true((cycles - 1) * log10(predict(line, text("rate_%d", cycles - 1))) > -40);
}

/* 1 - theta^2, which the fast route overshoots near 0, and which the data blur nearer still. */
static void noisy(void *work, const point *points, int count, double *values) {
  (void)work;
  for (int k = 0; k < count; ++k) {
    values[k] = 1 - pow(points[k].at[0], 2) + 1e-9 / pow(points[k].at[0], 2);
  }
}

static double blurred(void *work, const point *where, precision how) {
  return 1 - pow(where->at[0], 2) + *(double *)work * uniform(how.seed, 0) / pow(where->at[0], 2);
}

TEST(a_search_goes_on_without_the_route_that_failed) {
  for (int k = 0; k < 2; ++k) {
    double blur = k ? 1e-9 : 1e-20;
    const objective goal = {.dim = 1,
                            .reach = {0.9},
                            .periodic = true,
                            .hole = 1e-6,
                            .threads = 1,
                            .works = (char *)&blur,
                            .decide = noisy,
                            .precise = blurred};
    maximum found;
    report notes = {""};
    assert_true(search_confirmed(&goal, &SUPREMUM, &found));
    confirm_note("rho", &found, &notes);
    expect_near(found.value, 1, k ? found.doubt : 1e-7, "the supremum");
    expect_within(found.doubt, 0, k ? 1e-2 : 1e-6, "its doubt");
    assert_int_equal(strstr(notes.text, "rho holds to") != NULL, k);
  }
}

/* Both of the first two grow as 1 / theta, from below their other peaks. The figure in the note is a lower bound. */
TEST(growth_that_starts_where_the_search_ends_has_a_note) {
  const char *const cases[] = {"biharmonic2d --levels 3",
                               "taylor-hood2d --algorithm mgrit --coarsen 2 --lambda 128",
                               "fe2d --lambda 1 --time radau2",
                               "dg2d --algorithm mgrit --lambda 4",
                               "maxwell2d --algorithm space-time --lambda 4",
                               "elasticity2d --steady"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const run_result result = run(text("sama analyze %s --compute rate_1 --format json", cases[k]));
    const char *note = strstr(result.err, "at 1e-08 it is ");
    EXPECT(!note == (k >= 2), "%s: %s", cases[k], result.err);
    if (note) {
      expect_within(strtod(note + strlen("at 1e-08 it is "), NULL), json_number(result.out, "rate_1"),
                    predict(text("%s --theta 1e-8,7e-9", cases[k]), "rate_1"), cases[k]);
    }
  }
}

TEST(a_doubt_shows_in_every_format) {
  const char *line =
      "sama analyze wave1d --algorithm parareal --time radau3 --cfl 0.1,1e-8 --samples 2 --compute rho_long";
  const char *const formats[] = {"table", "csv", "json", "latex"}, *const endings[] = {"svg", "tex"};
  for (int k = 0; k < COUNT(formats); ++k) {
    const char *plot = text("%s/doubt.%s", scratch_folder(), endings[k % 2]);
    const run_result result = run(text("%s --format %s --plot %s", line, formats[k], plot));
    expect_text(result.out, "uncertain by");
    expect_text(result.err, "cfl = 1e-08: no digit of rho_long holds");
    expect_text(file_text(plot), "uncertain by");
  }
  assert_null(strstr(output_of("sama analyze wave1d --algorithm parareal --time radau3 --cfl 0.1 --csv"), "note"));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(both_routes_agree_where_nothing_is_extreme),
                                     cmocka_unit_test(a_probed_series_gives_what_all_columns_do),
                                     cmocka_unit_test(rho_long_has_its_limit_at_tiny_steps),
                                     cmocka_unit_test(rho_long_passes_by_steady_modes),
                                     cmocka_unit_test(a_typical_rate_scales_with_a_long_step),
                                     cmocka_unit_test(the_search_follows_a_long_step_towards_the_origin),
                                     cmocka_unit_test(a_short_step_of_a_saddle_point_system_keeps_its_digits),
                                     cmocka_unit_test(the_known_relations_hold_after_many_cycles),
                                     cmocka_unit_test(a_search_goes_on_without_the_route_that_failed),
                                     cmocka_unit_test(growth_that_starts_where_the_search_ends_has_a_note),
                                     cmocka_unit_test(a_doubt_shows_in_every_format)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
