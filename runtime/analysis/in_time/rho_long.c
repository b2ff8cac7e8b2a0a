#include "analysis/in_time/rho_long.h"

#include "numerics/linear/hessenberg.h"

#include <stdlib.h>
#include <string.h>

enum {
  MOST_ANGLES = 256,
  EVEN_ANGLES = 12,
  MOST_POLES = 8,
  REFINED_PEAKS = 2,
  FEWEST_ARNOLDI_ROWS = 32,
  MOST_REFINED_ROWS = 64
};

static const double PRECISE_INSET = 1e-29;
static const double STEADY = 1e-12; /* the change of a mode in a step, against the largest, that is only rounding */

void endless_start(endless *e, const time_cycle *t, symbols *own, pool *memory) {
  time_lines_start(&e->time_lines, t, own, true, memory);
  dense_work_start(&e->dense, e->time_lines.size, memory);
  arnoldi_work_start(&e->arnoldi, e->time_lines.size, memory);
  e->poles = TAKE(memory, cdouble, e->time_lines.size);
}

static void fill_columns(endless *e, cdouble *block) {
  const int n = e->time_lines.size;
  memset(block, 0, sizeof *block * (size_t)(n * n));
  for (int column = 0; column < n; ++column) {
    block[column * n + column] = 1;
    time_lines_apply(&e->time_lines, false, &block[column * n], &block[column * n]);
  }
}

void endless_symbol(endless *e, cdouble z, cdouble *block) {
  const int n = e->time_lines.size;
  time_lines_set_z(&e->time_lines, z);
  fill_columns(e, e->dense.matrix);
  for (int k = 0; k < n * n; ++k) {
    block[k] = e->dense.matrix[k % n * n + k / n];
  }
}

/* Of dense.matrix, whose eigenvalues are left in dense.values. The precise route takes LAPACK's. */
static double largest_eigenvalue(endless *e, int n) {
  dense_work *dense = &e->dense;
  const cdouble *m = dense->matrix;
  if (n <= 2) {
    const cdouble half = n == 1 ? 0 : (m[0] - m[3]) / 2, root = n == 1 ? 0 : csqrt(half * half + m[1] * m[2]);
    dense->values[n - 1] = m[0] - half - root;
    dense->values[0] = m[0] - half + root;
  } else if (n < FEWEST_ARNOLDI_ROWS && !e->time_lines.precise
                 ? !small_eigenvalues(n, dense->matrix, dense->real_scratch, dense->values)
                 : !dense_eigenvalues(dense, n)) {
    return INFINITY;
  }
  double largest = 0;
  for (int k = 0; k < n; ++k) {
    largest = isnan(norm2(dense->values[k])) ? INFINITY : fmax(largest, norm2(dense->values[k]));
  }
  return sqrt(largest);
}

static void apply(void *own, const cdouble *in, cdouble *out) { time_lines_apply(own, false, in, out); }

/* At z = 0 the symbol is often nilpotent, which only the dense method sees exactly. */
static double current_radius(endless *e, bool at_zero) {
  if (e->time_lines.precise && e->time_lines.precise->refined && e->time_lines.size > 1 &&
      e->time_lines.size <= MOST_REFINED_ROWS && !at_zero && e->time_lines.symbols->undetermined.count == 0) {
    return precise_lines_radius(e->time_lines.precise);
  }
  const double radius = e->time_lines.size >= FEWEST_ARNOLDI_ROWS && !at_zero
                            ? arnoldi_radius(&e->arnoldi, apply, &e->time_lines, 0)
                            : NAN;
  if (!isnan(radius)) {
    return radius;
  }
  fill_columns(e, e->dense.matrix);
  return largest_eigenvalue(e, e->time_lines.size);
}

double endless_radius(endless *e, cdouble z) {
  if (e->time_lines.precise) {
    precise_lines_set_z(e->time_lines.precise, cdd_of(z));
  } else {
    time_lines_set_z(&e->time_lines, z);
  }
  return current_radius(e, z == 0);
}

double endless_growth(endless *e, int level) {
  const time_symbol *step = symbols_step(e->time_lines.symbols, level);
  memcpy(e->dense.matrix, step->values, sizeof *step->values * (size_t)(step->rows * step->rows));
  const double factor = largest_eigenvalue(e, step->rows);
  memcpy(e->poles, e->dense.values, sizeof *e->poles * (size_t)step->rows);
  return factor;
}

