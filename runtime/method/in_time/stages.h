/* A formula applied to vectors in space, stage after stage as far as its system is triangular. A point holds stage k of
 * unknown j at j * stages + k. */
#pragma once

#include "method/in_time/formula.h"

/* A diagonal block of S, with a square matrix for each part in row order. */
typedef struct stage_system {
  int stages;
  bool has_explicit;
  double *weights[FORMULA_PARTS];
} stage_system;

bool stages_match(const stage_system *a, const stage_system *b);

/* The distinct systems of several formulas, so that each is factored once. */
typedef struct stage_systems {
  int count, room;
  stage_system *items;
} stage_systems;

typedef struct stage_block {
  int first, end;
  int system; /* -1 for the identity */
} stage_block;

typedef struct staged_formula {
  point_formula formula; /* scaled */
  int block_count;
  stage_block *blocks;
} staged_formula;

/* Adds the formula's systems to the known ones. Running out of memory shows in the pool. */
staged_formula stages_find(const point_formula *f, double tau, stage_systems *known, pool *memory);

typedef struct stage_space {
  void *context;
  int width; /* the doubles of a value: 1, 2 if it is complex, SAMA_LANES for as many points, or BATCH_WIDTH */
  void (*multiply)(void *context, formula_part part, bool adjoint, const double *in, double *out);
  void (*solve)(void *context, int system, bool adjoint, double *point);
  double *room;
} stage_space;

/* The vectors in space that the room must hold. */
static inline int stages_room(const point_formula *f) { return 2 * f->stages + f->inputs + 2; }

/* `in` may be `out`. */
void stages_apply(const staged_formula *s, const stage_space *space, ptrdiff_t unknowns, bool adjoint, const double *in,
                  double *out);
