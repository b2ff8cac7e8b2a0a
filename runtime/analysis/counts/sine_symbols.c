/* The plan of a V-cycle runs twice on a few modes of every level at once, with the transfers cut: on r = 1 and e = 0,
 * which gives D and F, and on r = 0 and e = 1, which gives G. No symbol is kept for longer. */
#include "analysis/counts/sine_symbols.h"

#include "analysis/harmonics/applied.h"
#include "analysis/harmonics/compile.h"
#include "method/properties.h"

#include <string.h>

enum { CHUNK = 256 /* modes of a level */ };

typedef struct expansion {
  method single_visits;
  plan plan;
  sine_level *levels;
  int width; /* the doubles of a mode */
  int first; /* of the modes at hand */
  bool of_residual;
  double (*symbols)[2 * CHUNK]; /* for each of the plan's matrices; those of transfers are real */
} expansion;

/* A plan counts complex numbers, which hold two real modes. */
static bool make_plan(expansion *e, const method *m, int rows) {
  int copies[MOST_LEVELS];
  for (int level = 0; level < m->level_count; ++level) {
    copies[level] = rows;
  }
  e->single_visits = *m;
  e->single_visits.cycle.kind = m->cycle.kind == CYCLE_ADDITIVE ? CYCLE_ADDITIVE : CYCLE_V;
  return plan_make_on_grid(&e->plan, &e->single_visits, PLAN_PRECONDITIONER, 0, 0, copies, &(report){""}) == SAMA_OK;
}

