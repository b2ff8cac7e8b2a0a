#include "method/cycle.h"

typedef struct run {
  const cycle_shape *cycle;
  cycle_space *space;
  void *context;
} run;

static void emit(const run *r, cycle_action what, int level) {
  r->space(r->context, &(operation){what, level, 0, false});
}

static void smooth(const run *r, int level, int first, int count, bool revisited) {
  for (int k = first; k < first + count; ++k) {
    r->space(r->context, &(operation){DO_SMOOTH, level, k, revisited && k == 0});
  }
}

static void visit(const run *r, int level, cycle_kind kind, bool revisited) {
  const int *sweeps = r->cycle->sweeps[level], coarsest = r->cycle->level_count - 1;
  if (level == coarsest) {
    emit(r, DO_SOLVE, level);
    return;
  }
  smooth(r, level, 0, sweeps[0], revisited);
  emit(r, DO_RESIDUAL, level);
  emit(r, DO_RESTRICT, level);
  visit(r, level + 1, kind, false);
  if (kind != CYCLE_V && level + 1 < coarsest) { /* the coarsest solve is exact */
    visit(r, level + 1, kind == CYCLE_F ? CYCLE_V : kind, true);
  }
  emit(r, DO_PROLONG, level);
  smooth(r, level, sweeps[0], sweeps[1], false);
}

void cycle_run(const cycle_shape *c, cycle_space *space, void *context) {
  visit(&(run){c, space, context}, 0, c->kind, false);
}

bool cycle_is_symmetric(const cycle_shape *c) { return c->kind != CYCLE_F || c->level_count < 4; }
