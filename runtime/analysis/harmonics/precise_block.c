#include "analysis/harmonics/precise_block.h"

#include "numerics/precise/series.h"

#include <string.h>

enum { APPLIED_PRODUCTS = 100 /* that stand for the columns of a block which is not formed */ };

precise_time precise_time_of(const time_rule *rule, double factor, unsigned seed, pool *memory) {
  const int entries = rule->stages * rule->stages;
  const precise_time time = {rule->stages, rule->terms, rule->steps, TAKE(memory, cdd, rule->terms * entries),
                             TAKE(memory, cdd, rule->terms * entries)};
  const cdd scale = cdd_mul(cdd_of(rule->scale), cdd_of(factor));
  for (int term = 0; !memory->failed && term < rule->terms; ++term) {
    double a[STAGE_ENTRIES], b[STAGE_ENTRIES];
    rule->choice.scheme->family->term(&rule->choice, term, a, b);
    for (int k = 0; k < entries; ++k) {
      time.a[term * entries + k] = cdd_div(cdd_recovered(a[k], seed), scale);
      time.b[term * entries + k] = cdd_recovered(b[k], seed);
    }
  }
  return time;
}

static symbol_null_space null_space_of(const cdd *values, dense_part of, pool *memory) {
  const int n = (of.part ? of.part->row_count : of.matrix->rows) * of.stages;
  cdouble *rounded = TAKE(memory, cdouble, n * n);
  for (int k = 0; rounded && k < n * n; ++k) {
    rounded[k] = cdd_rounded(values[k]);
  }
  of.values = rounded;
  return origin_null_space(&of, memory);
}

void precise_invert_part(cdd *values, dense_part of, bool at_origin, pool *memory) {
  const int n = (of.part ? of.part->row_count : of.matrix->rows) * of.stages;
  const symbol_null_space space = at_origin ? null_space_of(values, of, memory) : (symbol_null_space){0};
  for (int k = 0; space.count > 0 && k < n * n; ++k) {
    values[k] = cdd_add(values[k], cdd_of(space.shift[k]));
  }
  precise_invert(values, n, memory);
  for (int k = 0; space.count > 0 && k < n * n; ++k) {
    values[k] = cdd_add(values[k], cdd_of(-space.excess[k]));
  }
}

static int terms_of(const precise_block *b, const symbol_matrix *matrix) {
  return matrix->op->timed ? b->time.terms : 1;
}

static cdd *term_of(const precise_block *b, int index, const component *part, int term) {
  const size_t first = (size_t)part->first_value * (size_t)terms_of(b, &b->plan->matrices[index]);
  return &b->values[index][(first + (size_t)term * (size_t)(part->row_count * part->column_count)) *
                           (size_t)(b->time.stages * b->time.stages)];
}

/* An inverse keeps K_0^-1, and for the later terms -K_0^-1 K_t. */
static void fill_component(precise_block *b, int index, const component *part, const cdd *symbol) {
  const symbol_matrix *matrix = &b->plan->matrices[index];
  const int s = b->time.stages, n = part->row_count * s, terms = terms_of(b, matrix);
  for (int k = 0; k < (matrix->op->timed ? 2 * terms : 1); ++k) {
    const cdd *stages = matrix->op->timed ? &(k % 2 ? b->time.b : b->time.a)[k / 2 * s * s] : NULL;
    precise_kronecker(term_of(b, index, part, k / 2), cdd_of(1),
                      &symbol[k % 2 * matrix->value_count + part->first_value], part->row_count, part->column_count,
                      stages, s);
  }
  cdd *first = term_of(b, index, part, 0);
  const dense_part of = {matrix, part, s, cabs(cdd_rounded(*b->time.a)), cabs(cdd_rounded(*b->time.b)), NULL};
  if (b->nulls && index == 0 && part->row_count == part->column_count) {
    b->nulls[part - matrix->components] = null_space_of(first, of, b->memory);
  }
  if (matrix->root) {
    precise_cholesky(first, n, b->at_origin ? origin_null_pivot(matrix) : -1);
  }
  if (!matrix->inverse) {
    return;
  }
  precise_invert_part(first, of, b->at_origin && !matrix->constant, b->memory);
  cdd *copy = terms > 1 ? TAKE(b->memory, cdd, n * n) : NULL;
  for (int term = 1; copy && term < terms; ++term) {
    cdd *later = term_of(b, index, part, term);
    memcpy(copy, later, sizeof *copy * (size_t)(n * n));
    precise_multiply(n, n, n, cdd_of(-1), first, copy, memset(later, 0, sizeof *copy * (size_t)(n * n)));
  }
}

