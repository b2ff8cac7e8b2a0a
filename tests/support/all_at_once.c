#include "support/all_at_once.h"

static int steps_on(const dense_method *m, int level) { return m->steps / (int)lround(pow(m->factor, level)); }

/* The columns pick the C-points, or the F-points, or hold a value constant over each coarse step. */
static matrix in_time(const dense_method *m, int level, char kind) {
  const int steps = steps_on(m, level), coarse = steps / m->factor;
  const matrix result = zeros(steps, kind == 'F' ? steps - coarse : coarse);
  for (int n = 0; n < steps; ++n) {
    if (kind == 'K' || (kind == 'C') == ((n + 1) % m->factor == 0)) {
      AT(result, n, kind == 'F' ? n - n / m->factor : n / m->factor) = 1;
    }
  }
  return result;
}

static matrix step_side(const dense_method *m, int level, double weight) {
  return combine(1 / (m->tau * pow(m->factor, level)), m->grids[level].mass, weight, m->grids[level].stiffness);
}

static matrix system_on(const dense_method *m, int level) {
  const int steps = steps_on(m, level);
  const matrix shift = zeros(steps, steps), own = step_side(m, level, m->grids[level].theta),
               earlier = step_side(m, level, m->grids[level].theta - 1);
  for (int n = 1; n < steps; ++n) {
    AT(shift, n, n - 1) = 1;
  }
  return combine(1, kronecker(identity(steps), m->space_time ? own : identity(own.rows)), -1,
                 kronecker(shift, m->space_time ? earlier : multiply(inverse(own), earlier)));
}

static matrix error_of(matrix approximate_inverse, matrix system) {
  return combine(1, identity(system.rows), -1, multiply(approximate_inverse, system));
}

static matrix cycle_error(const dense_method *m, int level, char cycle);

static matrix coarse_solve(const dense_method *m, int level, char cycle) {
  const matrix exact = inverse(system_on(m, level));
  if (level + 1 == m->levels) {
    return exact;
  }
  const matrix first = cycle_error(m, level, cycle);
  const matrix all = cycle == 'V' ? first : multiply(cycle == 'W' ? first : cycle_error(m, level, 'V'), first);
  return multiply(combine(1, identity(all.rows), -1, all), exact);
}

static matrix cycle_error(const dense_method *m, int level, char cycle) {
  const dense_level *grid = &m->grids[level];
  const matrix a = system_on(m, level), space = identity(grid->mass.rows),
               up = in_time(m, level, m->space_time ? 'K' : 'C');
  const matrix down = combine(m->space_time ? 1.0 / m->factor : 1, adjoint(up), 0, adjoint(up));
  const matrix correction =
      error_of(multiply(kronecker(up, grid->prolongation),
                        multiply(coarse_solve(m, level + 1, cycle), kronecker(down, grid->restriction))),
               a);
  if (m->space_time) {
    const matrix own = step_side(m, level, 1);
    for (int k = 0; k < own.rows * own.rows; ++k) {
      own.entries[k] *= (!m->jacobi || k / own.rows == k % own.rows) / m->omega;
    }
    const matrix sweeps = raised(error_of(kronecker(identity(up.rows), inverse(own)), a), m->relaxations);
    return multiply(sweeps, multiply(correction, sweeps));
  }
  const matrix f = kronecker(in_time(m, level, 'F'), space), c = kronecker(multiply(up, down), space);
  const matrix relax_f = error_of(multiply(f, multiply(inverse(multiply(adjoint(f), multiply(a, f))), adjoint(f))), a);
  matrix result = relax_f;
  for (int k = 0; k < m->relaxations; ++k) {
    result = multiply(relax_f, multiply(error_of(combine(m->omega, c, 0, c), a), result));
  }
  return multiply(relax_f, multiply(correction, result));
}

matrix all_at_once_error(const dense_method *m) {
  const matrix whole = cycle_error(m, 0, m->cycle), c = kronecker(in_time(m, 0, 'C'), identity(m->grids[0].mass.rows));
  return m->space_time ? whole : multiply(adjoint(c), multiply(whole, c));
}
