#include "analysis/harmonics/precise_symbols.h"

#include <stdlib.h>
#include <string.h>

static const double CANCELLED = 1e-29; /* of a term: a sum below this is 0, as most are for a colour */

/* What the sum over an operator's entries needs. */
typedef struct summation {
  const int *counts; /* of the harmonics */
  int harmonics, reach[3], span[3];
  cdd *along[3]; /* exp(i offset theta) for each harmonic and offset of an axis */
  cdd *roots[3]; /* the powers of exp(-2 pi i / period) */
  cdd *waves;    /* of one offset, for all harmonics */
  pool memory;
} summation;

/* Theta too is known only to its last bit. Disturbing it makes all later roundings fall otherwise. */
static cdd first_wave(const precise_frequency *at, int axis, int width) {
  const cdd theta = {
      dd_sum(at->theta[axis], at->theta[axis] * (at->seed ? 0x1p-52 * (uniform(at->seed, (uint64_t)axis) - 0.5) : 0)),
      {0, 0}};
  return cdd_unit(cdd_mul(theta, cdd_of(width * at->width[axis])));
}

static void start_axis(summation *s, int axis, cdd wave, int period) {
  const int reach = s->reach[axis], span = s->span[axis] = 2 * reach + 1;
  s->along[axis] = TAKE(&s->memory, cdd, s->counts[axis] * span);
  s->roots[axis] = TAKE(&s->memory, cdd, period);
  const cdd turn = cdd_root_of_unity(s->counts[axis]), root = cdd_conj(cdd_root_of_unity(period));
  for (int index = 0; !s->memory.failed && index < s->counts[axis]; ++index, wave = cdd_mul(wave, turn)) {
    cdd *powers = &s->along[axis][index * span + reach];
    powers[0] = cdd_of(1);
    for (int k = 1; k <= reach; ++k) {
      powers[k] = cdd_mul(powers[k - 1], wave);
      powers[-k] = cdd_conj(powers[k]);
    }
  }
  for (int k = 0; !s->memory.failed && k < period; ++k) {
    s->roots[axis][k] = k ? cdd_mul(s->roots[axis][k - 1], root) : cdd_of(1);
  }
}

static const cdd *waves_of(const summation *s, const short offset[3]) {
  s->waves[0] = cdd_of(1);
  for (int axis = 0, done = 1; axis < 3; done *= s->counts[axis++]) {
    for (int k = done * s->counts[axis] - 1; k >= 0; --k) {
      const cdd earlier = s->waves[k % done];
      s->waves[k] = offset[axis]
                        ? cdd_mul(earlier, s->along[axis][k / done * s->span[axis] + offset[axis] + s->reach[axis]])
                        : earlier;
    }
  }
  return s->waves;
}

/* Adds a weight to the Fourier coefficients over the operator's period. */
static void add_entry(const summation *s, const sama_operator *op, const sama_entry *entry, cdd weight, cdd *sums) {
  int cell[3], shift[3];
  unflatten(entry->cell, op->period, cell);
  for (int k = 0; k < volume(op->period); ++k) {
    cdd factor = entry->imaginary ? (cdd){{0, 0}, weight.re} : weight;
    unflatten(k, op->period, shift);
    for (int axis = 0; axis < 3; ++axis) {
      const int power = cell[axis] * shift[axis] % op->period[axis];
      factor = power ? cdd_mul(factor, s->roots[axis][power]) : factor;
    }
    sums[k] = cdd_add(sums[k], factor);
  }
}

/* The entries of one offset share its waves. They are linked from `first` by `next`, which count from 1. */
static void add_offset(summation *s, const symbol_matrix *matrix, unsigned seed, int first, const int *next, cdd *sums,
                       cdd *slots) {
  const sama_operator *op = matrix->op;
  const cdd *waves = waves_of(s, op->entries[first - 1].offset);
  cdd c = {0};
  for (int pass = 0, coefficient = -1; pass < 2; ++pass) {
    for (int k = first - 1; k >= 0; k = next[k] - 1) {
      const sama_entry *entry = &op->entries[k];
      const int slot = (entry->part == SAMA_STIFFNESS) * matrix->slot_count + matrix->entry_slots[k];
      if (entry->coefficient != coefficient) {
        coefficient = entry->coefficient;
        c = cdd_div(cdd_recovered(matrix->c[coefficient], seed), cdd_of(volume(op->period)));
      }
      if (pass == 0) {
        add_entry(s, op, entry, cdd_mul(cdd_recovered(entry->factor, seed), c), &sums[slot]);
      }
      for (int own = slot; pass == 1 && own < slot + volume(op->period); sums[own++] = cdd_of(0)) {
        const double size = fabs(sums[own].re.hi) + fabs(sums[own].im.hi);
        if (!(size < CANCELLED * fabs(entry->factor * c.re.hi))) {
          cdd_axpy(s->harmonics, sums[own], waves, &slots[own * s->harmonics]);
        }
      }
    }
  }
}

cdd *precise_symbol(const plan *p, const symbol_matrix *matrix, const precise_frequency *at, pool *memory) {
  const sama_operator *op = matrix->op;
  summation s = {.counts = p->harmonics[matrix->level], .harmonics = volume(p->harmonics[matrix->level])};
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k < op->entry_count; ++k) {
      s.reach[axis] = max_int(s.reach[axis], abs(op->entries[k].offset[axis]));
    }
    start_axis(&s, axis, s.reach[axis] ? first_wave(at, axis, p->widths[matrix->level][axis]) : cdd_of(1),
               op->period[axis]);
  }
  const int count = matrix->slot_count * s.harmonics, parts = op->timed ? 2 : 1;
  s.waves = TAKE(&s.memory, cdd, s.harmonics);
  int *firsts = TAKE(&s.memory, int, volume(s.span)), *next = TAKE(&s.memory, int, op->entry_count);
  cdd *sums = TAKE(&s.memory, cdd, parts * matrix->slot_count), *slots = TAKE(&s.memory, cdd, parts * count);
  cdd *values = TAKE(memory, cdd, 2 * matrix->value_count);
  for (int k = 0; !s.memory.failed && k < op->entry_count; ++k) {
    const short *offset = op->entries[k].offset;
    const int place[3] = {offset[0] + s.reach[0], offset[1] + s.reach[1], offset[2] + s.reach[2]};
    next[k] = firsts[flatten(place, s.span)];
    firsts[flatten(place, s.span)] = k + 1;
  }
  for (int k = 0; !s.memory.failed && k < volume(s.span); ++k) {
    if (firsts[k]) {
      add_offset(&s, matrix, at->seed, firsts[k], next, sums, slots);
    }
  }
  memory->failed = memory->failed || s.memory.failed;
  for (int k = 0; !memory->failed && k < parts * count; ++k) {
    const int target = matrix->targets[k % s.harmonics * matrix->slot_count + k % count / s.harmonics];
    cdd *value = &values[k / count * matrix->value_count + target - matrix->first_value];
    *value = cdd_add(*value, slots[k]);
  }
  pool_free(&s.memory);
  return memory->failed ? NULL : values;
}

void precise_to_dense(const symbol_matrix *matrix, const cdd *values, cdd *dense) {
  memset(dense, 0, sizeof *dense * (size_t)(matrix->rows * matrix->columns));
  const int *column = matrix->value_columns;
  for (const struct matrix_row *run = matrix->row_runs; run < matrix->row_runs + matrix->rows; ++run) {
    for (int j = 0; j < run->count; ++j) {
      dense[run->row * matrix->columns + *column++] = *values++;
    }
  }
}
