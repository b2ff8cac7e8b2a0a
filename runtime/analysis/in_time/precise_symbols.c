#include "analysis/in_time/precise_symbols.h"

#include "analysis/harmonics/precise_block.h"

#include <string.h>

enum { TAYLOR_TERMS = 26 };

/* One level at one frequency. */
typedef struct level_values {
  const hierarchy *hierarchy;
  const time_level *time_level;
  const plan *plan;
  precise_frequency at;
  bool at_origin;
  int n; /* rows in space */
  const cdd *parts[FORMULA_PARTS];
  pool *memory;
} level_values;

/* The dense matrix of the mass (or plain) part, and after it that of the stiffness part. */
static cdd *dense_symbol(const level_values *v, const plan *own, int index) {
  const symbol_matrix *matrix = &own->matrices[index];
  const cdd *values = precise_symbol(own, matrix, &v->at, v->memory);
  cdd *dense = TAKE(v->memory, cdd, 2 * matrix->rows * matrix->columns);
  for (int part = 0; !v->memory->failed && part < 2; ++part) {
    precise_to_dense(matrix, values + part * matrix->value_count, dense + part * matrix->rows * matrix->columns);
  }
  return dense;
}

/* out += weight * space x (entry k, m of a matrix over the stages, which is `height` x `width`). */
static void add_entry(cdd *out, cdd weight, const cdd *space, int rows, int columns, const int entry[2], int height,
                      int width) {
  for (int i = 0; out && !cdd_is_zero(weight) && i < rows; ++i) {
    for (int j = space ? 0 : i; j < (space ? columns : i + 1); ++j) {
      cdd *sum = &out[((i * height + entry[0]) * columns + j) * width + entry[1]];
      *sum = cdd_add(*sum, space ? cdd_mul(weight, space[i * columns + j]) : weight);
    }
  }
}

static cdd step_of(const level_values *v, double length) {
  return cdd_mul(cdd_of(v->hierarchy->levels->tau), cdd_of(length));
}

static cdd *inverted(const level_values *v, cdd *system, int s, double a, double b) {
  if (system) {
    precise_invert_part(system, (dense_part){v->plan->matrices, NULL, s, a, b, NULL}, v->at_origin, v->memory);
  }
  return system;
}

static cdd *product(const level_values *v, int n, cdd weight, const cdd *left, const cdd *right) {
  cdd *out = TAKE(v->memory, cdd, n * n);
  if (!v->memory->failed) {
    precise_multiply(n, n, n, weight, left, right, out);
  }
  return out;
}

static cdd *plus_identity(cdd *matrix, int n) {
  if (matrix) {
    precise_kronecker(matrix, cdd_of(1), NULL, n, n, NULL, 1);
  }
  return matrix;
}

static cdd *exponential(const level_values *v) {
  const int n = v->n;
  cdd *mass = TAKE(v->memory, cdd, n * n);
  add_entry(mass, cdd_of(1), v->parts[BY_MASS], n, n, (int[]){0, 0}, 1, 1);
  const cdd *x =
      product(v, n, cdd_negated(step_of(v, v->time_level->length)), inverted(v, mass, 1, 1, 0), v->parts[BY_STIFFNESS]);
  double squares = 1e-300;
  for (int k = 0; x && k < n * n; ++k) {
    squares += norm2(cdd_rounded(x[k]));
  }
  const int squarings = isfinite(squares) ? (int)fmax(0, ceil(log2(squares) / 2) + 1) : 0;
  cdd *sum = plus_identity(TAKE(v->memory, cdd, n * n), n);
  for (int term = TAYLOR_TERMS; term > 0; --term) {
    sum = plus_identity(product(v, n, cdd_div(cdd_of(ldexp(1, -squarings)), cdd_of(term)), x, sum), n);
  }
  for (int k = 0; k < squarings; ++k) {
    sum = product(v, n, cdd_of(1), sum, sum);
  }
  return sum;
}

static cdd *wrap(const level_values *v, const time_symbol *step, int index) {
  const int n = step->rows, exponent = v->hierarchy->period;
  cdd *power = plus_identity(TAKE(v->memory, cdd, n * n), n);
  for (int bit = (int)log2(exponent); bit >= 0; --bit) {
    power = product(v, n, cdd_of(1), power, power);
    power = (unsigned)exponent >> (unsigned)bit & 1U ? product(v, n, cdd_of(1), power, step->precise) : power;
  }
  const cdd alpha = cdd_recovered(problem_value(v->hierarchy->problem, OPTION_ALPHA), v->at.seed);
  cdd *inverse = plus_identity(TAKE(v->memory, cdd, n * n), n);
  if (!v->memory->failed) {
    cdd_axpy(n * n, cdd_negated(alpha), power, inverse);
    precise_invert(inverse, n, v->memory);
  }
  return index ? product(v, n, alpha, inverse, power) : inverse;
}

static cdd *sweep_of(const level_values *v, int index) {
  time_rule rule = v->time_level->method.time;
  rule.scale = v->hierarchy->levels->tau;
  rule.terms = 1;
  const precise_time time = precise_time_of(&rule, v->time_level->length, v->at.seed, v->memory);
  precise_block block;
  const routine *r = v->plan->formed;
  while (r->matrix != v->plan->sweep_matrices[index]) {
    ++r;
  }
  return precise_block_start(&block, v->plan, &v->at, time, v->memory) ? precise_block_run(&block, r) : NULL;
}

