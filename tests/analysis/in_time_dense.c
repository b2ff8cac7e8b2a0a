/* MGRIT in full, ParaDiag and PFASST as dense matrices over all steps of a periodic grid. Fourier analysis, the exact
 * axis and the solver must each give the same. Rows are ordered by step, then by cell, then by stage. */
#include "support/check.h"
#include "support/dense.h"

#include <cblas.h>

enum { CELLS = 6 };

static const char FILE_TEXT[] = "return { dim = 1, mass = h / 6 * stencil { 1, 4, 1 },\n"
                                "  stiffness = stencil { -1, 2, -1 } / (10 * h), explicit = stencil { -1, 1, 0 } }\n";

static matrix circulant(int cells, double left, double centre, double right) {
  const matrix m = zeros(cells, cells);
  for (int k = 0; k < cells; ++k) {
    AT(m, k, (k + cells - 1) % cells) += left;
    AT(m, k, k) += centre;
    AT(m, k, (k + 1) % cells) += right;
  }
  return m;
}

/* tau B^-1 A, or tau B^-1 E. */
static matrix rate_of(int cells, double tau, bool is_explicit) {
  const double a = is_explicit ? tau * cells : 0.1 * tau * cells * cells;
  return multiply(inverse(circulant(cells, 1.0 / 6, 4.0 / 6, 1.0 / 6)),
                  is_explicit ? circulant(cells, -a, a, 0) : circulant(cells, -a, 2 * a, -a));
}

static matrix plus(double x, double y, matrix m) { return combine(x, identity(m.rows), y, m); }

static matrix unit(int rows, int columns, int i, int j) {
  const matrix m = zeros(rows, columns);
  AT(m, i, j) = 1;
  return m;
}

/* With `corner` where the last step feeds the first. */
static matrix delay(int steps, double corner) {
  const matrix z = zeros(steps, steps);
  for (int n = 0; n < steps; ++n) {
    AT(z, n, (n + steps - 1) % steps) = n ? 1 : corner;
  }
  return z;
}

static const char *const SCHEMES[] = {"be", "cn", "imex1", "ars222", "bdf2"};
enum { BDF2 = 4 };

static matrix step_of(int scheme, double tau) {
  const matrix l = rate_of(CELLS, tau, false), x = rate_of(CELLS, tau, true), both = combine(1, l, 1, x);
  if (scheme < 3) {
    return multiply(inverse(plus(1, scheme == 1 ? 0.5 : 1, scheme == 2 ? l : both)),
                    plus(1, -0.5 * scheme, scheme == 2 ? x : both));
  }
  const double g = 1 - sqrt(0.5), d = 1 - 1 / (2 * g);
  const matrix solve = inverse(plus(1, g, l)), second = multiply(solve, plus(1, -g, x));
  return multiply(solve, combine(1, plus(1, -d, x), -1, multiply(combine(1 - g, l, 1 - d, x), second)));
}

/* (u, v) -> (v, the next value), for a step of k tau that is r times the one before. */
static matrix shift_pair(int scheme, double tau, double k, double r) {
  const matrix both = combine(1, rate_of(CELLS, k * tau, false), 1, rate_of(CELLS, k * tau, true));
  const matrix solve = inverse(plus((1 + 2 * r) / (1 + r), 1, both));
  const matrix next = scheme == BDF2 ? combine(1 + r, kronecker(solve, unit(2, 2, 1, 1)), -r * r / (1 + r),
                                               kronecker(solve, unit(2, 2, 1, 0)))
                                     : kronecker(step_of(scheme, k * tau), unit(2, 2, 1, 1));
  return combine(1, next, 1, kronecker(identity(CELLS), unit(2, 2, 0, 1)));
}

static void expect_all_routes(const char *options, matrix t) {
  const char *line = text("%s %s --cells %d", scratch_file("transport.lua", FILE_TEXT), options, CELLS);
  const matrix square = multiply(t, t), start = zeros(t.rows, 1);
  double squares = 0;
  for (int k = 0; k < t.rows * t.rows; ++k) {
    squares += norm2(square.entries[k]);
    start.entries[k % t.rows] = uniform(1, (uint64_t)(k % t.rows));
  }
  for (int walls = 0; walls < 2; ++walls) {
    const char *own = text("%s --h 1/%d %s", line, CELLS, walls ? "--walls x --boundary periodic" : "");
    expect_near(pow(predict(own, "rate_2"), 2), two_norm(square), 4e-6 * two_norm(square) + 1e-12, own);
    expect_near(pow(predict(own, "typical_2"), 2), sqrt(squares / t.rows),
                (walls ? 0.05 : 1e-8) * sqrt(squares / t.rows) + 1e-12, own);
    if (strstr(line, "paradiag") || strstr(line, "sdc")) {
      expect_near(predict(own, "rho"), spectral_radius(t), 2e-6, own);
    }
  }
  if (strstr(line, "sdc")) { /* whose powers come by squaring */
    const matrix fifth = multiply(multiply(square, square), t);
    const char *own = text("%s --h 1/%d", line, CELLS);
    expect_near(predict(own, "rate_5"), pow(two_norm(fifth), 0.2), 2e-6, own);
    expect_near(predict(own, "typical_5"), pow(cblas_dznrm2(t.rows * t.rows, fifth.entries, 1) / sqrt(t.rows), 0.2),
                2e-6, own);
  }
  sama_problem problem = problem_of(text("measure %s --boundary periodic", line));
  double factor = 0;
  EXPECT(sama_measure(&problem, 1, &factor) == SAMA_OK, "%s: %s", line, sama_message(&problem));
  expect_near(factor, cblas_dznrm2(t.rows, multiply(t, start).entries, 1) / cblas_dznrm2(t.rows, start.entries, 1),
              1e-11, line);
  free_matrices();
}

