#include "method/in_time/steps/semi_lagrangian.h"

#include "method/in_time/steps/runge_kutta.h"

enum { TERMS = HIGHEST_INTERPOLATION + 2, FURTHEST = 10000 /* cells in one step */ };

/* A power series in i theta along one axis. */
typedef struct series {
  double of[TERMS];
} series;

/* exp(i theta distance) */
static series wave_series(double distance) {
  series s = {{1}};
  for (int k = 1; k < TERMS; ++k) {
    s.of[k] = s.of[k - 1] * distance / k;
  }
  return s;
}

static void add_series(series *sum, double weight, series x) {
  for (int k = 0; k < TERMS; ++k) {
    sum->of[k] += weight * x.of[k];
  }
}

/* Of one part of a level's scalar system. *size grows by the sizes of its weights. */
static series symbol_series(const time_level *r, sama_part part, int axis, double *size) {
  series sum = {{0}};
  const sama_operator *op = r ? level_grid(r)->shape->system : NULL;
  for (int k = 0; op && k < op->entry_count; ++k) {
    const sama_entry *e = &op->entries[k];
    const double weight = e->part == (short)part ? e->factor * level_grid(r)->c[e->coefficient] : 0;
    add_series(&sum, weight, wave_series(e->offset[axis]));
    *size += fabs(weight);
  }
  return sum;
}

/* Of a step whose stages are coupled by B alone at theta = 0, term by term. */
static series step_series(const point_formula *f, const series parts[FORMULA_PARTS], double tau) {
  series values[LARGEST_TABLEAU + 2] = {{{0}}}, step = {{0}};
  values[f->stages].of[0] = 1;
  for (int k = 0; k < TERMS * f->stages; ++k) {
    const int term = k / f->stages, row = k % f->stages;
    double sum = 0;
    for (int n = 0; n < FORMULA_PARTS * formula_width(f); ++n) {
      const int part = n / formula_width(f), column = n % formula_width(f);
      const double weight = formula_row(f, part, row)[column] * formula_scale(f, part, row, tau);
      for (int j = column < f->stages; j <= term; ++j) {
        sum += (column < f->stages ? -weight : weight) * parts[part].of[j] * values[column].of[term - j];
      }
    }
    values[row].of[term] = sum / parts[BY_MASS].of[0];
  }
  for (int column = 0; column < formula_width(f); ++column) {
    add_series(&step, f->result[column], values[column]);
  }
  return step;
}

/* Of exp(-tau (A + E) / B). */
static series exponential_series(const series parts[FORMULA_PARTS], double tau) {
  series exponent = {{0}}, step = {{1}};
  for (int k = 1; k < TERMS; ++k) {
    exponent.of[k] = -tau * parts[BY_STIFFNESS].of[k];
    for (int j = 1; j < k; ++j) {
      exponent.of[k] -= parts[BY_MASS].of[k - j] * exponent.of[j];
    }
    exponent.of[k] /= parts[BY_MASS].of[0];
    for (int j = 1; j <= k; ++j) {
      step.of[k] += j * exponent.of[j] * step.of[k - j] / k;
    }
  }
  return step;
}

/* The weights of the nodes from `first` on, for the value at -shift. */
typedef struct interpolation {
  int first;
  double weights[HIGHEST_INTERPOLATION + 1];
  series error; /* S exp(i shift theta) */
} interpolation;

static interpolation interpolate(double shift, int order) {
  interpolation s = {.first = (int)floor(-shift - (order - 1) / 2.0)};
  for (int j = 0; j <= order; ++j) {
    s.weights[j] = 1;
    for (int k = 0; k <= order; ++k) {
      s.weights[j] *= k == j ? 1 : (-shift - s.first - k) / (j - k);
    }
    add_series(&s.error, s.weights[j], wave_series(s.first + j + shift));
  }
  return s;
}

/* What the finest step does along each axis. */
typedef struct advection {
  double shifts[3]; /* in cells */
  series errors[3]; /* the step times exp(i shift theta) */
} advection;

