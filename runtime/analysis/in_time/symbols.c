#include "analysis/in_time/symbols.h"

#include "analysis/harmonics/compile.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const cdouble ONE = 1, ZERO = 0;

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

sama_status symbols_plan(hierarchy *l, plan *plans, unsigned flags, report *trouble) {
  sama_status status = plan_admits_rows(symbols_space_rows(l) * l->stages, trouble);
  int period[3];
  find_period(l, period);
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    time_level *r = &l->levels[level];
    const bool last = level + 1 == l->level_count;
    memcpy(r->method.period, period, sizeof period);
    status = plan_make(&plans[level], &r->method, PLAN_SYMBOLS, r->grid,
                       flags | PLAN_ORIGIN | (l->coarsens && !last ? PLAN_COARSENED : 0U) |
                           (l->smooths && !last ? PLAN_SMOOTHED : 0U),
                       trouble);
    for (int axis = 0; l->coarsens && !last && axis < 3; ++axis) {
      period[axis] /= level_grid(r)->shape->coarsen[axis];
    }
  }
  return status;
}

static void ask_for(symbols *p, const line_operation *s, pool *memory) {
  time_symbol *own = &p->levels[s->level].symbols[s->what][s->index];
  if (s->what >= STEP && !own->values) {
    own->rows = symbols_rows(p, s->level + (s->what == RESTRICT));
    own->columns = symbols_rows(p, s->level + (s->what == PROLONG));
    own->values = TAKE(memory, cdouble, own->rows * own->columns);
  }
}

void symbols_start(symbols *p, const time_cycle *t, const plan *plans, pool *memory) {
  const hierarchy *l = t->hierarchy;
  *p = (symbols){.hierarchy = l, .plans = plans};
  int widest = 1;
  for (int level = 0; level < l->level_count; ++level) {
    level_symbols *own = &p->levels[level];
    const int n = own->space_rows = plans ? plans[level].rows : 1;
    if (plans && (level == 0 || l->coarsens || l->smooths || l->own_operators)) {
      block_work_start(&own->blocks, &plans[level], false, memory);
    }
    widest = max_int(widest, n * l->levels[level].problem.time.stages);
    own->mass = TAKE(memory, cdouble, n * n);
    own->stiffness = TAKE(memory, cdouble, n * n);
    own->transfers[0] = TAKE(memory, cdouble, l->coarsens ? n * n : 0);
    own->transfers[1] = TAKE(memory, cdouble, l->coarsens ? n * n : 0);
    for (int what = 0; what <= PROLONG; ++what) {
      own->counts[what] = what == SWEEP                   ? level_sweeps(level_grid(&l->levels[level]))
                          : what > SWEEP && l->stages > 1 ? l->factor
                                                          : 1;
      own->symbols[what] = TAKE(memory, time_symbol, own->counts[what]);
    }
  }
  for (int k = 0; k < t->count && !memory->failed; ++k) {
    ask_for(p, &t->operations[k], memory);
  }
  p->matrix = TAKE(memory, cdouble, widest * widest);
  p->right = TAKE(memory, cdouble, widest * widest);
  p->spare = TAKE(memory, cdouble, widest * widest);
  p->undetermined.units = TAKE(memory, cdouble, symbols_rows(p, 0) * symbols_rows(p, 0));
  p->pivots = TAKE(memory, int, widest);
}

