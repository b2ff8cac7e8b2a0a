/* Two grids between walls, against dense matrices that are built from the table of ghost values. */
#include "support/check.h"
#include "support/dense.h"

enum { CELLS = 8, ROUNDS = 36 };

typedef enum kind { DIRICHLET, NEUMANN, ROBIN, SOMMERFELD, GHOST, KINDS } kind;

static const char *const WORDS[KINDS] = {"dirichlet", "neumann", "robin:3", "robin:1-2i", "ghost:0.2:0.3"};

typedef struct axis {
  bool centred;
  kind sides[2];
  int cells;
} axis;

static int first_point(axis a) { return !a.centred && a.sides[0] == DIRICHLET; }
static int last_point(axis a) { return a.cells - (a.centred || a.sides[1] == DIRICHLET); }
static int unknowns(axis a) { return last_point(a) - first_point(a) + 1; }
static double place(axis a, int unknown) { return (unknown + first_point(a) + 0.5 * a.centred) / a.cells; }

/* The unknowns with one more value at either end. A residual is mirrored. */
static matrix extension(axis a, bool residual) {
  const int n = unknowns(a);
  const matrix e = zeros(n + 2, n);
  for (int k = 0; k < n; ++k) {
    AT(e, k + 1, k) = 1;
  }
  for (int side = 0; side < 2; ++side) {
    const kind own = residual && a.sides[side] != DIRICHLET ? NEUMANN : a.sides[side];
    const cdouble ah = (own == ROBIN ? 3 : own == SOMMERFELD ? CMPLX(1, -2) : 0) / a.cells;
    cdouble *first = &AT(e, side * (n + 1), side * (n - 1)), *second = first + (side ? -1 : 1);
    *first = own == GHOST ? 0.2 : own == DIRICHLET ? -a.centred : a.centred ? (1 - ah / 2) / (1 + ah / 2) : -2 * ah;
    *second = own == GHOST ? 0.3 : own != DIRICHLET && !a.centred;
  }
  return e;
}

static matrix three_points(axis a, double before, double at, double after) {
  const matrix band = zeros(unknowns(a), unknowns(a) + 2);
  for (int k = 0; k < band.rows; ++k) {
    AT(band, k, k) = before;
    AT(band, k, k + 1) = at;
    AT(band, k, k + 2) = after;
  }
  return multiply(band, extension(a, false));
}

static axis coarser(axis a) { return (axis){a.centred, {a.sides[0], a.sides[1]}, a.cells / 2}; }

/* The hat function of each coarse point, ghosts included, at the fine ones. */
static matrix hats(axis a) {
  const matrix p = zeros(unknowns(a), unknowns(coarser(a)) + 2);
  for (int k = 0; k < p.rows * p.columns; ++k) {
    p.entries[k] = fmax(0, 1 - fabs(place(a, k / p.columns) - place(coarser(a), k % p.columns - 1)) * a.cells / 2);
  }
  return multiply(p, extension(coarser(a), false));
}

static matrix weighting(axis a) {
  const matrix r = zeros(unknowns(coarser(a)), unknowns(a) + 2);
  for (int k = 0; k < r.rows * r.columns; ++k) {
    const double distance = fabs(place(coarser(a), k / r.columns) - place(a, k % r.columns - 1)) * a.cells;
    r.entries[k] = a.centred ? 0.5 * (distance < 1) : fmax(0, 0.5 - distance / 4);
  }
  return multiply(r, extension(a, true));
}

static const char FILE_TEXT[] =
    "local second, slope = stencil { -1, 2, -1 } / h^2, stencil { -1, 0, 1 } / (2 * h)\n"
    "local centred = option('centred', false)\n"
    "return { dim = 2, centering = centred and 'centre' or nil,\n"
    "  restriction = centred and import 'constant' or nil, prolongation = centred and import 'linear' or nil,\n"
    "  stiffness = exp(x - 2 * y) * tensor(second, identity) + tensor(identity, second + 3 * x * slope) + identity }\n";

static matrix stiffness(axis x, axis y) {
  const double n = x.cells;
  const matrix same_x = identity(unknowns(x)), same_y = identity(unknowns(y)), one = kronecker(same_y, same_x);
  const matrix conductivity = zeros(one.rows, one.rows), speed = zeros(one.rows, one.rows);
  for (int k = 0; k < one.rows; ++k) {
    AT(conductivity, k, k) = exp(place(x, k % same_x.rows) - 2 * place(y, k / same_x.rows));
    AT(speed, k, k) = 3 * place(x, k % same_x.rows);
  }
  const matrix diffusion = combine(1, multiply(conductivity, kronecker(same_y, three_points(x, -1, 2, -1))), 1,
                                   kronecker(three_points(y, -1, 2, -1), same_x));
  return combine(n * n, diffusion, 1,
                 combine(n / 2, multiply(speed, kronecker(three_points(y, -1, 0, 1), same_x)), 1, one));
}

static const char *const SMOOTHERS[] = {"jacobi --omega 0.8", "gs", "line-y"};

static matrix smoother(matrix a, int which, int width) {
  const matrix splitting = zeros(a.rows, a.rows);
  for (int k = 0; k < a.rows * a.rows; ++k) {
    const int row = k / a.rows, column = k % a.rows;
    const bool kept = which == 0 ? column == row : which == 1 ? column <= row : column % width <= row % width;
    splitting.entries[k] = kept ? a.entries[k] : 0;
  }
  return combine(1, identity(a.rows), which == 0 ? -0.8 : -1, multiply(inverse(splitting), a));
}

static matrix two_grids(axis x, axis y, int which, bool galerkin) {
  const matrix a = stiffness(x, y), p = kronecker(hats(y), hats(x)), r = kronecker(weighting(y), weighting(x));
  const matrix coarse = galerkin ? multiply(r, multiply(a, p)) : stiffness(coarser(x), coarser(y));
  const matrix s = smoother(a, which, unknowns(x));
  return multiply(
      s, multiply(combine(1, identity(a.rows), -1, multiply(p, multiply(inverse(coarse), multiply(r, a)))), s));
}

TEST(every_condition_on_every_side) {
  const char *file = scratch_file("varying.lua", FILE_TEXT);
  unsigned seed = 21;
  for (int round = 0; round < ROUNDS; ++round) {
    const bool centred = round % 2, galerkin = round / 2 % 2;
    const int which = round % COUNT(SMOOTHERS);
    axis x = {centred, {0}, CELLS}, y = x;
    for (int side = 0; side < 2; ++side) {
      x.sides[side] = (kind)(rand_r(&seed) % KINDS);
      y.sides[side] = (kind)(rand_r(&seed) % KINDS);
    }
    const char *line = text("%s --set centred=%s --walls all --cells %d --smoother %s --coarse %s --boundary "
                            "'left=%s right=%s bottom=%s top=%s'",
                            file, centred ? "true" : "false", CELLS, SMOOTHERS[which], galerkin ? "galerkin" : "direct",
                            WORDS[x.sides[0]], WORDS[x.sides[1]], WORDS[y.sides[0]], WORDS[y.sides[1]]);
    const matrix t = two_grids(x, y, which, galerkin);
    expect_near(predict(line, "rho"), spectral_radius(t), 1e-6, line);
    expect_near(predict(line, "rate_3"), cbrt(two_norm(raised(t, 3))), 1e-6, line);
    free_matrices();
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_condition_on_every_side)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
