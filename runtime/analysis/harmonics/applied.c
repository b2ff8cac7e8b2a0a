#include "analysis/harmonics/applied.h"

#include <string.h>

static int widest_rows(const plan *p) {
  int widest = p->rows;
  for (int k = 0; k < p->matrix_count; ++k) {
    widest = max_int(widest, p->matrices[k].rows);
  }
  return widest;
}

void applied_work_start(applied_work *work, const plan *p, const time_rule *rule, pool *memory) {
  const size_t steps = rule ? (size_t)rule->steps : 1;
  *work = (applied_work){p,
                         (int)steps,
                         rule ? rule->terms : 1,
                         TAKE(memory, cdouble, steps * (size_t)p->register_rows),
                         TAKE(memory, cdouble, steps * (size_t)widest_rows(p)),
                         TAKE(memory, cdouble, steps * (size_t)widest_rows(p)),
                         NULL,
                         NULL};
}

double applied_bytes(const plan *p, const time_rule *rule) {
  return (double)sizeof(sama_waves) * volume(p->harmonics[0]) + (double)sizeof(sama_lanes) * p->value_count +
         sizeof(cdouble) * ((rule ? rule->steps : 1) * (p->register_rows + 2.0 * widest_rows(p)) +
                            (double)(rule ? rule->terms : 1) * p->value_count);
}

void applied_load(const applied_work *work, const block_work *blocks, int lane, cdouble *values) {
  for (int k = 0; k < work->plan->value_count; ++k) {
    values[k] = lanes_get(&blocks->values[k], lane);
  }
}

void applied_evaluate(const applied_work *work, sama_waves *at, block_work *blocks, int count, cdouble *values) {
  const plan *p = work->plan;
  for (int term = work->terms - 1; term >= 0; --term) {
    double a[STAGE_ENTRIES], b[STAGE_ENTRIES];
    time_term(&p->method->time, term, a, b);
    lanes_fill(&at->a, a[0]);
    lanes_fill(&at->b, b[0]);
    blocks->later_term = term > 0;
    blocks->wanted_lanes = count;
    block_evaluate(p, at, blocks);
    cdouble *first = values + (ptrdiff_t)term * p->value_count;
    for (int k = 0; k < p->value_count; ++k) {
      for (int lane = 0; lane < count; ++lane) {
        first[(size_t)lane * applied_value_count(work) + (size_t)k] = lanes_get(&blocks->values[k], lane);
      }
    }
  }
}

/* out = base + weight * matrix * in; `base` may be NULL for zero, and may be `out`. */
static void multiply(const symbol_matrix *matrix, const cdouble *values, const cdouble *in, const cdouble *base,
                     double weight, cdouble *out) {
  if (matrix->fold == FOLD_NONE && matrix->value_count == matrix->rows && matrix->op->rows->count == 1 &&
      matrix->op->columns->count == 1 && volume(matrix->op->period) == 1) {
    ON_LANES(multiply_diagonal)(matrix->rows, values, in, base, weight, out);
    return;
  }
  const int *column = matrix->value_columns;
  for (const struct matrix_row *run = matrix->row_runs, *end = run + matrix->rows; run < end; ++run) {
    cdouble sum = 0;
    for (const int *last = column + run->count; column < last; ++column) {
      sum += *values++ * in[*column];
    }
    out[run->row] = (base ? base[run->row] : 0) + weight * sum;
  }
}

/* out += weight * matrix^H * in */
static void add_adjoint(const symbol_matrix *matrix, const cdouble *values, const cdouble *in, double weight,
                        cdouble *out) {
  const int *column = matrix->value_columns;
  for (const struct matrix_row *run = matrix->row_runs, *end = run + matrix->rows; run < end; ++run) {
    const cdouble own = weight * in[run->row];
    for (const int *last = column + run->count; column < last; ++column) {
      out[*column] += conj(*values++) * own;
    }
  }
}

static void run_product(const applied_work *work, const cdouble *all, applied_product order, const cdouble *in,
                        const cdouble *base, cdouble *out) {
  if (work->multiply) {
    work->multiply(work->context, &order, in, base, out);
    return;
  }
  const symbol_matrix *matrix = &work->plan->matrices[order.matrix];
  const cdouble *values = all + matrix->first_value + (ptrdiff_t)order.term * work->plan->value_count;
  if (order.adjoint) {
    add_adjoint(matrix, values, in, order.weight, out);
  } else {
    multiply(matrix, values, in, base, order.weight, out);
  }
}

static void add_multiple(ptrdiff_t count, double weight, const cdouble *in, const cdouble *base, cdouble *out) {
  for (ptrdiff_t k = 0; k < count; ++k) {
    out[k] = (base ? base[k] : 0) + weight * in[k];
  }
}

static cdouble *register_of(const applied_work *work, int first) {
  return first == NO_REGISTER ? NULL : work->registers + (ptrdiff_t)first * work->steps;
}

static int terms_of(const applied_work *work, const symbol_matrix *matrix) {
  return matrix->op->timed ? work->terms : 1;
}