static double radius_at(endless *e, double angle) {
  if (!e->time_lines.precise) {
    return endless_radius(e, (1 - fmax(e->inset, e->detour - fabs(angle))) * CMPLX(cos(angle), sin(angle)));
  }
  const cdd turn = fabs(angle) < 1e-3 ? cdd_unit(cdd_of(angle)) : cdd_of(CMPLX(cos(angle), sin(angle)));
  const double inset = fmax(e->inset, e->detour - fabs(angle + carg(cdd_rounded(e->centre))));
  const cdd radius = cdd_div(cdd_add(cdd_of(1), cdd_of(-inset)), cdd_abs(turn));
  precise_lines_set_z(e->time_lines.precise, cdd_mul(cdd_mul(e->centre, turn), radius));
  return current_radius(e, false);
}

static int nearest_first(const void *a, const void *b) { return by_modulus(b, a); }

/* A pole at 1 / c makes a peak of the width 1 - |c|, so the angles crowd towards it geometrically. */
static int angles_towards(double centre, double gap, double *angles) {
  const int levels = max_int(0, min_int(12, (int)ceil(log(1 / gap) / log(4))));
  for (int j = 0; j < 2 * levels; ++j) {
    const int ring = j / 2;
    angles[j] = remainder(centre + (j % 2 ? 0.7 : -0.7) * pow(gap, 1 - (double)ring / levels), 2 * M_PI);
  }
  return 2 * levels;
}

static int even_angles(double centre, double *angles) {
  for (int k = 0; k < EVEN_ANGLES; ++k) {
    angles[k] = remainder(2 * M_PI * k / EVEN_ANGLES + centre, 2 * M_PI);
  }
  return EVEN_ANGLES;
}

static int choose_angles(endless *e, int poles, double *angles) {
  qsort(e->poles, (size_t)poles, sizeof *e->poles, nearest_first);
  int count = even_angles(-carg(e->poles[0]), angles);
  for (int k = 0; k < min_int(poles, MOST_POLES) && cabs(e->poles[k]) > 0.6; ++k) {
    const double gap = fmax(1 - cabs(e->poles[k]), 0) + e->inset, centre = -carg(e->poles[k]);
    if (k > 0 && cabs(e->poles[k] - e->poles[k - 1]) < gap / 4) {
      continue;
    }
    angles[count] = centre;
    count += k > 0;
    count += angles_towards(centre, gap, angles + count);
  }
  return count;
}

/* From three angles of which the middle one is the highest: parabolic steps, and golden ones where those stall. */
static double refine(endless *e, double x[3], double y[3]) {
  for (int round = 0; round < 40 && y[1] - fmin(y[0], y[2]) > 2e-6 * y[1] + 1e-9; ++round) {
    const double left = x[1] - x[0], right = x[2] - x[1], p = left * (y[1] - y[2]), q = right * (y[1] - y[0]);
    double step = (right * q - left * p) / (2 * (p + q));
    const double wider = right > left ? right : -left;
    step = round % 2 || !(fabs(step) > 0.01 * fabs(wider))
               ? copysign(fmin(0.38 * fabs(wider), 2 * fmin(left, right) + 0.05 * fabs(wider)), wider)
               : step;
    const double value = radius_at(e, x[1] + step), middle = x[1];
    const int side = (step > 0) == (value > y[1]) ? 0 : 2;
    x[side] = value > y[1] ? middle : middle + step;
    y[side] = value > y[1] ? y[1] : value;
    x[1] = value > y[1] ? middle + step : middle;
    y[1] = fmax(y[1], value);
  }
  return y[1];
}

static double highest_peak(endless *e, double *angles, int count) {
  double values[MOST_ANGLES], best = 0;
  qsort(angles, (size_t)count, sizeof *angles, by_value);
  for (int k = 0; k < count; ++k) {
    best = fmax(best, values[k] = radius_at(e, angles[k]));
  }
  for (int peak = 0, earlier = -1; peak < REFINED_PEAKS && isfinite(best); ++peak) {
    int top = -1;
    for (int k = 0; k < count; ++k) {
      const bool is_peak = k != earlier && values[k] >= fmax(values[(k + 1) % count], values[(k + count - 1) % count]);
      top = is_peak && values[k] > (top < 0 ? 0.7 * best : values[top]) ? k : top;
    }
    if ((earlier = top) < 0) {
      break;
    }
    const int before = (top + count - 1) % count, after = (top + 1) % count;
    best = fmax(best, refine(e,
                             (double[]){angles[before] - (top ? 0 : 2 * M_PI), angles[top],
                                        angles[after] + (after ? 0 : 2 * M_PI)},
                             (double[]){values[before], values[top], values[after]}));
  }
  return best;
}