/* LAPACK sees the transposes. */
void symbols_solve(symbols *p, int n, int columns) {
  if (n == 1) {
    *p->right /= *p->matrix;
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

/* out += weight * space x stages, where `space` is rows x columns, or the identity if it is NULL. */
static void add_product(cdouble *out, cdouble weight, const cdouble *space, int rows, int columns, const double *stages,
                        int s) {
  for (int i = 0; i < rows; ++i) {
    for (int j = 0; j < columns; ++j) {
      const cdouble entry = weight * (space ? space[i * columns + j] : i == j);
      for (int k = 0; k < s * s && entry != 0; ++k) {
        out[((i * s + k / s) * columns + j) * s + k % s] += entry * (stages ? stages[k] : k / s == k % s);
      }
    }
  }
}

static cdouble *cleared(cdouble *values, int count) { return memset(values, 0, sizeof *values * (size_t)count); }

/* At the origin a constraint leaves its multiplier free. This makes p->matrix, which is a B + b A over some stages,
 * regular on its null space, and returns that. */
static symbol_null_space regularize(symbols *p, const level_symbols *own, int stages, double a, double b,
                                    pool *memory) {
  const symbol_null_space space =
      origin_null_space(&(dense_part){p->plans[own - p->levels].matrices, NULL, stages, a, b, p->matrix}, memory);
  for (int k = 0; k < space.rows * space.rows; ++k) {
    p->matrix[k] += memory->failed ? NAN : space.shift[k];
  }
  return space;
}

static void solve_step(symbols *p, const level_symbols *own, int stages, double a, double b, int columns) {
  pool memory = {0};
  if (p->at_origin) {
    regularize(p, own, stages, a, b, &memory);
  }
  pool_free(&memory);
  symbols_solve(p, own->space_rows * stages, columns);
}

static void find_undetermined(symbols *p) {
  const int n = p->levels->space_rows, s = p->hierarchy->stages;
  const double tau = p->hierarchy->levels->tau;
  pool memory = {0};
  add_product(cleared(p->matrix, n * s * n * s), 1, p->levels->mass, n, n, NULL, s);
  add_product(p->matrix, tau, p->levels->stiffness, n, n, NULL, s);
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
  memcpy(p->matrix, own->mass, sizeof *out * (size_t)(n * n));
  add_product(cleared(p->right, n * n), -tau, own->stiffness, n, n, NULL, 1);
  symbols_solve(p, n, n);
  const double norm = cblas_dznrm2(n * n, p->right, 1);
  const int squarings = n == 1 || !isfinite(norm) ? 0 : (int)fmax(0, ceil(log2(norm + 1e-300)) + 1);
  add_product(cleared(out, n * n), n == 1 ? cexp(*p->right) : 1, NULL, n, n, NULL, 1);
  for (int term = n == 1 ? 0 : 16; term > 0; --term) {
    const cdouble weight = ldexp(1.0 / term, -squarings);
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &weight, p->right, n, out, n, &ZERO, p->spare, n);
    add_product(memcpy(out, p->spare, sizeof *out * (size_t)(n * n)), 1, NULL, n, n, NULL, 1);
  }
  for (int k = 0; k < squarings; ++k) {
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, n, n, &ONE, out, n, out, n, &ZERO, p->spare, n);
    memcpy(out, p->spare, sizeof *out * (size_t)(n * n));
  }
}

/* The stage slopes solve (B x I + tau A x a) k = -A u, and the step adds tau b k. */
static void runge_kutta_step(symbols *p, const level_symbols *own, const time_level *r, cdouble *out) {
  double tableau[LARGEST_TABLEAU * (LARGEST_TABLEAU + 1)];
  const int n = own->space_rows, s = time_tableau(&r->problem.time, tableau);
  if (s == 0) {
    exponential(p, own, r->tau, out);
    return;
  }
  add_product(cleared(p->matrix, n * s * n * s), 1, own->mass, n, n, NULL, s);
  add_product(p->matrix, r->tau, own->stiffness, n, n, tableau, s);
  for (int k = 0; k < n * s * n; ++k) {
    p->right[k] = -r->tau * own->stiffness[k / n / s * n + k % n];
  }
  solve_step(p, own, s, 1, r->tau, n);
  add_product(cleared(out, n * n), 1, NULL, n, n, NULL, 1);
  for (int k = 0; k < n * s * n; ++k) {
    out[k / n / s * n + k % n] += tableau[s * s + k / n % s] * p->right[k];
  }
}

/* Term 0 or 1 of the series of K. */
static void system_term(const level_symbols *own, const time_rule *rule, int term, double weight, cdouble *out) {
  const int n = own->space_rows, s = rule->stages;
  double a[STAGE_ENTRIES], b[STAGE_ENTRIES];
  time_term(rule, term, a, b);
  add_product(cleared(out, n * s * n * s), weight, own->mass, n, n, a, s);
  add_product(out, weight, own->stiffness, n, n, b, s);
}

