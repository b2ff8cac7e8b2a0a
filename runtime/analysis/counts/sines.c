#include "analysis/counts/sines.h"

#include "analysis/counts/modes.h"
#include "analysis/harmonics/compile.h"
#include "method/properties.h"

#include <string.h>

static sama_status make_plan(plan *p, const method *m, const sine_level *levels, report *trouble) {
  int pairs[MOST_LEVELS]; /* a plan counts complex numbers */
  for (int level = 0; level < m->level_count; ++level) {
    pairs[level] = levels ? levels[level].count / 2 + 1 : 1;
  }
  return plan_make_on_grid(p, m, PLAN_PRECONDITIONER, 0, 0, pairs, trouble);
}

bool sines_serve(const method *m, const layout *l) {
  bool serves = m->kernel->real && m->time.steps == 1 && m->time.stages == 1 && !layout_is_periodic(l);
  plan p = {0};
  report unused;
  serves = serves && make_plan(&p, m, NULL, &unused) == SAMA_OK;
  for (const symbol_matrix *matrix = p.matrices; serves && matrix < p.matrices + p.matrix_count; ++matrix) {
    const sama_operator *op = matrix->op;
    for (int axis = 0; serves && axis < m->kernel->dim && axis < 3; ++axis) {
      const int cells = l->cells[matrix->level][axis];
      serves = op->columns->count == 1 && operator_is_even(op, matrix->c, m->time.shift, axis) && cells > 1 &&
               op->rows->unknowns->position[axis] == 0 && op->columns->unknowns->position[axis] == 0 &&
               (matrix->fold == FOLD_NONE ||
                cells == l->cells[matrix->level + 1][axis] * m->levels[matrix->level].shape->coarsen[axis]);
    }
  }
  plan_free(&p);
  return serves;
}

double sines_bytes(const method *m, const layout *l) {
  double bytes = 0;
  for (int level = 0; level < l->level_count; ++level) {
    bytes +=
        sizeof(double) * (12.0 + level_sweeps(&m->levels[level])) * layout_stored_cells(m->problem, l, level, false);
  }
  return bytes;
}

/* The last wave number along an axis, beside those along the later ones. An axis that the problem lacks has just 1. */
static int last_of(const sine_space *s, const sine_level *level, int axis, const int k[3]) {
  return axis < 2 && s->exchanges[axis] ? k[axis + 1] : max_int(1, level->cells[axis] - 1);
}

/* From {0, 1, 1} through all modes in turn; false after the last. */
static bool advance(const sine_space *s, const sine_level *level, int k[3]) {
  for (int axis = 0; axis < 3; k[axis++] = 1) {
    if (k[axis] < last_of(s, level, axis, k)) {
      ++k[axis];
      return true;
    }
  }
  return false;
}

static void number_modes(sine_space *s, sine_level *level) {
  level->starts = TAKE(&s->memory, int, (level->cells[1] + 1) * (level->cells[2] + 1));
  for (int k[3] = {0, 1, 1}; level->starts && advance(s, level, k); level->count += k[0]) {
    level->starts[k[2] * (level->cells[1] + 1) + k[1]] = level->count;
    k[0] = last_of(s, level, 0, k);
  }
}

static double root_of_copies(const sine_space *s, const int k[3]) {
  static const double roots[] = {0, 1, M_SQRT2, 1.7320508075688772, 2, 0, 2.449489742783178};
  return roots[modes_copies(k, s->exchanges)];
}

