/* Within a level no wave waits for another. So the operations of a level gather until the cycle leaves it, and then run
 * on one batch after another, which stays in the cache. */
#include "solver/waves/wave_cycle.h"

#include "base/team.h"
#include "solver/grid/loops.h"
#include "solver/waves/loops.h"
#include "solver/waves/wave_levels.h"

#include <stdlib.h>
#include <string.h>

enum { FEWEST_STEPS = 4, FEWEST_UNKNOWNS = 2, MOST_WAITING = 2 * MOST_SWEEPS + 3 };

/* A thread's room, for two batches. */
typedef struct wave_work {
  sama_lanes *residual, *split, *products[2], *carried;
  double *patches;
  sama_lanes *modes;
} wave_work;

struct wave_cycle {
  wave_levels grids;
  wave_work *works;
  int count;
  operation waiting[MOST_WAITING];
  const wave_splitting *forced; /* once they have run */
};

/* Two batches of a level, as its operations find them. */
typedef struct wave_pair {
  const wave_levels *grids;
  int level, batch, count;
  const wave_work *work;
  sama_lanes *u;
  const sama_lanes *f, *residual;
  bool is_zero;
  const wave_splitting *forced;    /* as the level's */
  const wave_splitting *splitting; /* or NULL: of the step whose change stands in for the residual */
  lookahead coming[2];             /* the u and f of the next two */
} wave_pair;

static const wave_level *level_of(const wave_pair *p) { return &p->grids->levels[p->level]; }

/* out = base + weight * the matrix times in, which has so many lines in a batch. */
static void multiply_matrix(wave_pair *p, const wave_matrix *m, int columns, const sama_lanes *in,
                            const sama_lanes *base, double weight, sama_lanes *out) {
  const wave_lines lines = p->grids->lines;
  for (ptrdiff_t k = 0; k < p->count; ++k) {
    const ptrdiff_t at = k * m->rows * lines.apart;
    ON_LANES(multiply_waves)
    (m, p->batch + k, lines, in + k * columns * lines.apart, base ? base + at : NULL, weight, out + at, p->coming);
  }
}

static void recur(wave_pair *p, const wave_matrix *later, wave_recurrence r) {
  const ptrdiff_t size = (ptrdiff_t)later->rows * p->grids->lines.apart;
  r.room = p->work->carried;
  for (int k = 0; k < p->count; ++k) {
    ON_LANES(recur_waves)(later, p->batch + k, p->grids->lines, &r, p->coming);
    r.right = r.right ? r.right + size : NULL;
    r.forcing = r.forcing ? r.forcing + size : NULL;
    r.change = r.change ? r.change + size : NULL;
    r.u += size;
  }
}

/* A product with a factor. An inverse takes no base. */
static void multiply(wave_pair *p, const wave_factor *factor, const sama_lanes *in, const sama_lanes *base,
                     double weight, sama_lanes *out) {
  multiply_matrix(p, &factor->matrix, factor->of->g.column_count, in, base, weight, out);
  if (factor->of->inverse) {
    recur(p, &factor->later, (wave_recurrence){.forcing = out, .u = out});
  }
}

static ptrdiff_t doubles_of(const wave_pair *p) {
  return (p->count * level_of(p)->batch_size - p->grids->lines.lead) * 2 * SAMA_LANES;
}

/* out = base + weight * x, on vectors of the level. */
static void add(const wave_pair *p, const sama_lanes *base, double weight, const sama_lanes *x, sama_lanes *out) {
  ON_LANES(add_multiple)(doubles_of(p), (const double *)base, weight, (const double *)x, (double *)out);
}

/* For an operation that adds to it. */
static sama_lanes *iterate_of(wave_pair *p) {
  if (p->is_zero) {
    memset(p->u, 0, sizeof(double) * (size_t)doubles_of(p));
  }
  p->is_zero = false;
  return p->u;
}

static const sama_lanes *residual_of(wave_pair *p) {
  if (p->is_zero) {
    return p->f;
  }
  multiply(p, wave_levels_factor(level_of(p), p->grids->mg->levels[p->level].system), p->u, p->f, -1,
           p->work->residual);
  return p->work->residual;
}

static const wave_factor *factor_of(const wave_pair *p, const sweep *s, sama_factor f) {
  return wave_levels_factor(level_of(p), multigrid_factor(p->grids->mg, p->level, f.op, s->c, f.inverse));
}

