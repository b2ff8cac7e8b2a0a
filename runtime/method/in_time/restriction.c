#include "method/in_time/restriction.h"

#include <string.h>

static const double ROUNDING = 1e-9;

/* The sums of a transfer's rows, for each cell of a period that holds whole coarse cells. Only those cells count on the
 * transfer's coarse side. */
static cdouble *row_sums(const method_level *level, bool restriction, const int period[3], pool *memory) {
  const sama_operator *op = restriction ? level->shape->restriction : level->shape->prolongation;
  cdouble *sums = TAKE(memory, cdouble, volume(period) * op->rows->count);
  for (int flat = 0, cell[3]; sums && flat < volume(period); ++flat) {
    unflatten(flat, period, cell);
    const int own = flatten(cell, op->period);
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      const int read[3] = {cell[0] + entry->offset[0], cell[1] + entry->offset[1], cell[2] + entry->offset[2]};
      if (entry->cell == own && flatten(restriction ? cell : read, level->shape->coarsen) == 0) {
        sums[flat * op->rows->count + entry->row] +=
            entry->factor * level->c[entry->coefficient] * (entry->imaginary ? I : 1);
      }
    }
  }
  return sums;
}

/* The divisor of each row, or 0 if it reads an unknown that the interpolation does not give 1 from all 1. */
static double *find_divisors(const method_level *level, double scale, const int period[3], pool *memory) {
  const sama_operator *op = level->shape->restriction;
  const int rows = op->rows->count, columns = op->columns->count;
  const cdouble *sums = row_sums(level, true, period, memory), *interpolated = row_sums(level, false, period, memory);
  double *divisors = TAKE(memory, double, volume(period) * rows);
  if (memory->failed) {
    return NULL;
  }
  for (int k = 0; k < volume(period) * rows; ++k) {
    divisors[k] =
        fabs(creal(sums[k])) * scale > ROUNDING && fabs(cimag(sums[k])) * scale < ROUNDING ? creal(sums[k]) : 0;
  }
  for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
    for (int flat = 0; flat < volume(period); ++flat) {
      divisors[flat * rows + entry->row] *= cabs(interpolated[flat * columns + entry->column] - 1) < ROUNDING;
    }
  }
  return divisors;
}

const sama_operator *restriction_of_values(const method_level *level, double scale, bool *all, pool *memory) {
  const sama_operator *op = level->shape->restriction;
  int period[3];
  for (int axis = 0; axis < 3; ++axis) {
    period[axis] = common_multiple(common_multiple(op->period[axis], level->shape->prolongation->period[axis]),
                                   level->shape->coarsen[axis]);
  }
  const double *divisors = find_divisors(level, scale, period, memory);
  sama_operator *scaled = TAKE(memory, sama_operator, 1);
  sama_entry *entries =
      TAKE(memory, sama_entry, (size_t)op->entry_count * (size_t)(volume(period) / volume(op->period)));
  if (memory->failed) {
    return NULL;
  }
  *scaled = (sama_operator){op->name, op->rows, op->columns, {period[0], period[1], period[2]}, .entries = entries};
  bool changed = false;
  *all = true;
  for (int flat = 0, cell[3]; flat < volume(period); ++flat) {
    unflatten(flat, period, cell);
    const int own = flatten(cell, level->shape->coarsen) == 0 ? flatten(cell, op->period) : -1;
    for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
      const double divisor = divisors[flat * op->rows->count + entry->row] * scale;
      if (entry->cell == own) {
        sama_entry *copy = memcpy(&entries[scaled->entry_count++], entry, sizeof *entry);
        copy->cell = (short)flat;
        copy->factor /= divisor != 0 ? divisor : 1;
        changed = changed || (divisor != 0 && fabs(divisor - 1) > 1e-14);
        *all = *all && divisor != 0;
      }
    }
  }
  return changed ? scaled : op;
}
