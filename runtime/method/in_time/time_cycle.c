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

/* The coarsest level steps in sequence. */
static void add_solve(time_cycle *t, int level) {
  const span u = all_of(level, LINE_U);
  add(t, u, 0, 1, t->hierarchy->space_time ? SOLVE : COPY, level, all_of(level, LINE_RIGHT), steps_of(t, level));
  add(t, u, 1, 1, STEP, level, (span){u.line, 0, 1}, steps_of(t, level))->in_turn = true;
}

static void add_zero(time_cycle *t, int level) {
  if (level + 1 < t->hierarchy->level_count) {
    add(t, all_of(level, LINE_U), 0, 0, NOTHING, level, all_of(level, LINE_U), steps_of(t, level));
  }
}

/* MGRIT's first and last sweep relax the F-points, and each other one the C-points and then those. */
static void add_mgrit(void *context, const operation *next) {
  time_cycle *t = context;
  const hierarchy *l = t->hierarchy;
  const int level = next->level, count = steps_of(t, level + 1);
  const span u = each(t, level, LINE_U, l->factor), coarse = all_of(level + 1, LINE_RIGHT),
             residual = l->coarsens ? all_of(level, LINE_RESIDUAL) : coarse;
  switch (next->what) {
  case DO_SMOOTH:
    if (hierarchy_relaxes_c(l, next->sweep)) {
      const double omega = hierarchy_weight(l, level, next->sweep - 1);
      add_step(t, u, 1 - omega, omega, level, l->factor);
    }
    for (int place = 1; !next->revisited && place < l->factor; ++place) {
      add_step(t, each(t, level, LINE_U, place), 0, 1, level, place);
    }
    break;
  case DO_RESIDUAL:
    add_step(t, residual, 0, 1, level, l->factor);
    add(t, residual, 1, -1, COPY, level, u, count);
    break;
  case DO_RESTRICT:
    if (l->coarsens) {
      add(t, coarse, 0, hierarchy_restriction_scale(l, level), RESTRICT, level, residual, count);
    }
    add_zero(t, level + 1);
    break;
  case DO_SOLVE:
    add_solve(t, level);
    break;
  case DO_PROLONG:
    add(t, u, 1, problem_correction(l->problem, level), l->coarsens ? PROLONG : COPY, level, all_of(level + 1, LINE_U),
        count);
    t->cycle_end = t->count;
    break;
  }
}

static void add_space_time(void *context, const operation *next) {
  time_cycle *t = context;
  const hierarchy *l = t->hierarchy;
  const int level = next->level, count = steps_of(t, level), coarse_count = count / l->factor;
  const span r = all_of(level, LINE_RESIDUAL), u = all_of(level, LINE_U);
  if (next->what == DO_SMOOTH || next->what == DO_RESIDUAL) {
    add(t, r, 0, -1, OWN_STEP, level, u, count);
    add(t, r, 1, -1, EARLIER_STEP, level, (span){u.line, 0, 1}, count);
    if (has_right_side(t, level)) {
      add(t, r, 1, 1, COPY, level, all_of(level, LINE_RIGHT), count);
    }
  }
  switch (next->what) {
  case DO_SMOOTH:
    add(t, u, 1, l->smooths ? 1 : level_grid(&l->levels[level])->sweeps[next->sweep].omega, l->smooths ? SWEEP : SOLVE,
        level, r, count)
        ->index = l->smooths ? next->sweep : 0;
    break;
  case DO_RESIDUAL:
    break;
  case DO_RESTRICT:
    for (int k = 0; k < l->factor; ++k) {
      add(t, all_of(level + 1, LINE_RIGHT), k > 0, 1, RESTRICT, level, each(t, level, LINE_RESIDUAL, k + 1),
          coarse_count)
          ->index = l->stages > 1 ? k : 0;
    }
    add_zero(t, level + 1);
    break;
  case DO_SOLVE:
    add_solve(t, level);
    break;
  case DO_PROLONG:
    for (int k = 0; k < l->factor; ++k) {
      add(t, each(t, level, LINE_U, k + 1), 1, problem_correction(l->problem, level), PROLONG, level,
          all_of(level + 1, LINE_U), coarse_count)
          ->index = l->stages > 1 ? k : 0;
    }
    break;
  }
  t->cycle_end = t->count;
}

void time_cycle_write(time_cycle *t, const hierarchy *l, int steps, bool right_side, pool *memory) {
  *t = (time_cycle){.hierarchy = l, .steps = steps, .right_side = right_side, .memory = memory};
  t->lengths[LINE_RIGHT] = right_side ? steps + 1 : 0;
  t->errors = l->space_time ? all_of(0, LINE_U) : each(t, 0, LINE_U, l->factor);
  t->error_count = steps / t->errors.stride;
  cycle_run(&l->cycle, l->space_time ? add_space_time : add_mgrit, t);
}
