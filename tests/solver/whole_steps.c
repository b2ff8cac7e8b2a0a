/* The solver's shortcuts for whole steps and cycles, against one product after another. */
#include "solver/run.h"
#include "support/check.h"

/* Of the finest level. */
typedef struct shortcut_counts {
  int layered, tensors, compositions;
} shortcut_counts;

/* Two cycles from a random right side. */
static double *cycled(const char *line, uint64_t seed, bool plain, shortcut_counts *counts, ptrdiff_t *size) {
  const sama_problem problem = problem_of(text("measure %s", line));
  solver_run run;
  report trouble;
  EXPECT(solver_run_start(&run, &problem, method_settle, true, &trouble) == SAMA_OK, "%s: %s", line, trouble.text);
  grid_level *finest = run.multigrid.levels;
  *counts = (shortcut_counts){.compositions = finest->restricted_system != NULL};
  for (const grid_factor *factor = finest->factors; factor; factor = factor->older) {
    counts->layered += factor->layered != NULL;
    counts->tensors += factor->g.tensor || factor->substitution.tensor;
  }
  for (grid_level *level = finest; plain && level < finest + run.multigrid.layout.level_count; ++level) {
    level->restricted_system = NULL;
    for (grid_factor *factor = level->factors; factor; factor = factor->older) {
      factor->layered = NULL;
      factor->g.tensor = NULL;
      factor->substitution.tensor = NULL;
    }
  }
  const ptrdiff_t steps = series_line(&run.multigrid.domain.timed);
  for (ptrdiff_t k = 0; k < finest->size; ++k) {
    double x[3];
    int unknown = 0;
    finest->f[k] = grid_locate(&finest->system->g, k / steps, x, &unknown) ? uniform(seed, (uint64_t)k) - 0.5 : 0;
  }
  multigrid_cycle(&run.multigrid);
  multigrid_cycle(&run.multigrid);
  *size = finest->size;
  double *u = memcpy(keep((size_t)*size, sizeof *u), finest->u, sizeof *u * (size_t)*size);
  solver_run_finish(&run);
  return u;
}

/* The condition of a patch may grow with it. */
static double lambda_of(uint64_t seed) { return exp2(40 * uniform(seed, 0) - 20); }

static void forget_groups(tap_row *rows, ptrdiff_t count) {
  for (ptrdiff_t k = 0; rows && k < count; ++k) {
    rows[k].groups = NULL;
  }
}

/* With or without the shortcuts of whole steps; it counts those that there were. */
static double *swept(const char *line, uint64_t seed, bool plain, int *shortcuts, ptrdiff_t *size) {
  const sama_problem problem = problem_of(text("measure %s --lambda %g", line, lambda_of(seed)));
  solver_run run;
  report trouble;
  EXPECT(solver_run_start(&run, &problem, method_settle, true, &trouble) == SAMA_OK, "%s: %s", line, trouble.text);
  grid_level *finest = run.multigrid.levels;
  for (grid_factor *factor = finest->factors; factor; factor = factor->older) {
    *shortcuts += factor->patches || factor->g.rows->groups || factor->substitution.reciprocal != 0;
    if (plain) {
      factor->patches = NULL;
      factor->g.tensor = NULL;
      factor->substitution.tensor = NULL;
      factor->g.cell_weights = NULL;
      forget_groups(factor->g.rows, (ptrdiff_t)volume(factor->g.period) * factor->g.row_count);
      forget_groups(factor->g.kept_rows, boundary_class_count(&factor->g) * factor->g.row_count);
      factor->substitution.reciprocal = 0;
    }
  }
  const ptrdiff_t steps = series_line(&run.multigrid.domain.timed);
  for (ptrdiff_t k = 0; k < finest->size; ++k) {
    double x[3];
    int unknown = 0;
    finest->f[k] = grid_locate(&finest->system->g, k / steps, x, &unknown) ? uniform(seed, (uint64_t)k) - 0.5 : 0;
  }
  finest->is_zero = !plain;
  multigrid_relax(&run.multigrid, 0, finest->method->sweeps);
  multigrid_relax(&run.multigrid, 0, finest->method->sweeps);
  *size = finest->size;
  double *u = memcpy(keep((size_t)*size, sizeof *u), finest->u, sizeof *u * (size_t)*size);
  solver_run_finish(&run);
  return u;
}

