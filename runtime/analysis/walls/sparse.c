#include "analysis/walls/sparse.h"

#include <float.h>
#include <limits.h>

/* What one weight adds to a value. */
typedef struct sparse_part {
  cdouble mass, stiffness;
  int slot;
  signed char wraps[3];
  signed char pair; /* of stages; -1 for a value that stays as it is */
} sparse_part;

typedef struct builder {
  sparse_pattern *p;
  int *slots; /* where each column last stood, from 1; NULL while the parts are counted */
  int row, end;
  double count;
} builder;

static void add_part(builder *b, int column, sparse_part part) {
  ++b->count;
  if (b->slots) {
    b->slots[column] = b->slots[column] > b->p->starts[b->row] ? b->slots[column] : ++b->end;
    part.slot = b->slots[column] - 1;
    b->p->indices[part.slot] = column;
    b->p->parts[b->p->term_count++] = part;
  }
}

static void add_coupling(builder *b, const int cell[3], const coupling *w, int stage, bool mixes) {
  const grid_matrix *m = b->p->matrix;
  const int stages = b->p->stages;
  sparse_part part = {.mass = w->mass, .stiffness = w->stiffness};
  int source[3];
  for (int axis = 0; axis < 3; ++axis) {
    source[axis] = matrix_base(m, cell, axis) + w->offset[axis];
    part.wraps[axis] =
        (signed char)(m->columns->axes[axis] == AXIS_OPEN ? floor_divide(source[axis], m->columns->cells[axis]) : 0);
  }
  const int column = flatten(source, m->columns->extent) * m->op->columns->count + w->column;
  for (int other = mixes ? 0 : stage; other < (mixes ? stages : stage + 1); ++other) {
    part.pair = (signed char)(stage * stages + other);
    add_part(b, column * stages + other, part);
  }
}

/* [K Y; Z^H 0] has the solution without a part in Z, for the right side less its multiple of Y that K cannot give. */
static void add_rows(builder *b, bool mixes, bool solved, const null_vectors *null, row_room *room) {
  const sparse_pattern *p = b->p;
  const grid_matrix *m = p->matrix;
  const int stages = p->stages;
  for (b->row = 0; b->row < p->rows + p->border; ++b->row) {
    const int index = b->row / stages, stage = b->row % stages;
    int cell[3];
    unflatten(index / m->op->rows->count, m->rows->extent, cell);
    const coupling_row own =
        b->row < p->rows ? matrix_row(m, cell, index % m->op->rows->count, room) : (coupling_row){0};
    if (solved && b->row < p->rows) { /* KLU prefers the first entry of a row as its pivot */
      add_part(b, b->row, (sparse_part){.mass = own.count < 0, .pair = -1});
    }
    for (int k = 0; k < own.count; ++k) {
      add_coupling(b, cell, &own.weights[k], stage, mixes);
    }
    for (int k = 0; null && b->row < p->rows && k < p->border / stages; ++k) {
      add_part(b, p->rows + k * stages + stage,
               (sparse_part){.mass = null->outside[k * null->size + index], .pair = -1});
    }
    for (int k = 0; null && b->row >= p->rows && k < p->rows / stages; ++k) {
      const cdouble value = conj(null->values[(index - p->rows / stages) * null->size + k]);
      add_part(b, k * stages + stage, (sparse_part){.mass = value, .pair = -1});
    }
    if (b->slots) {
      p->starts[b->row + 1] = b->end;
    }
  }
}

sparse_pattern sparse_pattern_of(const grid_matrix *m, int stages, bool mixes, bool solved, const null_vectors *null,
                                 pool *memory) {
  sparse_pattern p = {.matrix = m,
                      .stages = stages,
                      .rows = volume(m->rows->extent) * m->op->rows->count * stages,
                      .columns = volume(m->columns->extent) * m->op->columns->count * stages,
                      .border = null ? null->count * stages : 0};
  pool scratch = {0};
  row_room room = row_room_take(m->most, &scratch);
  builder counter = {.p = &p}, b = {.p = &p, .slots = TAKE(&scratch, int, p.columns + p.border)};
  if (!scratch.failed) {
    add_rows(&counter, mixes, solved, null, &room);
  }
  memory->failed = memory->failed || scratch.failed || counter.count > INT_MAX ||
                   (counter.count > 1e6 && 120 * counter.count + (double)memory->bytes > memory_available());
  if (!memory->failed) {
    p.starts = TAKE(memory, int, p.rows + p.border + 1);
    p.indices = TAKE(memory, int, counter.count);
    p.parts = TAKE(memory, sparse_part, counter.count);
  }
  if (!memory->failed) {
    add_rows(&b, mixes, solved, null, &room);
  }
  pool_free(&scratch);
  return p;
}

