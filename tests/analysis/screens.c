/* What dismisses frequencies, against dense eigenvalues. */
#include "analysis/poles.h"
#include "analysis/radius.h"
#include "support/check.h"

static cdouble noise(uint64_t seed, int index) {
  return CMPLX(uniform(seed, 2 * (uint64_t)index) - 0.5, uniform(seed, 2 * (uint64_t)index + 1) - 0.5);
}

static lane_matrix matrix_of(int rows, pool *memory) {
  return (lane_matrix){rows, false, TAKE(memory, sama_lanes, rows * rows), TAKE(memory, sama_lanes, 2 * rows * rows)};
}

static double radius_of(const lane_matrix *matrix, int lane, pool *memory) {
  dense_work dense;
  dense_work_start(&dense, matrix->rows, memory);
  for (int k = 0; k < matrix->rows * matrix->rows; ++k) {
    dense.matrix[k] = lanes_get(&matrix->values[k], lane);
  }
  assert_true(dense_eigenvalues(&dense, matrix->rows));
  double largest = 0;
  for (int k = 0; k < matrix->rows; ++k) {
    largest = fmax(largest, cabs(dense.values[k]));
  }
  return largest;
}

/* With one dominant eigenvalue, the norm is within single precision of the radius after a few squarings. */
TEST(single_precision_dismisses_nothing_that_reaches_the_limit) {
  for (uint64_t seed = 0; seed < 60; ++seed) {
    pool memory = {0};
    const int n = 4 * (3 + (int)(seed % 6));
    const lane_matrix m = matrix_of(n, &memory);
    const double skew = seed % 3 == 2 ? 1e3 : 0;
    for (int k = 0; k < n * n * SAMA_LANES; ++k) {
      const int entry = k / SAMA_LANES, row = entry / n, column = entry % n;
      const cdouble peak = seed % 3 ? 1e4 * noise(seed + 100, row) * conj(noise(seed + 100, column)) : 0;
      lanes_set(&m.values[entry], k % SAMA_LANES, peak + noise(seed, k) * (column > row ? 1 + skew : 1));
    }
    double least = INFINITY, largest = 0;
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      const double radius = radius_of(&m, lane, &memory);
      least = fmin(least, radius);
      largest = fmax(largest, radius);
    }
    assert_int_equal(ON_LANES(short_screen)(&m, least * (1 - 1e-11)), ALL_LANES);
    assert_int_equal(ON_LANES(short_screen)(&m, (skew > 0 ? 3 : 1.6) * largest), 0);
    pool_free(&memory);
  }
}

/* As near the origin, the correction takes away a low harmonic that the sweeps leave. */
static rank_one_values random_factors(uint64_t seed, int n, double low, pool *memory) {
  static const int counts[][2] = {{1, 2}};
  sama_lanes *correction = TAKE(memory, sama_lanes, 2 * n), *sweep = TAKE(memory, sama_lanes, n);
  const sama_lanes **sweeps = TAKE(memory, const sama_lanes *, 1);
  for (int j = 0; j < n; ++j) {
    lanes_fill(&sweep[j], j ? 0.6 * noise(seed, j) : low);
    lanes_fill(&correction[j], (j == 0) + 0.02 * noise(seed, n + j));
    lanes_fill(&correction[n + j], j ? noise(seed, 2 * n + j) : 1);
  }
  sweeps[0] = sweep;
  return (rank_one_values){n, 1, true, 1, correction, sweeps, counts};
}

TEST(the_short_bound_dismisses_nothing_that_reaches_the_limit) {
  for (uint64_t seed = 0; seed < 3000; ++seed) {
    pool memory = {0};
    const rank_one_values from = random_factors(seed, 2 + (int)(seed % 8), uniform(seed, 99), &memory);
    const lane_matrix m = matrix_of(from.harmonics, &memory);
    ON_LANES(rank_one_block)(&from, m.values);
    const double radius = radius_of(&m, 0, &memory);
    unsigned char doubts = 0;
    ON_LANES(rank_one_screen)(&from, 1, radius * (1 - 0.3 * pow(uniform(seed, 98), 4) - 1e-7), &doubts);
    assert_int_equal(doubts, ALL_LANES);
    ON_LANES(rank_one_screen)(&from, 1, 2 * radius + 0.1, &doubts);
    assert_int_equal(doubts, 0);
    pool_free(&memory);
  }
}

