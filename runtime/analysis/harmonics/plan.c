#include "analysis/harmonics/plan.h"

#include <string.h>

enum {
  MOST_INNER_ROWS = 4 * SAMA_MAX_BLOCK,
  MOST_APPLIED_ROWS = 1 << 23,
  SHALLOW_LEVELS = 4, /* more than these are formed only with */
  MOST_DEEP_BLOCK = 256
};

/* The period in which the operators of some levels, and their coarsenings, repeat. Returns the rows of its block. */
static double find_period(const sama_kernel *kernel, plan_kind kind, int first, int count, int period[3],
                          int widths[][3]) {
  const bool cycle = kind == PLAN_CYCLE || kind == PLAN_PRECONDITIONER, alone = cycle && count == 1;
  const bool solved = (cycle && !alone) || kind == PLAN_INVERSE || kind == PLAN_OPERATOR || kind == PLAN_SYMBOLS;
  double rows = 0;
  for (int axis = 0; axis < 3; ++axis) {
    period[axis] = cycle && kernel_solved(kernel) ? kernel->solved->period[axis] : 1;
  }
  for (int index = 0; index < count && rows <= MOST_APPLIED_ROWS; ++index) {
    const bool smoothed = !solved || index + 1 < count;
    int own[3];
    level_period(kernel_level(kernel, first + index), smoothed && kind != PLAN_SWEEPS && !alone,
                 smoothed && kind != PLAN_SYSTEM, own);
    rows = kernel_level(kernel, first)->system->rows->count;
    for (int axis = 0; axis < 3; ++axis) {
      widths[index][axis] =
          index == 0 ? 1 : widths[index - 1][axis] * kernel_level(kernel, first + index - 1)->coarsen[axis];
      const double span = (double)own[axis] * widths[index][axis];
      period[axis] = span > MOST_APPLIED_ROWS ? MOST_APPLIED_ROWS + 1 : common_multiple((int)span, period[axis]);
      rows *= period[axis];
    }
  }
  return rows;
}

double plan_cycle_rows(const sama_kernel *kernel, int level_count) {
  int period[3], widths[MOST_LEVELS][3];
  if (!kernel_level(kernel, level_count - 1)) {
    return INFINITY;
  }
  return find_period(kernel, PLAN_CYCLE, 0, level_count, period, widths);
}

bool plan_is_deep(const sama_kernel *kernel, int level_count) {
  return level_count > 2 &&
         plan_cycle_rows(kernel, level_count) > (level_count > SHALLOW_LEVELS ? MOST_DEEP_BLOCK : SAMA_MAX_BLOCK);
}

int plan_block_rows(const method *m) {
  return (int)fmin(plan_cycle_rows(m->kernel, m->level_count), SAMA_MAX_BLOCK) * m->time.stages;
}

void plan_cycle_period(const sama_kernel *kernel, int level_count, int period[3]) {
  int widths[MOST_LEVELS][3];
  find_period(kernel, PLAN_CYCLE, 0, level_count, period, widths);
}

sama_status plan_admits_rows(double rows, report *trouble) {
  return rows <= SAMA_MAX_BLOCK
             ? SAMA_OK
             : BAD_INPUT(
                   trouble,
                   "a harmonic block would have %s%.0f rows, and the limit is %d; use fewer levels or a smaller cell",
                   rows > MOST_APPLIED_ROWS ? "at least " : "", rows, SAMA_MAX_BLOCK);
}

sama_status plan_admits_cycle(const sama_kernel *kernel, int level_count, report *trouble) {
  const double rows = plan_cycle_rows(kernel, level_count);
  if (!plan_is_deep(kernel, level_count)) {
    return plan_admits_rows(rows, trouble);
  }
  sama_status status =
      rows <= MOST_APPLIED_ROWS
          ? SAMA_OK
          : BAD_INPUT(trouble, "%d grids couple over %d harmonics and unknowns, which is the limit; use fewer levels",
                      level_count, MOST_APPLIED_ROWS);
  for (int level = 0; status == SAMA_OK && level + 1 < level_count; ++level) {
    int own[3];
    level_period(kernel_level(kernel, level), true, true, own);
    status =
        plan_admits_rows((double)own[0] * own[1] * own[2] * kernel_level(kernel, level)->system->rows->count, trouble);
  }
  return status;
}