static void solve_on_patches(wave_pair *p, const wave_factor *local, const sama_lanes *r, double weight) {
  const patch_solver *patches = local->of->patches;
  if (local->modes.patch) {
    sama_lanes *u = iterate_of(p);
    for (ptrdiff_t k = 0, size = level_of(p)->batch_size; k < p->count; ++k) {
      ON_LANES(solve_wave_modes)
      (&local->modes, p->batch + k, p->grids->lines, r + k * size, weight, u + k * size, p->work->modes, p->coming);
    }
    return;
  }
  const wave_phases *phases = &local->phases;
  const wave_patches both = {.factors = {patches->factors, local->swapped},
                             .counts = local->copy_counts,
                             .copies = local->copies,
                             .phases = phases->values + (ptrdiff_t)p->batch * phases->count,
                             .size = patches->local->row_count,
                             .row_count = patches->scatter->row_count,
                             .phase_count = phases->count,
                             .batches = p->count,
                             .steps = p->grids->lines.steps,
                             .line = p->grids->lines.apart};
  ON_LANES(solve_wave_patches)(&both, r, weight, iterate_of(p), p->work->patches);
}

/* With `keeps_change`, the room `split` then has what the step's matrix for the restriction needs. */
static void take_split_step(wave_pair *p, const wave_splitting *s, bool keeps_change) {
  const wave_level *level = level_of(p);
  sama_lanes *forcing = p->f ? level->forcing + p->batch * level->batch_size : NULL, *split = p->work->split;
  if (forcing && p->forced != s) {
    multiply_matrix(p, &s->solved->matrix, s->swept.rows, p->f, NULL, s->weight, forcing);
  }
  if (!p->is_zero) {
    multiply_matrix(p, &s->swept, s->swept.rows, p->u, NULL, 1, split);
  }
  recur(p, &s->solved->later,
        (wave_recurrence){s->carry, p->is_zero ? NULL : split, forcing, p->u, keeps_change ? split : NULL, NULL});
  p->forced = s;
  p->splitting = keeps_change ? s : NULL;
  p->is_zero = false;
}

static void take_step(wave_pair *p, const sweep *s, const sama_step *step, bool before_residual) {
  const wave_splitting *splitting = wave_levels_splitting(p->grids, p->level, s, step);
  if (splitting) {
    take_split_step(p, splitting, before_residual);
    return;
  }
  const double weight = step->weight * s->c[step->coefficient];
  const sama_lanes *x = residual_of(p);
  if (multigrid_patches(p->grids->mg, p->level, s, step)) {
    solve_on_patches(p, factor_of(p, s, step->factors[1]), x, weight);
    return;
  }
  const int kept = step->factor_count - !step->factors[step->factor_count - 1].inverse;
  for (int k = 0; k < kept; ++k) {
    multiply(p, factor_of(p, s, step->factors[k]), x, NULL, 1, p->work->products[k % 2]);
    x = p->work->products[k % 2];
  }
  if (kept < step->factor_count) {
    multiply(p, factor_of(p, s, step->factors[kept]), x, p->is_zero ? NULL : p->u, weight, p->u);
  } else {
    add(p, p->is_zero ? NULL : p->u, weight, x, p->u);
  }
  p->is_zero = false;
}

/* Adds a batch to the right sides of its parents, or fills it from their u. The conjugates that are not stored take
 * away the imaginary part of a parent that is its own. */
SPECIALIZED void exchange_with_parents(const wave_level *level, int batch, bool add, sama_lanes *own, int lead) {
  const wave_level *coarse = level + 1;
  double *parents[SAMA_LANES], of_imaginary[SAMA_LANES];
  const int count = min_int(SAMA_LANES, level->list.count - batch * SAMA_LANES);
  for (int lane = 0; lane < count; ++lane) {
    const int parent = level->list.waves[batch * SAMA_LANES + lane].parent;
    parents[lane] = (add ? coarse->f : coarse->u)[parent / SAMA_LANES * coarse->batch_size].re + parent % SAMA_LANES;
    of_imaginary[lane] = coarse->list.waves[parent].copies == 2;
  }
  for (ptrdiff_t k = 0; k < coarse->batch_size - lead; ++k) {
    for (int lane = 0; lane < count; ++lane) {
      double *other = parents[lane] + k * 2 * SAMA_LANES;
      if (add) {
        other[0] += own[k].re[lane];
        other[SAMA_LANES] += of_imaginary[lane] * own[k].im[lane];
      } else {
        lanes_set(&own[k], lane, CMPLX(other[0], other[SAMA_LANES]));
      }
    }
  }
}

