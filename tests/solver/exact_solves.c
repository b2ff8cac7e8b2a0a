/* The solver's shortcuts, against plain products on the grid. */
#include "solver/exact/block_lu.h"
#include "solver/exact/fast_diagonalization.h"
#include "solver/exact/fft_solver.h"
#include "solver/exact/sparse_lu.h"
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
  fft_solver_solve(t, right, 0, NULL);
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

static int diagonalizations;
static bool by_sines;

static const fast_diagonalization *diagonalized(const grid_operator *g, pool *memory) {
  if (by_sines || !separation_degree(g)) {
    return fast_diagonalization_by_sines(g, memory);
  }
  const sparse_rows rows = sparse_rows_of(g, memory);
  const separation *modes = separation_of(g, &rows, memory);
  return modes ? fast_diagonalization_by_modes(g, modes, memory) : NULL;
}

/* Lane k has k - 2 times the right side. */
static void check_diagonalization(multigrid *mg, grid_factor *factor, uint64_t seed) {
  const grid_operator *g = &factor->g;
  pool *memory = &mg->domain.memory;
  const fast_diagonalization *s = factor->direct && g->role == ROLE_SYSTEM ? diagonalized(g, memory) : NULL;
  const ptrdiff_t line = series_line(grid_series(g)), size = s ? cell_count(g->cells) * g->row_count * line : 0;
  double *x = vector_take(memory, size), *right = vector_take(memory, size),
         *lanes = vector_take(memory, SAMA_LANES * size), *room = vector_take(memory, SAMA_LANES * size), place[3];
  if (!s) {
    return;
  }
  ++diagonalizations;
  for (int k = 0, unknown = 0; k < size; ++k) {
    x[k] = grid_locate(g, k / line, place, &unknown) ? uniform(seed, (uint64_t)k) : 0;
  }
  grid_multiply(g, grid_series(g), x, NULL, 1, right, mg->works);
  for (int k = 0; k < SAMA_LANES * size; ++k) {
    lanes[k] = (k % SAMA_LANES - 2) * right[k / SAMA_LANES];
  }
  fast_diagonalization_solve(s, 1, right, room);
  fast_diagonalization_solve(s, SAMA_LANES, lanes, room);
  for (int k = 0; k < SAMA_LANES * size; ++k) {
    expect_near(right[k / SAMA_LANES], x[k / SAMA_LANES], 1e-10, mg->method->kernel->name);
    expect_near(lanes[k], (k % SAMA_LANES - 2) * x[k / SAMA_LANES], 1e-9, mg->method->kernel->name);
  }
}

TEST(sines_undo_the_product_or_stand_back) {
  const char *resonant =
      scratch_file("resonant.lua", "local fd = import 'fd2d' -- 64 is an eigenvalue on 4 cells\n"
                                   "return { dim = 2, stiffness = fd.stiffness - 64 * stencil { { 1 } } }");
  const struct {
    const char *line;
    int count;
  } cases[] = {{"fe2d --cells 26", 1},
               {"fe2d --cells 72 --time radau2", 1},
               {"fd2d --cells 66", 1},
               {"fe3d --cells 10 --time radau3", 1},
               {"fd3d --cells 12 --coarse galerkin", 1},
               {"anisotropic2d --cells 12 --coarsen 2x1 --time radau2", 1},
               {"fd2d --cells 4", 1},
               {"fd1d --cells 12", 0},
               {"rotated2d --cells 12", 0},
               {"convection-upwind2d --cells 12", 0},
               {"fourth-order2d --cells 12", 0},
               {"cell-centred2d --cells 12", 0},
               {"fe2d --cells 12 --boundary neumann", 0},
               {"fe2d --cells 12 --boundary periodic", 0},
               {"qp2d --cells 12 --set coarse_degree=2", 0}};
  by_sines = true;
  for (uint64_t seed = 0; seed < COUNT(cases); ++seed) {
    diagonalizations = 0;
    for_each_factor(text("%s --levels 2 --steps 1", cases[seed].line), seed, check_diagonalization);
    EXPECT(diagonalizations == cases[seed].count, "%s has %d solvers by sines", cases[seed].line, diagonalizations);
  }
  expect_text(run(text("sama measure %s --steady --cells 8 --levels 2 --compute mu", resonant)).err, "singular");
}