static sama_status find_harmonics(plan *p, report *trouble) {
  const sama_kernel *kernel = p->method->kernel;
  int period[3];
  double rows = find_period(kernel, p->kind, p->first_level, p->level_count, period, p->widths);
  if (p->kind == PLAN_SYMBOLS) {
    memcpy(period, p->method->period, sizeof period);
    rows = volume(period) * kernel_level(kernel, p->first_level)->system->rows->count;
  }
  const sama_status status =
      p->applied ? plan_admits_cycle(kernel, p->level_count, trouble) : plan_admits_rows(rows, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  p->rows = (int)rows;
  for (int level = 0; level < p->level_count; ++level) {
    const sama_level *shape = kernel_level(kernel, p->first_level + level);
    int own[3];
    level_period(shape, false, true, own);
    const int inner = level_widest_cell(shape) * (p->applied ? volume(own) : volume(period) / volume(p->widths[level]));
    if (inner > MOST_INNER_ROWS) {
      return BAD_INPUT(trouble,
                       "the patches or the coarse cells of a harmonic block would have %d rows, and the limit is %d",
                       inner, MOST_INNER_ROWS);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const int count = p->harmonics[level][axis] = period[axis] / p->widths[level][axis];
      p->turns[level][axis] = TAKE(&p->memory, cdouble, count);
      for (int k = 0; !p->memory.failed && k < count; ++k) {
        p->turns[level][axis][k] = CMPLX(2 * k == count ? 0 : cos(M_PI * k / count), sin(M_PI * k / count));
      }
    }
  }
  return p->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

/* mu is for one sweep where all are alike, and the mean over all of them otherwise. */
int plan_smoothing_sweeps(const method *m) {
  const sweep *sweeps = m->levels[0].sweeps;
  for (int k = 1; k < method_sweeps(m); ++k) {
    if (!sweeps_match(&sweeps[k], &sweeps[0])) {
      return method_sweeps(m);
    }
  }
  return max_int(1, m->smoothing_sweeps);
}

/* A rank-one block is sweeps, one correction from an exact solve on the next level, and sweeps again. */
typedef struct rank_one_match {
  plan *p;
  size_t matched; /* operations of that correction */
  bool fits;
} rank_one_match;

static void match_rank_one(void *context, const operation *next) {
  static const cycle_action correction[] = {DO_RESIDUAL, DO_RESTRICT, DO_SOLVE, DO_PROLONG};
  rank_one_match *match = context;
  if (next->what != DO_SMOOTH || next->level > 0 || match->matched % 4 != 0) {
    match->fits = match->fits && match->matched < 4 && next->what == correction[match->matched++];
    return;
  }
  plan *p = match->p;
  const method_level *finest = p->method->levels;
  const sweep *s = &finest->sweeps[next->sweep];
  const sweep_kind kind = {p->method->kernel->rank_one->sweeps[s->smoother != finest->shape->smoothers[0]], s->c,
                           s->smoother};
  int index = 0;
  while (index < p->kind_count && (p->kinds[index].function != kind.function || p->kinds[index].c != kind.c)) {
    ++index;
  }
  p->kinds[index] = kind;
  p->kind_count = max_int(p->kind_count, index + 1);
  ++p->kind_counts[index][match->matched > 0];
}

static void try_rank_one(plan *p) {
  rank_one_match match = {p, 0, true};
  p->kinds = TAKE(&p->memory, sweep_kind, p->sweeps + 1);
  p->kind_counts = pool_take(&p->memory, (size_t)p->sweeps + 1, sizeof *p->kind_counts);
  for (int k = 0; !p->memory.failed && p->kind == PLAN_SMOOTHING && k < p->sweeps; ++k) {
    match_rank_one(&match, &(operation){.what = DO_SMOOTH, .sweep = k});
  }
  if (!p->memory.failed && p->kind == PLAN_CYCLE) {
    cycle_run(&p->method->cycle, match_rank_one, &match);
  }
  p->rank_one = match.fits && (p->kind == PLAN_SMOOTHING || match.matched > 0) ? p->method->kernel->rank_one : NULL;
}

sama_status plan_start(plan *p, const method *m, plan_kind kind, int level, unsigned flags, report *trouble) {
  const bool all_levels = kind == PLAN_CYCLE || kind == PLAN_PRECONDITIONER;
  *p = (plan){.method = m,
              .kind = kind,
              .flags = flags,
              .applied = kind == PLAN_PRECONDITIONER ||
                         (all_levels && ((flags & PLAN_APPLIED) || plan_is_deep(m->kernel, m->level_count))),
              .first_level = level,
              .level_count = all_levels               ? m->level_count
                             : flags & PLAN_COARSENED ? 2
                                                      : 1,
              .sweeps = kind == PLAN_SMOOTHING || kind == PLAN_SWEEPS ? plan_smoothing_sweeps(m)
                                                                      : level_sweeps(&m->levels[level])};
  const sama_status status = find_harmonics(p, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  if (m->kernel->rank_one && !flags && (kind == PLAN_SMOOTHING || (kind == PLAN_CYCLE && !kernel_solved(m->kernel)))) {
    try_rank_one(p);
  }
  return p->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void plan_free(plan *p) { pool_free(&p->memory); }

static bool has_one_slot(const sama_operator *op) { return op->symbol && op->slot_count == 1; }

bool plan_encloses_boxes(const plan *p) {
  if (!p->rank_one || p->kind != PLAN_CYCLE || p->rows > MOST_BOXED_HARMONICS || p->method->kernel->dim == 1) {
    return false;
  }
  const sama_level *fine = p->method->levels[0].shape;
  bool unrolled = has_one_slot(fine->system) && has_one_slot(fine->restriction) && has_one_slot(fine->prolongation) &&
                  has_one_slot(p->method->levels[1].shape->system);
  for (const sweep_kind *kind = p->kinds; kind < p->kinds + p->kind_count; ++kind) {
    for (const sama_step *step = kind->smoother->steps, *end = step + kind->smoother->step_count; step < end; ++step) {
      for (int k = 0; k < step->factor_count; ++k) {
        unrolled = unrolled && has_one_slot(step->factors[k].op);
      }
    }
  }
  return unrolled;
}

bool plan_is_low(const plan *p, int harmonic, const sama_waves *at, int lane) {
  int index[3];
  unflatten(harmonic, p->harmonics[0], index);
  for (int axis = 0; axis < 3; ++axis) {
    /* `low` consecutive harmonics lie around 0; of an even number, one more lies on the side away from theta. */
    const int count = p->harmonics[0][axis], low = count / p->method->levels[p->first_level].shape->coarsen[axis];
    const bool positive = at->half[axis].im[lane] >= 0;
    if ((index[axis] + (low - !positive) / 2) % count >= low) {
      return false;
    }
  }
  return true;
}
