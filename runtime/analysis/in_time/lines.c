#include "analysis/in_time/lines.h"

#include "analysis/in_time/loops.h"

#include <cblas.h>
#include <string.h>

static int rows_of(const time_lines *p, int line) { return symbols_rows(p->symbols, line); }

void time_lines_start(time_lines *p, const time_cycle *t, symbols *own, bool endless, pool *memory) {
  const int lines = t->hierarchy->level_count * LINES_A_LEVEL,
            last = memory->failed ? 0 : symbols_coarsest_step(own)->rows;
  *p = (time_lines){.time_cycle = t, .symbols = own, .size = t->error_count * symbols_rows(own, 0), .endless = endless};
  for (int line = 0; line < lines; ++line) {
    p->values += (size_t)t->lengths[line] * (size_t)rows_of(p, line);
  }
  cdouble *next = p->all = TAKE(memory, cdouble, p->values);
  for (int line = 0; next && line < lines; ++line) {
    p->lines[line] = next;
    next += (size_t)t->lengths[line] * (size_t)rows_of(p, line);
  }
  p->closing = TAKE(memory, cdouble, endless ? last * last + last : 0);
}

void time_lines_set_z(time_lines *p, cdouble z) {
  symbols *own = p->symbols;
  const time_symbol *step = symbols_coarsest_step(own);
  const int n = step->rows;
  p->z = z;
  for (int k = 0; k < n * n; ++k) {
    own->right[k] = k / n == k % n;
    own->matrix[k] = own->right[k] - z * step->values[k];
  }
  symbols_solve(own, n, n);
  memcpy(p->closing, own->right, sizeof *p->closing * (size_t)(n * n));
}

static run_of_points run_of(const time_lines *p, span where, int count, bool backwards) {
  const ptrdiff_t n = rows_of(p, where.line), stride = n * where.stride;
  return (run_of_points){p->lines[where.line] + n * where.first + (backwards ? (count - 1) * stride : 0),
                         backwards ? -stride : stride};
}

/* y = keep y + weight M x at each point, with the adjoint of M if asked. Without a matrix it is the identity. */
static void multiply(const time_symbol *m, bool adjoint, int size, const line_operation *s, double keep,
                     run_of_points y, run_of_points x) {
  const int from = !m->values ? size : adjoint ? m->rows : m->columns;
  if (!m->values || (max_int(size, from) <= LARGEST_POINT && (s->count > 2 || size * from < 36))) {
    ON_LANES(multiply_points)(m->values, adjoint, size, from, s->count, s->in_turn, keep, s->weight, y, x);
    return;
  }
  const cdouble weight = s->weight, kept = keep;
  for (int k = 0; (s->in_turn || adjoint) && k < s->count; ++k) {
    cblas_zgemv(CblasRowMajor, adjoint ? CblasConjTrans : CblasNoTrans, m->rows, m->columns, &weight, m->values,
                m->columns, x.first + k * x.stride, 1, &kept, y.first + k * y.stride, 1);
  }
  if (!s->in_turn && !adjoint) {
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasTrans, s->count, size, from, &weight, x.first, (int)x.stride,
                m->values, from, &kept, y.first, (int)y.stride);
  }
}

static void scale(int size, int count, double keep, run_of_points y) {
  if (keep != 1) {
    ON_LANES(multiply_points)(NULL, false, size, size, count, true, keep, 0, y, y);
  }
}

static void close_interval(time_lines *p, const line_operation *s, run_of_points y) {
  const int n = rows_of(p, s->target.line);
  cdouble *copy = memcpy(p->closing + n * n, y.first, sizeof *copy * (size_t)n);
  multiply(&(time_symbol){.rows = n, .columns = n, .values = p->closing}, false, n, s, 0, y, (run_of_points){copy, n});
}

static void run_operation(time_lines *p, const line_operation *s, bool adjoint) {
  const time_symbol *m = &p->symbols->operators[s->which];
  const bool backwards = adjoint && s->in_turn;
  const run_of_points y = run_of(p, s->target, s->count, backwards), x = run_of(p, s->source, s->count, backwards);
  const int size = rows_of(p, s->target.line), from = rows_of(p, s->source.line);
  for (int k = 0; p->endless && s->source.first == 0 && k < from; ++k) {
    x.first[k] = p->z * x.first[(p->time_cycle->lengths[s->source.line] - 1) * from + k];
  }
  if (p->endless && s->in_turn) {
    close_interval(p, s, y);
  } else if (s->what != NOTHING) {
    multiply(m, adjoint, adjoint ? from : size, s, adjoint ? 1 : s->keep, adjoint ? x : y, adjoint ? y : x);
  }
  if (adjoint || s->what == NOTHING) {
    scale(size, s->count, s->keep, y);
  }
}

static void apply(time_lines *p, bool adjoint, const cdouble *in, cdouble *out) {
  const time_cycle *t = p->time_cycle;
  const int n = rows_of(p, 0);
  const run_of_points errors = run_of(p, t->errors, t->error_count, false);
  memset(p->all, 0, sizeof *p->all * p->values);
  for (int row = 0; row < n; ++row) {
    for (int k = 0; k < t->error_count; ++k) {
      errors.first[k * errors.stride + row] = in[k * n + row];
    }
  }
  for (int k = 0; k < t->cycle_end; ++k) {
    run_operation(p, &t->operations[adjoint ? t->cycle_end - 1 - k : k], adjoint);
  }
  for (int row = 0; row < n; ++row) {
    for (int k = 0; k < t->error_count; ++k) {
      out[k * n + row] = errors.first[k * errors.stride + row];
    }
  }
}

void time_lines_apply(time_lines *p, bool adjoint, const cdouble *in, cdouble *out) {
  const symbol_null_space *undetermined = &p->symbols->undetermined;
  if (undetermined->count > 0) {
    in = memmove(out, in, sizeof *in * (size_t)p->size);
  }
  for (int k = 0; undetermined->count > 0 && k < p->size; k += undetermined->rows) {
    origin_remove(undetermined, out + k, 1);
  }
  if (p->precise) {
    precise_lines_apply(p->precise, adjoint, in, out);
  } else {
    apply(p, adjoint, in, out);
  }
  for (int k = 0; undetermined->count > 0 && k < p->size; k += undetermined->rows) {
    origin_remove(undetermined, out + k, 1);
  }
}
