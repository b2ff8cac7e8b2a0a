#include "solver/waves/wave_list.h"

static wave alias_of(const wave_list *l, const wave_list *coarse, int parent, int alias) {
  int factors[3], shift[3], mirrored[3];
  for (int axis = 0; axis < 3; ++axis) {
    factors[axis] = l->cells[axis] / coarse->cells[axis];
  }
  unflatten(alias, factors, shift);
  wave own = {.parent = parent};
  for (int axis = 0; axis < 3; ++axis) {
    own.k[axis] = coarse->waves[parent].k[axis] + shift[axis] * coarse->cells[axis];
    mirrored[axis] = -own.k[axis];
  }
  const int place = flatten(own.k, l->cells), conjugate = flatten(mirrored, l->cells);
  own.copies = coarse->waves[parent].copies == 2 || place < conjugate ? 2 : place == conjugate;
  return own;
}

static void add_aliases(wave_list *l, const wave_list *coarse, int first, int end, int copies) {
  for (int alias = 0; alias < l->aliases; ++alias) {
    for (int parent = first; parent < end; ++parent) {
      l->waves[l->count] = alias_of(l, coarse, parent, alias);
      l->count += l->waves[l->count].copies == copies;
    }
  }
}

wave_list wave_list_of(const int cells[3], const wave_list *coarse, pool *memory) {
  const wave_list single_cell = {{1, 1, 1}, .count = 1, .waves = &(wave){.copies = 1}};
  const wave_list *parents = coarse ? coarse : &single_cell;
  wave_list l = {{cells[0], cells[1], cells[2]},
                 .waves = TAKE(memory, wave, volume(cells) / 2 + 3 * SAMA_LANES),
                 .aliases = volume(cells) / volume(parents->cells)};
  if (memory->failed) {
    return l;
  }
  l.span = coarse ? common_multiple(l.aliases, 2) : 2;
  const int at_once = coarse ? l.span / l.aliases * SAMA_LANES : 1;
  int paired = 0;
  while (paired + at_once <= parents->count && parents->waves[paired + at_once - 1].copies == 2) {
    paired += at_once;
  }
  for (int first = 0; first < paired; first += SAMA_LANES) {
    add_aliases(&l, parents, first, first + SAMA_LANES, 2);
  }
  l.aligned = l.count / SAMA_LANES;
  add_aliases(&l, parents, paired, parents->count, 2);
  add_aliases(&l, parents, paired, parents->count, 1);
  l.waves[l.count] = (wave){0};
  l.batches = (l.count + 2 * SAMA_LANES - 1) / (2 * SAMA_LANES) * 2;
  l.aligned = coarse ? l.aligned : l.batches;
  return l;
}

double wave_list_share(const wave_list *fine, const wave_list *coarse, int index) {
  const wave *own = &fine->waves[index];
  return sqrt((double)own->copies / coarse->waves[own->parent].copies);
}

void wave_list_gather(const wave_list *l, ptrdiff_t batch, const grid_fft *t, int length, ptrdiff_t apart,
                      sama_lanes *out) {
  for (int lane = 0; lane < SAMA_LANES && batch * SAMA_LANES + lane < l->count; ++lane) {
    const wave *own = &l->waves[batch * SAMA_LANES + lane];
    bool mirrored = false;
    const cdouble *value = t->spectrum + grid_fft_wave(l->cells, own->k, &mirrored) * 2 * t->pairs;
    const double size = sqrt(own->copies), of_imaginary = own->copies == 1 ? 0 : mirrored ? -size : size;
    for (ptrdiff_t run = 0; run < t->values / length; ++run) {
      for (int k = 0; k < length; ++k, ++value) {
        lanes_set(&out[run * apart + k], lane, CMPLX(size * creal(*value), of_imaginary * cimag(*value)));
      }
    }
  }
}
