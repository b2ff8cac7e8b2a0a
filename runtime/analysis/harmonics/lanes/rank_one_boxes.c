/* The short test of rank_one.c for all frequencies of a box at once, in affine arithmetic. */
#include "analysis/harmonics/block.h"
#include "base/vector.h"

#include <stdlib.h>
#include <string.h>

static const double ROUNDING = 1e-14; /* of a symbol, relative to the sum of its weights */

/* At the place (s, t) of the square [-1, 1]^2, a value lies within `rest` of centre + s slopes[0] + t slopes[1]. */
typedef struct affine {
  cvec centre, slopes[2];
  vec rest;
} affine;

SPECIALIZED vec spread(affine x) { return size(x.slopes[0]) + size(x.slopes[1]) + x.rest; }
SPECIALIZED vec largest_modulus(affine x) { return root(square(x.centre)) + spread(x); }
SPECIALIZED affine affine_number(double x) { return (affine){.centre = constant(x, 0)}; }

/* x + weight y */
SPECIALIZED affine affine_sum(affine x, double weight, affine y) {
  UNROLLED for (int k = 0; k < 2; ++k) { x.slopes[k] = plus(x.slopes[k], scaled(y.slopes[k], splat(weight))); }
  x.centre = plus(x.centre, scaled(y.centre, splat(weight)));
  x.rest += fabs(weight) * y.rest;
  return x;
}

SPECIALIZED affine affine_product(affine x, affine y) {
  affine z = {.centre = times(x.centre, y.centre),
              .rest = size(x.centre) * y.rest + size(y.centre) * x.rest + spread(x) * spread(y)};
  UNROLLED for (int k = 0; k < 2; ++k) {
    z.slopes[k] = add_product(times(x.centre, y.slopes[k]), y.centre, x.slopes[k], false);
  }
  return z;
}

/* 1 / (c + e) = 1 / c - e / c^2 + e^2 / (c^2 (c + e)) */
SPECIALIZED affine affine_reciprocal(affine x) {
  const vec scale = 1 / square(x.centre), reach = spread(x), gap = root(square(x.centre)) - reach;
  affine z = {.centre = scaled(conjugate(x.centre), scale),
              .rest = pick((gap > 0) & (scale > 0), (x.rest + reach * reach / gap) * scale, splat(NAN))};
  const cvec derivative = negated(times(z.centre, z.centre));
  UNROLLED for (int k = 0; k < 2; ++k) { z.slopes[k] = times(derivative, x.slopes[k]); }
  return z;
}

/* A batch of boxes on the grid of one level. */
typedef struct boxes {
  sama_waves waves[3][MOST_BOXED_HARMONICS]; /* at the centres, and at the middles of the upper sides across x and y */
  double reach[2];
  int harmonics;
} boxes;

static void find_boxes(const plan *p, int level, const sama_waves *at, const double reach[2], boxes *b) {
  b->harmonics = volume(p->harmonics[level]);
  OWN(find_waves)(p, level, at, b->waves[0], true);
  for (int axis = 0; axis < 2; ++axis) {
    const cdouble step = half_wave(reach[axis]);
    sama_waves moved = *at;
    FOR_EACH_PART (lane) {
      put(&moved.half[axis], lane, times(get(&at->half[axis], lane), constant(creal(step), cimag(step))));
    }
    OWN(find_waves)(p, level, &moved, b->waves[1 + axis], true);
    b->reach[axis] = reach[axis] * p->widths[level][axis];
  }
}

/* The slopes are those of secants. A wave that turns by p along x and by q along y is within (p + q)^2 of that. */
static void enclose_symbol(const sama_operator *op, const double *c, const boxes *b, int lane, affine *out) {
  double rests[3] = {0};
  for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
    const double turn = abs(entry->offset[0]) * b->reach[0] + abs(entry->offset[1]) * b->reach[1];
    rests[entry->part] += fabs(entry->factor * c[entry->coefficient]) * (turn * turn + ROUNDING);
  }
  const vec rest = rests[SAMA_PLAIN] + rests[SAMA_MASS] * size(get(&b->waves[0]->a, lane)) +
                   rests[SAMA_STIFFNESS] * size(get(&b->waves[0]->b, lane));
  for (int j = 0; j < b->harmonics; ++j) {
    sama_lanes values[3];
    for (int k = 0; k < 3; ++k) {
      op->symbol(c, &b->waves[k][j], &values[k]);
    }
    const cvec centre = get(values, lane), back = negated(centre);
    out[j] = (affine){centre, {plus(get(&values[1], lane), back), plus(get(&values[2], lane), back)}, rest};
  }
}

