#include "method/in_time/stages.h"

#include <string.h>

bool stages_match(const stage_system *a, const stage_system *b) {
  return a->stages == b->stages &&
         memcmp(*a->weights, *b->weights, sizeof **a->weights * (size_t)(FORMULA_PARTS * a->stages * a->stages)) == 0;
}

static int system_index(const point_formula *f, int first, int end, stage_systems *known, pool *memory) {
  const int s = end - first;
  double *values = TAKE(memory, double, FORMULA_PARTS *s *s);
  stage_system own = {s, false, {NULL}};
  for (int k = 0; values && k < FORMULA_PARTS * s * s; ++k) {
    const int part = k / (s * s);
    own.weights[part] = values + part * s * s;
    values[k] = formula_row(f, part, first + k / s % s)[first + k % s];
    own.has_explicit = own.has_explicit || (part == BY_EXPLICIT && values[k] != 0);
  }
  for (int k = 0; values && k < known->count; ++k) {
    if (stages_match(&known->items[k], &own)) {
      return k;
    }
  }
  if (known->count == known->room) {
    stage_system *larger = TAKE(memory, stage_system, known->room = 2 * known->room + 4);
    known->items = larger && known->count ? memcpy(larger, known->items, sizeof own * (size_t)known->count) : larger;
  }
  if (memory->failed || !known->items) {
    *known = (stage_systems){0};
    return -1;
  }
  known->items[known->count] = own;
  return known->count++;
}

staged_formula stages_find(const point_formula *f, double tau, stage_systems *known, pool *memory) {
  staged_formula s = {formula_scaled(f, tau, memory), 0, TAKE(memory, stage_block, f->stages)};
  for (int row = 0, first = 0, end = 1; !memory->failed && row < f->stages; ++row) {
    end = max_int(end, row + 1);
    for (int k = 0; k < FORMULA_PARTS * f->stages; ++k) {
      end = formula_row(f, k / f->stages, row)[k % f->stages] != 0 ? max_int(end, k % f->stages + 1) : end;
    }
    if (end == row + 1) {
      s.blocks[s.block_count++] =
          (stage_block){first, end, formula_solves(f) ? system_index(&s.formula, first, end, known, memory) : -1};
      first = end;
    }
  }
  return s;
}

typedef struct application {
  const point_formula *f;
  const stage_space *space;
  ptrdiff_t unknowns, size; /* the second in doubles */
  bool adjoint;
} application;

/* The stages, the inputs, two spare vectors, and then room for a point. */
static double *vector_of(const application *a, int index) { return a->space->room + index * a->size; }

static void add_vector(const application *a, double weight, const double *x, double *y) {
#pragma omp simd
  for (ptrdiff_t k = 0; k < (weight != 0 ? a->size : 0); ++k) {
    y[k] += weight * x[k];
  }
}

/* Adds a multiple of one stage of a point to a vector, or with `to_point` the other way. */
static void exchange(const application *a, double weight, const double *from, double *to, int stage, int stages,
                     bool to_point) {
  const int width = a->space->width;
  const ptrdiff_t wide = (ptrdiff_t)stages * width, from_step = to_point ? width : wide,
                  to_step = to_point ? wide : width;
  from += to_point ? 0 : stage * width;
  to += to_point ? stage * width : 0;
  if (stages == 1) {
    add_vector(a, weight, from, to);
    return;
  }
  for (ptrdiff_t j = 0; weight != 0 && j < a->unknowns; ++j, from += from_step, to += to_step) {
#pragma omp simd
    for (int part = 0; part < width; ++part) {
      to[part] += weight * from[part];
    }
  }
}

static double *cleared(const application *a, double *x, int vectors) {
  return memset(x, 0, sizeof *x * (size_t)a->size * (size_t)vectors);
}

/* Moves a known column to the right side of the rows from `first` on; the adjoint gathers it from them. */
static void couple(const application *a, int column, int first) {
  const point_formula *f = a->f;
  double *own = vector_of(a, column), *sum = vector_of(a, formula_width(f)), *product = sum + a->size;
  const double sign = column < f->stages ? -1 : 1;
  for (int part = BY_IDENTITY; part < FORMULA_PARTS; ++part) {
    bool used = false;
    for (int row = first; row < f->stages; ++row) {
      used = used || formula_row(f, part, row)[column] != 0;
    }
    const double *x = a->adjoint && used ? cleared(a, sum, 1) : own;
    for (int row = first; a->adjoint && row < f->stages; ++row) {
      add_vector(a, sign * formula_row(f, part, row)[column], vector_of(a, row), sum);
    }
    if (used && part != BY_IDENTITY) {
      a->space->multiply(a->space->context, (formula_part)part, a->adjoint, x, product);
      x = product;
    }
    add_vector(a, a->adjoint && used, x, own);
    for (int row = first; !a->adjoint && row < f->stages; ++row) {
      add_vector(a, sign * formula_row(f, part, row)[column], x, vector_of(a, row));
    }
  }
}

static void solve_block(const application *a, const stage_block *b) {
  const int s = b->end - b->first;
  double *first = vector_of(a, b->first), *point = s > 1 ? cleared(a, vector_of(a, formula_width(a->f) + 2), s) : first;
  for (int k = 0; s > 1 && k < s; ++k) {
    exchange(a, 1, first + k * a->size, point, k, s, true);
  }
  a->space->solve(a->space->context, b->system, a->adjoint, point);
  for (int k = 0; s > 1 && k < s; ++k) {
    exchange(a, 1, point, cleared(a, first + k * a->size, 1), k, s, false);
  }
}

static void substitute(const application *a, const staged_formula *s) {
  for (int k = 0; k < s->block_count; ++k) {
    const stage_block *b = &s->blocks[a->adjoint ? s->block_count - 1 - k : k];
    for (int column = b->first; a->adjoint && column < b->end; ++column) {
      couple(a, column, b->end);
    }
    if (b->system >= 0) {
      solve_block(a, b);
    }
    for (int column = b->first; !a->adjoint && column < b->end; ++column) {
      couple(a, column, b->end);
    }
  }
}

void stages_apply(const staged_formula *s, const stage_space *space, ptrdiff_t unknowns, bool adjoint, const double *in,
                  double *out) {
  const point_formula *f = &s->formula;
  const application a = {f, space, unknowns, unknowns * space->width, adjoint};
  const int width = formula_width(f);
  cleared(&a, space->room, width);
  for (int k = 0; adjoint && k < f->outputs * width; ++k) {
    exchange(&a, f->result[k], in, vector_of(&a, k % width), k / width, f->outputs, false);
  }
  for (int k = 0; !adjoint && k < f->inputs; ++k) {
    exchange(&a, 1, in, vector_of(&a, f->stages + k), k, f->inputs, false);
    couple(&a, f->stages + k, 0);
  }
  substitute(&a, s);
  cleared(&a, out, adjoint ? f->inputs : f->outputs);
  for (int k = 0; adjoint && k < f->inputs; ++k) {
    couple(&a, f->stages + k, 0);
    exchange(&a, 1, vector_of(&a, f->stages + k), out, k, f->inputs, true);
  }
  for (int k = 0; !adjoint && k < f->outputs * width; ++k) {
    exchange(&a, f->result[k], vector_of(&a, k % width), out, k / width, f->outputs, true);
  }
}
