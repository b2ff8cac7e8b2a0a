#include "method/properties.h"

#include "base/numeric.h"

#include <stdlib.h>

static const double GENERAL[3] = {0.731, 1.417, -0.563}, ROUNDING = 1e-12;

static double weight_of(const sama_entry *entry, const double *c, double shift) {
  return entry->factor * c[entry->coefficient] * (entry->part == SAMA_MASS ? shift : 1);
}

static double angle_of(const sama_entry *entry, const double theta[3]) {
  return entry->offset[0] * theta[0] + entry->offset[1] * theta[1] + entry->offset[2] * theta[2];
}

static cdouble amplitude(const sama_operator *op, int cell, int unknown) {
  const uint64_t index = (uint64_t)cell * (uint64_t)op->rows->count + (uint64_t)unknown;
  return CMPLX(0.5 + uniform(1, index), uniform(2, index) - 0.5);
}

/* x^H K x over the sum of |weights|, for a wave x with random amplitudes in the period. */
static cdouble quadratic_form(const sama_operator *op, const double *c, double shift, const double theta[3]) {
  cdouble sum = 0;
  double size = 0;
  for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
    int source[3];
    unflatten(entry->cell, op->period, source);
    for (int axis = 0; axis < 3; ++axis) {
      source[axis] += entry->offset[axis];
    }
    sum += weight_of(entry, c, shift) * cexp(CMPLX(0, angle_of(entry, theta) + (entry->imaginary ? M_PI_2 : 0))) *
           conj(amplitude(op, entry->cell, entry->row)) * amplitude(op, flatten(source, op->period), entry->column);
    size += fabs(weight_of(entry, c, shift));
  }
  return size > 0 ? sum / size : 0;
}

bool operator_is_hermitian(const sama_operator *op, const double *c, double shift) {
  return fabs(cimag(quadratic_form(op, c, shift, GENERAL))) < ROUNDING;
}

bool operator_is_even(const sama_operator *op, const double *c, double shift, int axis) {
  double reflected[3] = {GENERAL[0], GENERAL[1], GENERAL[2]};
  reflected[axis] = -reflected[axis];
  return op->rows->count * volume(op->period) == 1 &&
         cabs(quadratic_form(op, c, shift, GENERAL) - quadratic_form(op, c, shift, reflected)) < ROUNDING;
}

double operator_convection(const sama_operator *op, const double *c, double shift) {
  double moments[3] = {0}, size = 1e-300;
  for (const sama_entry *entry = op->entries; entry < op->entries + op->entry_count; ++entry) {
    const double weight = entry->row == entry->column && !entry->imaginary ? weight_of(entry, c, shift) : 0;
    for (int axis = 0; axis < 3; ++axis) {
      moments[axis] += weight * entry->offset[axis];
    }
    size += fabs(weight);
  }
  return hypot(moments[0], hypot(moments[1], moments[2])) / size;
}

/* The largest ratio of a row's stiffness to its mass, among the rows that have one. */
static double fastest_rate(const sama_operator *op, const double *c) {
  double fastest = 0, mass = 0, stiffness = 0;
  for (const sama_entry *e = op->entries, *end = e + op->entry_count; e < end; ++e) {
    *(e->part == SAMA_MASS ? &mass : &stiffness) += fabs(weight_of(e, c, 1));
    if (e + 1 == end || e[1].cell != e->cell || e[1].row != e->row) {
      fastest = mass > 0 ? fmax(fastest, stiffness / mass) : fastest;
      mass = stiffness = 0;
    }
  }
  return fastest;
}

/* The Hermitian part of the stiffness grows as theta^2, and the rest may grow as theta. */
double operator_changed_frequency(const sama_operator *op, const double *c, double time) {
  const double change = time * fastest_rate(op, c), skew = fabs(cimag(quadratic_form(op, c, 0, GENERAL)));
  return fmin(2 / sqrt(change), skew > ROUNDING ? 1 / (change * skew) : INFINITY);
}

/* The weights are those of multilinear interpolation, times a common factor. */
static bool is_multilinear(const sama_operator *op, const double *c, int dim) {
  bool holds = op->entry_count == (int)pow(3, dim) && volume(op->period) == 1;
  double common = NAN;
  for (const sama_entry *e = op->entries; holds && e < op->entries + op->entry_count; ++e) {
    double weight = e->factor * c[e->coefficient];
    for (int axis = 0; axis < 3; ++axis) {
      holds = holds && abs(e->offset[axis]) <= 1;
      weight *= 1 + abs(e->offset[axis]);
    }
    common = isnan(common) ? weight : common;
    holds = holds && !e->imaginary && fabs(weight - common) <= 1e-12 * fabs(common);
  }
  return holds;
}

bool level_has_linear_transfers(const sama_level *level, const double *c, int dim) {
  bool halved = level->system->rows->count == 1;
  for (int axis = 0; axis < dim && axis < 3; ++axis) {
    halved = halved && level->coarsen[axis] == 2 && level->system->rows->unknowns->position[axis] == 0;
  }
  return halved && is_multilinear(level->prolongation, c, dim) && is_multilinear(level->restriction, c, dim);
}
