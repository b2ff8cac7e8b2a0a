#include "method/cycle.h"

static const double MOST_VISITS = 1e5; /* to the coarsest level, of a cycle index above 2 */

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

int cycle_index(cycle_kind kind) {
  return kind > CYCLE_ADDITIVE ? (int)kind - 1 : kind == CYCLE_W || kind == CYCLE_F ? 2 : 1;
}

/* An additive cycle restricts the residual before any sweep has changed it. */
static void visit(const run *r, int level, cycle_kind kind, bool revisited) {
  const int *sweeps = r->cycle->sweeps[level], coarsest = r->cycle->level_count - 1;
  if (level == coarsest) {
    emit(r, DO_SOLVE, level);
    return;
  }
  const bool additive = kind == CYCLE_ADDITIVE;
  smooth(r, level, 0, additive ? 0 : sweeps[0], revisited);
  emit(r, DO_RESIDUAL, level);
  emit(r, DO_RESTRICT, level);
  smooth(r, level, 0, additive ? sweeps[0] + sweeps[1] : 0, false);
  visit(r, level + 1, kind, false);
  for (int k = 1; k < cycle_index(kind) && level + 1 < coarsest; ++k) { /* the coarsest solve is exact */
    visit(r, level + 1, kind == CYCLE_F ? CYCLE_V : kind, true);
  }
  emit(r, DO_PROLONG, level);
  smooth(r, level, sweeps[0], additive ? 0 : sweeps[1], false);
}

void cycle_run(const cycle_shape *c, cycle_space *space, void *context) {
  const run r = {c, space, context};
  if (c->level_count == 1) {
    smooth(&r, 0, 0, c->sweeps[0][0] + c->sweeps[0][1], false);
  } else {
    visit(&r, 0, c->kind, false);
  }
}

sama_status cycle_admits(const cycle_shape *c, report *trouble) {
  const double visits = pow(cycle_index(c->kind), c->level_count - 2);
  return c->kind <= CYCLE_ADDITIVE || visits <= MOST_VISITS
             ? SAMA_OK
             : BAD_INPUT(trouble, "--cycle %d on %d levels visits the coarsest %.3g times, and the limit is %g",
                         cycle_index(c->kind), c->level_count, visits, MOST_VISITS);
}

bool cycle_is_symmetric(const cycle_shape *c) { return c->kind != CYCLE_F || c->level_count < 4; }