static sama_status find_advection(hierarchy *l, advection *a, report *trouble) {
  const time_level *r = l->levels;
  const sama_kernel *kernel = l->problem->kernel;
  const sama_operator *op = kernel->levels[0].system;
  if (op->rows->count > 1 || volume(op->period) > 1 || !kernel->real) {
    return BAD_INPUT(trouble,
                     "%s: a semi-Lagrangian step needs one velocity, so one unknown a cell and real weights that "
                     "are the same in all cells; use be or sdirk3",
                     kernel_place(kernel));
  }
  const point_formula f = runge_kutta_step(&r->problem.time, r->explicit_part, 1, THE_STEP, &l->memory);
  bool moves = false;
  for (int axis = 0; !l->memory.failed && axis < kernel->dim; ++axis) {
    double size = 0, mass_size = 0;
    const series parts[] = {{{0}},
                            symbol_series(r, SAMA_MASS, axis, &mass_size),
                            symbol_series(r, SAMA_STIFFNESS, axis, &size),
                            symbol_series(r->explicit_part, SAMA_STIFFNESS, axis, &size)};
    const double slope = parts[BY_STIFFNESS].of[1] + parts[BY_EXPLICIT].of[1];
    if (fabs(parts[BY_STIFFNESS].of[0]) + fabs(parts[BY_EXPLICIT].of[0]) > 1e-13 * size ||
        fabs(parts[BY_MASS].of[0]) <= 1e-13 * mass_size) {
      return BAD_INPUT(trouble,
                       "%s: a semi-Lagrangian step needs a velocity, and A / (i theta B) has no limit at 0, as with "
                       "a reaction term; use be or sdirk3",
                       kernel_place(kernel));
    }
    const double shift = fabs(slope) > 1e-13 * size ? r->tau * slope / parts[BY_MASS].of[0] : 0;
    a->shifts[axis] = fabs(shift - round(2 * shift) / 2) < 1e-13 * fabs(shift) ? round(2 * shift) / 2 : shift;
    moves = moves || shift != 0;
    const series step = f.exponential ? exponential_series(parts, r->tau) : step_series(&f, parts, r->tau),
                 back = wave_series(shift);
    for (int k = 0; k < TERMS * TERMS; ++k) {
      a->errors[axis].of[k / TERMS] += k % TERMS <= k / TERMS ? step.of[k % TERMS] * back.of[k / TERMS - k % TERMS] : 0;
    }
    if (time_is_semi_lagrangian(&r->problem.time) && fabs(shift) <= FURTHEST) {
      a->errors[axis] = interpolate(a->shifts[axis], r->problem.time.order).error;
    }
  }
  return l->memory.failed ? OUT_OF_MEMORY(trouble)
         : moves          ? SAMA_OK
                          : BAD_INPUT(trouble,
                                      "%s: a semi-Lagrangian step needs a velocity, and this stiffness has no first "
                                               "derivative; use be or sdirk3",
                                      kernel_place(kernel));
}

static sama_status admits_correction(const hierarchy *l, const advection *a, int order, report *trouble) {
  const bool interpolates = time_is_semi_lagrangian(&l->problem->time);
  char name[48];
  time_describe(&l->problem->time, name);
  for (int k = 3; k < 3 * (order + 1); ++k) {
    if (fabs(a->errors[k % 3].of[k / 3]) >
        1e-10 * (interpolates ? 1 : pow(1 + fabs(a->shifts[k % 3]), floor(k / 3.0)))) {
      return BAD_INPUT(
          trouble,
          "semi-lagrangian-corrected:%d matches an error in theta^%d, but the step of %s on this stencil has "
          "one in theta^%d; use %s",
          order, order + 1, name, k / 3,
          k / 3 % 2    ? "a fine step of odd order"
          : k / 3 == 2 ? "semi-lagrangian-corrected:1"
                       : "semi-lagrangian-corrected:3");
    }
  }
  return interpolates || (a->shifts[0] != 0) + (a->shifts[1] != 0) + (a->shifts[2] != 0) == 1
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "across the axes the error of %s has mixed terms, which the correction lacks; use --time "
                         "semi-lagrangian:%d",
                         name, order);
}