TEST(whole_steps_give_what_their_factors_do) {
  const char *const lines[] = {"taylor-hood2d --cells 22 --levels 2 --steps 19",
                               "taylor-hood2d --cells 6 --levels 2 --steps 8 --time cn",
                               "grad-div2d --cells 10 --levels 2 --steps 5",
                               "maxwell3d --smoother star-sum --omega 0.3 --cells 4 --steps 9",
                               "taylor-hood2d --set mesh=squares --cells 10 --levels 2 --steps 6",
                               "qp2d --smoother star --boundary periodic --cells 12 --levels 2 --steps 4",
                               "qp3d --cells 4 --steps 11",
                               "qp3d --cells 6 --levels 2 --steps 37 --smoother jacobi --omega 0.5",
                               "pk3d --cells 6 --levels 2 --steps 32 --time be --smoother gs-symmetric --omega 0.8",
                               "pk2d --cells 8 --steps 3 --set degree=3",
                               "cooled-plate2d --cells 8 --steps 17 --time cn",
                               "fe2d --cells 8 --steps 18 --smoother red-black",
                               "qp2d --cells 32 --steps 33 --omega 1.3 --smoother gs-backward",
                               "pk2d --cells 8 --steps 4 --boundary neumann",
                               "fe3d --cells 8 --steps 1 --smoother jacobi --omega 0.7"};
  for (uint64_t seed = 0; seed < 4 * COUNT(lines); ++seed) {
    const char *line = lines[seed / 4];
    int shortcuts = 0;
    ptrdiff_t size = 0;
    const double *fast = swept(line, seed, false, &shortcuts, &size),
                 *plain = swept(line, seed, true, &shortcuts, &size);
    EXPECT(shortcuts > 0, "%s has no shortcut", line);
    double largest = 0;
    for (ptrdiff_t k = 0; k < size; ++k) {
      largest = fmax(largest, fabs(plain[k]));
    }
    for (ptrdiff_t k = 0; k < size; ++k) {
      expect_near(fast[k], plain[k], (1e-10 + 1e-13 * lambda_of(seed)) * largest, line);
    }
  }
}

static shortcut_counts expect_plain_cycles(const char *line, uint64_t seed) {
  shortcut_counts counts;
  ptrdiff_t size = 0;
  const double *fast = cycled(text("%s --threads 1", line), seed, false, &counts, &size),
               *shared = cycled(text("%s --threads 3", line), seed, false, &counts, &size),
               *plain = cycled(text("%s --threads 1", line), seed, true, &counts, &size);
  double largest = 0;
  for (ptrdiff_t k = 0; k < size; ++k) {
    largest = fmax(largest, fabs(plain[k]));
  }
  for (ptrdiff_t k = 0; k < size; ++k) {
    expect_near(fast[k], plain[k], 1e-11 * largest, line);
    expect_near(shared[k], fast[k], 0, line);
  }
  return counts;
}

TEST(layers_give_what_taps_do) {
  const char *skewed =
      scratch_file("skewed.lua", "local fe = import 'fe3d'\n"
                                 "return { dim = 3, scale = h^3, stiffness = fe.stiffness + h * offsets {\n"
                                 "{ 0, 0, 0, 0.6 }, { -1, 0, 0, -0.3 }, { 0, 1, 0, -0.2 }, { 1, 0, -1, -0.1 } } }");
  const struct {
    const char *line;
    int layered;
  } cases[] = {{"fd2d --cells 44 --steady --smoother jacobi --omega 0.8 --pre 2", 3},
               {"fe2d --cells 264 --levels 4 --steps 1 --lambda 0.3 --smoother jacobi --cycle V", 3},
               {"rotated2d --cells 20 --steady --smoother gs --coarse galerkin", 3},
               {"convection-upwind2d --cells 36 --steady --smoother jacobi --omega 0.6 --cycle additive", 3},
               {"triangles2d --cells 12 --steady --smoother jacobi --restriction injection", 3},
               {"anisotropic2d --cells 24 --levels 3 --steady --smoother jacobi --coarsen 2x1", 3},
               {"anisotropic2d --cells 24 --levels 3 --steady --smoother jacobi --coarsen 1x2", 1},
               {"fd2d --cells 27 --steady --smoother jacobi --coarsen 3", 1},
               {"fd2d --cells 16 --steady --smoother jacobi --prolongation cubic", 2},
               {"fourth-order2d --cells 16 --steady --smoother jacobi --omega 0.5", 2},
               {"fd2d --cells 16 --steady --smoother jacobi --boundary neumann", 0},
               {"fd3d --cells 12 --steady --smoother jacobi --omega 0.8", 3},
               {"fd2d --cells 32 --steady --smoother jacobi --omega 0.7 --pre 0 --post 1 --cycle F", 3},
               {"fd2d --cells 32 --steady --smoother jacobi --omega 0.7 --post 0 --correction 1.2", 3},
               {"fe2d --cells 528 --levels 4 --steady --smoother jacobi --post 2 --cycle V", 3},
               {"fe2d --cells 32 --steady --smoother jacobi --post-smoother gs", 3},
               {"fe3d --cells 44 --steady --smoother jacobi --cycle V", 3},
               {text("%s --cells 8 --smoother jacobi", skewed), 3}};
  for (uint64_t seed = 0; seed < COUNT(cases); ++seed) {
    const shortcut_counts counts = expect_plain_cycles(cases[seed].line, seed);
    EXPECT(counts.layered == cases[seed].layered, "%s has %d operators by layers", cases[seed].line, counts.layered);
  }
}

