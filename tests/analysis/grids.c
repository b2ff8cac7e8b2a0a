/* Coarse grids, transfers and cycles against dense matrices on a Bloch-periodic cell; and the further quantities. */
#include "support/bloch.h"
#include "support/check.h"

static const double A = 64.0 * 64 / 4, OMEGA = 0.8;

static double box(double t) { return t > -0.5 && t <= 0.5; }
static double spike(double t) { return t == 0; }

static double cubic(double t) {
  double weight = fabs(t) < 2;
  const int first = (int)floor(t) - 1;
  for (int node = first; node < first + 4; ++node) { /* the Lagrange polynomial of node 0 */
    weight *= node == 0 ? 1 : (t - node) / -node;
  }
  return weight;
}

typedef struct grid_case {
  const char *options, *fields;
  int dim, factors[3], levels;
  char cycle;
  bool galerkin, centred;
  double (*restriction)(double), (*prolongation)(double); /* NULL is half weighting */
  double correction, coarse_scale;
} grid_case;

static matrix restriction_of(const grid_case *c, const bloch_grid *g) {
  const matrix r = adjoint(bloch_interpolation(g, c->factors, c->centred, c->restriction ? c->restriction : spike));
  if (!c->restriction) {
    return multiply(r, bloch_stencil(g, (double[]){0, 0.125, 0, 0.125, 0.5, 0.125, 0, 0.125, 0}, NULL, NULL));
  }
  return combine(c->restriction == spike ? 1 : 1.0 / volume(c->factors), r, 0, r);
}

/* The error operator, by the recursion of the textbooks, with one Jacobi sweep on each side. */
static matrix error_operator(const grid_case *c, const bloch_grid *g, matrix k, int levels, char cycle) {
  if (levels == 1) {
    return zeros(k.rows, k.rows);
  }
  const bloch_grid coarse = bloch_coarser(g, c->factors);
  const matrix p = bloch_interpolation(g, c->factors, c->centred, c->prolongation), r = restriction_of(c, g),
               one = identity(k.rows);
  const matrix direct = bloch_system(&coarse, A / c->coarse_scale, NULL, NULL);
  const matrix kc = c->galerkin ? multiply(r, multiply(k, p)) : combine(c->coarse_scale, direct, 0, direct);
  matrix inner = error_operator(c, &coarse, kc, levels - 1, cycle);
  if (cycle != 'V') {
    inner = multiply(error_operator(c, &coarse, kc, levels - 1, cycle == 'F' ? 'V' : 'W'), inner);
  }
  const matrix solve = multiply(combine(1, identity(kc.rows), -1, inner), inverse(kc));
  /* On a single cell the diagonal holds the point's images too, so there the centre comes from the stencil. */
  const matrix s =
      combine(1, one, -OMEGA / (c->levels == levels ? bloch_weight(g, A, (int[]){0, 0, 0}) : AT(k, 0, 0)), k);
  return multiply(s, multiply(combine(1, one, -c->correction, multiply(p, multiply(solve, multiply(r, k)))), s));
}

static double cycle_radius(const bloch_grid *g, const void *context) {
  const grid_case *c = context;
  return spectral_radius(error_operator(c, g, bloch_system(g, A, NULL, NULL), c->levels, c->cycle));
}

