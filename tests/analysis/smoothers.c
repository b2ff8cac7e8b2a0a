/* Each smoother against its textbook matrix on a Bloch-periodic cell, for an unsymmetric system. */
#include "support/bloch.h"
#include "support/check.h"

static const double A = 64.0 * 64 / 4, OMEGA = 0.9; /* backward Euler with lambda = 4 */

/* The argument gives a block's extent along each axis; 0 is a whole line. */
static bool in_block(const int *at, const int *offset, const int *size) {
  for (int axis = 0; axis < 3; ++axis) {
    if (size[axis] && floor((double)(at[axis] + offset[axis]) / size[axis]) != floor((double)at[axis] / size[axis])) {
      return false;
    }
  }
  return true;
}

static int side(const int *offset, const int *size) {
  return size[2] && offset[2] ? offset[2] : size[1] && offset[1] ? offset[1] : size[0] * offset[0];
}

static bool earlier(const int *at, const int *offset, const int *size) {
  (void)at;
  return side(offset, size) < 0;
}
static bool later(const int *at, const int *offset, const int *size) {
  (void)at;
  return side(offset, size) > 0;
}

typedef enum order { AT_ONCE, FORWARD, BACKWARD, TWO_COLOURS, ALL_COLOURS } order;

typedef struct pass {
  order order;
  int size[3];
} pass;

static matrix error_after(matrix correction, matrix k, double weight) {
  return combine(1, identity(k.rows), -weight, multiply(correction, k));
}

static matrix pass_matrix(const bloch_grid *g, const pass *p, double omega) {
  const matrix k = bloch_system(g, A, NULL, NULL), d = bloch_system(g, A, in_block, p->size);
  if (p->order <= BACKWARD) {
    const matrix triangle = bloch_system(g, A, p->order == FORWARD ? earlier : later, p->size);
    return error_after(inverse(combine(1 / omega, d, p->order != AT_ONCE, triangle)), k, 1);
  }
  matrix s = identity(k.rows);
  for (int colour = 0; colour < 8; ++colour) {
    const matrix chosen = zeros(k.rows, k.rows);
    for (int row = 0; row < k.rows; ++row) {
      int at[3], sum = 0;
      unflatten(row, g->cells, at);
      for (int axis = 0; axis < 3; ++axis) {
        sum += p->size[axis] ? at[axis] / p->size[axis] % 2 * (p->order == ALL_COLOURS ? (axis == 2 ? 4 : axis + 1) : 1)
                             : 0;
      }
      AT(chosen, row, row) = (p->order == ALL_COLOURS ? sum : sum % 2) == colour;
    }
    s = multiply(error_after(multiply(chosen, inverse(d)), k, omega), s);
  }
  return s;
}

/* ILU(0) of the matrix of a large square, read off in its middle. */
static matrix ilu_sweep(const bloch_grid *g) {
  enum { N = 60 };
  double(*rows)[9] = keep((size_t)N * N, sizeof *rows);
  for (int i = 0; i < N * N; ++i) {
    for (int k = 0; k < 9; ++k) {
      const int x = i % N + k % 3 - 1, y = i / N + k / 3 - 1;
      rows[i][k] = x >= 0 && x < N && y >= 0 && y < N ? bloch_weight(g, A, (int[]){k % 3 - 1, k / 3 - 1, 0}) : 0;
    }
    for (int k = 0; k < 4; ++k) {
      const double *pivot = rows[i][k] != 0 ? rows[i + k % 3 - 1 + (k / 3 - 1) * N] : NULL;
      for (int j = 5; pivot && j < 9; ++j) {
        const int x = k % 3 + j % 3 - 1, y = k / 3 + j / 3 - 1;
        if (x >= 0 && x < 3 && y < 3) {
          rows[i][3 * y + x] -= rows[i][k] * pivot[j] / pivot[4];
        }
      }
    }
  }
  const double *middle = rows[N * N / 2 + N / 2];
  const int point[3] = {1, 1, 1};
  const matrix d = bloch_stencil(g, middle, in_block, point);
  const matrix l = combine(1, d, 1, bloch_stencil(g, middle, earlier, point)),
               u = combine(1, d, 1, bloch_stencil(g, middle, later, point));
  return error_after(inverse(multiply(l, multiply(inverse(d), u))), bloch_system(g, A, NULL, NULL), OMEGA);
}

/* Additive Schwarz on the pairs (x, y) and (x + 1, y); each point lies in two. */
static matrix pair_sweep(const bloch_grid *g) {
  const matrix k = bloch_system(g, A, NULL, NULL), local = zeros(2, 2);
  for (int entry = 0; entry < 4; ++entry) {
    local.entries[entry] = bloch_weight(g, A, (int[]){entry % 2 - entry / 2, 0, 0});
  }
  matrix sum = zeros(k.rows, k.rows);
  for (int first = 0; first < k.rows; ++first) {
    const bool wraps = (first + 1) % g->cells[0] == 0;
    const matrix pick = zeros(2, k.rows);
    AT(pick, 0, first) = 1;
    AT(pick, 1, first + 1 - wraps * g->cells[0]) = cexp(CMPLX(0, wraps * g->phase[0]));
    sum = combine(1, sum, 0.5, multiply(adjoint(pick), multiply(inverse(local), pick)));
  }
  return error_after(sum, k, OMEGA);
}

