#include "analysis/counts/sine_modes.h"

#include "analysis/counts/modes.h"
#include "analysis/harmonics/block.h"

#include <stdlib.h>

static int alias_of(int k, int cells) {
  const int wave = k % (2 * cells);
  return wave == cells ? 0 : wave > cells ? wave - 2 * cells : wave;
}

static void find_waves(sine_modes *s, int axis, const sine_modes *coarser) {
  const int cells = s->cells[axis];
  for (int k = 1; k <= cells; ++k) {
    const int wave = s->aliases[axis][k] = axis >= s->dim ? 1 : coarser ? alias_of(k, coarser->cells[axis]) : 0;
    const double sign =
        wave && coarser ? wave * cimag(coarser->halves[axis][abs(wave)]) : uniform((uint64_t)cells, (uint64_t)k) - 0.5;
    s->halves[axis][k] = half_wave(cells > 1 ? copysign(M_PI * k / cells, sign) : 0);
  }
}

sine_modes sine_modes_of(int dim, const int cells[3], const bool exchanges[2], const sine_modes *coarser,
                         pool *memory) {
  sine_modes s = {.dim = dim,
                  .cells = {cells[0], cells[1], cells[2]},
                  .exchanges = {exchanges[0], exchanges[1]},
                  .starts = TAKE(memory, int, (cells[1] + 1) * (cells[2] + 1))};
  for (int k[3] = {0, 1, 1}; s.starts && sine_modes_advance(&s, k); s.count += k[0]) {
    s.starts[k[2] * (cells[1] + 1) + k[1]] = s.count;
    k[0] = sine_modes_last(&s, 0, k);
  }
  for (int axis = 0; axis < 3; ++axis) {
    s.halves[axis] = TAKE(memory, cdouble, cells[axis] + 1);
    s.aliases[axis] = TAKE(memory, int, cells[axis] + 1);
    if (!memory->failed) {
      find_waves(&s, axis, coarser);
    }
  }
  return s;
}

double sine_modes_root(const sine_modes *s, const int k[3]) {
  static const double roots[] = {0, 1, M_SQRT2, 1.7320508075688772, 2, 0, 2.449489742783178};
  return roots[modes_copies(k, s->exchanges)];
}

static void sort_pair(bool wanted, int *low, int *high) {
  const int first = *low;
  *low = wanted ? min_int(first, *high) : first;
  *high = wanted ? max_int(first, *high) : *high;
}

static double parent_of(const sine_modes *s, const sine_modes *coarser, const int k[3], int *parent) {
  const int x = s->aliases[0][k[0]], y = s->aliases[1][k[1]], z = s->aliases[2][k[2]];
  int own[3] = {abs(x), abs(y), abs(z)};
  if (x == 0 || y == 0 || z == 0) {
    return *parent = 0;
  }
  sort_pair(s->exchanges[0], &own[0], &own[1]);
  sort_pair(s->exchanges[1], &own[1], &own[2]);
  sort_pair(s->exchanges[0], &own[0], &own[1]);
  *parent = coarser->starts[own[2] * (coarser->cells[1] + 1) + own[1]] + own[0] - 1;
  const double sign = ((x < 0) + (y < 0) + (z < 0)) % 2 ? -1 : 1;
  return modes_copies(k, s->exchanges) == modes_copies(own, s->exchanges)
             ? sign
             : sign * sine_modes_root(s, k) / sine_modes_root(s, own);
}

void sine_modes_parents(const sine_modes *s, const sine_modes *coarser, const int first[3], int count, int *parents,
                        double *factors) {
  const sine_modes fine = *s, coarse = *coarser; /* which no store can change */
  for (int k[3] = {first[0], first[1], first[2]}, mode = 0; mode < count; ++mode, ++k[0]) {
    factors[mode] = parent_of(&fine, &coarse, k, &parents[mode]);
  }
}