/* The largest radius on a lattice over the box, with its corners. */
static double radius_on_box(const evaluator *plain, point centre, const double reach[2]) {
  double largest = 0;
  for (int k = 0; k < 25; ++k) {
    point at = centre;
    at.at[0] += reach[0] * (k % 5 - 2) / 2;
    at.at[1] += reach[1] * floor(k / 5.0 - 2) / 2;
    largest = fmax(largest, objective_value(&plain->goal, plain->goal.decide, at));
  }
  return largest;
}

static bool box_is_open(const evaluator *s, point centre, const double reach[2], double limit) {
  sama_lanes x;
  unsigned char doubts = 0;
  lanes_fill(&x, half_wave(centre.at[0]));
  s->goal.screen_boxes(s->goal.works, &(frequency_row){&x, 1, centre.at[1], centre.at[2]}, reach, limit, &doubts);
  return doubts;
}

static const char *const BOXED[] = {"fe2d --lambda 1",
                                    "fe2d --lambda 1e9 --time radau2",
                                    "fe2d --lambda 1e-9 --pre 3 --post 0",
                                    "fd2d --steady --smoother jacobi --omega 0.8 --coarse galerkin",
                                    "fd2d --steady --smoother ilu --hy 1/6400",
                                    "fd2d --lambda 3 --coarsen 4 --smoother line-x --correction 1.4",
                                    "fd2d --lambda 1 --smoother gs-symmetric --post-smoother jacobi --post-omega 0.6",
                                    "fd2d --steady --coarsen 2x1 --smoother chebyshev --pre 3",
                                    "cell-centred2d --steady",
                                    "helmholtz2d --set damping=0.005",
                                    "fe3d --lambda 0.3"};

TEST(no_box_is_dismissed_in_which_a_radius_reaches_the_limit) {
  for (uint64_t line = 0; line < COUNT(BOXED); ++line) {
    const sama_problem problem = problem_of(text("analyze %s", BOXED[line]));
    method m;
    evaluator s, plain;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&s, &m, PLAN_CYCLE, 0, 0, &trouble), SAMA_OK);
    assert_int_equal(radius_open(&plain, &m, PLAN_CYCLE, 0, EVALUATOR_PLAIN, &trouble), SAMA_OK);
    assert_non_null(s.goal.screen_boxes);
    int dismissed = 0;
    for (uint64_t seed = 200 * line; seed < 200 * (line + 1); ++seed) {
      const point centre = point_scaled(objective_scattered(&s.goal, 1 + (int)seed), seed % 8 ? 1 : 0.03);
      const double reach[2] = {0.1 * pow(uniform(seed, 0), 3), 0.1 * pow(uniform(seed, 1), 3)};
      const double radius = radius_on_box(&plain, centre, reach);
      assert_true(box_is_open(&s, centre, reach, radius * (1 - 1e-7)));
      dismissed += !box_is_open(&s, centre, reach, 2 * radius + 0.1);
    }
    assert_in_range(dismissed, 60, 200);
    evaluator_close(&s);
    evaluator_close(&plain);
    method_free(&m);
  }
}

TEST(a_fine_grid_has_the_same_maximum_without_boxes) {
  for (uint64_t seed = 0; seed + 1 < COUNT(BOXED); ++seed) {
    const sama_problem problem = problem_of(text("analyze %s --samples %.0f --sampling %s", BOXED[seed],
                                                 700 + 300 * uniform(seed, 0), seed % 2 ? "vertex" : "midpoint"));
    const double expected = find_with(&problem, "rho", EVALUATOR_UNBOUNDED).value;
    expect_near(find_with(&problem, "rho", 0).value, expected, 2e-7 * expected, BOXED[seed]);
  }
}