/* Degree 3, by the three-term recurrences; the interval is [0.4, 2.1]. */
static matrix chebyshev(const bloch_grid *g, bool fourth) {
  const matrix x = multiply(inverse(bloch_system(g, A, in_block, (int[]){1, 1, 1})), bloch_system(g, A, NULL, NULL)),
               one = identity(x.rows);
  const double centre = fourth ? 1 : 2.5 / 1.7;
  const matrix t = combine(centre, one, fourth ? -2 / 2.1 : -2 / 1.7, x);
  matrix before = one, now = fourth ? combine(2, t, 1, one) : t;
  for (int degree = 1; degree < 3; ++degree) {
    const matrix next = combine(2, multiply(t, now), -1, before);
    before = now;
    now = next;
  }
  return combine(1 / (fourth ? 7 : cosh(3 * acosh(centre))), now, 0, now);
}

static matrix first_kind(const bloch_grid *g) { return chebyshev(g, false); }
static matrix fourth_kind(const bloch_grid *g) { return chebyshev(g, true); }

typedef struct smoother_case {
  const char *options;
  int dim, cells[3];
  int pass_count;
  pass passes[3];
  matrix (*special)(const bloch_grid *g);
} smoother_case;

static matrix correction(const bloch_grid *g) {
  const int factors[3] = {2, 2, g->dim - 1};
  const bloch_grid coarse = bloch_coarser(g, factors);
  const matrix p = bloch_interpolation(g, factors, false, hat);
  return error_after(multiply(p, multiply(inverse(bloch_system(&coarse, A, NULL, NULL)), adjoint(p))),
                     bloch_system(g, A, NULL, NULL), 1.0 / volume(factors));
}

static double two_grid_radius(const bloch_grid *g, const void *context) {
  const smoother_case *c = context;
  matrix s = c->special ? c->special(g) : identity(volume(g->cells));
  for (int k = 0; k < c->pass_count; ++k) {
    s = multiply(pass_matrix(g, &c->passes[k], OMEGA), s);
  }
  return spectral_radius(multiply(correction(g), s));
}

/* clang-format off */
#define POINT {1, 1, 1}
static const smoother_case cases[] = {
    {"jacobi", 2, {2, 2}, 1, {{AT_ONCE, POINT}}, NULL},
    {"gs", 2, {2, 2}, 1, {{FORWARD, POINT}}, NULL},
    {"gs", 3, {2, 2, 2}, 1, {{FORWARD, POINT}}, NULL},
    {"gs-backward", 2, {2, 2}, 1, {{BACKWARD, POINT}}, NULL},
    {"gs-symmetric", 2, {2, 2}, 2, {{FORWARD, POINT}, {BACKWARD, POINT}}, NULL},
    {"red-black", 2, {2, 2}, 1, {{TWO_COLOURS, POINT}}, NULL},
    {"red-black", 3, {2, 2, 2}, 1, {{TWO_COLOURS, POINT}}, NULL},
    {"multicolor", 2, {2, 2}, 1, {{ALL_COLOURS, POINT}}, NULL},
    {"multicolor", 3, {2, 2, 2}, 1, {{ALL_COLOURS, POINT}}, NULL},
    {"line-x", 2, {2, 2}, 1, {{FORWARD, {0, 1, 1}}}, NULL},
    {"line-y-backward", 2, {2, 2}, 1, {{BACKWARD, {1, 0, 1}}}, NULL},
    {"line-y", 3, {2, 2, 2}, 1, {{FORWARD, {1, 0, 1}}}, NULL},
    {"line-z", 3, {2, 2, 2}, 1, {{FORWARD, {1, 1, 0}}}, NULL},
    {"zebra-x", 2, {2, 2}, 1, {{TWO_COLOURS, {0, 1, 1}}}, NULL},
    {"zebra-y", 2, {2, 2}, 1, {{TWO_COLOURS, {1, 0, 1}}}, NULL},
    {"zebra-z", 3, {2, 2, 2}, 1, {{TWO_COLOURS, {1, 1, 0}}}, NULL},
    {"alternating-line", 2, {2, 2}, 2, {{FORWARD, {0, 1, 1}}, {FORWARD, {1, 0, 1}}}, NULL},
    {"alternating-zebra", 2, {2, 2}, 2, {{TWO_COLOURS, {0, 1, 1}}, {TWO_COLOURS, {1, 0, 1}}}, NULL},
    {"plane-xy", 3, {2, 2, 2}, 1, {{FORWARD, {0, 0, 1}}}, NULL},
    {"plane-xz", 3, {2, 2, 2}, 1, {{FORWARD, {0, 1, 0}}}, NULL},
    {"plane-yz", 3, {2, 2, 2}, 1, {{FORWARD, {1, 0, 0}}}, NULL},
    {"zebra-xy", 3, {2, 2, 2}, 1, {{TWO_COLOURS, {0, 0, 1}}}, NULL},
    {"zebra-xz", 3, {2, 2, 2}, 1, {{TWO_COLOURS, {0, 1, 0}}}, NULL},
    {"zebra-yz", 3, {2, 2, 2}, 1, {{TWO_COLOURS, {1, 0, 0}}}, NULL},
    {"alternating-plane", 3, {2, 2, 2}, 3, {{FORWARD, {0, 0, 1}}, {FORWARD, {0, 1, 0}}, {FORWARD, {1, 0, 0}}}, NULL},
    {"block-jacobi:3x2", 2, {6, 2}, 1, {{AT_ONCE, {3, 2, 1}}}, NULL},
    {"block-jacobi:2", 3, {2, 2, 2}, 1, {{AT_ONCE, {2, 2, 2}}}, NULL},
    {"block-red-black:2x2", 2, {4, 4}, 1, {{TWO_COLOURS, {2, 2, 1}}}, NULL},
    {"own", 2, {2, 2}, 1, {{AT_ONCE, {0, 1, 1}}}, NULL},
    {"ilu", 2, {2, 2}, 0, {{AT_ONCE, POINT}}, ilu_sweep},
    {"pairs", 2, {2, 2}, 0, {{AT_ONCE, POINT}}, pair_sweep},
    {"chebyshev --pre 3 --interval-min 0.4 --interval-max 2.1", 2, {2, 2}, 0, {{AT_ONCE, POINT}}, first_kind},
    {"chebyshev4 --pre 3 --interval-max 2.1", 2, {2, 2}, 0, {{AT_ONCE, POINT}}, fourth_kind},
};
/* clang-format on */

