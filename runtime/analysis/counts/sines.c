#include "analysis/counts/sines.h"

#include "analysis/counts/modes.h"
#include "analysis/harmonics/compile.h"
#include "method/properties.h"

#include <stdlib.h>
#include <string.h>

/* A plan counts complex numbers, which hold two real modes. Without a space it has one on each level. */
static sama_status make_plan(plan *p, const method *m, const sine_space *s, report *trouble) {
  int rows[MOST_LEVELS];
  for (int level = 0; level < m->level_count; ++level) {
    rows[level] = !s ? 1 : s->even ? (s->levels[level].count + 1) / 2 : s->levels[level].count;
  }
  return plan_make_on_grid(p, m, PLAN_PRECONDITIONER, 0, 0, rows, trouble);
}

/* *even says whether the smoothers are. */
static bool serves(const method *m, const layout *l, bool *even) {
  bool holds = m->kernel->real && m->time.steps == 1 && m->time.stages == 1 && !layout_is_periodic(l);
  plan p = {0};
  report unused;
  holds = *even = holds && make_plan(&p, m, NULL, &unused) == SAMA_OK;
  for (const symbol_matrix *matrix = p.matrices; holds && matrix < p.matrices + p.matrix_count; ++matrix) {
    const sama_operator *op = matrix->op;
    const sama_level *shape = m->levels[matrix->level].shape;
    const bool smooths = matrix->fold == FOLD_NONE && op != shape->system && op != method_operator(m);
    holds = op->rows->count * op->columns->count * volume(op->period) == 1;
    for (int axis = 0; holds && axis < m->kernel->dim && axis < 3; ++axis) {
      const int cells = l->cells[matrix->level][axis];
      const bool own = operator_is_even(op, matrix->c, m->time.shift, axis);
      *even = *even && own;
      holds = (own || smooths) && cells > 1 && op->rows->unknowns->position[axis] == 0 &&
              op->columns->unknowns->position[axis] == 0 &&
              (matrix->fold == FOLD_NONE || cells == l->cells[matrix->level + 1][axis] * shape->coarsen[axis]);
    }
  }
  plan_free(&p);
  return holds && (*even || method_is_self_adjoint(m, &unused));
}

bool sines_serve(const method *m, const layout *l) { return serves(m, l, &(bool){false}); }

