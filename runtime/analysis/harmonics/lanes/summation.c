/* A symbol as the plain sum of weight * exp(i offset . theta) over an operator's entries. */
#include "analysis/harmonics/loops.h"
#include "analysis/harmonics/matrix.h"
#include "base/vector.h"

#include <string.h>

enum { FARTHEST = 127, NEAR = 3 /* the waves of offsets within this are kept */, SPAN = 2 * NEAR + 1 };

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
      for (int k = 1; k <= min_int(matrix->reach, FARTHEST); ++k) {
        wave[k] = times(wave[k - 1], step);
        wave[-k] = conjugate(wave[k]);
      }
    }
    const cvec parts[] = {
        [SAMA_PLAIN] = constant(1, 0), [SAMA_MASS] = get(&at->a, lane), [SAMA_STIFFNESS] = get(&at->b, lane)};
    cvec sum = constant(0, 0), kept[3 * SPAN * SPAN * SPAN];
    bool known[3 * SPAN * SPAN * SPAN] = {false};
    const bool near = matrix->reach <= NEAR;
    for (int k = 0; k < op->entry_count; ++k) {
      const sama_entry *entry = &op->entries[k];
      const double weight = entry->factor * matrix->c[entry->coefficient];
      const short *offset = entry->offset;
      const int key =
          near ? ((entry->part * SPAN + offset[2] + NEAR) * SPAN + offset[1] + NEAR) * SPAN + offset[0] + NEAR : 0;
      if (!known[key]) {
        known[key] = near;
        kept[key] = parts[entry->part];
        for (int axis = 0; axis < 3; ++axis) {
          for (int rest = offset[axis], leg = 0; rest != 0; rest -= leg) { /* a semi-Lagrangian step reaches further */
            leg = max_int(-FARTHEST, min_int(rest, FARTHEST));
            kept[key] = times(kept[key], waves[axis][FARTHEST + leg]);
          }
        }
      }
      const cvec wave = entry->imaginary ? (cvec){-kept[key].im, kept[key].re} : kept[key];
      sum = plus(sum, scaled(wave, splat(weight)));
      if (k + 1 < op->entry_count && entry[1].cell == entry->cell &&
          matrix->entry_slots[k + 1] == matrix->entry_slots[k]) {
        continue;
      }
      if (cells == 1) {
        put(&slots[matrix->entry_slots[k]], lane, plus(get(&slots[matrix->entry_slots[k]], lane), sum));
      }
      for (int shift = 0; cells > 1 && shift < cells; ++shift) {
        const cdouble phase = matrix->phases[entry->cell * cells + shift];
        sama_lanes *slot = &slots[matrix->entry_slots[k] + shift];
        put(slot, lane, add_product(get(slot, lane), sum, constant(creal(phase), cimag(phase)), false));
      }
      sum = constant(0, 0);
    }
  }
}