/* With a column for each input. */
static cdd *stages_of(const level_values *v, const point_formula *f) {
  const int n = v->n, s = f->stages, width = formula_width(f);
  const double tau = v->hierarchy->levels->tau;
  cdd *system = TAKE(v->memory, cdd, n * s * n * s), *right = TAKE(v->memory, cdd, n * s * n * f->inputs);
  for (int k = 0; k < FORMULA_PARTS * s * width; ++k) {
    const int part = k / width / s, row = k / width % s, column = k % width;
    const cdd plain = cdd_recovered(f->weights[k], v->at.seed), step = step_of(v, f->lengths[row]);
    const cdd weight = f->scaling == STIFFNESS_TIMES_STEP && part >= BY_STIFFNESS ? cdd_mul(plain, step)
                       : f->scaling == MASS_OVER_STEP && part == BY_MASS          ? cdd_div(plain, step)
                                                                                  : plain;
    add_entry(column < s ? system : right, weight, v->parts[part], n, n, (int[]){row, column < s ? column : column - s},
              s, column < s ? s : f->inputs);
  }
  cdd *stages = formula_solves(f) ? TAKE(v->memory, cdd, n * s * n * f->inputs) : right;
  if (formula_solves(f) && !v->memory->failed) {
    precise_multiply(n * s, n * s, n * f->inputs, cdd_of(1),
                     inverted(v, system, s, formula_scale(f, BY_MASS, 0, tau), formula_scale(f, BY_STIFFNESS, 0, tau)),
                     right, stages);
  }
  return stages;
}

static cdd *of_formula(const level_values *v, const cycle_operator *op, const time_symbol *shape) {
  const point_formula *f = &op->formula;
  const bool moves = v->hierarchy->coarsens && op->what >= RESTRICT;
  const int s = f->stages, rows = shape->rows / f->outputs, matrix = 1 + (op->what == PROLONG);
  const cdd *space = moves ? dense_symbol(v, v->plan, matrix) : NULL, *stages = stages_of(v, f);
  const cdd scale = cdd_recovered(moves ? v->plan->matrices[matrix].scale : 1, 0);
  cdd *out = TAKE(v->memory, cdd, shape->rows * shape->columns);
  for (int k = 0; !v->memory->failed && k < f->outputs * formula_width(f); ++k) {
    const int output = k / formula_width(f), column = k % formula_width(f);
    const cdd weight = cdd_mul(scale, cdd_recovered(f->result[k], v->at.seed));
    if (column >= s) {
      add_entry(out, weight, space, rows, shape->columns / f->inputs, (int[]){output, column - s}, f->outputs,
                f->inputs);
    }
    for (int i = 0; column < s && f->result[k] != 0 && i < rows; ++i) {
      cdd_axpy(shape->columns, weight, stages + (i * s + column) * shape->columns,
               out + (i * f->outputs + output) * shape->columns);
    }
  }
  return out;
}

static void aim_at_level(level_values *v, int level, const level_plans *plans) {
  const hierarchy *l = v->hierarchy;
  const time_level *r = v->time_level = &l->levels[level];
  v->plan = plans->of;
  v->n = v->plan->rows;
  for (int axis = 0; axis < 3; ++axis) {
    v->at.width[axis] = l->levels[0].method.period[axis] / r->method.period[axis];
  }
  for (int k = !!r->explicit_part; r->has_own_operators && k >= 0; --k) {
    v->parts[BY_MASS] = dense_symbol(v, &plans->of[k], 0);
    v->parts[BY_STIFFNESS + k] = v->parts[BY_MASS] ? v->parts[BY_MASS] + v->n * v->n : NULL;
  }
}

bool precise_symbols_evaluate(symbols *p, const level_plans *plans, const point *where, unsigned seed, pool *memory) {
  const time_cycle *t = p->time_cycle;
  level_values v = {.hierarchy = p->hierarchy,
                    .at = {where->at, {1, 1, 1}, seed},
                    .at_origin = point_is_origin(where),
                    .memory = memory};
  double total = 0;
  for (int level = 0; level < p->hierarchy->level_count && !memory->failed; ++level) {
    aim_at_level(&v, level, &plans[level]);
    for (int k = 1; k < t->operator_count && !memory->failed; ++k) {
      const cycle_operator *op = &t->operators[k];
      time_symbol *own = &p->operators[k];
      if (op->level != level) {
        continue;
      }
      own->precise = op->what == SWEEP         ? sweep_of(&v, op->index)
                     : op->what == WRAP        ? wrap(&v, symbols_step(p, level), op->index)
                     : op->formula.exponential ? exponential(&v)
                                               : of_formula(&v, op, own);
      own->precise_transposed = TAKE(memory, cdd, own->rows * own->columns);
      for (int entry = 0; own->precise && !memory->failed && entry < own->rows * own->columns; ++entry) {
        own->precise_transposed[entry % own->columns * own->rows + entry / own->columns] = own->precise[entry];
        total += norm2(cdd_rounded(own->precise[entry]));
      }
    }
  }
  return !memory->failed && isfinite(total);
}
