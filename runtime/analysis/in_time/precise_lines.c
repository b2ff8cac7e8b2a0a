#include "analysis/in_time/precise_lines.h"

#include "numerics/precise/series.h"

#include <string.h>

static int rows_of(const precise_lines *p, int line) { return symbols_rows(p->symbols, line); }

void precise_lines_start(precise_lines *p, const time_cycle *t, const symbols *own, bool endless, pool *memory) {
  *p = (precise_lines){.time_cycle = t, .symbols = own, .endless = endless, .memory = memory};
  int widest = 0;
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    p->lines[line] = TAKE(memory, cdd, (size_t)t->lengths[line] * (size_t)rows_of(p, line));
    widest = max_int(widest, rows_of(p, line));
  }
  p->spare = TAKE(memory, cdd, widest);
  p->closing = TAKE(memory, cdd, symbols_coarsest_step(p->symbols)->rows * symbols_coarsest_step(p->symbols)->rows);
}

void precise_lines_set_z(precise_lines *p, cdd z) {
  const int n = symbols_coarsest_step(p->symbols)->rows;
  p->z = z;
  precise_kronecker(memset(p->closing, 0, sizeof z * (size_t)(n * n)), cdd_of(1), NULL, n, n, NULL, 1);
  cdd_axpy(n * n, cdd_negated(z), symbols_coarsest_step(p->symbols)->precise_transposed, p->closing);
  precise_invert(p->closing, n, p->memory);
}

static cdd *point_of(const precise_lines *p, span where, int index) {
  return p->lines[where.line] + (ptrdiff_t)(where.first + index * where.stride) * rows_of(p, where.line);
}

static void scale(cdd *y, int size, cdd factor) {
  for (int k = 0; k < size && !(cdd_rounded(factor) == 1 && factor.re.lo == 0); ++k) {
    y[k] = cdd_is_zero(factor) ? factor : cdd_mul(y[k], factor);
  }
}

static void run_operation(precise_lines *p, const line_operation *s, bool adjoint) {
  const time_symbol *m = &p->symbols->operators[s->which];
  const int size = rows_of(p, s->target.line), from = rows_of(p, s->source.line);
  const cdd weight = cdd_recovered(s->weight, 0);
  const cdd keep = s->keep == 1 - s->weight ? cdd_add(cdd_of(1), cdd_negated(weight)) : cdd_of(s->keep);
  for (int k = 0; p->endless && s->source.first == 0 && k < from; ++k) {
    cdd *line = p->lines[s->source.line];
    line[k] = cdd_mul(p->z, line[(p->time_cycle->lengths[s->source.line] - 1) * from + k]);
  }
  for (int k = 0; k < s->count; ++k) {
    const int index = adjoint ? s->count - 1 - k : k;
    cdd *y = point_of(p, s->target, index), *x = point_of(p, s->source, index);
    const bool closes = p->endless && s->in_turn;
    x = closes ? memcpy(p->spare, y, sizeof *y * (size_t)size) : x;
    scale(y, adjoint ? 0 : size, closes ? cdd_of(0) : keep);
    if (s->what != NOTHING) {
      adjoint ? precise_apply(from, size, m->precise, true, weight, y, x)
              : precise_apply(size, from, closes ? p->closing : m->precise_transposed, false, weight, x, y);
    }
    scale(y, adjoint ? size : 0, keep);
  }
}

static void run(precise_lines *p, bool adjoint, const cdouble *in) {
  const time_cycle *t = p->time_cycle;
  const int n = rows_of(p, 0);
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    memset(p->lines[line], 0, sizeof(cdd) * (size_t)t->lengths[line] * (size_t)rows_of(p, line));
  }
  for (int k = 0; k < t->error_count * n; ++k) {
    point_of(p, t->errors, k / n)[k % n] = cdd_of(in[k]);
  }
  for (int k = 0; k < t->cycle_end; ++k) {
    run_operation(p, &t->operations[adjoint ? t->cycle_end - 1 - k : k], adjoint);
  }
}

void precise_lines_apply(precise_lines *p, bool adjoint, const cdouble *in, cdouble *out) {
  const int n = rows_of(p, 0);
  run(p, adjoint, in);
  for (int k = 0; k < p->time_cycle->error_count * n; ++k) {
    out[k] = cdd_rounded(point_of(p, p->time_cycle->errors, k / n)[k % n]);
  }
}

/* Column after column; NULL if memory ran out. */
static cdd *whole_matrix(precise_lines *p, int size, pool *memory) {
  const int n = rows_of(p, 0);
  cdouble *unit = TAKE(memory, cdouble, size);
  cdd *matrix = TAKE(memory, cdd, size * size);
  for (int column = 0; !memory->failed && column < size; unit[column++] = 0) {
    unit[column] = 1;
    run(p, false, unit);
    for (int k = 0; k < size; ++k) {
      matrix[column * size + k] = point_of(p, p->time_cycle->errors, k / n)[k % n];
    }
  }
  return memory->failed ? NULL : matrix;
}

double precise_lines_radius(precise_lines *p) {
  const int size = p->time_cycle->error_count * rows_of(p, 0);
  pool memory = {0};
  cdd *matrix = whole_matrix(p, size, &memory);
  const double radius = matrix ? precise_radius(matrix, size, true, NULL, &memory) : INFINITY;
  pool_free(&memory);
  return radius;
}

double precise_lines_power(precise_lines *p, int exponent, cdouble *out) {
  const int size = p->time_cycle->error_count * rows_of(p, 0);
  pool memory = {0};
  cdd *matrix = whole_matrix(p, size, &memory);
  double logs = matrix ? exponent * precise_normalize(matrix, (size_t)size * (size_t)size) : INFINITY;
  logs += isfinite(logs) ? precise_series_power(matrix, size, 1, exponent, &memory) : 0;
  for (int k = 0; matrix && k < size * size; ++k) {
    out[k] = cdd_rounded(matrix[k]);
  }
  logs = memory.failed ? INFINITY : logs;
  pool_free(&memory);
  return logs;
}