static int value_count(const sparse_pattern *p) { return p->starts[p->rows + p->border]; }

void sparse_start(sparse_values *s, const sparse_pattern *pattern, int terms, pool *memory) {
  *s = (sparse_values){.pattern = pattern,
                       .values = TAKE(memory, cdouble, (size_t)terms * (size_t)value_count(pattern)),
                       .room = TAKE(memory, cdouble, pattern->rows + pattern->border)};
  klu_defaults(&s->common);
  s->common.tol = 0.1;
}

void sparse_finish(sparse_values *s) {
  klu_z_free_numeric(&s->numeric, &s->common);
  klu_free_symbolic(&s->symbolic, &s->common);
}

static cdouble *values_of(const sparse_values *s, int term) {
  return s->values + (ptrdiff_t)term * value_count(s->pattern);
}

void sparse_fill(sparse_values *s, int term, const double phases[3], const cdouble *a, const cdouble *b,
                 unsigned seed) {
  const sparse_pattern *p = s->pattern;
  cdouble *values = memset(values_of(s, term), 0, sizeof *values * (size_t)value_count(p)), turns[3][3];
  for (int k = 0; k < 9; ++k) {
    turns[k / 3][k % 3] = cexp(CMPLX(0, (k % 3 - 1) * phases[k / 3]));
  }
  for (int k = 0; k < p->term_count; ++k) {
    const sparse_part *part = &p->parts[k];
    cdouble value = part->pair < 0 ? (term == 0 ? part->mass : 0)
                    : a            ? a[part->pair] * part->mass + b[part->pair] * part->stiffness
                                   : part->mass;
    for (int axis = 0; axis < 3; ++axis) {
      const int wraps = (int)part->wraps[axis];
      if (wraps != 0) {
        value *= wraps * wraps == 1 ? turns[axis][wraps + 1] : cexp(CMPLX(0, wraps * phases[axis]));
      }
    }
    values[part->slot] += seed ? value * (1 + DBL_EPSILON * floor(3 * uniform(seed, (uint64_t)k) - 1)) : value;
  }
}

/* KLU reads the rows as columns, so it factors the transpose. */
double sparse_analyze(sparse_values *s) {
  const sparse_pattern *p = s->pattern;
  s->symbolic = klu_analyze(p->rows + p->border, p->starts, p->indices, &s->common);
  return s->symbolic ? 24 * (s->symbolic->lnz + s->symbolic->unz) : INFINITY;
}

bool sparse_factor(sparse_values *s) {
  klu_z_free_numeric(&s->numeric, &s->common);
  s->numeric = klu_z_factor(s->pattern->starts, s->pattern->indices, (double *)s->values, s->symbolic, &s->common);
  return s->numeric;
}

void sparse_multiply(const sparse_values *s, int term, const cdouble *in, const cdouble *base, cdouble weight,
                     cdouble *out) {
  const sparse_pattern *p = s->pattern;
  const cdouble *values = values_of(s, term);
  const int border = p->border / p->stages; /* its entries end each row */
  for (int row = 0; row < p->rows; ++row) {
    cdouble sum = 0;
    for (int k = p->starts[row]; k < p->starts[row + 1] - border; ++k) {
      sum += values[k] * in[p->indices[k]];
    }
    out[row] = (base ? base[row] : 0) + weight * sum;
  }
}

void sparse_add_adjoint(const sparse_values *s, int term, const cdouble *in, cdouble weight, cdouble *out) {
  const sparse_pattern *p = s->pattern;
  const cdouble *values = values_of(s, term);
  const int border = p->border / p->stages;
  for (int row = 0; row < p->rows; ++row) {
    const cdouble own = weight * in[row];
    for (int k = p->starts[row]; k < p->starts[row + 1] - border; ++k) {
      out[p->indices[k]] += conj(values[k]) * own;
    }
  }
}

const cdouble *sparse_solve(sparse_values *s, bool adjoint, const cdouble *in) {
  const int rows = s->pattern->rows, size = rows + s->pattern->border;
  for (int k = 0; k < size; ++k) {
    s->room[k] = k >= rows ? 0 : adjoint ? conj(in[k]) : in[k];
  }
  if (!adjoint) {
    klu_z_tsolve(s->symbolic, s->numeric, size, 1, (double *)s->room, 0, &s->common);
    return s->room;
  }
  klu_z_solve(s->symbolic, s->numeric, size, 1, (double *)s->room, &s->common);
  for (int k = 0; k < rows; ++k) {
    s->room[k] = conj(s->room[k]);
  }
  return s->room;
}
