#include "analysis/in_time/symbols.h"

#include "analysis/harmonics/compile.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

/* The cells of the finest grid after which all levels repeat. */
static void find_period(const hierarchy *l, int period[3]) {
  int width[3] = {1, 1, 1};
  period[0] = period[1] = period[2] = 1;
  for (int level = 0; level < l->level_count && volume(period) <= SAMA_MAX_BLOCK; ++level) {
    const sama_level *shape = level_grid(&l->levels[level])->shape;
    const bool last = level + 1 == l->level_count;
    int own[3];
    level_period(shape, l->coarsens && !last, l->smooths && !last, own);
    for (int axis = 0; axis < 3; ++axis) {
      const time_level *other = l->levels[level].explicit_part;
      own[axis] = common_multiple(own[axis], other ? level_grid(other)->shape->system->period[axis] : 1);
      period[axis] = common_multiple(period[axis], own[axis] * width[axis]);
      width[axis] *= l->coarsens && !last ? shape->coarsen[axis] : 1;
    }
  }
}

double symbols_space_rows(const hierarchy *l) {
  int period[3];
  find_period(l, period);
  return (double)volume(period) * level_grid(l->levels)->shape->system->rows->count;
}

sama_status symbols_plan(hierarchy *l, level_plans *plans, unsigned flags, report *trouble) {
  sama_status status = plan_admits_rows(symbols_space_rows(l) * l->levels->stages, trouble);
  int period[3];
  find_period(l, period);
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    time_level *r = &l->levels[level];
    const bool last = level + 1 == l->level_count;
    memcpy(r->method.period, period, sizeof period);
    status = plan_make(plans[level].of, &r->method, PLAN_SYMBOLS, r->grid,
                       flags | PLAN_ORIGIN | (l->coarsens && !last ? PLAN_COARSENED : 0U) |
                           (l->smooths && !last ? PLAN_SMOOTHED : 0U),
                       trouble);
    if (status == SAMA_OK && r->explicit_part) {
      memcpy(r->explicit_part->method.period, period, sizeof period);
      status = plan_make(&plans[level].of[1], &r->explicit_part->method, PLAN_SYMBOLS, r->grid, flags | PLAN_ORIGIN,
                         trouble);
    }
    for (int axis = 0; l->coarsens && !last && axis < 3; ++axis) {
      period[axis] /= level_grid(r)->shape->coarsen[axis];
    }
  }
  return status;
}

static void start_level(symbols *p, int level, pool *memory) {
  const time_level *r = &p->hierarchy->levels[level];
  level_symbols *own = &p->levels[level];
  const int n = own->space_rows = p->plans ? p->plans[level].of->rows : 1;
  for (int k = 0; p->plans && r->has_own_operators && k <= !!r->explicit_part; ++k) {
    block_work_start(&own->blocks[k], &p->plans[level].of[k], false, memory);
  }
  for (int part = BY_MASS; part < FORMULA_PARTS; ++part) {
    own->parts[part] = p->plans && !r->has_own_operators
                           ? p->levels->parts[part]
                           : TAKE(memory, cdouble, part < BY_EXPLICIT || r->explicit_part ? n * n : 0);
  }
  for (int k = 0; p->hierarchy->coarsens && k < 2; ++k) {
    own->transfers[k] = TAKE(memory, cdouble, n * n);
  }
}

void symbols_start(symbols *p, const time_cycle *t, const level_plans *plans, pool *memory) {
  const hierarchy *l = t->hierarchy;
  *p = (symbols){
      .hierarchy = l, .time_cycle = t, .plans = plans, .operators = TAKE(memory, time_symbol, t->operator_count)};
  for (int level = 0; level < l->level_count; ++level) {
    start_level(p, level, memory);
  }
  const int errors = symbols_rows(p, t->errors.line);
  int widest = errors;
  for (int k = 1; k < t->operator_count && !memory->failed; ++k) {
    const cycle_operator *op = &t->operators[k];
    const point_formula *f = &op->formula;
    const int rows = p->levels[op->level + (l->coarsens && op->what == RESTRICT)].space_rows * f->outputs,
              columns = p->levels[op->level + (l->coarsens && op->what == PROLONG)].space_rows * f->inputs;
    p->operators[k] =
        (time_symbol){rows, columns, TAKE(memory, cdouble, rows * columns), TAKE(memory, cdouble, rows * columns),
                      .scaled = formula_scaled(f, l->levels->tau, memory)};
    widest = max_int(widest, p->levels[op->level].space_rows * max_int(f->stages, f->inputs));
  }
  p->matrix = TAKE(memory, cdouble, widest * widest);
  p->right = TAKE(memory, cdouble, widest * widest);
  p->spare = TAKE(memory, cdouble, widest * widest);
  p->undetermined.units = TAKE(memory, cdouble, errors * errors);
  p->pivots = TAKE(memory, int, widest);
}