double sines_bytes(const method *m, const layout *l) {
  double bytes = 0;
  for (int level = 0; level < l->level_count; ++level) {
    bytes +=
        sizeof(cdouble) * (12.0 + level_sweeps(&m->levels[level])) * layout_stored_cells(m->problem, l, level, false);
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

/* The wave number on a grid of so many cells that a finer one's falls on: negative if its sine is reversed there. */
static int folded(int k, int cells) {
  const int wave = k < 2 * cells ? k : k % (2 * cells);
  return wave == cells ? 0 : wave > cells ? wave - 2 * cells : wave;
}

/* After those of the next level, if it has `parents` there. */
static void find_waves(sine_space *s, sine_level *level) {
  for (int axis = 0; axis < 3; ++axis) {
    level->halves[axis] = TAKE(&s->memory, cdouble, level->cells[axis] + 1);
    for (int k = 1; !s->memory.failed && k <= level->cells[axis]; ++k) {
      const int wave = level->parents && level->cells[axis] > 1 ? folded(k, level[1].cells[axis]) : 0;
      const double sign = wave ? wave * cimag(level[1].halves[axis][abs(wave)])
                               : uniform((uint64_t)level->cells[axis], (uint64_t)k) - 0.5;
      level->halves[axis][k] = half_wave(level->cells[axis] > 1 ? copysign(M_PI * k / level->cells[axis], sign) : 0);
    }
  }
}

/* The factor with which the next level sees a mode as *parent. */
static double find_parent(const sine_space *s, const sine_level *coarse, const int k[3], int *parent) {
  int own[3] = {1, 1, 1};
  double sign = 1;
  for (int axis = 0; axis < s->plan.method->kernel->dim && axis < 3; ++axis) {
    const int wave = folded(k[axis], coarse->cells[axis]);
    own[axis] = abs(wave);
    sign *= (wave > 0) - (wave < 0);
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
      const cdouble value = lanes_get(&slot, lane);
      if (matrix->fold != FOLD_NONE) {
        s->symbols[index][first + lane] = scale * folds[lane] * creal(value);
      } else if (s->even) {
        s->symbols[index][first + lane] = matrix->inverse ? 1 / creal(value) : creal(value);
      } else {
        ((cdouble *)s->symbols[index])[first + lane] = matrix->inverse ? conj(value) / norm2(value) : value;
      }
    }
  }
}

static void evaluate_level(sine_space *s, int index) {
  const sine_level *level = &s->levels[index];
  const method *m = s->plan.method;
  double a[STAGE_ENTRIES], b[STAGE_ENTRIES], folds[SAMA_LANES] = {0};
  sama_waves at = {0};
  time_term(&m->time, 0, a, b);
  lanes_fill(&at.a, a[0]);
  lanes_fill(&at.b, b[0]);
  for (int k[3] = {0, 1, 1}, mode = 0; advance(s, level, k); ++mode) {
    const int lane = mode % SAMA_LANES;
    for (int axis = 0; axis < 3; ++axis) {
      lanes_set(&at.half[axis], lane, level->halves[axis][k[axis]]);
    }
    folds[lane] = level->parents ? find_parent(s, level + 1, k, &level->parents[mode]) : 0;
    if (lane + 1 == SAMA_LANES || mode + 1 == level->count) {
      evaluate(s, index, &at, folds, mode - lane, lane + 1);
    }
  }
}

static inline void transfer(const sine_level *level, bool restricts, ptrdiff_t width, double weight,
                            const double *symbols, const double *x, const double *base, double *out) {
  for (ptrdiff_t k = 0; k < level->count; ++k) {
    const ptrdiff_t fine = k * width, coarse = level->parents[k] * width;
    const double factor = weight * symbols[k];
    for (ptrdiff_t part = 0; part < width; ++part) {
      if (restricts) {
        out[coarse + part] += factor * x[fine + part];
      } else {
        out[fine + part] = (base ? base[fine + part] : 0) + factor * x[coarse + part];
      }
    }
  }
}

static void multiply(void *context, const applied_product *order, const cdouble *in, const cdouble *base,
                     cdouble *out) {
  const sine_space *s = context;
  const symbol_matrix *matrix = &s->plan.matrices[order->matrix];
  const sine_level *level = &s->levels[matrix->level];
  const double *symbols = s->symbols[order->matrix], *x = (const double *)in, *y = (const double *)base;
  const bool restricts = matrix->fold == FOLD_ROWS;
  double *z = (double *)out;
  if (matrix->constant || (matrix->fold == FOLD_NONE && s->even)) {
    ON_LANES(multiply_real_diagonal)
    (2 * matrix->rows, matrix->constant ? NULL : symbols, x, y, order->weight * (matrix->constant ? *symbols : 1), z);
  } else if (matrix->fold == FOLD_NONE) {
    ON_LANES(multiply_diagonal)(matrix->rows, (const cdouble *)symbols, in, base, order->weight, out);
  } else {
    for (int k = restricts ? 0 : matrix->rows - 1; k < matrix->rows; ++k) { /* the last may hold a spare 0 */
      out[k] = base ? base[k] : 0;
    }
    s->even ? transfer(level, restricts, 1, order->weight, symbols, x, y, z)
            : transfer(level, restricts, 2, order->weight, symbols, x, y, z);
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
    s->symbols[index] =
        TAKE(&s->memory, double,
             matrix->constant ? 2 * SAMA_LANES
                              : (s->levels[matrix->level].count + 1) * (s->even || matrix->fold != FOLD_NONE ? 1 : 2));
  }
}

sama_status sines_start(sine_space *s, const method *m, const layout *l, bool merged, report *trouble) {
  *s = (sine_space){.exchanges = {merged && modes_exchange(m, 0), merged && modes_exchange(m, 1)}};
  serves(m, l, &s->even);
  for (int index = l->level_count - 1; index >= 0; --index) {
    sine_level *level = &s->levels[index];
    memcpy(level->cells, l->cells[index], sizeof level->cells);
    number_modes(s, level);
    level->parents = index + 1 < l->level_count ? TAKE(&s->memory, int, level->count) : NULL;
    find_waves(s, level);
  }
  const sama_status status = make_plan(&s->plan, m, s, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  take_symbols(s);
  applied_work_start(&s->work, &s->plan, NULL, &s->memory);
  s->work.multiply = multiply;
  s->work.context = s;
  for (int index = 0; !s->memory.failed && index < l->level_count; ++index) {
    evaluate_level(s, index);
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

/* Random signs or phases stand for the mean over all noise. */
static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const sine_space *s = context;
  const sine_level *level = s->levels;
  out[2 * s->plan.rows - 2] = out[2 * s->plan.rows - 1] = 0;
  for (int k[3] = {0, 1, 1}, mode = 0; advance(s, level, k); ++mode) {
    double of_constant = constant;
    for (int axis = 0; of_constant != 0 && axis < s->plan.method->kernel->dim && axis < 3; ++axis) {
      of_constant *= k[axis] % 2 ? sqrt(2.0 / level->cells[axis]) / tan(M_PI_2 * k[axis] / level->cells[axis]) : 0;
    }
    const double root = root_of_copies(s, k);
    const cdouble own = CMPLX(uniform(seed, (uint64_t)mode) - 0.5, s->even ? 0 : uniform(~seed, (uint64_t)mode) - 0.5);
    if (s->even) {
      out[mode] = root * (of_constant + copysign(noise, creal(own)));
    } else {
      ((cdouble *)out)[mode] = root * (of_constant + noise * own / sqrt(norm2(own) + 1e-300));
    }
  }
}

iteration_space sines_space(sine_space *s) {
  return (iteration_space){{2 * s->plan.rows, false, apply, precondition, s}, fill, true};
}