bool precise_block_start(precise_block *b, const plan *p, const precise_frequency *at, precise_time time,
                         pool *memory) {
  *b = (precise_block){.plan = p,
                       .time = time,
                       .rows = p->rows * time.stages,
                       .at_origin =
                           (p->flags & PLAN_ORIGIN) && at->theta[0] == 0 && at->theta[1] == 0 && at->theta[2] == 0,
                       .values = TAKE(memory, cdd *, p->matrix_count),
                       .memory = memory};
  b->nulls =
      b->at_origin && origin_is_projected(p) ? TAKE(memory, symbol_null_space, p->matrices->component_count) : NULL;
  for (int index = 0; !memory->failed && index < p->matrix_count; ++index) {
    const symbol_matrix *matrix = &p->matrices[index];
    if (matrix->is_formed) {
      continue;
    }
    const cdd *symbol = precise_symbol(p, matrix, at, memory);
    b->values[index] =
        TAKE(memory, cdd, (size_t)matrix->value_count * (size_t)(terms_of(b, matrix) * time.stages * time.stages));
    for (int k = 0; !memory->failed && k < matrix->component_count; ++k) {
      fill_component(b, index, &matrix->components[k], symbol);
    }
  }
  return !memory->failed;
}

/* Some columns of a series, in each row of the registers. */
typedef struct panel {
  const precise_block *block;
  int width;
  ptrdiff_t length; /* of a row: that of each step in turn */
  cdd *registers, *product;
} panel;

static cdd *row_of(const panel *w, cdd *first, const int *indices, int row) {
  const int s = w->block->time.stages;
  return first + (indices[row / s] * s + row % s) * w->length;
}

/* out += a term of a component times `length` values of each row of `in`. */
static void add_term(const panel *w, const cdd *term, const component *part, ptrdiff_t length, cdd *in, cdd *out) {
  const int s = w->block->time.stages;
  for (int i = 0; i < part->row_count * s; ++i) {
    for (int j = 0; j < part->column_count * s; ++j) {
      cdd_axpy(length, *term++, row_of(w, in, part->columns, j), row_of(w, out, part->rows, i));
    }
  }
}

static void multiply(const panel *w, int index, cdd *source) {
  const precise_block *b = w->block;
  const symbol_matrix *matrix = &b->plan->matrices[index];
  const int terms = terms_of(b, matrix);
  for (const component *part = matrix->components; part < matrix->components + matrix->component_count; ++part) {
    for (int term = 0; term < (matrix->inverse ? 1 : terms); ++term) {
      add_term(w, term_of(b, index, part, term), part, w->length - term * w->width, source,
               w->product + term * w->width);
    }
    for (int m = 1; matrix->inverse && m < b->time.steps; ++m) {
      for (int term = 1; term < terms && term <= m; ++term) {
        add_term(w, term_of(b, index, part, term), part, w->width, w->product + (m - term) * w->width,
                 w->product + m * w->width);
      }
    }
  }
}

static void remove_null_space(const panel *w) {
  const precise_block *b = w->block;
  const symbol_matrix *system = b->plan->matrices;
  for (int index = 0; b->nulls && index < system->component_count; ++index) {
    const symbol_null_space *space = &b->nulls[index];
    for (int k = 0; k < space->count; ++k) {
      const cdouble *unit = &space->units[k * space->rows];
      cdd *shares = memset(w->product, 0, sizeof *shares * (size_t)w->length);
      for (int i = 0; i < space->rows; ++i) {
        cdd_axpy(w->length, cdd_of(conj(unit[i])), row_of(w, w->registers, system->components[index].columns, i),
                 shares);
      }
      for (int i = 0; i < space->rows; ++i) {
        cdd_axpy(w->length, cdd_of(-unit[i]), shares, row_of(w, w->registers, system->components[index].columns, i));
      }
    }
  }
}

/* From the first register to the first register. */
static void run(const panel *w, const routine *r) {
  const plan *p = w->block->plan;
  const ptrdiff_t row = w->length * w->block->time.stages;
  for (const instruction *order = p->instructions + r->first; order < p->instructions + r->end; ++order) {
    const size_t bytes = sizeof(cdd) * (size_t)(order->rows * row);
    cdd *target = w->registers + order->target * row, *source = w->registers + order->source * row;
    if (order->matrix == NO_MATRIX) {
      memcpy(w->product, source, bytes);
    } else {
      memset(w->product, 0, bytes);
      multiply(w, order->matrix, source);
    }
    if (order->base == NO_REGISTER) {
      memset(target, 0, bytes);
    } else {
      memmove(target, w->registers + order->base * row, bytes);
    }
    cdd_axpy(order->rows * row, cdd_recovered(order->weight, 0), w->product, target);
  }
  memmove(w->registers, w->registers + r->result * row, sizeof(cdd) * (size_t)(p->rows * row));
  remove_null_space(w);
}

