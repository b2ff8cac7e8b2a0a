/* Manufactured solutions under each boundary condition, and with coefficients that vary. */
#include "support/check.h"

/* u = cos(pi x) cos(wave y) has du/dn = 0 on three sides, and du/dn + wave tan(wave) u = 0 at the top. */
typedef struct manufactured {
  double wave, growth; /* the conductivity is exp(growth x y) */
  double mean;         /* is added to the source */
} manufactured;

static double exact(const manufactured *m, const double *x) { return cos(M_PI * x[0]) * cos(m->wave * x[1]); }

static double source(const double *x, double t, int unknown, void *context) {
  const manufactured *m = context;
  (void)t, (void)unknown;
  const double u_x = -M_PI * sin(M_PI * x[0]) * cos(m->wave * x[1]),
               u_y = -m->wave * cos(M_PI * x[0]) * sin(m->wave * x[1]);
  return m->mean + exp(m->growth * x[0] * x[1]) *
                       ((M_PI * M_PI + m->wave * m->wave) * exact(m, x) - m->growth * (x[1] * u_x + x[0] * u_y));
}

static sama_status solve(sama_problem *problem, manufactured *m, double **solution) {
  size_t size = 0;
  assert_int_equal(sama_set(problem, "tolerance", "1e-10"), SAMA_OK);
  assert_int_equal(sama_solution_size(problem, &size), SAMA_OK);
  return sama_solve(problem, source, NULL, m, *solution = keep(size, sizeof **solution), NULL);
}

/* The root mean square. A singular problem's is up to a constant. */
static double error_on(const char *line, manufactured m, bool centred, int cells) {
  sama_problem problem = problem_of(text("measure %s --steady --cells %d", line, cells));
  double *solution = NULL, sum = 0, squares = 0;
  EXPECT(solve(&problem, &m, &solution) == SAMA_OK, "%s: %s", line, sama_message(&problem));
  const int side = cells + !centred;
  for (int k = 0; k < side * side; ++k) {
    const int row = k / side;
    const double error =
        solution[k] - exact(&m, (double[]){(k % side + 0.5 * centred) / cells, (row + 0.5 * centred) / cells});
    sum += error / (side * side);
    squares += error * error / (side * side);
  }
  return sqrt(squares - (m.wave == M_PI ? sum * sum : 0));
}

static void expect_order(const char *line, manufactured m, bool centred, double order) {
  expect_near(log2(error_on(line, m, centred, 16) / error_on(line, m, centred, 32)), order, 0.15, line);
}

static const char FORM[] = "local mesh = option('triangles', false) and triangles() or squares()\n"
                           "local u, v = mesh:field('u', 'lagrange', 1)\n"
                           "local k = exp(param('growth', 0) * x * y)\n"
                           "return { mass = u * v * dx, boundary = 'neumann',\n"
                           "  stiffness = k * dot(grad(u), grad(v)) * dx + param('a', 0) * k * u * v * ds('top') }\n";

TEST(neumann_on_all_sides) {
  const manufactured m = {M_PI, 0, 0};
  expect_order("fd2d --boundary neumann", m, false, 2);
  expect_order("fd2d --boundary neumann --galerkin --krylov cg --smoother ssor", m, false, 2);
  expect_order("fourth-order2d --boundary neumann", m, false, 4);
  expect_order("cell-centred2d --boundary neumann", m, true, 2);
  expect_order(scratch_file("form.lua", FORM), m, false, 2);
}

TEST(robin_at_the_top) {
  const manufactured m = {1, 0, 0};
  const char *rule = text("--boundary 'neumann top=robin:%.17g'", tan(1)), *form = scratch_file("form.lua", FORM);
  expect_order(text("fd2d %s", rule), m, false, 2);
  expect_order(text("cell-centred2d %s", rule), m, true, 2);
  expect_order(text("%s %s", form, rule), m, false, 2);
  expect_near(error_on(text("%s --set a=%.17g", form, tan(1)), m, false, 8),
              error_on(text("%s %s", form, rule), m, false, 8), 1e-9, "ds is Robin's term");
}

TEST(a_form_with_a_varying_conductivity) {
  for (int k = 0; k < 4; ++k) {
    expect_order(text("%s --set a=%.17g --set growth=2 --set triangles=%s --coarse %s", scratch_file("form.lua", FORM),
                      tan(1), k % 2 ? "true" : "false", k / 2 ? "galerkin" : "direct"),
                 (manufactured){1, 2, 0}, false, 2);
  }
}

TEST(a_singular_problem_refuses_a_source_with_a_mean) {
  sama_problem problem = problem_of("measure fd2d --steady --cells 16 --boundary neumann");
  double *solution = NULL;
  assert_int_equal(solve(&problem, &(manufactured){M_PI, 0, 5}, &solution), SAMA_BAD_INPUT);
  expect_text(sama_message(&problem), "fd2d.lua:");
  expect_text(sama_message(&problem), "mean of 0");
}

/* The matrix is singular on every level. */
TEST(neumann_down_to_the_coarsest_grid) {
  const char *const lines[] = {"fd2d", "ghost-cells2d", "fe2d --galerkin"};
  for (int k = 0; k < COUNT(lines); ++k) {
    const char *line =
        text("sama measure %s --steady --cells 32 --levels all --cycle V --boundary neumann --json", lines[k]);
    expect_within(json_number(output_of(line), "last"), 0.02, 0.25, line);
  }
}