/* LAPACK sees the transposes. */
void symbols_solve(symbols *p, int n, int columns) {
  if (n == 1) {
    for (int k = 0; k < columns; ++k) {
      p->right[k] /= *p->matrix;
    }
    return;
  }
  for (int k = 0; k < n * columns; ++k) {
    p->spare[k % columns * n + k / columns] = p->right[k];
  }
  const bool regular =
      LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, n, n, p->matrix, n, p->pivots) == 0 &&
      LAPACKE_zgetrs_work(LAPACK_COL_MAJOR, 'T', n, columns, p->matrix, n, p->pivots, p->spare, n) == 0;
  for (int k = 0; k < n * columns; ++k) {
    p->right[k] = regular ? p->spare[k % columns * n + k / columns] : NAN;
  }
}

/* A part of a matrix over the stages, in row order; NULL stands for the identity. */
typedef struct stage_matrix {
  const double *values;
  int rows, columns, stride;
} stage_matrix;

/* out += weight * space x stages, where `space` is rows x columns, or the identity if it is NULL. */
static void add_product(cdouble *out, cdouble weight, const cdouble *space, int rows, int columns,
                        stage_matrix stages) {
  for (int k = 0; k < stages.rows; ++k) {
    for (int m = 0; m < stages.columns; ++m) {
      const cdouble factor = weight * (stages.values ? stages.values[k * stages.stride + m] : k == m);
      for (int i = 0; factor != 0 && i < rows; ++i) {
        cdouble *row = out + (i * stages.rows + k) * columns * stages.columns + m;
        for (int j = space ? 0 : i; j < (space ? columns : i + 1); ++j) {
          row[j * stages.columns] += space ? factor * space[i * columns + j] : factor;
        }
      }
    }
  }
}

static void add_identity(cdouble *out, cdouble weight, int n) {
  for (int k = 0; k < n; ++k) {
    out[k * n + k] += weight;
  }
}

static void multiply(int n, cdouble weight, const cdouble *left, const cdouble *right, cdouble *out) {
  cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &weight, left, n, right, n, &(cdouble){0}, out, n);
}

static cdouble *cleared(cdouble *values, int count) { return memset(values, 0, sizeof *values * (size_t)count); }

/* At the origin a constraint leaves its multiplier free. This makes p->matrix, which is a B + b A over some stages,
 * regular on its null space, and returns that. */
static symbol_null_space regularize(symbols *p, const level_symbols *own, int stages, double a, double b,
                                    pool *memory) {
  const symbol_null_space space =
      origin_null_space(&(dense_part){p->plans[own - p->levels].of->matrices, NULL, stages, a, b, p->matrix}, memory);
  for (int k = 0; k < space.rows * space.rows; ++k) {
    p->matrix[k] += memory->failed ? NAN : space.shift[k];
  }
  return space;
}

static void find_undetermined(symbols *p) {
  const int n = p->levels->space_rows, s = p->time_cycle->stages[p->time_cycle->errors.line];
  const double tau = p->hierarchy->levels->tau;
  const stage_matrix each = {NULL, s, s, s};
  pool memory = {0};
  add_product(cleared(p->matrix, n * s * n * s), 1, p->levels->parts[BY_MASS], n, n, each);
  add_product(p->matrix, tau, p->levels->parts[BY_STIFFNESS], n, n, each);
  const symbol_null_space space = regularize(p, p->levels, s, 1, tau, &memory);
  p->undetermined.rows = space.rows;
  p->undetermined.count = space.count;
  for (int k = 0; k < space.count * space.rows; ++k) {
    p->undetermined.units[k] = space.units[k];
  }
  pool_free(&memory);
}

