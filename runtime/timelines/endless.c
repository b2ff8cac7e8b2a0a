#include "timelines/endless.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_ANGLES = 256, EVEN_ANGLES = 12, MOST_POLES = 8, REFINED_PEAKS = 2, FEWEST_ARNOLDI_ROWS = 32 };

void endless_start(endless *e, const tape *t, pieces *own, pool *memory) {
  player_start(&e->player, t, own, true, memory);
  dense_work_start(&e->dense, e->player.size, memory);
  arnoldi_work_start(&e->arnoldi, e->player.size, memory);
  e->poles = TAKE(memory, cdouble, e->player.size);
}

static void fill_columns(endless *e, cdouble *block) {
  const int n = e->player.size;
  memset(block, 0, sizeof *block * (size_t)(n * n));
  for (int column = 0; column < n; ++column) {
    block[column * n + column] = 1;
    player_apply(&e->player, false, &block[column * n], &block[column * n]);
  }
}

void endless_symbol(endless *e, cdouble z, cdouble *block) {
  const int n = e->player.size;
  player_set_z(&e->player, z);
  fill_columns(e, e->dense.matrix);
  for (int k = 0; k < n * n; ++k) {
    block[k] = e->dense.matrix[k % n * n + k / n];
  }
}

/* Of dense.matrix, whose eigenvalues are left in dense.values. */
static double largest_eigenvalue(dense_work *dense, int n) {
  const cdouble *m = dense->matrix;
  if (n <= 2) {
    const cdouble half = n == 1 ? 0 : (m[0] - m[3]) / 2, root = n == 1 ? 0 : csqrt(half * half + m[1] * m[2]);
    dense->values[n - 1] = m[0] - half - root;
    dense->values[0] = m[0] - half + root;
  } else if (!dense_eigenvalues(dense, n)) {
    return INFINITY;
  }
  double largest = 0;
  for (int k = 0; k < n; ++k) {
    largest = isnan(norm2(dense->values[k])) ? INFINITY : fmax(largest, norm2(dense->values[k]));
  }
  return sqrt(largest);
}

static void apply(void *own, const cdouble *in, cdouble *out) { player_apply(own, false, in, out); }

/* At z = 0 the symbol is often nilpotent, which only the dense method sees exactly. */
double endless_radius(endless *e, cdouble z) {
  player_set_z(&e->player, z);
  const double radius =
      e->player.size >= FEWEST_ARNOLDI_ROWS && z != 0 ? arnoldi_radius(&e->arnoldi, apply, &e->player, 0) : NAN;
  if (!isnan(radius)) {
    return radius;
  }
  fill_columns(e, e->dense.matrix);
  return largest_eigenvalue(&e->dense, e->player.size);
}

double endless_growth(endless *e, int level) {
  const piece *step = e->player.pieces->levels[level].pieces[STEP];
  memcpy(e->dense.matrix, step->values, sizeof *step->values * (size_t)(step->rows * step->rows));
  const double factor = largest_eigenvalue(&e->dense, step->rows);
  memcpy(e->poles, e->dense.values, sizeof *e->poles * (size_t)step->rows);
  return factor;
}

static double radius_at(endless *e, double angle) {
  return endless_radius(e, (1 - e->inset) * CMPLX(cos(angle), sin(angle)));
}

static int nearest_first(const void *a, const void *b) { return by_modulus(b, a); }

/* A pole at 1 / c makes a peak of the width 1 - |c|, so the angles crowd towards it geometrically. */
static int choose_angles(endless *e, int poles, double *angles) {
  int count = 0;
  qsort(e->poles, (size_t)poles, sizeof *e->poles, nearest_first);
  for (; count < EVEN_ANGLES; ++count) {
    angles[count] = remainder(2 * M_PI * count / EVEN_ANGLES - carg(e->poles[0]), 2 * M_PI);
  }
  for (int k = 0; k < min_int(poles, MOST_POLES) && cabs(e->poles[k]) > 0.6; ++k) {
    const double gap = fmax(1 - cabs(e->poles[k]), 0) + e->inset, centre = -carg(e->poles[k]);
    if (k > 0 && cabs(e->poles[k] - e->poles[k - 1]) < gap / 4) {
      continue;
    }
    const int rungs = min_int(12, (int)ceil(log(1 / gap) / log(4)));
    angles[count] = centre;
    count += k > 0;
    for (int j = 0; j < 2 * rungs; ++j) {
      const int rung_index = j / 2;
      angles[count++] = remainder(centre + (j % 2 ? 0.7 : -0.7) * pow(gap, 1 - (double)rung_index / rungs), 2 * M_PI);
    }
  }
  qsort(angles, (size_t)count, sizeof *angles, by_value);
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

double endless_long_radius(endless *e) {
  const int last = e->player.tape->ladder->level_count - 1;
  if (endless_growth(e, last) > 1 + 1e-7) {
    return INFINITY;
  }
  double angles[MOST_ANGLES], values[MOST_ANGLES], best = 0;
  const int count = choose_angles(e, pieces_rows(e->player.pieces, last), angles);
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
