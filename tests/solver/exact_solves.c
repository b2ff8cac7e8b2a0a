/* The solver's shortcuts, against plain products on the grid. */
#include "solver/exact/block_lu.h"
#include "solver/exact/fft_solver.h"
#include "solver/grid/boundary.h"
#include "solver/multigrid.h"
#include "solver/run.h"
#include "support/check.h"

/* Random 9-point stencils, every other one symmetric, on grids whose first column is a boundary. */
TEST(planes_solve_or_stand_back) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const int width = 3 + (int)(60 * uniform(seed, 20)), size = width * (2 + (int)(40 * uniform(seed, 21)));
    const sparse_matrix m = {size, keep((size_t)size + 1, sizeof(int)), keep(9 * (size_t)size, sizeof(int)),
                             keep(9 * (size_t)size, sizeof(double))};
    double *x = keep((size_t)size, sizeof *x);
    for (int row = 0, used = 0; row < size; m.starts[++row] = used) {
      for (int k = 0; k < 9; ++k) {
        const int along = row % width + k % 3 - 1, column = row + (k / 3 - 1) * width + k % 3 - 1;
        if (k == 4 || (row % width > 0 && along > 0 && along < width && column >= 0 && column < size)) {
          m.columns[used] = column;
          m.values[used] = k != 4 ? -uniform(seed, (uint64_t)(seed % 2 ? k : abs(k - 4))) : row % width > 0 ? 9 : 1;
          x[row] += m.values[used++] * sin(column);
        }
      }
    }
    pool memory = {0};
    assert_null(planes_factor(&m, size / 2.0, &memory).inverses);
    const planes p = planes_factor(&m, 1e9, &memory);
    assert_non_null(p.inverses);
    assert_int_equal(p.symmetric, seed % 2 == 0);
    planes_solve(&p, x);
    for (int row = 0; row < size; ++row) {
      expect_near(x[row], sin(row), 1e-12, "an unknown");
    }
    pool_free(&memory);
  }
}

static void for_each_factor(const char *line, uint64_t seed, void (*check)(multigrid *, grid_factor *, uint64_t)) {
  sama_problem problem = problem_of(text("measure %s --lambda %g", line, exp2(12 * uniform(seed, 0) - 6)));
  layout l;
  method m;
  multigrid mg;
  report trouble;
  assert_int_equal(layout_find(&l, &problem, false, &trouble), SAMA_OK);
  problem_fit_to_layout(&problem, &l);
  assert_int_equal(method_settle(&m, &problem, l.level_count, &trouble), SAMA_OK);
  EXPECT(multigrid_start(&mg, &m, &l, false, &trouble) == SAMA_OK, "%s: %s", line, trouble.text);
  for (int level = 0; level < l.level_count; ++level) {
    for (grid_factor *factor = mg.levels[level].factors; factor; factor = factor->older) {
      check(&mg, factor, seed);
    }
  }
  multigrid_finish(&mg);
  method_free(&m);
}

static void check_waves(multigrid *mg, grid_factor *factor, uint64_t seed) {
  if (!factor->direct) {
    return;
  }
  const grid_operator *g = &factor->g;
  const ptrdiff_t size = cell_count(g->cells) * g->row_count * series_line(grid_series(g));
  double *x = vector_take(&mg->domain.memory, size), *right = vector_take(&mg->domain.memory, size);
  null_space null;
  report trouble;
  assert_int_equal(null_space_find(&null, g, &mg->domain, &trouble), SAMA_OK);
  fft_solver *t = fft_solver_start(&null, &mg->domain);
  assert_non_null(t);
  for (ptrdiff_t k = 0; k < size; ++k) {
    x[k] = uniform(seed, (uint64_t)k);
  }
  null_space_project(&null, x);
  grid_multiply(g, grid_series(g), x, NULL, 1, right, mg->works);
  fft_solver_solve(t, right);
  for (ptrdiff_t k = 0; k < size; ++k) {
    expect_near(right[k], x[k], 1e-7, mg->method->kernel->name);
  }
  fft_solver_finish(t);
}

TEST(waves_undo_the_product_on_a_periodic_grid) {
  const char *const lines[] = {"fe2d --cells 12 --levels 2 --steps 5",
                               "fe2d --cells 10 --levels 2 --steady",
                               "fe3d --cells 6 --levels 2 --time bdf2 --steps 9",
                               "fd1d --cells 18 --levels 2 --time radau2 --steps 3",
                               "helmholtz2d --cells 8",
                               "stokes2d --cells 6 --levels 2 --steps 4",
                               "stokes2d --cells 6 --levels 2 --smoother vanka --time radau2 --steps 3",
                               "maxwell2d --cells 6 --levels 2 --steps 7"};
  for (uint64_t seed = 0; seed < COUNT(lines); ++seed) {
    for_each_factor(text("%s --boundary periodic", lines[seed]), seed, check_waves);
  }
}

static void check_kept_rows(multigrid *mg, grid_factor *factor, uint64_t seed) {
  (void)seed;
  grid_operator plain = factor->g;
  assert_non_null(plain.kept_rows);
  plain.kept_rows = NULL;
  for (int point = 0; point < cell_count(plain.cells) * plain.row_count; ++point) {
    int cell[3];
    unflatten(point / plain.row_count, plain.cells, cell);
    const tap_row kept = boundary_row(&factor->g, cell, point % plain.row_count, NULL);
    const tap_row fresh = boundary_row(&plain, cell, point % plain.row_count, &mg->works->room);
    assert_int_equal(kept.count, fresh.count);
    for (int k = 0; k < fresh.count; ++k) {
      const tap *a = &kept.taps[k], *b = &fresh.taps[k];
      assert_true(a->distance == b->distance && a->mass == b->mass && a->stiffness == b->stiffness);
    }
  }
}

TEST(kept_rows_are_those_of_each_cell) {
  const char *const lines[] = {"fourth-order2d --cells 16",           "jump2d --cells 16", "cell-centred2d --cells 16",
                               "fd2d --cells 27 --coarsen 3",         "fe3d --cells 8",    "qp2d --cells 8",
                               "fd2d --cells 16 --smoother red-black"};
  for (uint64_t seed = 0; seed < 2 * COUNT(lines); ++seed) {
    for_each_factor(text("%s --steps 3 --boundary %s", lines[seed / 2], seed % 2 ? "periodic" : "dirichlet"), seed,
                    check_kept_rows);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(planes_solve_or_stand_back),
                                     cmocka_unit_test(waves_undo_the_product_on_a_periodic_grid),
                                     cmocka_unit_test(kept_rows_are_those_of_each_cell)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