/* The factor with which the next level sees a mode as *parent. */
static double find_parent(const sine_space *s, const sine_level *coarse, const int k[3], int *parent) {
  int own[3] = {1, 1, 1};
  double sign = 1;
  for (int axis = 0; axis < s->plan.method->kernel->dim && axis < 3; ++axis) {
    const int cells = coarse->cells[axis], wave = k[axis] < 2 * cells ? k[axis] : k[axis] % (2 * cells);
    own[axis] = wave > cells ? 2 * cells - wave : wave;
    sign *= wave == 0 || wave == cells ? 0 : wave > cells ? -1 : 1;
  }
  for (int pass = 0; pass < 3; ++pass) {
    const int axis = pass % 2, low = min_int(own[axis], own[axis + 1]), high = max_int(own[axis], own[axis + 1]);
    own[axis] = s->exchanges[axis] ? low : own[axis];
    own[axis + 1] = s->exchanges[axis] ? high : own[axis + 1];
  }
  *parent = sign == 0 ? 0 : coarse->starts[own[2] * (coarse->cells[1] + 1) + own[1]] + own[0] - 1;
  return sign == 0 ? 0 : sign * root_of_copies(s, k) / root_of_copies(s, own);
}

/* The symbols of one level at the `count` modes from `first` on. */
static void evaluate(sine_space *s, int level, const sama_waves *at, const double *folds, int first, int count) {
  for (int index = 0; index < s->plan.matrix_count; ++index) {
    const symbol_matrix *matrix = &s->plan.matrices[index];
    if (matrix->level != level || (matrix->constant && first > 0)) {
      continue;
    }
    sama_lanes slot = {{0}, {0}};
    matrix->summed ? ON_LANES(sum_symbol)(matrix, at, &slot) : matrix->op->symbol(matrix->c, at, &slot);
    const double scale = matrix->fold == FOLD_COLUMNS ? 1.0 / volume(s->plan.method->levels[level].shape->coarsen) : 1;
    for (int lane = 0; lane < count; ++lane) {
      s->symbols[index][first + lane] = matrix->fold != FOLD_NONE ? scale * folds[lane] * slot.re[lane]
                                        : matrix->inverse         ? 1 / slot.re[lane]
                                                                  : slot.re[lane];
    }
  }
}

static void evaluate_level(sine_space *s, int index, cdouble *halves[3]) {
  const sine_level *level = &s->levels[index];
  const method *m = s->plan.method;
  double a[STAGE_ENTRIES], b[STAGE_ENTRIES], folds[SAMA_LANES] = {0};
  sama_waves at = {0};
  time_term(&m->time, 0, a, b);
  lanes_fill(&at.a, a[0]);
  lanes_fill(&at.b, b[0]);
  for (int axis = 0; axis < 3; ++axis) {
    for (int k = 0; k <= level->cells[axis]; ++k) {
      halves[axis][k] = half_wave(axis < m->kernel->dim ? M_PI * k / level->cells[axis] : 0);
    }
  }
  for (int k[3] = {0, 1, 1}, mode = 0; advance(s, level, k); ++mode) {
    const int lane = mode % SAMA_LANES;
    for (int axis = 0; axis < 3; ++axis) {
      lanes_set(&at.half[axis], lane, halves[axis][k[axis]]);
    }
    folds[lane] = level->parents ? find_parent(s, level + 1, k, &level->parents[mode]) : 0;
    if (lane + 1 == SAMA_LANES || mode + 1 == level->count) {
      evaluate(s, index, &at, folds, mode - lane, lane + 1);
    }
  }
}

static void multiply(void *context, const applied_product *order, const cdouble *in, const cdouble *base,
                     cdouble *out) {
  const sine_space *s = context;
  const symbol_matrix *matrix = &s->plan.matrices[order->matrix];
  const sine_level *level = &s->levels[matrix->level];
  const double *symbols = s->symbols[order->matrix], *x = (const double *)in, *y = (const double *)base;
  const double weight = order->weight;
  double *z = (double *)out;
  const int *parents = level->parents, count = level->count;
  if (matrix->fold == FOLD_NONE) {
    ON_LANES(multiply_real_diagonal)
    (2 * matrix->rows, matrix->constant ? NULL : symbols, x, y, matrix->constant ? weight * *symbols : weight, z);
    return;
  }
  for (int k = matrix->fold == FOLD_ROWS ? 0 : count; k < 2 * matrix->rows; ++k) {
    z[k] = y ? y[k] : 0;
  }
  for (int k = 0; matrix->fold == FOLD_ROWS && k < count; ++k) {
    z[parents[k]] += weight * symbols[k] * x[k];
  }
  for (int k = 0; matrix->fold == FOLD_COLUMNS && k < count; ++k) {
    z[k] = (y ? y[k] : 0) + weight * symbols[k] * x[parents[k]];
  }
}