TEST(tensor_factors_and_compositions_give_what_taps_do) {
  const char *form = "local u, v = cubes():field('u', 'lagrange', 2)\n"
                     "return { mass = u * v * dx, stiffness = (dot(grad(u), grad(v)) + %s) * dx }";
  const char *reaction = scratch_file("reaction.lua", text(form, "3 * u * v")),
             *convection = scratch_file("convection.lua", text(form, "grad(u)[3] * v")),
             *skewed = scratch_file("mixed.lua", text(form, "(grad(u)[1] * grad(v)[2] + grad(u)[2] * grad(v)[1]) / 4"));
  const struct {
    const char *line;
    int tensors, compositions;
  } cases[] = {{"qp3d --cells 8", 2, 1},
               {"qp3d --cells 10 --levels 2 --steps 13 --time be --smoother gs-symmetric --omega 1.3", 3, 1},
               {"qp3d --cells 2 --levels 2 --steps 41 --hx 1e-4 --hz 30 --smoother gs-backward", 2, 1},
               {"qp3d --cells 4 --steps 8 --set degree=3", 2, 1},
               {"qp3d --cells 4 --steps 8 --set coarse_degree=2", 2, 0},
               {"fe3d --cells 16 --steps 35", 2, 0},
               {"fe3d --cells 22 --levels 2 --steps 8 --smoother gs-symmetric --omega 0.7", 3, 0},
               {"fe3d --cells 8 --steps 12 --time bdf3 --smoother jacobi --omega 0.6", 1, 0},
               {"fd3d --cells 8", 0, 0},
               {"qp3d --cells 2 --levels 2 --steps 9 --set degree=4", 2, 0},
               {"qp3d --cells 4 --steps 9 --time bdf2", 1, 1},
               {"qp3d --cells 4 --steps 5 --time radau2 --smoother jacobi --omega 0.5", 1, 1},
               {"qp3d --cells 8 --steps 8 --boundary neumann --cycle additive", 0, 1},
               {"qp3d --cells 6 --levels 2 --steps 8 --boundary periodic --smoother jacobi --omega 0.5", 0, 1},
               {"qp2d --cells 12 --levels 3 --steps 5 --set degree=4 --pre 0", 0, 1},
               {"pk2d --cells 16 --steps 6 --set degree=3 --set coarse_degree=1", 0, 1},
               {text("%s --cells 4 --steps 8", reaction), 2, 0},
               {text("%s --cells 4 --steps 8", convection), 0, 0},
               {text("%s --cells 4 --steps 8", skewed), 0, 0}};
  for (uint64_t seed = 0; seed < COUNT(cases); ++seed) {
    const char *line = text("%s --lambda %g", cases[seed].line, lambda_of(seed));
    const shortcut_counts counts = expect_plain_cycles(line, seed);
    EXPECT(counts.tensors == cases[seed].tensors && counts.compositions == cases[seed].compositions,
           "%s has %d operators by factors, and %d compositions", line, counts.tensors, counts.compositions);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(whole_steps_give_what_their_factors_do),
                                     cmocka_unit_test(layers_give_what_taps_do),
                                     cmocka_unit_test(tensor_factors_and_compositions_give_what_taps_do)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