static void transfer(wave_pair *p, bool restricts) {
  const wave_level *level = level_of(p), *coarse = level + 1;
  const grid_level *own = &p->grids->mg->levels[p->level];
  const wave_matrix *m = p->splitting
                             ? &p->splitting->restricted
                             : &wave_levels_factor(level, restricts ? own->restriction : own->prolongation)->matrix;
  const double weight = p->splitting ? 1 / p->splitting->weight : restricts ? 1 : own->method->correction;
  const wave_lines lines = p->grids->lines;
  for (int k = 0; k < p->count; ++k) {
    const int batch = p->batch + k;
    const bool aligned = batch < level->list.aligned;
    sama_lanes *u = p->u + k * level->batch_size;
    sama_lanes *parents = !aligned
                              ? p->work->products[0]
                              : (restricts ? coarse->f : coarse->u) + batch / level->list.aliases * coarse->batch_size;
    if (restricts) {
      const bool adds = aligned && batch % level->list.aliases > 0;
      ON_LANES(multiply_waves)
      (m, batch, lines, p->residual + k * level->batch_size, adds ? parents : NULL, weight, parents, p->coming);
    }
    if (!aligned) {
      restricts ? exchange_with_parents(level, batch, true, parents, lines.lead)
                : exchange_with_parents(level, batch, false, parents, lines.lead);
    }
    if (!restricts) {
      ON_LANES(multiply_waves)(m, batch, lines, parents, p->is_zero ? NULL : u, weight, u, p->coming);
    }
  }
  p->is_zero = p->is_zero && restricts;
  p->splitting = NULL;
}

static void run_on_pair(wave_pair *p, const operation *next, const operation *end) {
  const grid_level *own = &p->grids->mg->levels[p->level];
  const sweep *s = &own->method->sweeps[next->sweep];
  switch (next->what) {
  case DO_SMOOTH:
    for (int k = 0; k < s->smoother->step_count; ++k) {
      take_step(p, s, &s->smoother->steps[k],
                k + 1 == s->smoother->step_count && next + 1 < end && next[1].what == DO_RESIDUAL);
    }
    break;
  case DO_RESIDUAL:
    p->residual = p->splitting ? p->work->split : residual_of(p);
    break;
  case DO_SOLVE:
    multiply(p, wave_levels_factor(level_of(p), own->system), p->f, NULL, 1, p->u);
    p->is_zero = false;
    break;
  default:
    transfer(p, next->what == DO_RESTRICT);
  }
}

static lookahead next_pair(const wave_level *level, const sama_lanes *vector, int batch) {
  const ptrdiff_t size = level->batch_size;
  return vector && batch + 4 < level->list.batches
             ? (lookahead){vector + (batch + 2) * size, vector + (batch + 4) * size}
             : (lookahead){0};
}

/* The batches that are not aligned make the last part. */
static void run_part(void *context, int64_t part, int thread) {
  wave_cycle *w = context;
  const wave_level *level = &w->grids.levels[w->waiting->level];
  const wave_list *l = &level->list;
  const int first = (int)part * l->span, end = first < l->aligned ? first + l->span : l->batches;
  for (int batch = first; batch < end; batch += 2) {
    const ptrdiff_t at = batch * level->batch_size;
    wave_pair p = {
        &w->grids,
        w->waiting->level,
        batch,
        1 + ((batch + 1) * SAMA_LANES < l->count),
        &w->works[thread],
        level->u + at,
        level->f ? level->f + at : NULL,
        NULL,
        level->is_zero,
        level->forced,
        NULL,
        {next_pair(level, level->u, batch), next_pair(level, level->forced ? level->forcing : level->f, batch)}};
    for (const operation *next = w->waiting; next < w->waiting + w->count; ++next) {
      run_on_pair(&p, next, w->waiting + w->count);
    }
    if (batch == 0) {
      w->forced = p.forced;
    }
  }
}

