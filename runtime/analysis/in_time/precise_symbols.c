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
  cdd tau, *mass, *stiffness;
  precise_time time;
  pool *memory;
} level_values;

/* The dense matrix of the mass (or plain) part, and after it that of the stiffness part. */
static cdd *dense_symbol(const level_values *v, int index) {
  const symbol_matrix *matrix = &v->plan->matrices[index];
  const cdd *values = precise_symbol(v->plan, matrix, &v->at, v->memory);
  cdd *dense = TAKE(v->memory, cdd, 2 * matrix->rows * matrix->columns);
  for (int part = 0; !v->memory->failed && part < 2; ++part) {
    precise_to_dense(matrix, values + part * matrix->value_count, dense + part * matrix->rows * matrix->columns);
  }
  return dense;
}

/* weight (B x a + A x b); NULL stands for the identity. */
static cdd *system_of(const level_values *v, const cdd *a, cdd weight, const cdd *b, int s) {
  cdd *system = TAKE(v->memory, cdd, v->n * s * v->n * s);
  if (system) {
    precise_kronecker(system, cdd_of(1), v->mass, v->n, v->n, a, s);
    precise_kronecker(system, weight, v->stiffness, v->n, v->n, b, s);
  }
  return system;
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
  const cdd *x =
      product(v, n, cdd_negated(v->tau), inverted(v, system_of(v, NULL, cdd_of(0), NULL, 1), 1, 1, 0), v->stiffness);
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

/* I - tau (I x b) (B x I + tau A x a)^-1 (A x 1) */
static cdd *runge_kutta_step(const level_values *v) {
  double rounded[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)];
  cdd tableau[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)];
  const int n = v->n, s = time_tableau(&v->time_level->problem.time, rounded);
  if (s == 0) {
    return exponential(v);
  }
  for (int k = 0; k < s * (s + 1); ++k) {
    tableau[k] = cdd_recovered(rounded[k], v->at.seed);
  }
  const cdd *inverse = inverted(v, system_of(v, NULL, v->tau, tableau, s), s, 1, v->time_level->tau);
  cdd *sum = TAKE(v->memory, cdd, n * n);
  for (int k = 0; !v->memory->failed && k < n * s * n * s; ++k) {
    const int row = k / (n * s), column = k % (n * s);
    cdd *entry = &sum[row / s * n + column / s];
    *entry = cdd_add(*entry, cdd_mul(tableau[s * s + row % s], inverse[k]));
  }
  return plus_identity(product(v, n, cdd_negated(v->tau), sum, v->stiffness), n);
}

static cdd *system_term(const level_values *v, int term) {
  const int s = v->time.stages;
  return system_of(v, &v->time.a[term * s * s], cdd_of(1), &v->time.b[term * s * s], s);
}

static cdd *sweep_of(const level_values *v, int index) {
  precise_block block;
  const routine *r = v->plan->formed;
  while (r->matrix != v->plan->sweep_matrices[index]) {
    ++r;
  }
  return precise_block_start(&block, v->plan, &v->at, (precise_time){v->time.stages, 1, 1, v->time.a, v->time.b},
                             v->memory)
             ? precise_block_run(&block, r)
             : NULL;
}

static cdd *transfer_of(const level_values *v, point_operator what, int index, const time_symbol *shape) {
  const hierarchy *l = v->hierarchy;
  const int s = l->stages, matrix = 1 + (what == PROLONG);
  double rounded[STAGE_ENTRIES];
  cdd stages[STAGE_ENTRIES], *out = TAKE(v->memory, cdd, shape->rows * shape->columns);
  hierarchy_transfer(l, index, what == RESTRICT, rounded);
  for (int k = 0; k < s * s; ++k) {
    stages[k] = cdd_recovered(rounded[k], v->at.seed);
  }
  const cdd *space = l->coarsens ? dense_symbol(v, matrix) : NULL;
  if (!v->memory->failed) {
    precise_kronecker(out, cdd_recovered(l->coarsens ? v->plan->matrices[matrix].scale : 1, 0), space, shape->rows / s,
                      shape->columns / s, stages, s);
  }
  return out;
}

static cdd *time_symbol_of(const level_values *v, point_operator what, int index, const time_symbol *shape) {
  if (what == STEP && !v->hierarchy->space_time) {
    return runge_kutta_step(v);
  }
  if (what == STEP || what == SOLVE) {
    cdd *inverse = inverted(v, system_term(v, 0), v->time.stages, 1 / v->time_level->tau, 1);
    return what == SOLVE ? inverse : product(v, shape->rows, cdd_of(-1), inverse, system_term(v, 1));
  }
  return what == SWEEP  ? sweep_of(v, index)
         : what > SWEEP ? transfer_of(v, what, index, shape)
                        : system_term(v, what == EARLIER_STEP);
}

bool precise_symbols_evaluate(symbols *p, const plan *plans, const point *where, unsigned seed, pool *memory) {
  const hierarchy *l = p->hierarchy;
  level_values v = {
      .hierarchy = l, .at = {where->at, {1, 1, 1}, seed}, .at_origin = point_is_origin(where), .memory = memory};
  double total = 0;
  for (int level = 0; level < l->level_count && !memory->failed; ++level) {
    v.time_level = &l->levels[level];
    v.plan = &plans[level];
    v.n = v.plan->rows;
    for (int axis = 0; axis < 3; ++axis) {
      v.at.width[axis] = l->levels[0].method.period[axis] / v.time_level->method.period[axis];
    }
    time_rule rule = v.time_level->method.time;
    rule.scale = l->levels[0].tau;
    rule.terms = 2;
    v.time = precise_time_of(&rule, pow(l->factor, level), seed, memory);
    v.tau = cdd_mul(cdd_of(rule.scale), cdd_of(pow(l->factor, level)));
    v.mass = p->levels[level].blocks.values ? dense_symbol(&v, 0) : v.mass;
    v.stiffness = v.mass ? v.mass + v.n * v.n : NULL;
    for (int what = STEP; what <= PROLONG; ++what) {
      for (int index = 0; index < p->levels[level].counts[what]; ++index) {
        time_symbol *own = &p->levels[level].symbols[what][index];
        own->precise = own->values && !memory->failed ? time_symbol_of(&v, (point_operator)what, index, own) : NULL;
        for (int k = 0; own->precise && k < own->rows * own->columns; ++k) {
          total += norm2(cdd_rounded(own->precise[k]));
        }
      }
    }
  }
  return !memory->failed && isfinite(total);
}
