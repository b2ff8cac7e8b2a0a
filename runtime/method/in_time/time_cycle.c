#include "method/in_time/time_cycle.h"

#include <string.h>

static span all_of(int level, int kind) { return (span){level * LINES_A_LEVEL + kind, 1, 1}; }

/* Point `place` of each coarse step, from 0 at its start to the factor at its end. */
static span each(const time_cycle *t, int level, int kind, int place) {
  return (span){level * LINES_A_LEVEL + kind, place, t->hierarchy->factor};
}

static int steps_of(const time_cycle *t, int level) {
  return level == 0 ? t->steps : steps_of(t, level - 1) / t->hierarchy->factor;
}

static line_operation *add(time_cycle *t, span target, double keep, double weight, point_operator what, int level,
                           span source, int count) {
  static _Thread_local line_operation lost;
  if (t->count == t->room) {
    line_operation *larger = TAKE(t->memory, line_operation, 2 * t->room + 32);
    if (!larger) {
      return &lost;
    }
    t->operations = t->count ? memcpy(larger, t->operations, sizeof *larger * (size_t)t->count) : larger;
    t->room = 2 * t->room + 32;
  }
  t->lengths[target.line] = max_int(t->lengths[target.line], 1 + target.first + (count - 1) * target.stride);
  t->operations[t->count] = (line_operation){what, level, 0, target, source, count, keep, weight, false};
  return &t->operations[t->count++];
}

static bool has_right_side(const time_cycle *t, int level) { return level > 0 || t->right_side; }

/* target = keep * target + weight * (Phi u + g) at one place of each coarse step. */
static void add_step(time_cycle *t, span target, double keep, double weight, int level, int place) {
  const int count = steps_of(t, level + 1);
  add(t, target, keep, weight, STEP, level, each(t, level, LINE_U, place - 1), count);
  if (has_right_side(t, level)) {
    add(t, target, 1, weight, COPY, level, each(t, level, LINE_RIGHT, place), count);
  }
}

static void relax_f(time_cycle *t, int level) {
  for (int place = 1; place < t->hierarchy->factor; ++place) {
    add_step(t, each(t, level, LINE_U, place), 0, 1, level, place);
  }
}

static void cycle(time_cycle *t, int level, cycle_kind kind, bool again);

/* Solves on the next level, from zero. */
static void descend(time_cycle *t, int level, cycle_kind kind) {
  const hierarchy *l = t->hierarchy;
  const int next = level + 1, count = steps_of(t, next);
  const span u = all_of(next, LINE_U);
  if (next + 1 == l->level_count) {
    add(t, u, 0, 1, l->space_time ? SOLVE : COPY, next, all_of(next, LINE_RIGHT), count);
    add(t, u, 1, 1, STEP, next, (span){u.line, 0, 1}, count)->in_turn = true;
    return;
  }
  add(t, u, 0, 0, NOTHING, next, u, count);
  cycle(t, next, kind, false);
  if (kind != CYCLE_V) {
    cycle(t, next, kind == CYCLE_F ? CYCLE_V : kind, true);
  }
}

/* A second visit finds its F-points as it would make them. */
static void reduce(time_cycle *t, int level, cycle_kind kind, bool again) {
  const hierarchy *l = t->hierarchy;
  const int count = steps_of(t, level + 1);
  const span u = each(t, level, LINE_U, l->factor), coarse = all_of(level + 1, LINE_RIGHT),
             residual = l->coarsens ? all_of(level, LINE_RESIDUAL) : coarse;
  for (int k = again; k <= l->relaxations; ++k) {
    if (k > 0) {
      const double omega = hierarchy_weight(l, level, k - 1);
      add_step(t, u, 1 - omega, omega, level, l->factor);
    }
    relax_f(t, level);
  }
  add_step(t, residual, 0, 1, level, l->factor);
  add(t, residual, 1, -1, COPY, level, u, count);
  if (l->coarsens) {
    add(t, coarse, 0, hierarchy_restriction_scale(l, level), RESTRICT, level, residual, count);
  }
  descend(t, level, kind);
  add(t, u, 1, l->levels[level].method.correction, l->coarsens ? PROLONG : COPY, level, all_of(level + 1, LINE_U),
      count);
  t->cycle_end = t->count;
  relax_f(t, level);
}

static void add_residual(time_cycle *t, int level) {
  const span r = all_of(level, LINE_RESIDUAL), u = all_of(level, LINE_U);
  const int count = steps_of(t, level);
  add(t, r, 0, -1, OWN_STEP, level, u, count);
  add(t, r, 1, -1, EARLIER_STEP, level, (span){u.line, 0, 1}, count);
  if (has_right_side(t, level)) {
    add(t, r, 1, 1, COPY, level, all_of(level, LINE_RIGHT), count);
  }
}

static void add_sweeps(time_cycle *t, int level, int first, int end) {
  const bool smooths = t->hierarchy->smooths;
  for (int k = first; k < end; ++k) {
    add_residual(t, level);
    add(t, all_of(level, LINE_U), 1, smooths ? 1 : level_grid(&t->hierarchy->levels[level])->sweeps[k].omega,
        smooths ? SWEEP : SOLVE, level, all_of(level, LINE_RESIDUAL), steps_of(t, level))
        ->index = smooths ? k : 0;
  }
}

static void smooth_and_correct(time_cycle *t, int level, cycle_kind kind) {
  const hierarchy *l = t->hierarchy;
  const method_level *grid = level_grid(&l->levels[level]);
  const int count = steps_of(t, level + 1);
  add_sweeps(t, level, 0, grid->sweep_counts[0]);
  add_residual(t, level);
  for (int k = 0; k < l->factor; ++k) {
    add(t, all_of(level + 1, LINE_RIGHT), k > 0, 1, RESTRICT, level, each(t, level, LINE_RESIDUAL, k + 1), count)
        ->index = l->stages > 1 ? k : 0;
  }
  descend(t, level, kind);
  for (int k = 0; k < l->factor; ++k) {
    add(t, each(t, level, LINE_U, k + 1), 1, l->levels[level].method.correction, PROLONG, level,
        all_of(level + 1, LINE_U), count)
        ->index = l->stages > 1 ? k : 0;
  }
  add_sweeps(t, level, grid->sweep_counts[0], level_sweeps(grid));
  t->cycle_end = t->count;
}

static void cycle(time_cycle *t, int level, cycle_kind kind, bool again) {
  if (t->hierarchy->space_time) {
    smooth_and_correct(t, level, kind);
  } else {
    reduce(t, level, kind, again);
  }
}

void time_cycle_write(time_cycle *t, const hierarchy *l, int steps, bool right_side, pool *memory) {
  *t = (time_cycle){.hierarchy = l, .steps = steps, .right_side = right_side, .memory = memory};
  t->lengths[LINE_RIGHT] = right_side ? steps + 1 : 0;
  t->errors = l->space_time ? all_of(0, LINE_U) : each(t, 0, LINE_U, l->factor);
  t->error_count = steps / t->errors.stride;
  cycle(t, 0, l->cycle, false);
}