double endless_long_radius(endless *e) {
  const int last = e->time_lines.time_cycle->hierarchy->level_count - 1;
  const int poles = symbols_step(e->time_lines.symbols, last)->rows;
  const double stiffness = fmax(1, method_lambda(&e->time_lines.time_cycle->hierarchy->levels->method));
  if (endless_growth(e, last) > 1 + 1e-7) {
    return INFINITY;
  }
  double angles[MOST_ANGLES];
  e->detour = 0;
  for (int k = 0; poles > 1 && k < poles; ++k) { /* the rounding of a system's step grows with its stiffness */
    e->detour = cabs(e->poles[k] - 1) < 1e-13 * stiffness ? 10 * stiffness * e->inset : e->detour;
  }
  return highest_peak(e, angles, choose_angles(e, poles, angles));
}

/* |1 + x|^2 - 1 */
static double growth_of(cdouble x) { return 2 * creal(x) + norm2(x); }

static int least_damped_first(const void *a, const void *b) {
  return by_value(&(double){growth_of(*(const cdouble *)b)}, &(double){growth_of(*(const cdouble *)a)});
}

/* Round the circle from one precise eigenvalue c of the coarsest step; `motion` is the size of that step less I. */
static double radius_around(endless *e, cdd c, double motion, unsigned seed) {
  const double gap = cdd_add(cdd_of(1), cdd_negated(cdd_abs(c))).re.hi, fast_inset = e->inset;
  const double blur = 1e-14 * motion + 1e3 * PRECISE_INSET; /* what the weights' last bits can do to the gap */
  const bool steady = cabs(cdd_rounded(cdd_add(c, cdd_of(-1)))) < STEADY * motion + PRECISE_INSET;
  e->amplifies = !steady && gap < -10 * blur;
  if (e->amplifies) {
    return INFINITY;
  }
  double angles[MOST_ANGLES];
  e->centre = cdd_is_zero(c) ? cdd_of(1) : cdd_div(cdd_conj(c), cdd_abs(c));
  e->inset = steady ? fast_inset : PRECISE_INSET;
  int count = even_angles(0, angles);
  count += gap < 0.4 ? angles_towards(0, fabs(gap) + e->inset, angles + count) : 0;
  const double radius = highest_peak(e, angles, count);
  e->inset *= 30;
  const bool unbounded = steady ? radius > 1e-2 && radius_at(e, 0) < radius / 2 && radius_at(e, 0) > radius / 60
                                : radius > 1e6 && fabs(gap) < blur;
  e->inset = fast_inset;
  return unbounded ? INFINITY : radius + (seed && !steady && fabs(gap) < 1e3 * PRECISE_INSET);
}

double endless_precise_radius(endless *e, unsigned seed) {
  pool *memory = e->time_lines.precise->memory;
  const time_symbol *step = symbols_coarsest_step(e->time_lines.symbols);
  const int n = step->rows;
  cdd *change = TAKE(memory, cdd, n * n);
  if (!change) {
    return INFINITY;
  }
  precise_kronecker(memcpy(change, step->precise, sizeof *change * (size_t)(n * n)), cdd_of(-1), NULL, n, n, NULL, 1);
  const double motion = precise_radius(change, n, true, e->poles, memory);
  qsort(e->poles, (size_t)n, sizeof *e->poles, least_damped_first);
  double best = isinf(motion) ? INFINITY : 0;
  e->detour = 0;
  for (int k = 0; k < n; ++k) {
    e->detour = cabs(e->poles[k]) < STEADY * motion ? e->inset : e->detour;
  }
  for (int k = 0; k < min_int(n, MOST_POLES) && isfinite(best) && (k == 0 || cabs(1 + e->poles[k]) > 0.6); ++k) {
    if (k == 0 || cabs(e->poles[k] - e->poles[k - 1]) > fmax(1e-13 * motion, -growth_of(e->poles[k]) / 8)) {
      const cdd c = precise_eigenvalue(step->precise, n, cdd_add(cdd_of(1), cdd_of(e->poles[k])), memory);
      best = fmax(best, radius_around(e, c, motion, seed));
    }
  }
  return best;
}