static void take_symbols(sine_space *s) {
  s->symbols = TAKE(&s->memory, double *, s->plan.matrix_count);
  for (int index = 0; s->symbols && index < s->plan.matrix_count; ++index) {
    symbol_matrix *matrix = &s->plan.matrices[index], one_mode = *matrix;
    const int single[3] = {1, 1, 1};
    s->memory.failed = s->memory.failed || !matrix_arrange(&one_mode, single, single, 0, &s->memory);
    one_mode.rows = matrix->rows;
    one_mode.columns = matrix->columns;
    one_mode.constant = one_mode.constant && matrix->fold == FOLD_NONE;
    *matrix = one_mode;
    s->symbols[index] = TAKE(&s->memory, double, matrix->constant ? SAMA_LANES : s->levels[matrix->level].count + 2);
  }
}

sama_status sines_start(sine_space *s, const method *m, const layout *l, bool merged, report *trouble) {
  *s = (sine_space){.exchanges = {merged && modes_exchange(m, 0), merged && modes_exchange(m, 1)}};
  for (int index = 0; index < l->level_count; ++index) {
    sine_level *level = &s->levels[index];
    memcpy(level->cells, l->cells[index], sizeof level->cells);
    number_modes(s, level);
    level->parents = index + 1 < l->level_count ? TAKE(&s->memory, int, level->count) : NULL;
  }
  const sama_status status = make_plan(&s->plan, m, s->levels, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  take_symbols(s);
  applied_work_start(&s->work, &s->plan, NULL, &s->memory);
  s->work.multiply = multiply;
  s->work.context = s;
  cdouble *halves[3];
  for (int axis = 0; axis < 3; ++axis) {
    halves[axis] = TAKE(&s->memory, cdouble, l->cells[0][axis] + 1);
  }
  for (int index = 0; !s->memory.failed && index < l->level_count; ++index) {
    evaluate_level(s, index, halves);
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void sines_finish(sine_space *s) {
  plan_free(&s->plan);
  pool_free(&s->memory);
}

static void apply(void *context, const double *in, double *out) {
  const sine_space *s = context;
  applied_run(&s->work, &s->plan.product, NULL, (const cdouble *)in, (cdouble *)out);
}

static void precondition(void *context, const double *in, double *out) {
  const sine_space *s = context;
  applied_run(&s->work, &s->plan.whole, NULL, (const cdouble *)in, (cdouble *)out);
}

/* Random signs stand for the mean over all noise. */
static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const sine_space *s = context;
  const sine_level *level = s->levels;
  out[2 * s->plan.rows - 2] = out[2 * s->plan.rows - 1] = 0;
  for (int k[3] = {0, 1, 1}, mode = 0; advance(s, level, k); ++mode) {
    double of_constant = constant;
    for (int axis = 0; of_constant != 0 && axis < s->plan.method->kernel->dim && axis < 3; ++axis) {
      of_constant *= k[axis] % 2 ? sqrt(2.0 / level->cells[axis]) / tan(M_PI_2 * k[axis] / level->cells[axis]) : 0;
    }
    out[mode] = root_of_copies(s, k) * (of_constant + copysign(noise, uniform(seed, (uint64_t)mode) - 0.5));
  }
}

iteration_space sines_space(sine_space *s) {
  return (iteration_space){{2 * s->plan.rows, false, apply, precondition, s}, fill, true};
}