static const char *line_for(int dim, const char *rest) {
  static const char *files[2];
  files[dim - 2] =
      files[dim - 2] ? files[dim - 2]
                     : bloch_file(dim, "patches = { pairs = { { 0, 0 }, { 1, 0 } } }, smoothers = { own = function(K) "
                                       "return K:select(function(e) return e.offset[2] == 0 end) end }");
  return text("%s --time be --lambda 4 --samples 2 %s", files[dim - 2], rest);
}

TEST(each_smoother) {
  for (const smoother_case *c = cases; c < cases + COUNT(cases); ++c) {
    const char *line = line_for(
        c->dim, text("--post 0 --smoother %s --omega %g", c->options, strstr(c->options, "chebyshev") ? 1 : OMEGA));
    expect_near(predict(line, "rho"), bloch_maximum(c->dim, c->cells, two_grid_radius, c), 1e-7, line);
  }
}

static double mixed_radius(const bloch_grid *g, const void *context) {
  const pass *passes = context;
  const matrix before = multiply(pass_matrix(g, &passes[0], 1.2), pass_matrix(g, &passes[0], 0.7));
  return spectral_radius(multiply(pass_matrix(g, &passes[1], 0.6), multiply(correction(g), before)));
}

TEST(two_smoothers_with_a_weight_for_each_sweep) {
  const pass passes[2][2] = {{{FORWARD, POINT}, {AT_ONCE, POINT}}, {{FORWARD, POINT}, {TWO_COLOURS, POINT}}};
  for (int k = 0; k < 2; ++k) {
    const char *line = line_for(
        2, text("--pre 2 --omega1 0.7 --omega2 1.2 --post-omega 0.6 --post-smoother %s", k ? "red-black" : "jacobi"));
    expect_near(predict(line, "rho"), bloch_maximum(2, (int[]){2, 2, 1}, mixed_radius, passes[k]), 1e-7, line);
  }
}

TEST(chebyshev_takes_its_interval_from_the_symbol) { /* for the 5-point Laplacian that is [1/2, 2] */
  expect_near(pow(predict("fd2d --time steady --smoother chebyshev --pre 3 --post 0", "mu"), 3),
              1 / cosh(3 * acosh(5.0 / 3)), 1e-6, "degree 3");
  expect_near(pow(predict("fd2d --time steady --smoother chebyshev --pre 12 --post 0", "mu"), 12) *
                  cosh(12 * acosh(5.0 / 3)),
              1, 1e-3, "degree 12");
  expect_near(predict("fd2d --time steady --smoother chebyshev4 --post 0", "mu"), 2.0 / 3, 1e-6,
              "the fourth kind is Jacobi with 2/3");
}

/* Both colours of a periodic smoother hold high and low frequencies; the filter must part them at pi / 2. */
TEST(the_filter_of_a_longer_period) {
  const char *file = scratch_file(
      "long.lua",
      "local fd = import 'fd2d'\nreturn { dim = 2, stiffness = fd.stiffness, smoothers = { long = "
      "function(K) return K:select(function(e) return e.offset[1] == 0 and e.offset[2] == 0 end, { 4, 6 }) end } }");
  expect_near(predict(text("%s --smoother long --omega 0.7", file), "mu"), 0.65, 1e-4, "Jacobi, written with a period");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_smoother), cmocka_unit_test(two_smoothers_with_a_weight_for_each_sweep),
      cmocka_unit_test(chebyshev_takes_its_interval_from_the_symbol), cmocka_unit_test(the_filter_of_a_longer_period)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