static void run_waiting(wave_cycle *w) {
  wave_level *level = &w->grids.levels[w->waiting->level], *coarse = level + 1;
  const wave_list *l = &level->list;
  bool restricts = false, changes = false;
  for (const operation *next = w->waiting; next < w->waiting + w->count; ++next) {
    restricts = restricts || next->what == DO_RESTRICT;
    changes = changes || (next->what != DO_RESTRICT && next->what != DO_RESIDUAL);
  }
  if (restricts) {
    const ptrdiff_t first = l->aligned / l->aliases;
    memset(coarse->f - w->grids.lines.lead + first * coarse->batch_size, 0,
           sizeof *coarse->f * (size_t)((coarse->list.batches - first) * coarse->batch_size));
    coarse->is_zero = true;
    coarse->forced = NULL;
  }
  team_divide(w->grids.mg->domain.threads, l->aligned / l->span + 1, run_part, w);
  level->is_zero = level->is_zero && !changes;
  level->forced = w->forced;
  w->count = 0;
}

static void add_operation(void *context, const operation *next) {
  wave_cycle *w = context;
  if (w->count > 0 && next->level != w->waiting->level) {
    run_waiting(w);
  }
  w->waiting[w->count++] = *next;
}

/* The null space lies in the constant wave. */
static void project(const wave_levels *grids) {
  const wave_level *finest = grids->levels;
  const null_space *null = &grids->mg->null;
  int index = finest->list.count - 1;
  while (flatten(finest->list.waves[index].k, finest->list.cells) != 0) {
    --index;
  }
  for (int k = 0; k < null->count * grids->lines.steps; ++k) {
    const double *vector = &null->right[k / grids->lines.steps * null->size];
    sama_lanes *u = finest->u + index / SAMA_LANES * finest->batch_size + k % grids->lines.steps;
    double share = 0;
    for (int row = 0; row < null->size; ++row) {
      share += vector[row] * u[row * grids->lines.apart].re[index % SAMA_LANES];
    }
    for (int row = 0; row < null->size; ++row) {
      u[row * grids->lines.apart].re[index % SAMA_LANES] -= share * vector[row];
    }
  }
}

void wave_cycle_run(wave_cycle *w) {
  cycle_run(&w->grids.mg->method->cycle, add_operation, w);
  if (w->count > 0) {
    run_waiting(w);
  }
  project(&w->grids);
}

static bool gains(const multigrid *mg) {
  bool solves = false;
  for (const grid_factor *factor = mg->levels->factors; factor; factor = factor->older) {
    solves = solves || factor->direct;
  }
  return solves && mg->domain.timed.steps >= FEWEST_STEPS && mg->solved->g.op->rows->count >= FEWEST_UNKNOWNS;
}

wave_cycle *wave_cycle_start(const multigrid *mg) {
  wave_cycle *w = gains(mg) ? calloc(1, sizeof *w) : NULL;
  if (!w || !wave_levels_start(&w->grids, mg)) {
    wave_cycle_finish(w);
    return NULL;
  }
  pool *memory = &w->grids.memory;
  const ptrdiff_t lines = 2 * (ptrdiff_t)w->grids.widest;
  w->works = TAKE(memory, wave_work, mg->domain.threads);
  for (int thread = 0; w->works && thread < mg->domain.threads; ++thread) {
    w->works[thread] = (wave_work){wave_levels_take(&w->grids, lines),
                                   wave_levels_take(&w->grids, lines),
                                   {wave_levels_take(&w->grids, lines), wave_levels_take(&w->grids, lines)},
                                   TAKE(memory, sama_lanes, lines),
                                   TAKE(memory, double, lines *PATCH_LANES),
                                   TAKE(memory, sama_lanes, w->grids.widest * (1 + COMPONENT_ROWS))};
  }
  if (memory->failed) {
    wave_cycle_finish(w);
    return NULL;
  }
  return w;
}

void wave_cycle_finish(wave_cycle *w) {
  if (w) {
    pool_free(&w->grids.memory);
  }
  free(w);
}

double *wave_cycle_error(const wave_cycle *w, ptrdiff_t *size) {
  const wave_level *finest = w->grids.levels;
  *size = finest->list.batches * finest->batch_size * 2 * SAMA_LANES;
  return (double *)(finest->u - w->grids.lines.lead);
}
