#include "analysis/walls/in_time.h"

#include "analysis/chebyshev_interval.h"
#include "analysis/walls/steps.h"

#include <cblas.h>

typedef struct shared_levels {
  hierarchy hierarchy;
  time_cycle time_cycle;
  step_patterns levels[MOST_LEVELS];
} shared_levels;

typedef struct time_space {
  walled_space space;
  shared_levels *shared;
  bool owns, closed;
  cdouble z;
  step_work *levels;
  size_t values;
  cdouble *all, *lines[MOST_LEVELS * LINES_A_LEVEL];
} time_space;

static int size_of(const time_space *t, int line) {
  return t->shared->levels[line / LINES_A_LEVEL].unknowns * t->shared->time_cycle.stages[line];
}

static cdouble *point_of(const time_space *t, span where, ptrdiff_t index) {
  return t->lines[where.line] + (where.first + index * where.stride) * size_of(t, where.line);
}

static bool aim(walled_space *space, const walled_aim *at) {
  time_space *t = (time_space *)space;
  double phases[3];
  space->at_origin = cell_phases(space->cell, at->theta, phases);
  t->z = isinf(creal(at->log_z)) ? 0 : cexp(at->log_z);
  bool regular = true;
  for (int level = 0; regular && level < t->shared->hierarchy.level_count; ++level) {
    regular = step_aim(&t->levels[level], phases, space->at_origin, t->z, at->seed);
  }
  return regular;
}

static void run_point(time_space *t, const line_operation *s, int index, bool adjoint) {
  cdouble *x = point_of(t, s->source, index), *y = point_of(t, s->target, index);
  const int size = size_of(t, s->target.line), from = size_of(t, s->source.line);
  if (t->closed && s->in_turn) {
    memmove(y, step_close(&t->levels[s->level], adjoint, y), sizeof *y * (size_t)size);
    return;
  }
  const bool shifts = t->closed && s->source.first == 0 && index == 0;
  x = shifts ? t->lines[s->source.line] + (ptrdiff_t)(t->shared->time_cycle.lengths[s->source.line] - 1) * from : x;
  const cdouble weight = s->weight * (!shifts ? 1 : adjoint ? conj(t->z) : t->z);
  const cdouble *image = step_apply(&t->levels[s->level], s->which, adjoint, adjoint ? y : x);
  if (adjoint && s->what != NOTHING && x != y) {
    cblas_zaxpy(from, &weight, image, 1, x, 1);
  }
  for (int k = 0; k < size; ++k) {
    y[k] = (s->keep == 0 ? 0 : s->keep * y[k]) + (s->what != NOTHING && (!adjoint || x == y) ? weight * image[k] : 0);
  }
}

static void run(walled_space *space, walled_routine what, bool adjoint, const cdouble *in, cdouble *out) {
  (void)what; /* the norm is always the error's */
  time_space *t = (time_space *)space;
  const time_cycle *cycle = &t->shared->time_cycle;
  const ptrdiff_t each = space->size / space->shape.steps;
  memmove(out, in, sizeof *in * (size_t)space->size);
  memset(t->all, 0, sizeof *t->all * t->values);
  if (space->at_origin) {
    cell_project(space->cell, space->shape, out);
  }
  for (int k = 0; k < cycle->error_count; ++k) {
    cell_spread(space->cell, space->shape.stages, out + k * each, point_of(t, cycle->errors, k));
  }
  for (int k = 0; k < cycle->cycle_end; ++k) {
    const line_operation *s = &cycle->operations[adjoint ? cycle->cycle_end - 1 - k : k];
    for (int index = 0; index < s->count; ++index) {
      run_point(t, s, adjoint ? s->count - 1 - index : index, adjoint);
    }
  }
  for (int k = 0; k < cycle->error_count; ++k) {
    cell_gather(space->cell, space->shape.stages, point_of(t, cycle->errors, k), out + k * each);
  }
  if (space->at_origin) {
    cell_project(space->cell, space->shape, out);
  }
}

static void finish(walled_space *space) {
  time_space *t = (time_space *)space;
  for (int level = 0; t->levels && level < t->shared->hierarchy.level_count; ++level) {
    step_work_finish(&t->levels[level]);
  }
  for (int level = 0; t->owns && level < MOST_LEVELS; ++level) {
    step_patterns_finish(&t->shared->levels[level]);
  }
  if (t->owns) {
    hierarchy_free(&t->shared->hierarchy);
  }
}

static sama_status share(shared_levels *s, bloch_cell *cell, const method *m, bool closed, pool *memory,
                         report *trouble) {
  hierarchy *l = &s->hierarchy;
  sama_status status = hierarchy_make(l, m->problem, method_complete, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  const time_level *last = &l->levels[l->level_count - 1];
  status = cell_start(cell, l->coarsens ? &last->method : &l->levels[0].method, l->coarsens ? l->level_count : 1, false,
                      trouble);
  time_cycle_write(&s->time_cycle, l, closed ? ON_PERIOD : ON_ERRORS, memory);
  status = status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    status = step_patterns_make(&s->levels[level], &s->time_cycle, level, cell_grid(cell)->axes, cell->cells, closed,
                                trouble);
  }
  return status;
}

static sama_status start(time_space *t, bloch_cell *cell, int threads, pool *memory, report *trouble) {
  const hierarchy *l = &t->shared->hierarchy;
  const time_cycle *cycle = &t->shared->time_cycle;
  const cell_shape shape = {cycle->error_count, cycle->stages[LINE_U]};
  t->space = (walled_space){
      cell, shape, cell->points * shape.steps * shape.stages, 1, min_int(cycle->period_errors, shape.steps), false, aim,
      run,  finish};
  for (int line = 0; line < l->level_count * LINES_A_LEVEL; ++line) {
    t->values += (size_t)cycle->lengths[line] * (size_t)size_of(t, line);
  }
  const double bytes = threads * 100.0 * (double)t->values;
  if (bytes > memory_available()) {
    return BAD_INPUT(trouble, "this analysis needs %.1f GiB of memory; use fewer cells or steps", bytes / 0x1p30);
  }
  cdouble *next = t->all = TAKE(memory, cdouble, t->values);
  for (int line = 0; next && line < l->level_count * LINES_A_LEVEL; ++line) {
    t->lines[line] = next;
    next += (size_t)cycle->lengths[line] * (size_t)size_of(t, line);
  }
  t->levels = TAKE(memory, step_work, l->level_count);
  sama_status status = memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
  for (int level = 0; status == SAMA_OK && level < l->level_count; ++level) {
    status = step_work_start(&t->levels[level], &t->shared->levels[level], memory, trouble);
  }
  return status;
}

sama_status walled_in_time(bloch_cell *cell, const method *m, walled_use use, int count, walled_space **spaces,
                           pool *memory, report *trouble) {
  shared_levels *shared = TAKE(memory, shared_levels, 1);
  time_space *all = TAKE(memory, time_space, count);
  sama_status status = memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < count; ++k) {
    all[k] = (time_space){.space = {.finish = finish}, .shared = shared, .owns = k == 0, .closed = use == FOR_ONE_Z};
    spaces[k] = &all[k].space;
    status = k == 0 ? share(shared, cell, m, all->closed, memory, trouble) : SAMA_OK;
    status = status == SAMA_OK ? start(&all[k], cell, count, memory, trouble) : status;
  }
  return status;
}