static int below(uint64_t seed, uint64_t index, int count) { return (int)(count * uniform(seed, index)); }

typedef struct mgrit {
  int factors[2], relaxations[2];
  matrix steps[3];
} mgrit;

/* Makes the equations hold at the C-points, or in turn at the F-points. */
static matrix relax(matrix system, int size, int factor, bool at_c, matrix u, matrix g) {
  for (int place = at_c ? factor : 1; place < factor + at_c; ++place) {
    const matrix residual = combine(1, g, -1, multiply(system, u));
    for (int k = 0; k < u.rows * u.columns; ++k) {
      u.entries[k] += k / u.columns / size % factor == place - 1 ? residual.entries[k] : 0;
    }
  }
  return u;
}

static matrix c_points(int points, int factor, int size) {
  const matrix pick = zeros(points / factor, points);
  for (int k = 0; k < pick.rows; ++k) {
    AT(pick, k, (k + 1) * factor - 1) = 1;
  }
  return kronecker(pick, identity(size));
}

static matrix mgrit_cycle(const mgrit *m, int level, matrix u, matrix g) {
  const int size = m->steps[0].rows, points = u.rows / size, factor = m->factors[level % 2];
  const matrix system = plus(1, -1, kronecker(delay(points, 0), m->steps[level]));
  if (level == 2) {
    return multiply(inverse(system), g);
  }
  for (int k = 0; k <= 2 * m->relaxations[level]; ++k) {
    u = relax(system, size, factor, k % 2, u, g);
  }
  const matrix inject = c_points(points, factor, size),
               residual = multiply(inject, combine(1, g, -1, multiply(system, u)));
  const matrix correction = mgrit_cycle(m, level + 1, zeros(residual.rows, residual.columns), residual);
  return relax(system, size, factor, false, combine(1, u, 1, multiply(adjoint(inject), correction)), g);
}

TEST(mgrit_with_factors_by_level_and_any_steps) {
  for (uint64_t seed = 0; seed < 20; ++seed) {
    const int fine = (int)(seed % 5), coarse = below(seed, 0, 4 + (fine == BDF2)), points = 13 + below(seed, 1, 6);
    const double tau = exp2(3 * uniform(seed, 2) - 8);
    mgrit m = {{2 + below(seed, 3, 2), 2 + below(seed, 4, 2)}, {below(seed, 5, 2), below(seed, 6, 3)}, {{0}}};
    for (int level = 0, length = 1; level < 3; length *= m.factors[level++ % 2]) {
      const int scheme = level ? coarse : fine;
      const double k = 2 * length - 1;
      m.steps[level] = fine == BDF2 ? multiply(shift_pair(scheme, tau, 1, 1 / k), shift_pair(scheme, tau, k, k))
                                    : step_of(scheme, length * tau);
    }
    const matrix inject = c_points(points, m.factors[0], m.steps[0].rows);
    expect_all_routes(text("--algorithm mgrit --time %s --coarse-time %s --tau %.17g --steps %d --time-coarsen %dx%d "
                           "--relax %.*sx%.*s",
                           SCHEMES[fine], SCHEMES[coarse], tau, points * (1 + (fine == BDF2)), m.factors[0],
                           m.factors[1], 2 * m.relaxations[0] + 1, "FCFCF", 2 * m.relaxations[1] + 1, "FCFCF"),
                      multiply(inject, mgrit_cycle(&m, 0, adjoint(inject), zeros(inject.columns, inject.rows))));
  }
}

static matrix all_steps(int scheme, double tau, matrix z) {
  if (scheme != BDF2) {
    return plus(1, -1, kronecker(z, step_of(scheme, tau)));
  }
  return combine(1, kronecker(combine(1, plus(1.5, -2, z), 0.5, multiply(z, z)), identity(CELLS)), 1,
                 kronecker(identity(z.rows), combine(1, rate_of(CELLS, tau, false), 1, rate_of(CELLS, tau, true))));
}