static void multiply_by_factor(sama_factor f, const double *c, const boxes *b, int lane, affine *products) {
  affine symbols[MOST_BOXED_HARMONICS];
  enclose_symbol(f.op, c, b, lane, symbols);
  for (int j = 0; j < b->harmonics; ++j) {
    products[j] = affine_product(products[j], f.inverse ? affine_reciprocal(symbols[j]) : symbols[j]);
  }
}

/* Multiplies d by the diagonal of all sweeps. */
static void enclose_sweeps(const plan *p, const boxes *b, int lane, const affine *system, affine *d) {
  for (int index = 0; index < p->kind_count; ++index) {
    const sweep_kind *kind = &p->kinds[index];
    for (const sama_step *step = kind->smoother->steps, *end = step + kind->smoother->step_count; step < end; ++step) {
      affine changes[MOST_BOXED_HARMONICS];
      memcpy(changes, system, sizeof *changes * (size_t)b->harmonics);
      for (int k = 0; k < step->factor_count; ++k) {
        multiply_by_factor(step->factors[k], kind->c, b, lane, changes);
      }
      for (int j = 0; j < b->harmonics; ++j) {
        const affine left = affine_sum(affine_number(1), -step->weight * kind->c[step->coefficient], changes[j]);
        for (int count = p->kind_counts[index][0] + p->kind_counts[index][1]; count > 0; --count) {
          d[j] = affine_product(d[j], left);
        }
      }
    }
  }
}

/* T / limit is similar to d less the rank-one matrix whose diagonal is `weight` u d. */
static mask is_dominated(int n, const affine *d, const affine *u, double weight) {
  affine trace = affine_sum(d[0], -weight, affine_product(u[0], d[0]));
  vec others = splat(0);
  for (int j = 1; j < n; ++j) {
    const affine c = affine_product(u[j], d[j]);
    const vec gap = 1 - largest_modulus(d[j]);
    trace = affine_sum(trace, -weight, c);
    others += pick(gap > 0, largest_modulus(affine_product(c, affine_sum(d[j], -1, d[0]))) / gap, splat(NAN));
  }
  return largest_modulus(trace) + fabs(weight) * others + 1e-9 * (1 + size(d[0].centre)) < 1;
}

unsigned OWN(rank_one_box_screen)(const plan *p, const sama_waves *at, const double reach[2], double limit) {
  const method_level *levels = p->method->levels;
  const int n = p->rows;
  boxes fine, coarse;
  find_boxes(p, 0, at, reach, &fine);
  find_boxes(p, 1, at, reach, &coarse);
  unsigned inside = 0;
  FOR_EACH_PART (lane) {
    affine d[MOST_BOXED_HARMONICS], u[MOST_BOXED_HARMONICS], coarse_system;
    enclose_symbol(levels[1].shape->system, levels[1].c, &coarse, lane, &coarse_system);
    enclose_symbol(levels->shape->system, levels->c, &fine, lane, u);
    for (int j = 0; j < n; ++j) {
      d[j] = affine_number(1 / limit);
    }
    enclose_sweeps(p, &fine, lane, u, d);
    multiply_by_factor((sama_factor){levels->shape->restriction, false}, levels->c, &fine, lane, u);
    multiply_by_factor((sama_factor){levels->shape->prolongation, false}, levels->c, &fine, lane, u);
    const affine inverse = affine_reciprocal(coarse_system);
    for (int j = 0; j < n; ++j) {
      u[j] = affine_product(u[j], inverse);
    }
    inside |= bits(is_dominated(n, d, u, levels->correction / n)) << (unsigned)lane;
  }
  return ALL_LANES & ~inside;
}
