/* The cycle by waves, against the same on the grid. */
#include "numerics/linear/dense.h"
#include "solver/exact/patch_modes.h"
#include "solver/run.h"
#include "solver/waves/wave_cycle.h"
#include "support/check.h"

/* The factors of some cycles from a random error; false if waves are asked for and do not serve. */
static bool find_factors(const char *line, uint64_t seed, bool by_waves, int count, double *factors) {
  const sama_problem problem = problem_of(text("measure %s", line));
  solver_run run;
  report trouble;
  EXPECT(solver_run_start(&run, &problem, method_complete, false, &trouble) == SAMA_OK, "%s: %s", line, trouble.text);
  ptrdiff_t size = run.multigrid.levels->size;
  double *error = run.multigrid.levels->u;
  for (ptrdiff_t k = 0; k < size; ++k) {
    error[k] = uniform(seed, (uint64_t)k) - 0.3;
  }
  wave_cycle *waves = by_waves ? wave_cycle_start(&run.multigrid) : NULL;
  error = waves ? wave_cycle_error(waves, &size) : error;
  for (int k = 0; k < count; ++k) {
    const double before = vector_length(size, error);
    waves ? wave_cycle_run(waves) : multigrid_cycle(&run.multigrid);
    factors[k] = vector_length(size, error) / before;
  }
  wave_cycle_finish(waves);
  solver_run_finish(&run);
  return waves || !by_waves;
}

static void expect_same_factors(const char *line, uint64_t seed, int count, double tolerance) {
  double *grid = keep(3 * (size_t)count, sizeof *grid), *waves = grid + count, *shared = waves + count;
  find_factors(text("%s --threads 1", line), seed, false, count, grid);
  EXPECT(find_factors(text("%s --threads 1", line), seed, true, count, waves), "%s does not go by waves", line);
  find_factors(text("%s --threads 3", line), seed, true, count, shared);
  for (int k = 0; k < count; ++k) {
    expect_near(waves[k], grid[k], tolerance * grid[k], line);
    expect_near(shared[k], waves[k], 0, line);
  }
}

TEST(waves_give_what_the_grid_does) {
  const char *const lines[] = {"dg2d --cells 32 --steps 7",
                               "dg2d --cells 20 --levels 2 --steps 12 --time be --pre 2 --post 0",
                               "dg2d --cells 8 --steps 5 --omega 1.2 --cycle F",
                               "dg2d --cells 8 --steps 6 --time bdf2 --pre 0",
                               "dg2d --cells 12 --levels 3 --steps 4 --cycle additive --correction 0.7",
                               "dg2d --cells 7 --levels 1 --steps 9",
                               "dg2d --cells 8 --steps 4 --post-smoother collective-gs-backward --cycle 3",
                               "taylor-hood2d --cells 24 --levels 3 --steps 9",
                               "taylor-hood2d --cells 8 --steps 6 --time cn --cycle V",
                               "taylor-hood2d --cells 4 --steps 4 --time bdf2",
                               "maxwell3d --cells 8 --steps 5",
                               "stokes2d --cells 16 --steps 4 --smoother vanka-gs",
                               "qp2d --boundary periodic --cells 20 --levels 3 --steps 6",
                               "qp1d --boundary periodic --cells 96 --steps 8 --set degree=3"};
  for (uint64_t seed = 0; seed < 2 * COUNT(lines); ++seed) {
    const double lambda = exp2(32 * uniform(seed, 0) - 12);
    expect_same_factors(text("%s --lambda %g", lines[seed / 2], lambda), seed, 4, 1e-9 + 1e-12 * lambda);
  }
}

static bool has_modes(const char *line) {
  const sama_problem problem = problem_of(text("measure %s", line));
  solver_run run;
  report trouble;
  EXPECT(solver_run_start(&run, &problem, method_complete, false, &trouble) == SAMA_OK, "%s: %s", line, trouble.text);
  pool memory = {0};
  bool found = false;
  for (const grid_factor *factor = run.multigrid.levels->factors; factor; factor = factor->older) {
    found = found || (factor->patches && patch_modes_of(factor->patches, &memory));
  }
  pool_free(&memory);
  solver_run_finish(&run);
  return found;
}

TEST(the_modes_of_a_patch_give_what_its_factors_do) {
  const char *const lines[] = {"taylor-hood2d --cells 8 --steps 5",
                               "taylor-hood2d --cells 12 --levels 2 --steps 8 --time cn --pre 2",
                               "taylor-hood2d --cells 8 --steps 4 --set mesh=squares --time theta:0.7",
                               "stokes2d --cells 8 --steps 6 --smoother vanka",
                               "qp2d --boundary periodic --cells 8 --steps 6 --smoother schwarz"};
  for (uint64_t seed = 0; seed < 4 * COUNT(lines); ++seed) {
    const double lambda = exp2(32 * uniform(seed, 1) - 16);
    const char *line = text("%s --lambda %g", lines[seed / 4], lambda);
    EXPECT(has_modes(line), "%s has no modes", line);
    expect_same_factors(line, seed, 4, 1e-9 + 1e-12 * lambda);
  }
  EXPECT(!has_modes("mini2d --cells 8 --lambda 1"), "the mirror image of a bubble is another unknown");
  EXPECT(!has_modes("grad-div2d --cells 8 --lambda 1"), "its component has six unknowns");
}

/* The smoother alone hardly damps the constant there, so an imaginary part of it would soon be all that is left. */
TEST(a_wave_that_is_its_own_conjugate_stays_real) {
  expect_same_factors("dg2d --cells 8 --steps 4 --lambda 4096", 1, 80, 1e-7);
  expect_same_factors("maxwell3d --cells 4 --steps 4 --lambda 4096", 2, 60, 1e-7);
  expect_same_factors("taylor-hood2d --cells 4 --steps 4 --lambda 4096 --omega 0.5", 3, 60, 1e-7);
}

/* At the origin this sweep is nearly singular and doubles the error with each step. The coarse grid must cancel that.
 */
TEST(a_nearly_singular_sweep_leaves_the_true_residual) {
  for (int lambda = 30; lambda < 5000; lambda *= 10) {
    expect_same_factors(text("stokes2d --cells 16 --levels 2 --smoother gs --steps 26 --lambda %d", lambda), 1, 2,
                        1e-5);
  }
}

TEST(other_methods_stay_on_the_grid) {
  const char *const lines[] = {"fd2d --boundary periodic --cells 8", "qp2d --cells 8",
                               "dg2d --cells 4 --steps 4 --time radau2",
                               "taylor-hood2d --cells 8 --steps 4 --smoother vanka-multicolor:4 --levels 2"};
  for (int k = 0; k < COUNT(lines); ++k) {
    double factor = 0;
    EXPECT(!find_factors(text("%s --lambda 1", lines[k]), 1, true, 1, &factor), "%s goes by waves", lines[k]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(waves_give_what_the_grid_does),
                                     cmocka_unit_test(the_modes_of_a_patch_give_what_its_factors_do),
                                     cmocka_unit_test(a_wave_that_is_its_own_conjugate_stays_real),
                                     cmocka_unit_test(a_nearly_singular_sweep_leaves_the_true_residual),
                                     cmocka_unit_test(other_methods_stay_on_the_grid)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