TEST(modes_undo_the_product_or_stand_back) {
  const struct {
    const char *line;
    int count;
  } cases[] = {{"qp3d --cells 6 --set coarse_degree=2", 1},
               {"qp2d --cells 14 --set degree=3 --set coarse_degree=3 --time radau2 --hx 0.01", 1},
               {"qp2d --cells 12 --set coarse_degree=2 --boundary neumann", 1},
               {"cooled-plate2d --cells 18 --time radau3", 1},
               {"cell-centred2d --cells 22", 1},
               {"fourth-order2d --cells 20", 1},
               {"anisotropic2d --cells 12 --coarsen 2x1", 1},
               {"fe3d --cells 10 --boundary neumann", 1},
               {"fe2d --cells 12 --boundary periodic", 1},
               {"fe2d --cells 12 --boundary neumann --steady", 0},
               {"rotated2d --cells 12", 0},
               {"triangles2d --cells 12", 0},
               {"jump2d --cells 16 --time be", 0},
               {"pk2d --cells 12", 0}};
  by_sines = false;
  for (uint64_t seed = 0; seed < COUNT(cases); ++seed) {
    diagonalizations = 0;
    for_each_factor(text("%s --levels 2 --steps 1", cases[seed].line), seed, check_diagonalization);
    EXPECT(diagonalizations == cases[seed].count, "%s has %d solvers by modes", cases[seed].line, diagonalizations);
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

typedef enum matrix_kind { GENERAL, DEFINITE, COMPLEX_GENERAL, COMPLEX_SYMMETRIC, NEEDS_PIVOTS, KINDS } matrix_kind;

/* The last kind is complex and symmetric too, but its diagonal is tiny. */
static double random_weight(uint64_t seed, uint64_t row, uint64_t column, uint64_t size) {
  const matrix_kind kind = (matrix_kind)(seed % KINDS);
  const uint64_t parts = kind >= COMPLEX_GENERAL ? 2 : 1, i = row / parts, j = column / parts;
  const uint64_t key = kind == GENERAL || kind == COMPLEX_GENERAL ? i * size + j : i * j;
  const double sign = row % parts < column % parts ? -1 : 1,
               weight = uniform(seed, 2 * key + (row + column) % parts) - 0.5;
  return i != j                 ? sign * (weight + (kind == NEEDS_PIVOTS && i / 2 == j / 2 ? 20 : 0))
         : kind == NEEDS_PIVOTS ? sign * 1e-7
         : row == column        ? 20
                                : sign * 30;
}

/* Random weights on the 27 neighbours, on grids that wrap, with two unknowns in a cell. */
TEST(fronts_solve_in_the_order_of_dissection) {
  for (uint64_t seed = 0; seed < 2 * (uint64_t)KINDS; ++seed) {
    const matrix_kind kind = (matrix_kind)(seed % KINDS);
    const grid_shape shape = {{4 + 2 * (int)(4 * uniform(seed, 0)), 3 + (int)(8 * uniform(seed, 1)), 3 + (int)seed}, 2};
    const int size = 2 * volume(shape.cells);
    const sparse_matrix m = {size, keep((size_t)size + 1, sizeof(int)), keep(54 * (size_t)size, sizeof(int)),
                             keep(54 * (size_t)size, sizeof(double))};
    double *x = keep((size_t)size, sizeof *x);
    for (int row = 0, used = 0; row < size; m.starts[++row] = used) {
      for (int k = 0; k < 54; ++k, ++used) {
        int cell[3], offset[3];
        unflatten(row / 2, shape.cells, cell);
        unflatten(k / 2, (const int[]){3, 3, 3}, offset);
        for (int axis = 0; axis < 3; ++axis) {
          cell[axis] = modulo(cell[axis] + offset[axis] - 1, shape.cells[axis]);
        }
        m.columns[used] = 2 * (int)cell_index(cell, shape.cells) + k % 2;
        m.values[used] = random_weight(seed, (uint64_t)row, (uint64_t)m.columns[used], (uint64_t)size);
        x[row] += m.values[used] * sin(m.columns[used]);
      }
    }
    pool memory = {0};
    frontal_lu lu = frontal_lu_factor(&m, &shape, FRONTAL_SYMMETRIC, &memory);
    assert_int_equal(frontal_lu_exists(&lu), kind == DEFINITE || kind == COMPLEX_SYMMETRIC);
    lu = frontal_lu_exists(&lu) ? lu : frontal_lu_factor(&m, &shape, FRONTAL_COMPLEX, &memory);
    assert_int_equal(frontal_lu_exists(&lu), kind != GENERAL);
    lu = frontal_lu_exists(&lu) ? lu : frontal_lu_factor(&m, &shape, FRONTAL_GENERAL, &memory);
    assert_true(frontal_lu_exists(&lu));
    assert_int_equal(lu.paired, kind >= COMPLEX_GENERAL);
    frontal_lu other = frontal_lu_borrow(&lu, &memory);
    double *lanes = keep(SAMA_LANES * (size_t)size, sizeof *lanes);
    for (int k = 0; k < SAMA_LANES * size; ++k) {
      lanes[k] = (k % SAMA_LANES - 2) * x[k / SAMA_LANES];
    }
    if (kind == DEFINITE) {
      panel_lu_solve(&other.cholesky, SAMA_LANES, lanes);
    }
    for (int k = 0; kind == DEFINITE && k < SAMA_LANES * size; ++k) {
      const int row = k / SAMA_LANES;
      expect_near(lanes[k], (k % SAMA_LANES - 2) * sin(row), 1e-11, "an unknown in a lane");
    }
    frontal_lu_solve(seed < KINDS ? &other : &lu, x);
    for (int row = 0; row < size; ++row) {
      expect_near(x[row], sin(row), 1e-12, "an unknown");
    }
    frontal_lu_finish(&lu);
    frontal_lu_finish(&other);
    pool_free(&memory);
  }
}

/* Columns of different sizes, and a diagonal that is too small to be the pivot. */
TEST(packed_factors_solve_what_klu_has_factored) {
  for (uint64_t seed = 0; seed < 8; ++seed) {
    const int size = 100 + (int)(200 * uniform(seed, 0)), reach = 12, width = 2 * reach + 1;
    const sparse_matrix m = {size, keep((size_t)size + 1, sizeof(int)), keep((size_t)(width * size), sizeof(int)),
                             keep((size_t)(width * size), sizeof(double))};
    double *x = keep((size_t)size, sizeof *x), *lanes = keep(SAMA_LANES * (size_t)size, sizeof *lanes), bytes = 0;
    for (int row = 0, used = 0; row < size; m.starts[++row] = used) {
      const int partner = row % 2 ? row - 1 : min_int(row + 1, size - 1);
      for (int k = 0; k < width; ++k) {
        const int column = m.columns[used] = row + (k % 2 ? k + 1 : -k) / 2;
        m.values[used] = exp2(8 * uniform(seed + 9, (uint64_t)column)) *
                         (column == partner ? 20 : (k == 0 ? 1e-6 : 0.05) * (uniform(seed, (uint64_t)used) - 0.5));
        x[row] += column >= 0 && column < size ? m.values[used++] * sin(column) : 0;
      }
    }
    pool memory = {0};
    sparse_lu lu;
    assert_int_equal(sparse_lu_factor(&lu, &m, &(grid_shape){{size, 1, 1}, 1}, false, &bytes, &memory), LU_DONE);
    assert_int_equal(lu.packed.size, size);
    for (int k = 0; k < SAMA_LANES * size; ++k) {
      lanes[k] = (k % SAMA_LANES - 2) * x[k / SAMA_LANES];
    }
    panel_lu_solve(&lu.packed, SAMA_LANES, lanes);
    sparse_lu_solve(&lu, x, 1);
    for (int k = 0; k < SAMA_LANES * size; ++k) {
      const int row = k / SAMA_LANES;
      expect_near(lanes[k], (k % SAMA_LANES - 2) * sin(row), 1e-9, "an unknown in a lane");
      expect_near(x[row], sin(row), 1e-9, "an unknown");
    }
    sparse_lu_finish(&lu);
    pool_free(&memory);
  }
}

/* One entry of a product, from the taps and the series as they are defined. */
static double plain_entry(const grid_operator *g, const double *in, ptrdiff_t index, row_work *work) {
  const time_series *series = grid_series(g);
  const int steps = series->steps, point = (int)(index / steps), step = (int)(index % steps);
  int cell[3];
  unflatten(point / g->row_count, g->cells, cell);
  const int row = point % g->row_count;
  const tap_row own = grid_taps(g, matrix_row(g->matrix, cell, row / g->domain->parts, &work->room.weights), cell, row,
                                work->room.taps);
  double sum = 0;
  for (int k = 0; k < own.count; ++k) {
    for (int back = 0; back < series->terms && back <= step; ++back) {
      sum += (series->a[back] * own.taps[k].mass + series->b[back] * own.taps[k].stiffness) *
             in[grid_base(g, cell) + own.taps[k].distance + step - back];
    }
  }
  return sum;
}

static void check_runs(multigrid *mg, grid_factor *factor, uint64_t seed) {
  const grid_operator *g = &factor->g;
  const ptrdiff_t steps = grid_series(g)->steps, size = cell_count(g->cells) * g->row_count * steps,
                  width = cell_count(g->source_cells) * g->column_count * steps;
  double *in = vector_take(&mg->domain.memory, width), *out = vector_take(&mg->domain.memory, size), largest = 0;
  for (ptrdiff_t k = 0; k < width; ++k) {
    double x[3];
    int unknown = 0;
    const bool fixed = g->role == ROLE_SYSTEM && !grid_locate(g, k / steps, x, &unknown);
    in[k] = fixed ? 0 : uniform(seed, (uint64_t)k) - 0.5;
  }
  grid_multiply(g, grid_series(g), in, NULL, 1, out, mg->works);
  for (ptrdiff_t k = 0; k < size; ++k) {
    largest = fmax(largest, fabs(out[k]));
  }
  for (ptrdiff_t k = 0; k < size; ++k) {
    expect_near(out[k], plain_entry(g, in, k, mg->works), 1e-12 * (1 + largest), mg->method->kernel->name);
  }
  if (factor->substitution.direction) {
    substitution_solve(&factor->substitution, out, 0, NULL, mg->works);
    for (ptrdiff_t k = 0; k < size; ++k) {
      double x[3];
      int unknown = 0;
      expect_near(out[k], grid_locate(g, k / steps, x, &unknown) ? in[k] : 0, 1e-9, mg->method->kernel->name);
    }
  }
}

TEST(runs_of_cells_give_the_sums_of_their_taps) {
  const char *const lines[] = {"fe2d --cells 48",
                               "fe3d --cells 12 --smoother jacobi",
                               "fourth-order2d --cells 24",
                               "fd2d --cells 27 --coarsen 3 --smoother gs-backward",
                               "jump2d --cells 16",
                               "taylor-hood2d --cells 8",
                               "qp3d --cells 4",
                               "dg2d --cells 6",
                               "qp2d --cells 12",
                               "fd2d --cells 24 --smoother red-black"};
  const char *const times[] = {"--time be --steps 1", "--time cn --steps 37", "--time bdf2 --steps 5"};
  for (uint64_t seed = 0; seed < 6 * COUNT(lines); ++seed) {
    const char *walls = seed % 2 || strstr(lines[seed / 6], "taylor") ? "periodic" : "dirichlet";
    for_each_factor(text("%s %s --boundary %s", lines[seed / 6], times[seed % 3], walls), seed, check_runs);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(planes_solve_or_stand_back),
                                     cmocka_unit_test(waves_undo_the_product_on_a_periodic_grid),
                                     cmocka_unit_test(sines_undo_the_product_or_stand_back),
                                     cmocka_unit_test(modes_undo_the_product_or_stand_back),
                                     cmocka_unit_test(kept_rows_are_those_of_each_cell),
                                     cmocka_unit_test(fronts_solve_in_the_order_of_dissection),
                                     cmocka_unit_test(packed_factors_solve_what_klu_has_factored),
                                     cmocka_unit_test(runs_of_cells_give_the_sums_of_their_taps)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