/* clang-format off */
static const grid_case cases[] = {
    {"--coarse galerkin", "", 2, {2, 2, 1}, 2, 'V', true, false, hat, hat, 1, 1},
    {"--coarse galerkin", "", 3, {2, 2, 2}, 2, 'V', true, false, hat, hat, 1, 1},
    {"--coarsen 3", "", 2, {3, 3, 1}, 2, 'V', false, false, hat, hat, 1, 1},
    {"--coarsen 4 --coarse galerkin", "", 2, {4, 4, 1}, 2, 'V', true, false, hat, hat, 1, 1},
    {"--coarsen 4", "", 3, {4, 4, 4}, 2, 'V', false, false, hat, hat, 1, 1},
    {"--coarsen 1x2", "", 2, {1, 2, 1}, 2, 'V', false, false, hat, hat, 1, 1},
    {"--coarsen 2x1x3 --coarse galerkin", "", 3, {2, 1, 3}, 2, 'V', true, false, hat, hat, 1, 1},
    {"--restriction injection --prolongation linear", "", 2, {2, 2, 1}, 2, 'V', false, false, spike, hat, 1, 1},
    {"--restriction half-weighting --prolongation cubic", "", 2, {2, 2, 1}, 2, 'V', false, false, NULL, cubic, 1, 1},
    {"--prolongation cubic --coarsen 3", "", 2, {3, 3, 1}, 2, 'V', false, false, cubic, cubic, 1, 1},
    {"--prolongation constant --coarse galerkin --correction 1.6", "", 2, {2, 2, 1}, 2, 'V', true, false, box, box, 1.6, 1},
    {"--restriction constant --prolongation linear", "centering = 'centre'", 2, {2, 2, 1}, 2, 'V', false, true, box, hat, 1, 1},
    {"--coarsen 3 --coarse galerkin", "centering = 'centre'", 2, {3, 3, 1}, 2, 'V', true, true, hat, hat, 1, 1},
    {"--prolongation cubic", "centering = 'centre'", 2, {2, 2, 1}, 2, 'V', false, true, cubic, cubic, 1, 1},
    {"", "coarse = { stiffness = 1.5 * A }", 2, {2, 2, 1}, 2, 'V', false, false, hat, hat, 1, 1.5},
    {"--correction 0.9", "", 2, {2, 2, 1}, 3, 'V', false, false, hat, hat, 0.9, 1},
    {"", "", 3, {2, 2, 2}, 3, 'W', false, false, hat, hat, 1, 1},
    {"--coarse galerkin", "", 2, {2, 2, 1}, 4, 'V', true, false, hat, hat, 1, 1},
    {"", "", 2, {2, 2, 1}, 4, 'W', false, false, hat, hat, 1, 1},
    {"", "", 2, {2, 2, 1}, 4, 'F', false, false, hat, hat, 1, 1},
};
/* clang-format on */

TEST(each_coarsening) {
  for (const grid_case *c = cases; c < cases + COUNT(cases); ++c) {
    const char *line =
        text("%s --time be --lambda 4 --samples 2 --smoother jacobi --omega %g --levels %d --cycle %c %s",
             bloch_file(c->dim, c->fields), OMEGA, c->levels, c->cycle, c->options);
    int cells[3];
    for (int axis = 0; axis < 3; ++axis) {
      cells[axis] = (int)lround(pow(c->factors[axis], c->levels - 1));
    }
    expect_near(predict(line, "rho"), bloch_maximum(c->dim, cells, cycle_radius, c), 1e-7, line);
  }
}

TEST(unequal_widths_are_an_anisotropy) {
  expect_near(predict("fd2d --time steady --hx 10/64 --coarsen 1x2", "rho"),
              predict("anisotropic2d --set eps=0.01 --coarsen 1x2", "rho"), 1e-6, "rho");
}

TEST(ellipticity_has_its_closed_forms) {
  expect_near(predict("fd2d --time steady", "ellipticity"), 0.25, 1e-6, "5 points");
  expect_near(predict("fd3d --time steady", "ellipticity"), 1.0 / 6, 1e-6, "7 points");
  expect_near(predict("anisotropic2d --set eps=0.1", "ellipticity"), 0.1 / 2.2, 1e-6, "anisotropic");
  expect_near(predict("anisotropic2d --set eps=0.1 --coarsen 1x2", "ellipticity"), 1 / 2.2, 1e-6, "semicoarsened");
  expect_near(predict("biharmonic2d", "ellipticity"), 1.0 / 16, 1e-6, "a system");
  expect_near(predict("convection-central2d --set eps=0 --pre 0 --post 0", "ellipticity"), 0, 1e-6,
              "central differences alone");
}

TEST(condition_has_its_closed_forms) {
  /* Damped Jacobi in 1D leaves T with the eigenvalues 0 and 1/9; with Galerkin coarsening they lie in [0, rho]. */
  expect_near(predict("fd1d --time steady --smoother jacobi --omega 2/3", "condition"), 9.0 / 8, 1e-6, "1D");
  const char *const lines[] = {"fe2d --lambda 3 --post-smoother gs-backward",
                               "qp2d --time steady --smoother chebyshev --pre 2 --post 2",
                               "fe2d --lambda 9 --smoother ilu",
                               "fd2d --time steady --coarse galerkin --smoother red-black --post-smoother "
                               "red-black-backward --levels 3 --cycle V"};
  for (int k = 0; k < COUNT(lines); ++k) {
    expect_near(predict(lines[k], "condition"), 1 / (1 - predict(lines[k], "rho")), 1e-4, lines[k]);
  }
  expect_near(predict("fd2d --time steady --smoother jacobi --omega 1.3", "condition"), INFINITY, 0,
              "an indefinite cycle");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_coarsening), cmocka_unit_test(unequal_widths_are_an_anisotropy),
      cmocka_unit_test(ellipticity_has_its_closed_forms), cmocka_unit_test(condition_has_its_closed_forms)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