/* The inverse of a series has the inverse of its first term, and is solved step by step. */
static void execute(const applied_work *work, const instruction *order, const cdouble *all, const cdouble *source,
                    const cdouble *base, cdouble *target) {
  const symbol_matrix *matrix = &work->plan->matrices[order->matrix];
  const ptrdiff_t rows = matrix->rows, columns = matrix->columns;
  const int terms = terms_of(work, matrix);
  const bool solves = matrix->inverse && terms > 1;
  for (int step = 0; step < work->steps; ++step) {
    cdouble *now = (solves ? work->product : target) + step * rows;
    const cdouble *in = source + step * columns;
    for (int term = 1; solves && term < terms && term <= step; ++term, in = work->right) {
      run_product(work, all, (applied_product){order->matrix, term, false, -1}, now - term * rows, in, work->right);
    }
    run_product(work, all, (applied_product){order->matrix, 0, false, solves ? 1 : order->weight}, in,
                base && !solves ? base + step * rows : NULL, now);
    for (int term = 1; !solves && term < terms && term <= step; ++term) {
      run_product(work, all, (applied_product){order->matrix, term, false, order->weight}, in - term * columns, now,
                  now);
    }
  }
  if (solves) {
    add_multiple(rows * work->steps, order->weight, work->product, base, target);
  }
}

void applied_run(const applied_work *work, const routine *r, const cdouble *values, const cdouble *in, cdouble *out) {
  const plan *p = work->plan;
  const size_t bytes = sizeof *in * (size_t)p->rows * (size_t)work->steps;
  int given = 0; /* the register that is still the caller's `in` */
  bool delivered = false;
  for (const instruction *order = p->instructions + r->first; order < p->instructions + r->end; ++order) {
    const cdouble *source = order->source == given ? in : register_of(work, order->source);
    const cdouble *base = order->base == given ? in : register_of(work, order->base);
    delivered = order + 1 == p->instructions + r->end && order->target == r->result && in != out;
    cdouble *target = delivered ? out : register_of(work, order->target);
    if (order == p->instructions + r->first && order->matrix == NO_MATRIX && order->weight == 1 && !delivered &&
        p->kind == PLAN_PRECONDITIONER) { /* a cycle from zero only moves its right side there */
      given = order->target;
      continue;
    }
    if (order->matrix == NO_MATRIX) {
      add_multiple((ptrdiff_t)order->rows * work->steps, order->weight, source, NULL, target);
    } else {
      execute(work, order, values, source, base, target);
    }
    given = order->target == given ? NO_REGISTER - 1 : given;
  }
  if (!delivered) {
    memmove(out, r->result == given ? in : register_of(work, r->result), bytes);
  }
}

/* The source gains the adjoint of the instruction's matrix times work->product, which is overwritten. */
static void execute_adjoint(const applied_work *work, const instruction *order, const cdouble *all) {
  const symbol_matrix *matrix = &work->plan->matrices[order->matrix];
  const ptrdiff_t rows = matrix->rows, columns = matrix->columns;
  const int terms = terms_of(work, matrix);
  for (int step = work->steps - 1; step >= 0; --step) {
    cdouble *now = work->product + step * rows, *source = register_of(work, order->source) + step * columns;
    if (matrix->inverse) {
      memset(work->right, 0, sizeof *now * (size_t)rows);
      run_product(work, all, (applied_product){order->matrix, 0, true, 1}, now, work->right, work->right);
      add_multiple(rows, order->weight, work->right, source, source);
    }
    for (int term = matrix->inverse; term < terms && term <= step; ++term) {
      cdouble *sum = matrix->inverse ? now - term * rows : source - term * columns;
      run_product(work, all, (applied_product){order->matrix, term, true, matrix->inverse ? -1 : order->weight},
                  matrix->inverse ? work->right : now, sum, sum);
    }
  }
}

/* The instructions run backwards, and each hands what its target has gathered to its base and its source. */
void applied_run_adjoint(const applied_work *work, const routine *r, const cdouble *values, const cdouble *in,
                         cdouble *out) {
  const plan *p = work->plan;
  const size_t each = sizeof *in * (size_t)work->steps;
  memset(work->registers, 0, each * (size_t)p->register_rows);
  memcpy(register_of(work, r->result), in, each * (size_t)p->rows);
  for (int index = r->end - 1; index >= r->first; --index) {
    const instruction *order = &p->instructions[index];
    const ptrdiff_t count = (ptrdiff_t)order->rows * work->steps;
    cdouble *base = register_of(work, order->base), *source = register_of(work, order->source);
    memcpy(work->product, register_of(work, order->target), each * (size_t)order->rows);
    memset(register_of(work, order->target), 0, each * (size_t)order->rows);
    if (base) {
      add_multiple(count, 1, work->product, base, base);
    }
    if (order->matrix == NO_MATRIX) {
      add_multiple(count, order->weight, work->product, source, source);
    } else {
      execute_adjoint(work, order, values);
    }
  }
  memcpy(out, work->registers, each * (size_t)p->rows);
}
