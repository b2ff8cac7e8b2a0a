#include "analysis/walls/waveform.h"

#include "analysis/walls/filter.h"
#include "analysis/walls/matrices.h"

typedef struct waveform_space {
  walled_space space;
  walled_use use;
  plan_patterns *owned; /* by the first of the spaces */
  plan_matrices matrices;
  ideal_filter filter;
  double phases[3];
  cdouble *a, *b; /* of each term */
  cdouble *stored;
} waveform_space;

static bool aim(walled_space *space, const walled_aim *at) {
  waveform_space *w = (waveform_space *)space;
  if (w->use == FOR_ONE_Z || w->use == FOR_SMOOTHING) {
    time_pairs pairs;
    time_at(&space->cell->method->time, at->log_z, &pairs);
    w->a[0] = pairs.a[at->stage];
    w->b[0] = pairs.b;
  }
  space->at_origin = cell_phases(space->cell, at->theta, w->phases);
  return matrices_aim(&w->matrices, w->phases, space->at_origin, w->a, w->b, at->seed);
}

/* What follows the plan, or its adjoint. */
static void run_last(const waveform_space *w, walled_routine what, bool adjoint, cdouble *vector) {
  const walled_space *space = &w->space;
  if (what == RUN_OPERATOR) {
    cell_weigh(space->cell, space->shape, false, vector);
  } else if (w->use == FOR_SMOOTHING) {
    if (adjoint) {
      cell_weigh(space->cell, space->shape, true, vector);
    }
    cell_spread(space->cell, 1, vector, w->stored);
    filter_apply(&w->filter, w->phases, w->stored);
    cell_gather(space->cell, 1, w->stored, vector);
    if (adjoint) {
      cell_weigh(space->cell, space->shape, false, vector);
    }
  } else if (space->at_origin) {
    cell_project(space->cell, space->shape, vector);
  }
}

static void run(walled_space *space, walled_routine what, bool adjoint, const cdouble *in, cdouble *out) {
  waveform_space *w = (waveform_space *)space;
  const plan *p = &w->matrices.shared->plan;
  const routine *own = what == RUN_CYCLE ? &p->whole : what == RUN_OPERATOR ? &p->product : &p->inverse;
  const bool of_right_side = what == RUN_INVERSE || (what == RUN_CYCLE && w->use == FOR_SOLVING);
  const ptrdiff_t each = space->size / space->shape.steps;
  memmove(out, in, sizeof *in * (size_t)space->size);
  if (adjoint) {
    run_last(w, what, true, out);
  } else if (of_right_side) {
    cell_weigh(space->cell, space->shape, true, out);
  }
  for (ptrdiff_t step = 0; step < space->shape.steps; ++step) {
    cell_spread(space->cell, space->shape.stages, out + step * each, w->stored + step * p->rows);
  }
  (adjoint ? applied_run_adjoint : applied_run)(&w->matrices.applied, own, NULL, w->stored, w->stored);
  for (ptrdiff_t step = 0; step < space->shape.steps; ++step) {
    cell_gather(space->cell, space->shape.stages, w->stored + step * p->rows, out + step * each);
  }
  if (!adjoint) {
    run_last(w, what, false, out);
  } else if (of_right_side) {
    cell_weigh(space->cell, space->shape, true, out);
  }
}

static void finish(walled_space *space) {
  waveform_space *w = (waveform_space *)space;
  filter_finish(&w->filter);
  matrices_finish(&w->matrices);
  if (w->owned) {
    plan_free(&w->owned->plan);
  }
}

static sama_status start(waveform_space *w, const plan_patterns *shared, pool *memory, report *trouble) {
  const time_rule *rule = &w->space.cell->method->time;
  const cell_shape shape = w->space.shape;
  const int terms = w->use >= FOR_ALL_STEPS ? rule->terms : 1, entries = shape.stages * shape.stages;
  w->a = TAKE(memory, cdouble, terms * entries);
  w->b = TAKE(memory, cdouble, terms * entries);
  w->stored = TAKE(memory, cdouble, (size_t)shared->plan.rows * (size_t)shape.steps);
  for (int term = 0; !memory->failed && term < terms; ++term) {
    double a[STAGE_ENTRIES], b[STAGE_ENTRIES];
    time_term(rule, term, a, b);
    for (int k = 0; k < entries; ++k) {
      w->a[term * entries + k] = a[k];
      w->b[term * entries + k] = b[k];
    }
  }
  if (w->use == FOR_SMOOTHING) {
    filter_start(&w->filter, w->space.cell, memory);
  }
  return matrices_start(&w->matrices, shared, shape.steps, terms, memory, trouble);
}

sama_status walled_waveform(bloch_cell *cell, const method *m, walled_use use, int count, walled_space **spaces,
                            pool *memory, report *trouble) {
  const cell_shape shape = use >= FOR_ALL_STEPS ? (cell_shape){m->time.steps, m->time.stages} : (cell_shape){1, 1};
  const bool normed = use == FOR_ALL_STEPS && problem_norm(m->problem) != NORM_ERROR;
  plan_patterns *shared = TAKE(memory, plan_patterns, 1);
  waveform_space *all = TAKE(memory, waveform_space, count);
  sama_status status =
      memory->failed ? OUT_OF_MEMORY(trouble)
                     : cell_start(cell, m, use == FOR_SMOOTHING ? 2 : m->level_count, use == FOR_SOLVING, trouble);
  const double bytes = 400.0 * count * (double)cell->null.size * shape.steps * shape.stages;
  if (status == SAMA_OK && bytes > memory_available()) {
    return BAD_INPUT(trouble, "this analysis needs %.1f GiB of memory; use fewer cells or steps", bytes / 0x1p30);
  }
  for (int k = 0; status == SAMA_OK && k < count; ++k) {
    all[k] = (waveform_space){.space = {cell, shape, cell->points * shape.steps * shape.stages,
                                        m->time.stages / shape.stages, 1, false, aim, run, finish},
                              .use = use,
                              .owned = k == 0 ? shared : NULL};
    spaces[k] = &all[k].space;
    const plan_kind kind = use == FOR_SMOOTHING ? PLAN_SMOOTHING
                           : use == FOR_SOLVING ? PLAN_PRECONDITIONER
                                                : PLAN_CYCLE;
    status = k == 0 ? patterns_make(shared, &cell->assembly, kind, 0, normed ? PLAN_NORMED : 0, shape.stages, trouble)
                    : SAMA_OK;
    status = status == SAMA_OK ? start(&all[k], shared, memory, trouble) : status;
  }
  return status;
}
