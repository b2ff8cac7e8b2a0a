#include "method/in_time/formula.h"

point_formula formula_take(int stages, int inputs, int outputs, double length, pool *memory) {
  const ptrdiff_t width = stages + inputs;
  double *values = TAKE(memory, double, width *(1 + FORMULA_PARTS * stages + outputs));
  if (!values) {
    return (point_formula){0};
  }
  for (int row = 0; row < stages; ++row) {
    values[row] = length;
  }
  return (point_formula){stages,
                         inputs,
                         outputs,
                         .lengths = values,
                         .times = values + stages,
                         .weights = values + width,
                         .result = values + width * (1 + FORMULA_PARTS * stages)};
}

void formula_add_left(point_formula *f, formula_part part, int row, int stage, double weight) {
  if (f->weights && weight != 0) {
    f->weights[((int)part * f->stages + row) * formula_width(f) + stage] += weight;
    f->parts |= 1U << part;
  }
}

void formula_add_right(point_formula *f, formula_part part, int row, int input, double weight) {
  formula_add_left(f, part, row, f->stages + input, weight);
}

void formula_add_result(point_formula *f, int output, int column, double weight) {
  if (f->result) {
    f->result[output * formula_width(f) + column] += weight;
  }
}

point_formula formula_of_stages(int stages, int inputs, double length, bool solves, pool *memory) {
  point_formula f = formula_take(stages, inputs, stages, length, memory);
  for (int k = 0; k < stages; ++k) {
    formula_add_left(&f, BY_IDENTITY, k, k, !solves);
    formula_add_result(&f, k, k, 1);
  }
  return f;
}

point_formula formula_identity(int stages, pool *memory) {
  point_formula f = formula_take(0, stages, stages, 1, memory);
  for (int k = 0; k < stages; ++k) {
    formula_add_result(&f, k, k, 1);
  }
  return f;
}

double formula_scale(const point_formula *f, int part, int row, double tau) {
  return f->scaling == STIFFNESS_TIMES_STEP && part >= BY_STIFFNESS ? f->lengths[row] * tau
         : f->scaling == MASS_OVER_STEP && part == BY_MASS          ? 1 / (f->lengths[row] * tau)
                                                                    : 1;
}

point_formula formula_scaled(const point_formula *f, double tau, pool *memory) {
  point_formula copy = *f;
  const int width = formula_width(f), count = FORMULA_PARTS * f->stages * width;
  copy.scaling = UNSCALED;
  copy.weights = TAKE(memory, double, count);
  for (int k = 0; copy.weights && k < count; ++k) {
    copy.weights[k] = f->weights[k] * formula_scale(f, k / width / f->stages, k / width % f->stages, tau);
  }
  return copy.weights ? copy : (point_formula){0};
}

point_formula formula_twice(const point_formula *first, const point_formula *second, pool *memory) {
  const int s = first->stages, all = s + second->stages;
  point_formula f = formula_take(all, 2, 2, 1, memory);
  for (int row = 0; !memory->failed && row < all; ++row) {
    const point_formula *own = row < s ? first : second;
    const int start = row < s ? 0 : s;
    f.lengths[row] = own->lengths[row - start];
    for (int part = BY_IDENTITY; part < FORMULA_PARTS; ++part) {
      const double *weights = formula_row(own, part, row - start), right = weights[own->stages];
      for (int k = 0; k < own->stages; ++k) {
        formula_add_left(&f, (formula_part)part, row, start + k, weights[k]);
      }
      for (int k = 0; k < start; ++k) {
        formula_add_left(&f, (formula_part)part, row, k, -right * first->result[k]);
      }
      formula_add_right(&f, (formula_part)part, row, 1, start ? right * first->result[s] : right);
    }
  }
  for (int k = 0; !memory->failed && k <= s; ++k) {
    formula_add_result(&f, 0, k < s ? k : all + 1, first->result[k]);
    formula_add_result(&f, 1, k < s ? k : all + 1, second->result[second->stages] * first->result[k]);
  }
  for (int k = 0; !memory->failed && k < second->stages; ++k) {
    formula_add_result(&f, 1, s + k, second->result[k]);
  }
  return f;
}

cdouble formula_closed(const point_formula *step, cdouble z, int part, int row, int stage) {
  const double *weights = formula_row(step, part, row);
  cdouble entry = weights[stage];
  for (int k = 0; k < step->inputs; ++k) {
    entry -= z * weights[step->stages + k] * step->result[k * formula_width(step) + stage];
  }
  return entry;
}

point_formula formula_right_side(const point_formula *step, pool *memory) {
  point_formula f = formula_of_stages(step->stages, step->inputs, 1, false, memory);
  f.scaling = step->scaling;
  for (int row = 0; row < f.stages; ++row) {
    f.lengths[row] = step->lengths[row];
    for (int k = 0; k < FORMULA_PARTS * f.inputs; ++k) {
      formula_add_right(&f, (formula_part)(k / f.inputs), row, k % f.inputs,
                        formula_row(step, k / f.inputs, row)[f.stages + k % f.inputs]);
    }
  }
  return f;
}

void formula_add_complex(point_formula *f, formula_part part, int row, int stage, cdouble weight) {
  for (int k = 0; k < 2; ++k) {
    formula_add_left(f, part, 2 * row + k, 2 * stage + k, creal(weight));
    formula_add_left(f, part, 2 * row + k, 2 * stage + 1 - k, k ? cimag(weight) : -cimag(weight));
  }
}

point_formula formula_resolvent(const point_formula *step, cdouble z, pool *memory) {
  const int s = step->stages;
  point_formula f = formula_take(2 * s, 2, 2, s > 0 ? *step->lengths : 1, memory);
  f.scaling = step->scaling;
  for (int row = 0; row < s; ++row) {
    for (int part = BY_MASS; part < FORMULA_PARTS; ++part) {
      for (int stage = 0; stage < s; ++stage) {
        formula_add_complex(&f, (formula_part)part, row, stage, formula_closed(step, z, part, row, stage));
      }
      formula_add_complex(&f, (formula_part)part, row, s, formula_row(step, part, row)[s]);
    }
  }
  for (int column = 0; s > 0 && column <= s; ++column) {
    const cdouble weight = column < s ? z * step->result[column] : 1;
    for (int k = 0; k < 2; ++k) {
      formula_add_result(&f, k, 2 * column + k, creal(weight));
      formula_add_result(&f, k, 2 * column + 1 - k, k ? cimag(weight) : -cimag(weight));
    }
  }
  return f;
}