TEST(powers_of_a_rank_one_block_are_those_of_the_dense_one) {
  int taken = 0;
  for (uint64_t seed = 0; seed < 400; ++seed) {
    pool memory = {0};
    const int n = seed % 2 ? 4 : 8, exponent = 1 + (int)(30 * uniform(seed, 97));
    const rank_one_values from = random_factors(seed, n, 1 - 0.1 * uniform(seed, 99), &memory);
    const lane_matrix dense = matrix_of(n, &memory), quick = matrix_of(n, &memory);
    double logs[SAMA_LANES], squares = 0, errors = 0;
    ON_LANES(rank_one_block)(&from, dense.values);
    ON_LANES(raise_to)(&dense, exponent, logs);
    const bool sound = ON_LANES(rank_one_power)(&from, exponent, quick.values);
    for (int k = 0; sound && k < n * n; ++k) {
      const cdouble expected = exp(logs[5]) * lanes_get(&dense.values[k], 5);
      squares += norm2(expected);
      errors += norm2(lanes_get(&quick.values[k], 5) - expected);
    }
    expect_near(sqrt(errors), 0, 1e-11 * sqrt(squares), text("power %d for seed %d", exponent, (int)seed));
    taken += sound;
    pool_free(&memory);
  }
  assert_in_range(taken, 250, 399);
}

/* A reaction term moves the poles of the coarse grid and of the patches into the disc. */
TEST(the_cayley_transform_hides_no_pole) {
  const char *file = scratch_file("reacting.lua", "local file = import 'qp2d'\n"
                                                  "for _, grid in ipairs { file, file.coarse } do\n"
                                                  "  grid.stiffness = grid.stiffness - 20000 * grid.mass\n"
                                                  "end\nreturn file\n");
  int inside = 0, outside = 0;
  for (uint64_t seed = 0; seed < 12; ++seed) {
    const sama_problem problem =
        problem_of(text("analyze %s --lambda %g --h %g --time %s", file, exp2(-8 * uniform(seed, 0)),
                        exp2(-5 - 3 * uniform(seed, 1)), seed % 2 ? "be" : "cn"));
    method m;
    evaluator s;
    report trouble;
    assert_int_equal(algorithm_method(&m, &problem, &trouble), SAMA_OK);
    assert_int_equal(poles_open(&s, &m, 0, &trouble), SAMA_OK);
    point points[SAMA_LANES];
    double screened[SAMA_LANES], plain[SAMA_LANES];
    for (int k = 0; k < SAMA_LANES; ++k) {
      points[k] = objective_scattered(&s.goal, 1 + k + SAMA_LANES * (int)seed);
    }
    poles_inside(evaluator_thread(&s, 0), points, SAMA_LANES, screened);
    s.goal.decide(s.goal.works, points, SAMA_LANES, plain);
    for (int k = 0; k < SAMA_LANES; ++k) {
      expect_near(fmax(screened[k], 1), fmax(plain[k], 1), 1e-3, "1 / |z|");
      inside += plain[k] > 1.01;
      outside += plain[k] <= 1;
    }
    evaluator_close(&s);
    method_free(&m);
  }
  assert_true(inside > 10 && outside > 10);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(single_precision_dismisses_nothing_that_reaches_the_limit),
                                     cmocka_unit_test(the_short_bound_dismisses_nothing_that_reaches_the_limit),
                                     cmocka_unit_test(no_box_is_dismissed_in_which_a_radius_reaches_the_limit),
                                     cmocka_unit_test(a_fine_grid_has_the_same_maximum_without_boxes),
                                     cmocka_unit_test(powers_of_a_rank_one_block_are_those_of_the_dense_one),
                                     cmocka_unit_test(the_cayley_transform_hides_no_pole)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