/* exp(-tau B^-1 A), by a Taylor series of a fraction of it, and squaring. */
static void exponential(symbols *p, const level_symbols *own, double tau, cdouble *out) {
  const int n = own->space_rows;
  const size_t bytes = sizeof *out * (size_t)(n * n);
  memcpy(p->matrix, own->parts[BY_MASS], bytes);
  add_product(cleared(p->right, n * n), -tau, own->parts[BY_STIFFNESS], n, n, (stage_matrix){NULL, 1, 1, 1});
  symbols_solve(p, n, n);
  const double norm = cblas_dznrm2(n * n, p->right, 1);
  const int squarings = n == 1 || !isfinite(norm) ? 0 : (int)fmax(0, ceil(log2(norm + 1e-300)) + 1);
  add_identity(cleared(out, n * n), n == 1 ? cexp(*p->right) : 1, n);
  for (int term = n == 1 ? 0 : 16; term > 0; --term) {
    multiply(n, ldexp(1.0 / term, -squarings), p->right, out, p->spare);
    add_identity(memcpy(out, p->spare, bytes), 1, n);
  }
  for (int k = 0; k < squarings; ++k) {
    multiply(n, 1, out, out, p->spare);
    memcpy(out, p->spare, bytes);
  }
}

/* The power of the step comes from squaring. */
static void wrap(symbols *p, const time_symbol *step, int index, cdouble *out) {
  const int n = step->rows, exponent = p->hierarchy->period;
  const size_t bytes = sizeof *out * (size_t)(n * n);
  add_identity(cleared(p->right, n * n), 1, n);
  for (int bit = 2 * (int)log2(exponent) + 1; bit >= 0; --bit) {
    if (bit % 2 || (unsigned)exponent >> (unsigned)(bit / 2) & 1U) {
      multiply(n, 1, p->right, bit % 2 ? p->right : step->values, p->spare);
      memcpy(p->right, p->spare, bytes);
    }
  }
  for (int k = 0; k < n * n; ++k) {
    p->right[k] *= problem_value(p->hierarchy->problem, OPTION_ALPHA);
    p->matrix[k] = (k / n == k % n) - p->right[k];
    p->right[k] = index ? p->right[k] : k / n == k % n;
  }
  symbols_solve(p, n, n);
  memcpy(out, p->right, bytes);
}

/* Leaves the stages in p->right, with a column for each input. */
static void solve_stages(symbols *p, const cycle_operator *op, const point_formula *f) {
  const level_symbols *own = &p->levels[op->level];
  const int n = own->space_rows, s = f->stages, width = formula_width(f);
  cleared(p->matrix, n * s * n * s);
  cleared(p->right, n * s * n * f->inputs);
  for (int part = 0; part < FORMULA_PARTS; ++part) {
    if (formula_has(f, part)) {
      add_product(p->matrix, 1, own->parts[part], n, n, (stage_matrix){formula_row(f, part, 0), s, s, width});
      add_product(p->right, 1, own->parts[part], n, n,
                  (stage_matrix){formula_row(f, part, 0) + s, s, f->inputs, width});
    }
  }
  if (formula_solves(f) && p->at_origin) {
    const double tau = p->hierarchy->levels->tau;
    pool memory = {0};
    regularize(p, own, s, formula_scale(&op->formula, BY_MASS, 0, tau),
               formula_scale(&op->formula, BY_STIFFNESS, 0, tau), &memory);
    pool_free(&memory);
  }
  if (formula_solves(f)) {
    symbols_solve(p, n * s, n * f->inputs);
  }
}

static void evaluate_formula(symbols *p, const cycle_operator *op, const time_symbol *out) {
  const point_formula *f = &out->scaled;
  const bool moves = p->plans && p->hierarchy->coarsens && op->what >= RESTRICT;
  const int s = f->stages, rows = out->rows / f->outputs, which = op->what == PROLONG;
  add_product(cleared(out->values, out->rows * out->columns),
              moves ? p->plans[op->level].of->matrices[1 + which].scale : 1,
              moves ? p->levels[op->level].transfers[which] : NULL, rows, out->columns / f->inputs,
              (stage_matrix){f->result + s, f->outputs, f->inputs, formula_width(f)});
  if (s > 0) {
    solve_stages(p, op, f);
  }
  for (int k = 0; k < f->outputs * s; ++k) {
    const double weight = f->result[k / s * formula_width(f) + k % s];
    for (int i = 0; weight != 0 && i < rows; ++i) {
      const cdouble *from = p->right + (i * s + k % s) * out->columns;
      cdouble *to = out->values + (i * f->outputs + k / s) * out->columns;
      for (int j = 0; j < out->columns; ++j) {
        to[j] += weight * from[j];
      }
    }
  }
}