/* A smoother acts on each eigenvalue of the stages' matrix by itself. Those are in the lanes from 2 on. */
static void gather_sweep(symbols *p, int level, int index, const time_pairs *pairs, cdouble *out) {
  level_symbols *own = &p->levels[level];
  const plan *own_plan = &p->plans[level];
  const int n = own->space_rows, s = p->hierarchy->stages;
  cleared(out, n * s * n * s);
  for (int stage = 0; stage < s; ++stage) {
    if (own->blocks.single.plan) {
      block_load_lane(own_plan, &own->blocks, 2 + stage);
    }
    matrix_to_dense(&own_plan->matrices[own_plan->sweep_matrices[index]], own->blocks.values, 2 + stage, p->spare);
    for (int k = 0; k < n * s * n * s; ++k) {
      const int row = k / (n * s), column = k % (n * s);
      out[k] += pairs->projectors[stage][row % s * s + column % s] * p->spare[row / s * n + column / s];
    }
  }
}

static void fill(symbols *p, int level, point_operator what, int index, const time_pairs *pairs,
                 const time_symbol *out) {
  const hierarchy *l = p->hierarchy;
  const level_symbols *own = &p->levels[level];
  const time_rule *rule = &l->levels[level].method.time;
  const int s = l->stages, n = out->rows;
  double stages[STAGE_ENTRIES];
  if (what == STEP && !l->space_time) {
    runge_kutta_step(p, own, &l->levels[level], out->values);
  } else if (what == STEP || what == SOLVE) {
    system_term(own, rule, 0, 1, p->matrix);
    system_term(own, rule, 1, what == STEP ? -1 : 0, p->right);
    add_product(p->right, what == SOLVE, NULL, n, n, NULL, 1);
    solve_step(p, own, s, 1 / rule->tau, 1, n);
    memcpy(out->values, p->right, sizeof *p->right * (size_t)(n * n));
  } else if (what == SWEEP) {
    gather_sweep(p, level, index, pairs, out->values);
  } else if (what > SWEEP) {
    hierarchy_transfer(l, index, what == RESTRICT, stages);
    add_product(cleared(out->values, n * out->columns),
                l->coarsens ? p->plans[level].matrices[1 + (what == PROLONG)].scale : 1,
                l->coarsens ? own->transfers[what == PROLONG] : NULL, n / s, out->columns / s, stages, s);
  } else {
    system_term(own, rule, what == EARLIER_STEP, 1, out->values);
  }
}

/* Lane 0 has the mass alone, and lane 1 the stiffness. */
static void evaluate_space(symbols *p, int level, const point *where, const time_pairs *pairs) {
  const hierarchy *l = p->hierarchy;
  level_symbols *own = &p->levels[level];
  const time_level *r = &l->levels[level];
  const size_t bytes = sizeof(cdouble) * (size_t)(own->space_rows * own->space_rows);
  if (!p->plans) {
    *own->mass = 1;
    *own->stiffness = -CMPLX(where->at[0], where->at[1]) / l->levels[0].tau;
    return;
  }
  if (!own->blocks.values) {
    memcpy(own->mass, p->levels[0].mass, bytes);
    memcpy(own->stiffness, p->levels[0].stiffness, bytes);
    return;
  }
  sama_waves at;
  for (int axis = 0; axis < 3; ++axis) {
    const int width = l->levels[0].method.period[axis] / r->method.period[axis];
    lanes_fill(&at.half[axis], half_wave(where->at[axis] * width));
  }
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    lanes_set(&at.a, lane, lane < 2 || !l->smooths ? lane == 0 : pairs->a[min_int(lane - 2, l->stages - 1)]);
    lanes_set(&at.b, lane, lane > 0);
  }
  const plan *own_plan = &p->plans[level];
  own->blocks.wanted_lanes = 2 + l->stages;
  block_evaluate(own_plan, &at, &own->blocks);
  matrix_to_dense(own_plan->matrices, own->blocks.values, 0, own->mass);
  matrix_to_dense(own_plan->matrices, own->blocks.values, 1, own->stiffness);
  for (int k = 0; (own_plan->flags & PLAN_COARSENED) && k < 2; ++k) {
    matrix_to_dense(&own_plan->matrices[1 + k], own->blocks.values, 0, own->transfers[k]);
  }
}

bool symbols_evaluate(symbols *p, const point *where) {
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
    for (int what = STEP; what <= PROLONG; ++what) {
      for (int index = 0; index < p->levels[level].counts[what]; ++index) {
        const time_symbol *own = &p->levels[level].symbols[what][index];
        if (own->values) {
          fill(p, level, (point_operator)what, index, &pairs, own);
        }
        for (int k = 0; own->values && k < own->rows * own->columns; ++k) {
          total += norm2(own->values[k]);
        }
      }
    }
  }
  return isfinite(total);
}
