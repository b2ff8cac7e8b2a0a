/* The plan of a V-cycle runs twice on a few modes of every level at once, with the transfers cut: on r = 1 and e = 0,
 * which gives D and F, and on r = 0 and e = 1, which gives G. No symbol is kept for longer. */
#include "analysis/counts/sine_symbols.h"

#include "analysis/harmonics/applied.h"
#include "analysis/harmonics/compile.h"
#include "method/properties.h"

#include <string.h>

enum { CHUNK = 512 /* modes of a level */ };

typedef struct expansion {
  method single_visits;
  plan plan;
  sine_level *levels;
  int width; /* the doubles of a mode */
  int first; /* of the modes at hand */
  bool of_residual;
  double (*symbols)[2 * CHUNK]; /* for each of the plan's matrices; those of transfers are real */
  sama_waves *waves;            /* of one level's modes at hand */
  double *folds;                /* the factors with which the next level sees those */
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

/* Those of the modes at hand, with their parents. `k` has the wave numbers of the mode before them. */
static void find_waves(const expansion *e, int index, int k[3]) {
  const sine_level *level = &e->levels[index];
  const sine_modes *modes = &level->modes;
  const int count = modes_at_hand(e, index);
  for (int mode = 0; mode < count && sine_modes_advance(modes, k);) {
    const int length = min_int(count - mode, sine_modes_last(modes, 0, k) - k[0] + 1);
    if (level->parents) {
      sine_modes_parents(modes, &level[1].modes, k, length, level->parents + e->first + mode, e->folds + mode);
    }
    const cdouble *x = modes->halves[0] + k[0], y = modes->halves[1][k[1]], z = modes->halves[2][k[2]];
    for (const int end = mode + length; mode < end; ++mode) {
      sama_lanes *half = e->waves[(unsigned)mode / SAMA_LANES].half;
      lanes_set(&half[0], mode % SAMA_LANES, *x++);
      lanes_set(&half[1], mode % SAMA_LANES, y);
      lanes_set(&half[2], mode % SAMA_LANES, z);
    }
    k[0] += length - 1;
  }
}

static void keep_symbol(const expansion *e, const symbol_matrix *matrix, const sama_lanes *slot, ptrdiff_t at) {
  double *out = e->symbols[matrix - e->plan.matrices] + at * (matrix->fold == FOLD_NONE ? e->width : 1);
  if (matrix->fold != FOLD_NONE) {
    const int *coarsen = e->plan.method->levels[matrix->level].shape->coarsen;
    const double scale = matrix->fold == FOLD_COLUMNS ? 1.0 / volume(coarsen) : 1;
#pragma omp simd
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      out[lane] = scale * e->folds[at + lane] * slot->re[lane];
    }
  } else if (e->width == 2) {
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      const cdouble value = lanes_get(slot, lane);
      ((cdouble *)out)[lane] = matrix->inverse ? conj(value) * (1 / norm2(value)) : value;
    }
  } else if (matrix->inverse) {
#pragma omp simd
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      out[lane] = 1 / slot->re[lane];
    }
  } else {
    memcpy(out, slot->re, sizeof slot->re);
  }
}

static void evaluate_matrix(const expansion *e, const symbol_matrix *matrix) {
  const method *m = e->plan.method;
  const sama_operator *system = matrix->level == 0 ? method_operator(m) : m->levels[matrix->level].shape->system;
  const bool is_system = matrix->op == system && !matrix->inverse;
  const int count = matrix->constant && e->first > 0 && !is_system ? 0 : modes_at_hand(e, matrix->level);
  for (int at = 0; at < count; at += SAMA_LANES) {
    const sama_waves *waves = &e->waves[at / SAMA_LANES];
    sama_lanes slot;
    lanes_fill(&slot, 0);
    matrix->summed ? ON_LANES(sum_symbol)(matrix, waves, &slot) : matrix->op->symbol(matrix->c, waves, &slot);
    if (is_system) {
      memcpy(e->levels[matrix->level].system + e->first + at, slot.re, sizeof slot.re);
    }
    keep_symbol(e, matrix, &slot, at);
  }
}

static void evaluate_level(const expansion *e, int level, int k[3]) {
  if (modes_at_hand(e, level) == 0) {
    return;
  }
  find_waves(e, level, k);
  for (const symbol_matrix *matrix = e->plan.matrices; matrix < e->plan.matrices + e->plan.matrix_count; ++matrix) {
    if (matrix->level == level) {
      evaluate_matrix(e, matrix);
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
    if (e->of_residual && width == 1) {
      ON_LANES(multiply_real_diagonal)((int)count, symbols, x, NULL, order->weight, kept);
    }
    for (ptrdiff_t k = 0; e->of_residual && width == 2 && k < 2 * count; ++k) {
      kept[k] = order->weight * symbols[k / 2] * x[k];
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
  time_term(&m->time, 0, a, b);
  for (int batch = 0; batch < CHUNK / SAMA_LANES; ++batch) {
    lanes_fill(&e->waves[batch].a, a[0]);
    lanes_fill(&e->waves[batch].b, b[0]);
  }
  for (int level = 0; level < m->level_count; ++level) {
    memcpy(wave_numbers[level], (const int[]){0, 1, 1}, sizeof *wave_numbers);
  }
  for (e->first = 0; e->first < e->levels->modes.count; e->first += CHUNK) {
    for (int level = 0; level < m->level_count; ++level) {
      evaluate_level(e, level, wave_numbers[level]);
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
    e.waves = TAKE(&scratch, sama_waves, CHUNK / SAMA_LANES);
    e.folds = TAKE(&scratch, double, CHUNK);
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