TEST(paradiag) {
  for (uint64_t seed = 0; seed < 15; ++seed) {
    const int scheme = (int)(seed % 5), steps = 1 + (scheme == BDF2) + (seed < 5 ? 0 : below(seed, 0, 12));
    const double tau = exp2(4 * uniform(seed, 1) - 8), alpha = 0.6 * pow(uniform(seed, 2), 2) + 0.01;
    expect_all_routes(
        text("--algorithm paradiag --time %s --tau %.17g --steps %d --alpha %.17g", SCHEMES[scheme], tau, steps, alpha),
        plus(1, -1,
             multiply(inverse(all_steps(scheme, tau, delay(steps, alpha))), all_steps(scheme, tau, delay(steps, 0)))));
  }
}

static double node(int count, int k) {
  return k == count - 1 ? 1 : count == 2 ? 1.0 / 3 : (4 + (2 * k - 1) * sqrt(6)) / 10;
}

/* From the values at `count` nodes to those at `other` nodes, or to the integrals up to them. */
static matrix through_monomials(int count, int other, bool integrates) {
  const matrix values = zeros(count, count), images = zeros(other, count);
  for (int k = 0; k < count * max_int(count, other); ++k) {
    const int i = k / count, power = k % count;
    if (i < count) {
      AT(values, i, power) = pow(node(count, i), power);
    }
    if (i < other) {
      AT(images, i, power) = pow(node(other, i), power + integrates) / (integrates ? power + 1 : 1);
    }
  }
  return multiply(images, inverse(values));
}

static const char *const SWEEPERS[] = {"be", "jacobi", "min-sr-ns"};

/* C, or W with or without the step before. */
static matrix collocation_system(int cells, int count, int steps, double tau, int sweeper, bool coupled) {
  const matrix q = through_monomials(count, count, true), d = zeros(count, count), f = zeros(count, count),
               h = zeros(count, count);
  for (int k = 0; k < count * count; ++k) {
    const int i = k / count, j = k % count;
    d.entries[k] = sweeper == 0 ? (j <= i) * (node(count, j) - (j ? node(count, j - 1) : 0))
                                : (i == j) * (sweeper == 1 ? q.entries[k] : node(count, i) / count);
    f.entries[k] = j < i ? node(count, j + 1) - node(count, j) : 0;
    h.entries[k] = j == count - 1;
  }
  const matrix own = plus(1, 1,
                          combine(1, kronecker(rate_of(cells, tau, false), sweeper < 0 ? q : d), 1,
                                  kronecker(rate_of(cells, tau, true), sweeper < 0 ? q : f)));
  return combine(1, kronecker(identity(steps), own), -coupled,
                 kronecker(delay(steps, 0), kronecker(identity(cells), h)));
}

TEST(sdc_mlsdc_and_pfasst) {
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const int kind = (int)(seed % 4), steps = kind < 2 ? 1 : 2 + below(seed, 0, 3), fine = 2 + below(seed, 1, 2),
              coarse = 1 + below(seed, 2, fine), sweeper = (int)(seed % 3), post = 1 + below(seed, 3, 2),
              factor = 1 + (kind > 0 && seed / 4 % 2);
    const double tau = exp2(4 * uniform(seed, 4) - 6);
    const matrix even = zeros(CELLS, CELLS / factor), c = collocation_system(CELLS, fine, steps, tau, -1, true);
    for (int k = 0; k < even.columns; ++k) {
      AT(even, factor * k, k) = 1;
    }
    const matrix up = factor > 1 ? multiply(circulant(CELLS, 0.5, 1, 0.5), even) : even, each = identity(steps);
    const matrix p = kronecker(each, kronecker(up, through_monomials(coarse, fine, false))),
                 r = kronecker(each, kronecker(adjoint(up), through_monomials(fine, coarse, false)));
    const matrix correction = multiply(
        p, multiply(inverse(collocation_system(CELLS / factor, coarse, steps, tau, sweeper, true)), multiply(r, c)));
    const matrix sweep = plus(1, -1, multiply(inverse(collocation_system(CELLS, fine, steps, tau, sweeper, false)), c));
    expect_all_routes(text("--algorithm %s --tau %.17g --sweeper %s --post %d --nodes %d%s",
                           kind == 0   ? "sdc"
                           : kind == 1 ? "mlsdc"
                                       : text("pfasst --steps %d", steps),
                           tau, SWEEPERS[sweeper], post, fine,
                           kind == 0 ? "" : text("x%d --coarsen %d", coarse, factor)),
                      multiply(raised(sweep, post), plus(1, kind == 0 ? 0 : -1.0 / factor, correction)));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(mgrit_with_factors_by_level_and_any_steps),
                                     cmocka_unit_test(paradiag), cmocka_unit_test(sdc_mlsdc_and_pfasst)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
