#include "method/in_time/stages.h"

#include "method/options.h"
#include "method/schemes/scheme.h"
#include "numerics/linear/loops.h"

#include <string.h>

enum { MOST_VECTORS = 2 * (LARGEST_TABLEAU + MOST_NODES) /* above the stages and inputs of any formula */ };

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
  const double *values[MOST_VECTORS]; /* of each vector: NULL for zeros, and a single input stays where it is */
} application;

/* The stages, the inputs, two spare vectors, and then room for a point. */
static double *room_of(const application *a, int index) { return a->space->room + index * a->size; }

static void add_to(application *a, int index, double weight, const double *x) {
  if (x && weight != 0) {
    ON_LANES(add_multiple)(a->size, a->values[index], weight, x, room_of(a, index));
    a->values[index] = room_of(a, index);
  }
}

SPECIALIZED void copy_values(ptrdiff_t count, int width, const double *from, ptrdiff_t from_step, double *to,
                             ptrdiff_t to_step) {
  for (ptrdiff_t j = 0; j < count; ++j) {
    memcpy(to + j * to_step, from + j * from_step, sizeof *to * (size_t)width);
  }
}

/* Between a vector and one stage of a point. The steps count values. */
static void copy_stage(const application *a, const double *from, int from_step, double *to, int to_step) {
  static const double zeros[BATCH_WIDTH] = {0};
  const int width = a->space->width;
  const ptrdiff_t source_step = from ? from_step * width : 0, target_step = to_step * width;
  from = from ? from : zeros;
  if (source_step == width && target_step == width) {
    memmove(to, from, sizeof *to * (size_t)a->size);
  } else {
    width == 1            ? copy_values(a->unknowns, 1, from, source_step, to, target_step)
    : width == 2          ? copy_values(a->unknowns, 2, from, source_step, to, target_step)
    : width == SAMA_LANES ? copy_values(a->unknowns, SAMA_LANES, from, source_step, to, target_step)
                          : copy_values(a->unknowns, BATCH_WIDTH, from, source_step, to, target_step);
  }
}

static void load_stage(application *a, int index, const double *point, int stage, int stages) {
  if (stages > 1) {
    copy_stage(a, point + stage * a->space->width, stages, room_of(a, index), 1);
  }
  a->values[index] = stages > 1 ? room_of(a, index) : point;
}

/* Moves a known column to the right side of the rows from `first` on; the adjoint gathers it from them. */
static void couple(application *a, int column, int first) {
  const point_formula *f = a->f;
  const int sum = formula_width(f);
  const double sign = column < f->stages ? -1 : 1;
  for (int part = BY_IDENTITY; part < FORMULA_PARTS; ++part) {
    bool used = false;
    a->values[sum] = NULL;
    for (int row = first; row < f->stages; ++row) {
      used = used || formula_row(f, part, row)[column] != 0;
      add_to(a, sum, a->adjoint ? sign * formula_row(f, part, row)[column] : 0, a->values[row]);
    }
    const double *x = !used ? NULL : a->values[a->adjoint ? sum : column];
    if (x && part != BY_IDENTITY) {
      a->space->multiply(a->space->context, (formula_part)part, a->adjoint, x, room_of(a, sum + 1));
      x = room_of(a, sum + 1);
    }
    add_to(a, column, a->adjoint, x);
    for (int row = first; !a->adjoint && row < f->stages; ++row) {
      add_to(a, row, sign * formula_row(f, part, row)[column], x);
    }
  }
}

static void solve_block(application *a, const stage_block *b) {
  const int s = b->end - b->first;
  double *point = room_of(a, s > 1 ? formula_width(a->f) + 2 : b->first);
  const bool in_place = a->values[b->first] && a->values[b->first] == point;
  for (int k = 0; !in_place && k < s; ++k) {
    copy_stage(a, a->values[b->first + k], 1, point + k * a->space->width, s);
  }
  a->space->solve(a->space->context, b->system, a->adjoint, point);
  for (int k = 0; k < s; ++k) {
    load_stage(a, b->first + k, point, k, s);
  }
}

static void substitute(application *a, const staged_formula *s) {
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

/* One output, which is most often a stage as it stands. */
static const double *result_of(application *a, int output) {
  const int width = formula_width(a->f);
  const double *weights = &a->f->result[output * width];
  int terms = 0, last = 0;
  for (int k = 0; k < width; ++k) {
    terms += weights[k] != 0;
    last = weights[k] != 0 ? k : last;
  }
  if (terms == 1 && weights[last] == 1) {
    return a->values[last];
  }
  a->values[width] = NULL;
  for (int k = 0; k < width; ++k) {
    add_to(a, width, weights[k], a->values[k]);
  }
  return a->values[width];
}

void stages_apply(const staged_formula *s, const stage_space *space, ptrdiff_t unknowns, bool adjoint, const double *in,
                  double *out) {
  const point_formula *f = &s->formula;
  application a = {f, space, unknowns, unknowns * space->width, adjoint, {NULL}};
  const int width = formula_width(f);
  for (int output = 0; adjoint && output < f->outputs; ++output) {
    load_stage(&a, width, in, output, f->outputs);
    for (int k = 0; k < width; ++k) {
      add_to(&a, k, f->result[output * width + k], a.values[width]);
    }
  }
  for (int k = 0; !adjoint && k < f->inputs; ++k) {
    load_stage(&a, f->stages + k, in, k, f->inputs);
    if (a.values[f->stages + k] == out && f->outputs > 1) { /* the first output would overwrite it */
      a.values[f->stages + k] = memcpy(room_of(&a, f->stages + k), in, sizeof *in * (size_t)a.size);
    }
    couple(&a, f->stages + k, 0);
  }
  substitute(&a, s);
  for (int k = 0; adjoint && k < f->inputs; ++k) {
    couple(&a, f->stages + k, 0);
    copy_stage(&a, a.values[f->stages + k], 1, out + k * space->width, f->inputs);
  }
  for (int k = 0; !adjoint && k < f->outputs; ++k) {
    copy_stage(&a, result_of(&a, k), 1, out + k * space->width, f->outputs);
  }
}