/* Runs a routine several times over. Without `log_scale` nothing is scaled. */
static cdd *repeat(const precise_block *b, const routine *r, int times, double *log_scale) {
  const int n = b->rows, steps = b->time.steps, panels = (n - 1) / (steps > 1 ? 16 : 32) + 1,
            width = (n - 1) / panels + 1;
  pool scratch = {0};
  const size_t room = (size_t)(b->plan->register_rows * b->time.stages) * (size_t)(width * steps);
  const panel w = {b, width, width * steps, TAKE(&scratch, cdd, room), TAKE(&scratch, cdd, room / 2)};
  cdd *series = TAKE(b->memory, cdd, (size_t)(n * n) * (size_t)steps);
  double *logs = TAKE(&scratch, double, n), top = -INFINITY;
  b->memory->failed = b->memory->failed || scratch.failed;
  for (int first = 0; !b->memory->failed && first < n; first += width) {
    const int count = min_int(width, n - first);
    memset(w.registers, 0, sizeof(cdd) * (size_t)(n * w.length));
    for (int k = 0; k < count; ++k) {
      w.registers[(first + k) * w.length + k] = cdd_of(1);
    }
    for (int k = 0; k < times && isfinite(logs[first]); ++k) {
      run(&w, r);
      logs[first] += log_scale ? precise_normalize(w.registers, (size_t)(n * w.length)) : 0;
    }
    top = fmax(top, logs[first]);
    for (ptrdiff_t k = 0; k < (ptrdiff_t)n * steps; ++k) {
      memcpy(&series[k * n + first], &w.registers[k * width], sizeof *series * (size_t)count);
    }
  }
  for (int first = 0; !b->memory->failed && isfinite(top) && first < n; first += width) {
    const cdd factor = cdd_of(exp2(round((logs[first] - top) / M_LN2)));
    for (ptrdiff_t k = 0; logs[first] != top && k < (ptrdiff_t)n * steps * width; ++k) {
      cdd *entry = &series[k / width * n + first + k % width];
      if (first + k % width < n) {
        *entry = cdd_mul(*entry, factor);
      }
    }
  }
  if (log_scale) {
    *log_scale = top;
  }
  pool_free(&scratch);
  return b->memory->failed ? NULL : series;
}

cdd *precise_block_run(const precise_block *b, const routine *r) { return repeat(b, r, 1, NULL); }

void precise_block_apply(const precise_block *b, int times, double unit, const cdouble *in, cdouble *out) {
  const int n = b->rows, steps = b->time.steps;
  pool scratch = {0};
  const size_t room = (size_t)(b->plan->register_rows * b->time.stages) * (size_t)steps;
  const panel w = {b, 1, steps, TAKE(&scratch, cdd, room), TAKE(&scratch, cdd, room / 2)};
  for (int k = 0; !scratch.failed && k < n * steps; ++k) {
    w.registers[k % n * steps + k / n] = cdd_of(in[k]);
  }
  for (int k = 0; !scratch.failed && k < times; ++k) {
    run(&w, &b->plan->whole);
    for (int entry = 0; unit != 1 && entry < n * steps; ++entry) {
      w.registers[entry] = cdd_div(w.registers[entry], cdd_of(unit));
    }
  }
  for (int k = 0; k < n * steps; ++k) {
    out[k] = scratch.failed ? NAN : cdd_rounded(w.registers[k % n * steps + k / n]);
  }
  pool_free(&scratch);
}

static double work_of_run(const plan *p, int stages, int terms, int steps) {
  double work = 0;
  for (int index = 0; index < p->instruction_count; ++index) {
    const instruction *order = &p->instructions[index];
    const symbol_matrix *matrix = order->matrix == NO_MATRIX ? NULL : &p->matrices[order->matrix];
    work += order->rows + (!matrix ? 0 : (double)matrix->value_count * (matrix->op->timed ? terms * stages : 1));
  }
  return work * (p->applied ? APPLIED_PRODUCTS : p->rows) * stages * stages * steps;
}

static double work_of_squaring(int rows, int steps, int exponent) {
  return pow(rows, 3) * steps * (steps + 1) * log2(exponent);
}

double precise_power_work(const plan *p, const time_rule *rule, int exponent) {
  const double once = work_of_run(p, rule->stages, rule->terms, rule->steps);
  return fmin(once * exponent,
              p->applied ? INFINITY : once + work_of_squaring(p->rows * rule->stages, rule->steps, exponent));
}

cdd *precise_block_power(const precise_block *b, int exponent, double *log_scale) {
  const bool squares = work_of_squaring(b->rows, b->time.steps, exponent) <
                       (exponent - 1) * work_of_run(b->plan, b->time.stages, b->time.terms, b->time.steps);
  cdd *series = repeat(b, &b->plan->whole, squares ? 1 : exponent, log_scale);
  if (series && squares && isfinite(*log_scale)) {
    *log_scale = *log_scale * exponent + precise_series_power(series, b->rows, b->time.steps, exponent, b->memory);
  }
  return b->memory->failed ? NULL : series;
}

cdd *precise_companion(const precise_block *b, int matrix, int part, int *rows) {
  const component *own = &b->plan->matrices[matrix].components[part];
  const int n = own->row_count * b->time.stages, size = *rows = n * (b->time.terms - 1);
  cdd *companion = TAKE(b->memory, cdd, size * size);
  for (int k = 0; companion && k < size * size; ++k) {
    const int row = k / size, column = k % size;
    companion[k] = row < n ? term_of(b, matrix, own, 1 + column / n)[row * n + column % n] : cdd_of(column == row - n);
  }
  return companion;
}