bool sine_symbols_exist(const method *m, const layout *l, bool *even) {
  bool holds = m->kernel->real && m->time.steps == 1 && m->time.stages == 1 && !layout_is_periodic(l);
  for (int level = 0; level < method_smoothed(m); ++level) { /* else the plan may lack a system */
    holds = holds && level_sweeps(&m->levels[level]) > 0;
  }
  expansion e = {0};
  holds = *even = holds && make_plan(&e, m, 1);
  for (const symbol_matrix *matrix = e.plan.matrices; holds && matrix < e.plan.matrices + e.plan.matrix_count;
       ++matrix) {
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
  plan_free(&e.plan);
  return holds;
}

static int modes_at_hand(const expansion *e, int level) {
  return max_int(0, min_int(CHUNK, e->levels[level].modes.count - e->first));
}

/* The symbols of one level at the modes at hand from `at` on. */
static void evaluate_lanes(const expansion *e, int level, const sama_waves *waves, const double *folds, ptrdiff_t at) {
  const method *m = e->plan.method;
  const sama_operator *system = level == 0 ? method_operator(m) : m->levels[level].shape->system;
  for (int index = 0; index < e->plan.matrix_count; ++index) {
    const symbol_matrix *matrix = &e->plan.matrices[index];
    const bool is_system = matrix->op == system && !matrix->inverse;
    if (matrix->level != level || (matrix->constant && e->first > 0 && !is_system)) {
      continue;
    }
    sama_lanes slot;
    lanes_fill(&slot, 0);
    matrix->summed ? ON_LANES(sum_symbol)(matrix, waves, &slot) : matrix->op->symbol(matrix->c, waves, &slot);
    if (is_system) {
      memcpy(e->levels[level].system + e->first + at, slot.re, sizeof slot.re);
    }
    const double scale = matrix->fold == FOLD_COLUMNS ? 1.0 / volume(m->levels[level].shape->coarsen) : 1;
    double *out = e->symbols[index];
    for (int lane = 0; matrix->fold != FOLD_NONE && lane < SAMA_LANES; ++lane) {
      out[at + lane] = scale * folds[lane] * slot.re[lane];
    }
    for (int lane = 0; matrix->fold == FOLD_NONE && e->width == 1 && lane < SAMA_LANES; ++lane) {
      out[at + lane] = matrix->inverse ? 1 / slot.re[lane] : slot.re[lane];
    }
    for (int lane = 0; matrix->fold == FOLD_NONE && e->width == 2 && lane < SAMA_LANES; ++lane) {
      const cdouble value = lanes_get(&slot, lane);
      ((cdouble *)out)[at + lane] = matrix->inverse ? conj(value) * (1 / norm2(value)) : value;
    }
  }
}

/* `k` has the wave numbers of the mode before them. */
static void evaluate_modes(const expansion *e, int index, int k[3], sama_waves *waves) {
  const sine_level *level = &e->levels[index];
  const int count = modes_at_hand(e, index);
  double folds[SAMA_LANES] = {0};
  for (int mode = 0; mode < count && sine_modes_advance(&level->modes, k); ++mode) {
    const int lane = mode % SAMA_LANES;
    for (int axis = 0; axis < 3; ++axis) {
      lanes_set(&waves->half[axis], lane, level->modes.halves[axis][k[axis]]);
    }
    folds[lane] =
        level->parents ? sine_modes_parent(&level->modes, &level[1].modes, k, &level->parents[e->first + mode]) : 0;
    if (lane + 1 == SAMA_LANES || mode + 1 == count) {
      evaluate_lanes(e, index, waves, folds, mode - lane);
    }
  }
}

static void fill_modes(const expansion *e, double value, double *x) {
  for (ptrdiff_t k = 0; k < (ptrdiff_t)CHUNK * e->width; k += 2) {
    x[k] = value;
    x[k + 1] = e->width == 1 ? value : 0;
  }
}

static void keep_result(const expansion *e, int level, const double *x) {
  const int count = modes_at_hand(e, level);
  if (count > 0) {
    memcpy((e->of_residual ? e->levels[level].own : e->levels[level].prolonged) + (ptrdiff_t)e->first * e->width, x,
           sizeof *x * (size_t)(count * e->width));
  }
}

static void multiply(void *context, const applied_product *order, const cdouble *in, const cdouble *base,
                     cdouble *out) {
  const expansion *e = context;
  const symbol_matrix *matrix = &e->plan.matrices[order->matrix];
  const ptrdiff_t count = modes_at_hand(e, matrix->level), width = e->width;
  const double *symbols = e->symbols[order->matrix], *x = (const double *)in, *y = (const double *)base;
  double *z = (double *)out;
  if (count == 0) {
    return;
  }
  if (matrix->fold == FOLD_ROWS) {
    double *kept = e->levels[matrix->level].restricted + e->first * width;
    for (ptrdiff_t k = 0; e->of_residual && k < count * width; ++k) {
      kept[k] = order->weight * symbols[width == 1 ? k : k / 2] * x[k];
    }
    fill_modes(e, e->of_residual, z);
  } else if (matrix->fold == FOLD_COLUMNS) {
    keep_result(e, matrix->level + 1, x);
    y ? memmove(z, y, sizeof *z * (size_t)(count * width)) : memset(z, 0, sizeof *z * (size_t)(count * width));
    for (ptrdiff_t k = 0; !e->of_residual && k < count; ++k) {
      z[k * width] += order->weight * symbols[k];
    }
  } else if (width == 1) {
    ON_LANES(multiply_real_diagonal)((int)count, symbols, x, y, order->weight, z);
  } else {
    ON_LANES(multiply_diagonal)((int)count, (const cdouble *)symbols, in, base, order->weight, out);
  }
}

/* Each matrix gets what the sum of its symbol needs, as if it had one mode. */
static void arrange_matrices(plan *p, pool *memory) {
  for (symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    symbol_matrix one_mode = *matrix;
    const int single[3] = {1, 1, 1};
    memory->failed = memory->failed || !matrix_arrange(&one_mode, single, single, 0, memory);
    one_mode.rows = matrix->rows;
    one_mode.columns = matrix->columns;
    one_mode.constant = one_mode.constant && matrix->fold == FOLD_NONE;
    *matrix = one_mode;
  }
}

static void expand(expansion *e, applied_work *work) {
  const method *m = e->plan.method;
  double a[STAGE_ENTRIES], b[STAGE_ENTRIES], in[2 * CHUNK], out[2 * CHUNK];
  int wave_numbers[MOST_LEVELS][3];
  sama_waves waves = {0};
  time_term(&m->time, 0, a, b);
  lanes_fill(&waves.a, a[0]);
  lanes_fill(&waves.b, b[0]);
  for (int level = 0; level < m->level_count; ++level) {
    memcpy(wave_numbers[level], (const int[]){0, 1, 1}, sizeof *wave_numbers);
  }
  for (e->first = 0; e->first < e->levels->modes.count; e->first += CHUNK) {
    for (int level = 0; level < m->level_count; ++level) {
      evaluate_modes(e, level, wave_numbers[level], &waves);
    }
    for (int run = 0; run < 2; ++run) {
      e->of_residual = run == 0;
      fill_modes(e, e->of_residual, in);
      applied_run(work, &e->plan.whole, NULL, (const cdouble *)in, (cdouble *)out);
      keep_result(e, 0, out);
    }
  }
}

void sine_symbols_find(const method *m, bool even, sine_level *levels, pool *memory) {
  expansion e = {.levels = levels, .width = even ? 1 : 2};
  for (int index = 0; index < m->level_count; ++index) {
    sine_level *level = &levels[index];
    const ptrdiff_t count = level->modes.count, size = count * e.width;
    level->parents = index + 1 < m->level_count ? TAKE(memory, int, count) : NULL;
    level->system = vector_take(memory, count);
    level->own = TAKE(memory, double, size);
    level->restricted = TAKE(memory, double, size);
    level->prolonged = TAKE(memory, double, size);
  }
  pool scratch = {0};
  applied_work work = {0};
  scratch.failed = !make_plan(&e, m, CHUNK * e.width / 2);
  if (!scratch.failed) {
    arrange_matrices(&e.plan, &scratch);
    e.symbols = pool_take(&scratch, (size_t)e.plan.matrix_count, sizeof *e.symbols);
    applied_work_start(&work, &e.plan, NULL, &scratch);
    work.multiply = multiply;
    work.context = &e;
  }
  memory->failed = memory->failed || scratch.failed;
  if (!memory->failed) {
    expand(&e, &work);
  }
  plan_free(&e.plan);
  pool_free(&scratch);
}