/* weight (u(x + offset) - u(x)), which keeps constants however the weight is rounded. Coefficient 0 is 1. */
static void add_difference(sama_operator *op, sama_entry *entries, sama_part part, const int offset[3], double weight) {
  for (int k = 0; k < 2 && weight != 0 && (offset[0] || offset[1] || offset[2]); ++k) {
    entries[op->entry_count++] =
        (sama_entry){.offset = {(short)(k * offset[0]), (short)(k * offset[1]), (short)(k * offset[2])},
                     .part = (short)part,
                     .factor = k ? weight : -weight};
  }
}

/* G has -factor (2 cos theta - 2)^power. */
static void add_correction(sama_operator *op, sama_entry *entries, int axis, int power, double factor) {
  double binomial = 1;
  for (int j = 0; j <= 2 * power; binomial *= -(2.0 * power - j) / (j + 1), ++j) {
    int offset[3] = {0};
    offset[axis] = j - power;
    add_difference(op, entries, SAMA_MASS, offset, -factor * binomial);
    add_difference(op, entries, SAMA_STIFFNESS, offset, -factor * binomial);
  }
}

static sama_status settle_level(hierarchy *l, time_level *r, const advection *a, report *trouble) {
  method_level *grid = &r->method.levels[r->grid];
  const int order = r->problem.time.order, dim = r->kernel.dim;
  const int nodes[3] = {order + 1, dim > 1 ? order + 1 : 1, dim > 2 ? order + 1 : 1};
  sama_level *shape = TAKE(&l->memory, sama_level, 1);
  sama_operator *op = TAKE(&l->memory, sama_operator, 1);
  sama_entry *entries = TAKE(&l->memory, sama_entry, 1 + 2 * volume(nodes) + 12 * (order + 2));
  if (l->memory.failed) {
    return OUT_OF_MEMORY(trouble);
  }
  const sama_space *cell = grid->shape->system->rows;
  *op =
      (sama_operator){"semi-Lagrangian step", cell, cell, {1, 1, 1}, .timed = 1, .entry_count = 1, .entries = entries};
  entries[0] = (sama_entry){.part = SAMA_MASS, .factor = 1};
  interpolation along[3] = {{0, {1}, {{0}}}, {0, {1}, {{0}}}, {0, {1}, {{0}}}};
  for (int axis = 0; axis < dim; ++axis) {
    const double width = grid->inputs.spacing[axis] / level_grid(l->levels)->inputs.spacing[axis];
    const double shift = a->shifts[axis] * r->length / width;
    if (!(fabs(shift) <= FURTHEST)) {
      return BAD_INPUT(trouble,
                       "a semi-Lagrangian step would move by %.3g cells, and the limit is %d; use a smaller --cfl",
                       shift, FURTHEST);
    }
    along[axis] = interpolate(shift, order);
    if (time_is_corrected(&r->problem.time) && r != l->levels) {
      add_correction(op, entries, axis, (order + 1) / 2,
                     r->length * a->errors[axis].of[order + 1] / pow(width, order + 1) -
                         along[axis].error.of[order + 1]);
    }
  }
  for (int flat = 0, at[3]; flat < volume(nodes); ++flat) {
    unflatten(flat, nodes, at);
    add_difference(op, entries, SAMA_STIFFNESS,
                   (int[]){along[0].first + at[0], along[1].first + at[1], along[2].first + at[2]},
                   -along[0].weights[at[0]] * along[1].weights[at[1]] * along[2].weights[at[2]]);
  }
  *shape = *grid->shape;
  shape->system = op;
  grid->shape = shape;
  return SAMA_OK;
}

sama_status semi_lagrangian_settle(hierarchy *l, report *trouble) {
  const time_choice *coarse = problem_coarse_time(l->problem);
  advection a = {0};
  sama_status status = problem_has_walls(l->problem, ANY_AXIS)
                           ? BAD_INPUT(trouble, "a semi-Lagrangian step has no rule at a wall; leave out --walls")
                           : find_advection(l, &a, trouble);
  if (status == SAMA_OK && l->level_count > 1 && time_is_corrected(coarse)) {
    status = admits_correction(l, &a, coarse->order, trouble);
  }
  for (time_level *r = l->levels; status == SAMA_OK && r < l->levels + l->level_count; ++r) {
    status = time_is_semi_lagrangian(&r->problem.time) ? settle_level(l, r, &a, trouble) : SAMA_OK;
  }
  return status;
}
