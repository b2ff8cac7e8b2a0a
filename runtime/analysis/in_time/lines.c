#include "analysis/in_time/lines.h"

#include <cblas.h>
#include <string.h>

enum { FEWEST_BLAS_ENTRIES = 1 << 14 /* of a matrix, which then leaves the cache */ };
enum { FEWEST_POINTS_A_PLACE = 16, ALIGNED = SAMA_LANES / 2 /* complex numbers */ };

static int rows_of(const time_lines *p, int line) { return symbols_rows(p->symbols, line); }

static int pitch_of(const time_lines *p, int line) {
  const int length = p->time_cycle->lengths[line];
  return length ? ((length - 1) / p->places[line] / ALIGNED + 2) * ALIGNED : 0;
}

/* The longest stride on each line, where the others divide it and no operation goes point by point. */
static void find_places(time_lines *p) {
  const time_cycle *t = p->time_cycle;
  for (int line = 0; line < t->hierarchy->level_count * LINES_A_LEVEL; ++line) {
    int places = line == t->errors.line ? t->errors.stride : 1;
    bool in_turn = p->endless;
    for (int k = 0; k < 2 * t->cycle_end; ++k) {
      const line_operation *own = &t->operations[k / 2];
      const span where = k % 2 ? own->source : own->target;
      places = where.line == line && where.stride > 0 ? common_multiple(places, where.stride) : places;
      in_turn = in_turn || (where.line == line && own->in_turn);
    }
    p->places[line] = in_turn || t->lengths[line] < FEWEST_POINTS_A_PLACE * places ? 1 : places;
  }
}

/* Into how many pieces a span falls. */
static int pieces_of(const time_lines *p, span where) {
  return p->places[where.line] > 1 && where.stride > 0 ? p->places[where.line] / where.stride : 1;
}

/* Every `step`-th point of a span, from number `first` on. */
static run_of_points run_of(const time_lines *p, span where, int first, int step) {
  const ptrdiff_t n = rows_of(p, where.line), places = p->places[where.line],
                  index = where.first + first * where.stride + places - 1;
  return (run_of_points){p->lines[where.line] +
                             n * (index % places * pitch_of(p, where.line) + index / places + ALIGNED - 1),
                         n * where.stride * step / places};
}

/* Without `pieces` it counts them. */
static int list_pieces(const time_lines *p, line_piece *pieces) {
  int count = 0;
  for (const line_operation *own = p->time_cycle->operations;
       own < p->time_cycle->operations + p->time_cycle->cycle_end; ++own) {
    const int step = common_multiple(pieces_of(p, own->target), pieces_of(p, own->source));
    for (int first = 0; first < step && first < own->count; ++first, ++count) {
      if (pieces) {
        pieces[count] = (line_piece){*own, run_of(p, own->target, first, step), run_of(p, own->source, first, step)};
        pieces[count].operation.count = (own->count - first + step - 1) / step;
      }
    }
  }
  return count;
}

void time_lines_start(time_lines *p, const time_cycle *t, symbols *own, bool endless, pool *memory) {
  const int lines = t->hierarchy->level_count * LINES_A_LEVEL,
            last = memory->failed ? 0 : symbols_coarsest_step(own)->rows;
  *p = (time_lines){.time_cycle = t, .symbols = own, .size = t->error_count * symbols_rows(own, 0), .endless = endless};
  find_places(p);
  for (int line = 0; line < lines; ++line) {
    p->values += (size_t)pitch_of(p, line) * (size_t)p->places[line] * (size_t)rows_of(p, line);
  }
  cdouble *next = p->all = TAKE(memory, cdouble, p->values);
  for (int line = 0; next && line < lines; ++line) {
    p->lines[line] = next;
    next += (size_t)pitch_of(p, line) * (size_t)p->places[line] * (size_t)rows_of(p, line);
  }
  p->closing = TAKE(memory, cdouble, endless ? last * last + last : 0);
  p->pieces = TAKE(memory, line_piece, list_pieces(p, NULL));
  p->piece_count = memory->failed ? 0 : list_pieces(p, p->pieces);
}

/* It is transposed only afterwards: pivots across the huge rows of a pressure would lose all digits. */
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
  for (int k = 0; k < n * n; ++k) {
    p->closing[k] = own->right[k % n * n + k / n];
  }
}

static run_of_points turned(run_of_points run, int count, bool backwards) {
  return backwards ? (run_of_points){run.first + (count - 1) * run.stride, -run.stride} : run;
}

/* y = keep y + weight M x at each point, with the adjoint of M if asked. Without a matrix it is the identity. */
static void multiply(const time_symbol *m, bool adjoint, int size, const line_operation *s, double keep,
                     run_of_points y, run_of_points x) {
  const int from = !m->transposed ? size : adjoint ? m->rows : m->columns;
  if (size * from < FEWEST_BLAS_ENTRIES || !m->transposed || s->in_turn || adjoint || s->count <= 2) {
    ON_LANES(multiply_points)
    (adjoint ? m->values : m->transposed, adjoint, size, from, s->count, s->in_turn, keep, s->weight, y, x);
  } else {
    cblas_zgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, s->count, size, from, &(cdouble){s->weight}, x.first,
                (int)x.stride, m->transposed, size, &(cdouble){keep}, y.first, (int)y.stride);
  }
}

static void scale(int size, int count, double keep, run_of_points y) {
  if (keep != 1) {
    ON_LANES(multiply_points)(NULL, false, size, size, count, false, keep, 0, y, y);
  }
}

static void close_interval(time_lines *p, const line_operation *s, run_of_points y) {
  const int n = rows_of(p, s->target.line);
  cdouble *copy = memcpy(p->closing + n * n, y.first, sizeof *copy * (size_t)n);
  multiply(&(time_symbol){.rows = n, .columns = n, .transposed = p->closing}, false, n, s, 0, y,
           (run_of_points){copy, n});
}

static void run_operation(time_lines *p, const line_piece *piece, bool adjoint) {
  const line_operation *s = &piece->operation;
  const time_symbol *m = &p->symbols->operators[s->which];
  const bool backwards = adjoint && s->in_turn;
  const run_of_points y = turned(piece->target, s->count, backwards), x = turned(piece->source, s->count, backwards);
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

/* Between the errors on their line and a vector of them: in from `in`, or else out to `out`. */
static void copy_errors(const time_lines *p, bool inwards, const cdouble *in, cdouble *out) {
  const time_cycle *t = p->time_cycle;
  const ptrdiff_t n = rows_of(p, 0);
  const int step = pieces_of(p, t->errors);
  for (int first = 0; first < step; ++first) {
    const run_of_points own = run_of(p, t->errors, first, step);
    const bool whole = step == 1 && own.stride == n;
    const ptrdiff_t length = whole ? p->size : n;
    for (ptrdiff_t at = first * n, k = 0; at < p->size; at += step * length, k += own.stride) {
      cdouble *to = inwards ? own.first + k : out + at;
      const cdouble *from = inwards ? in + at : own.first + k;
      length == 1 ? (void)(*to = *from) : (void)memcpy(to, from, sizeof *to * (size_t)length);
    }
  }
}

static void apply(time_lines *p, bool adjoint, const cdouble *in, cdouble *out) {
  memset(p->all, 0, sizeof *p->all * p->values);
  copy_errors(p, true, in, out);
  for (int k = 0; k < p->piece_count; ++k) {
    run_operation(p, &p->pieces[adjoint ? p->piece_count - 1 - k : k], adjoint);
  }
  copy_errors(p, false, in, out);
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
