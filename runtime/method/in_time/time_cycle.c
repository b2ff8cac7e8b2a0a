#include "method/in_time/time_cycle.h"

#include <string.h>

/* Makes room for one more item. */
static void *grown(time_cycle *t, void *items, int count, int *room, size_t size) {
  if (count < *room) {
    return items;
  }
  *room = 2 * count + 32;
  void *larger = pool_take(t->memory, (size_t)*room, size);
  return larger && count ? memcpy(larger, items, (size_t)count * size) : larger;
}

int time_cycle_operator(time_cycle *t, point_operator what, int level, int index) {
  for (int k = 0; !t->memory->failed && k < t->operator_count; ++k) {
    const cycle_operator *known = &t->operators[k];
    if (what <= COPY || (known->what == what && known->level == level && known->index == index)) {
      return k;
    }
  }
  t->operators = grown(t, t->operators, t->operator_count, &t->operator_room, sizeof *t->operators);
  const hierarchy *l = t->hierarchy;
  const point_formula formula =
      what > COPY ? l->algorithm->formula(l, level, what, index, t->memory) : (point_formula){0};
  if (t->memory->failed) {
    return 0;
  }
  t->steps_of[level] = what == STEP && index == 0 ? t->operator_count : t->steps_of[level];
  t->operators[t->operator_count] = (cycle_operator){what, level, index, formula};
  return t->operator_count++;
}

void time_cycle_add(time_cycle *t, span target, double keep, double weight, point_operator what, int index, span source,
                    int count) {
  const int level = min_int(target.line, source.line) / LINES_A_LEVEL,
            which = time_cycle_operator(t, what, level, index);
  t->operations = grown(t, t->operations, t->count, &t->room, sizeof *t->operations);
  if (!t->memory->failed && count > 0) {
    t->lengths[target.line] = max_int(t->lengths[target.line], 1 + target.first + (count - 1) * target.stride);
    t->operations[t->count++] = (line_operation){what, level, which, target, source, count, keep, weight, false};
  }
}

void time_cycle_march(time_cycle *t, span line) {
  time_cycle_add(t, line, 1, 1, STEP, 0, (span){line.line, 0, 1}, time_cycle_steps(t, line.line / LINES_A_LEVEL));
  if (!t->memory->failed) {
    t->operations[t->count - 1].in_turn = true;
  }
}

void time_cycle_clear(time_cycle *t, int level) {
  if (level + 1 < t->hierarchy->level_count) {
    const span u = span_of_all(level, LINE_U);
    time_cycle_add(t, u, 0, 0, NOTHING, 0, u, time_cycle_steps(t, level));
  }
}

void time_cycle_write(time_cycle *t, const hierarchy *l, time_use use, pool *memory) {
  const int steps = use == ON_PERIOD || use == ON_NOTHING ? l->period : l->steps;
  *t = (time_cycle){.hierarchy = l,
                    .use = use,
                    .steps = steps,
                    .errors = span_of_all(0, LINE_U),
                    .error_count = steps,
                    .period_errors = l->period,
                    .memory = memory};
  for (int line = 0; line < l->level_count * LINES_A_LEVEL; ++line) {
    t->stages[line] = l->levels[line / LINES_A_LEVEL].stages;
  }
  t->lengths[LINE_RIGHT] = use == WITH_RIGHT_SIDE ? steps + 1 : 0;
  time_cycle_operator(t, COPY, 0, 0);
  l->algorithm->write(t);
  for (int level = use == ON_NOTHING ? 0 : l->level_count - 1; use < IN_SOLVER && level < l->level_count; ++level) {
    time_cycle_operator(t, STEP, level, 0);
  }
  if (use == ON_NOTHING) {
    t->count = t->cycle_end = 0;
    memset(t->lengths, 0, sizeof t->lengths);
    t->errors = span_of_all(0, LINE_U);
    t->error_count = 1;
    t->lengths[LINE_U] = 2;
  }
}