/* The Schur complement in Braess and Sarazin's sweep leaves a constant pressure free, as the system does. */
TEST(a_smoother_that_is_singular_between_walls) {
  const char *const boundaries[] = {"dirichlet", "neumann"};
  for (int k = 0; k < 3 * COUNT(boundaries); ++k) {
    const char *line = text("sama measure stokes2d --cells 8 --lambda %g --steps 1 --levels 2 --iterations 200 "
                            "--walls all --boundary %s --compute rho --json",
                            0.3 * pow(7, k % 3), boundaries[k / 3]);
    const char *output = output_of(line);
    expect_near(json_number(output, "last"), json_number(output, "rho"), 2e-3, line);
    expect_within(json_number(output, "rho"), 0, 0.9, "it converges");
  }
}

/* The pressure is what is left of velocities that are 1 / tau times as large. */
TEST(a_free_pressure_with_short_steps) {
  const char *const cases[] = {"--boundary dirichlet --time sdirk2", "--boundary neumann --time be"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("sama measure stokes2d --lambda 2^-16 --steps 1 --cells 16 --levels 2 --iterations 100 "
                            "--walls all --compute rho --json %s",
                            cases[k]);
    const char *output = output_of(line);
    expect_near(json_number(output, "last"), json_number(output, "rho"), 1e-3, line);
  }
}

/* A mirrored ghost, or a missing element, gives each of these systems weights where its interior has none. */
TEST(a_block_that_holds_the_whole_grid_is_exact) {
  const char *const cases[] = {"triangles2d --boundary neumann --smoother block-jacobi:6x6",
                               "triangles2d --boundary right=robin:3 --smoother ras:6+1",
                               "beam1d --boundary left=neumann --smoother block-red-black:6",
                               "mini2d --boundary right=neumann --smoother block-jacobi:6x6",
                               "taylor-hood2d --boundary top=neumann --smoother block-jacobi:6x6"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line =
        text("sama analyze %s --lambda 1 --cells 4 --walls all --levels 1 --omega 1 --compute rho --json", cases[k]);
    expect_near(json_number(output_of(line), "rho"), 0, 1e-10, line);
  }
}

/* The solver's sweep in place reads the system's own rows, and the prediction splits them. */
TEST(sweeps_take_the_weights_that_a_wall_adds) {
  const char *const cases[] = {"fe3d-lumped --cells 4 --boundary right=robin:3 --levels 2 --smoother gs",
                               "fe3d-lumped --cells 4 --boundary right=robin:3 --levels 2 --smoother ssor --omega 1.2",
                               "triangles2d --cells 8 --boundary right=neumann --levels 2 --smoother gs",
                               "beam1d --cells 16 --boundary left=neumann --levels 2 --smoother ssor --omega 1",
                               "beam1d --cells 16 --boundary left=neumann --levels 3 --smoother ssor --galerkin"};
  for (int k = 0; k < COUNT(cases); ++k) {
    const char *line = text("sama measure %s --steady --walls all --iterations 600 --compute rho --json", cases[k]);
    const char *output = output_of(line);
    expect_within(json_number(output, "mean") / json_number(output, "rho"), 0.985, 1.015, line);
  }
}

/* Averaged patches need those of the vertices on all walls. The solution keeps its layout. */
TEST(patches_on_the_upper_walls) {
  const char *line =
      "sama measure pk2d --steady --smoother star --levels 2 --cells 16 --iterations 60 --compute rho --json";
  expect_within(json_number(output_of(line), "last") / json_number(output_of(line), "rho"), 0.9, 1.05, line);
  const char *const methods[] = {"--steady", "--time bdf2 --steps 3 --tau 0.1",
                                 "--algorithm space-time --steps 2 --tau 0.1"};
  for (int k = 0; k < COUNT(methods); ++k) {
    double *solutions[2];
    size_t sizes[2];
    for (int patches = 0; patches < 2; ++patches) {
      sama_problem problem =
          problem_of(text("measure pk2d --cells 8 --smoother %s %s", patches ? "star" : "gs", methods[k]));
      assert_int_equal(solve(&problem, &(manufactured){1, 0, 1}, &solutions[patches]), SAMA_OK);
      sama_solution_size(&problem, &sizes[patches]);
    }
    assert_int_equal(sizes[0], sizes[1]);
    for (size_t entry = 0; entry < sizes[0]; ++entry) {
      expect_near(solutions[1][entry], solutions[0][entry], 1e-8, methods[k]);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(neumann_on_all_sides),
                                     cmocka_unit_test(robin_at_the_top),
                                     cmocka_unit_test(a_block_that_holds_the_whole_grid_is_exact),
                                     cmocka_unit_test(sweeps_take_the_weights_that_a_wall_adds),
                                     cmocka_unit_test(patches_on_the_upper_walls),
                                     cmocka_unit_test(a_free_pressure_with_short_steps),
                                     cmocka_unit_test(a_smoother_that_is_singular_between_walls),
                                     cmocka_unit_test(a_form_with_a_varying_conductivity),
                                     cmocka_unit_test(a_singular_problem_refuses_a_source_with_a_mean),
                                     cmocka_unit_test(neumann_down_to_the_coarsest_grid)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