/* A smoother acts on each eigenvalue of the stages' matrix by itself. Those are in the lanes from 2 on. */
static void gather_sweep(symbols *p, const cycle_operator *op, const time_pairs *pairs, cdouble *out) {
  block_work *blocks = p->levels[op->level].blocks;
  const plan *own_plan = p->plans[op->level].of;
  const int n = own_plan->rows, s = op->formula.inputs;
  cleared(out, n * s * n * s);
  for (int stage = 0; stage < s; ++stage) {
    if (blocks->single.plan) {
      block_load_lane(own_plan, blocks, 2 + stage, true);
    }
    matrix_to_dense(&own_plan->matrices[own_plan->sweep_matrices[op->index]], blocks->values, 2 + stage, p->spare);
    for (int k = 0; k < n * s * n * s; ++k) {
      const int row = k / (n * s), column = k % (n * s);
      out[k] += pairs->projectors[stage][row % s * s + column % s] * p->spare[row / s * n + column / s];
    }
  }
}

/* Lane 0 has the mass alone, and lane 1 the stiffness. */
static void evaluate_space(symbols *p, int level, const point *where, const time_pairs *pairs) {
  const hierarchy *l = p->hierarchy;
  level_symbols *own = &p->levels[level];
  const time_level *r = &l->levels[level];
  if (!p->plans) {
    *own->parts[BY_MASS] = 1;
    *own->parts[BY_STIFFNESS] = -CMPLX(where->at[0], where->at[1]) / l->levels[0].tau;
  }
  if (!own->blocks->values) {
    return;
  }
  sama_waves at;
  for (int axis = 0; axis < 3; ++axis) {
    const int width = l->levels[0].method.period[axis] / r->method.period[axis];
    lanes_fill(&at.half[axis], half_wave(where->at[axis] * width));
  }
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    lanes_set(&at.a, lane, lane < 2 || !l->smooths ? lane == 0 : pairs->a[min_int(lane - 2, r->stages - 1)]);
    lanes_set(&at.b, lane, lane > 0);
  }
  const plan *plans = p->plans[level].of;
  for (int k = 0; k <= !!r->explicit_part; ++k) {
    own->blocks[k].wanted_lanes = 2 + (l->smooths ? r->stages : 0);
    block_evaluate(&plans[k], &at, &own->blocks[k]);
    matrix_to_dense(plans[k].matrices, own->blocks[k].values, 1, own->parts[BY_STIFFNESS + k]);
  }
  matrix_to_dense(plans->matrices, own->blocks->values, 0, own->parts[BY_MASS]);
  for (int k = 0; (plans->flags & PLAN_COARSENED) && k < 2; ++k) {
    matrix_to_dense(&plans->matrices[1 + k], own->blocks->values, 0, own->transfers[k]);
  }
}

/* Returns its squared norm. */
static double evaluate_operator(symbols *p, const cycle_operator *op, const time_pairs *pairs, const time_symbol *out) {
  if (op->what == SWEEP && p->plans) {
    gather_sweep(p, op, pairs, out->values);
  } else if (op->what == WRAP) {
    wrap(p, symbols_step(p, op->level), op->index, out->values);
  } else if (op->formula.exponential) {
    exponential(p, &p->levels[op->level], p->hierarchy->levels[op->level].tau, out->values);
  } else {
    evaluate_formula(p, op, out);
  }
  double squares = 0;
  for (int i = 0; i < out->rows; ++i) {
    for (int j = 0; j < out->columns; ++j) {
      squares += norm2(out->transposed[j * out->rows + i] = out->values[i * out->columns + j]);
    }
  }
  return squares;
}

bool symbols_evaluate(symbols *p, const point *where) {
  const time_cycle *t = p->time_cycle;
  double total = 0;
  p->at_origin = p->plans && point_is_origin(where);
  p->undetermined.count = 0;
  for (int level = 0; level < p->hierarchy->level_count; ++level) {
    time_pairs pairs;
    if (p->hierarchy->smooths) {
      time_at(&p->hierarchy->levels[level].method.time, AT_ZERO, &pairs);
    }
    evaluate_space(p, level, where, &pairs);
    if (level == 0 && p->at_origin) {
      find_undetermined(p);
    }
    for (int k = 1; k < t->operator_count; ++k) {
      total += t->operators[k].level == level ? evaluate_operator(p, &t->operators[k], &pairs, &p->operators[k]) : 0;
    }
  }
  return isfinite(total);
}
