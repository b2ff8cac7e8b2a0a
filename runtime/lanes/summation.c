/* A symbol as the plain sum of weight * exp(i offset . theta) over an operator's entries. */
#include "fourier/matrix.h"
#include "lanes/vector.h"

#include <string.h>

enum { FARTHEST = 127 };

void OWN(sum_symbol)(const symbol_matrix *matrix, const sama_waves *at, sama_lanes *slots) {
  const sama_operator *op = matrix->op;
  const int cells = volume(op->period);
  memset(slots, 0, sizeof *slots * (size_t)matrix->slot_count);
  FOR_EACH_PART (lane) {
    cvec waves[3][2 * FARTHEST + 1];
    for (int axis = 0; axis < 3; ++axis) {
      cvec *wave = &waves[axis][FARTHEST];
      const cvec step = times(get(&at->half[axis], lane), get(&at->half[axis], lane));
      wave[0] = constant(1, 0);
      for (int k = 1; k <= matrix->reach; ++k) {
        wave[k] = times(wave[k - 1], step);
        wave[-k] = conjugate(wave[k]);
      }
    }
    const cvec parts[] = {
        [SAMA_PLAIN] = constant(1, 0), [SAMA_MASS] = get(&at->a, lane), [SAMA_STIFFNESS] = get(&at->b, lane)};
    for (int k = 0; k < op->entry_count; ++k) {
      const sama_entry *entry = &op->entries[k];
      const double weight = entry->factor * matrix->c[entry->coefficient];
      cvec term = times(parts[entry->part], entry->imaginary ? constant(0, weight) : constant(weight, 0));
      for (int axis = 0; axis < 3; ++axis) {
        term = entry->offset[axis] ? times(term, waves[axis][FARTHEST + entry->offset[axis]]) : term;
      }
      for (int shift = 0; shift < cells; ++shift) {
        const cdouble phase = matrix->phases[entry->cell * cells + shift];
        sama_lanes *slot = &slots[matrix->entry_slots[k] + shift];
        put(slot, lane, add_product(get(slot, lane), term, constant(creal(phase), cimag(phase)), false));
      }
    }
  }
}
