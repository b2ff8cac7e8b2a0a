#include "solver/waves/wave_levels.h"

#include <string.h>

/* A sweep's change gives its residual only as accurately as the sweep was solved. */
static const double WORST_SPLIT_CONDITION = 20;

const wave_factor *wave_levels_factor(const wave_level *level, const grid_factor *of) {
  const wave_factor *factor = level->factors;
  while (factor && factor->of != of) {
    factor = factor->older;
  }
  return factor;
}

sama_lanes *wave_levels_take(wave_levels *w, ptrdiff_t lines) {
  sama_lanes *start = TAKE(&w->memory, sama_lanes, lines * w->lines.apart);
  return start ? start + w->lines.lead : NULL;
}

/* What a factor and a vector of its rows take at most; infinite if it has no form by waves. */
static double factor_bytes(const grid_factor *factor) {
  const grid_operator *g = &factor->g;
  const double waves =
      (double)cell_count(g->role == ROLE_RESTRICTION ? g->source_cells : g->cells) / 2 + 2 * SAMA_LANES;
  const double entries = factor->patches ? 0 : (double)g->column_count * grid_series(g)->terms;
  return !wave_operator_suits(g) || (factor->inverse && !direct_by_waves(factor->direct))
             ? INFINITY
             : sizeof(cdouble) * waves * g->row_count *
                   (entries + (g->role == ROLE_SMOOTHER ? 0 : g->domain->timed.steps));
}

static bool suits(const multigrid *mg) {
  double bytes = 0;
  for (const grid_level *level = mg->levels; level < mg->levels + mg->layout.level_count; ++level) {
    for (const grid_factor *factor = level->factors; factor; factor = factor->older) {
      bytes += factor_bytes(factor);
    }
    for (int side = 0; side < 2 && level->method->shape->smoothers[side]; ++side) {
      bytes += smoother_is_weighted_whole(level->method->shape->smoothers[side]) ? INFINITY : 0;
    }
  }
  return bytes < memory_available() / 4 - multigrid_bytes(mg->method, &mg->layout, false);
}

static void add_patches(wave_factor *factor, const wave_list *l, pool *memory) {
  const patch_solver *p = factor->of->patches;
  factor->phases = wave_phases_of(p->gather, l, memory);
  const patch_modes *modes = patch_modes_of(p, memory);
  if (modes) {
    factor->modes = wave_modes_of(modes, &factor->phases, l->batches, memory);
    return;
  }
  factor->swapped = patch_factors_swapped(&p->factors, p->local->row_count, memory);
  factor->copy_counts = TAKE(memory, int, p->scatter->row_count);
  patch_copy *next = factor->copies = TAKE(memory, patch_copy, p->local->row_count);
  for (int row = 0; !memory->failed && row < p->scatter->row_count; ++row) {
    const tap_row *own = &p->scatter->rows[row];
    factor->copy_counts[row] = own->count;
    for (const tap *t = own->taps; t < own->taps + own->count; ++t) {
      *next++ = (patch_copy){2 * t->column, factor->phases.of_tap[t->column], t->mass};
    }
  }
}

static void add_factor(wave_levels *w, wave_level *level, const grid_factor *of, bool as_patches) {
  const wave_factor *known = wave_levels_factor(level, of);
  wave_factor *factor =
      known && (as_patches ? known->phases.values : known->matrix.values) ? NULL : TAKE(&w->memory, wave_factor, 1);
  if (!factor) {
    return;
  }
  *factor = known ? *known : (wave_factor){.of = of};
  factor->older = level->factors;
  level->factors = factor;
  const grid_operator *g = &of->g;
  w->widest = max_int(w->widest, g->row_count);
  if (as_patches) {
    add_patches(factor, &level->list, &w->memory);
  } else if (of->inverse) {
    factor->matrix = wave_matrix_of_inverse(g, direct_by_waves(of->direct), false, &level->list, w->lines, &w->memory);
    factor->later = wave_matrix_of_inverse(g, direct_by_waves(of->direct), true, &level->list, w->lines, &w->memory);
  } else {
    factor->matrix = wave_matrix_of(g, grid_series(g), &level->list, g->role > ROLE_SMOOTHER ? &level[1].list : NULL,
                                    w->lines, &w->memory);
  }
}

/* The rows of N, with the stiffness of its first term as their mass; NULL if it has a mass. */
static tap_row *split_rows(const grid_operator *solved, const grid_operator *system, double weight, pool *memory) {
  const int most = solved->most_taps + system->most_taps;
  tap_row *rows = TAKE(memory, tap_row, system->row_count);
  tap *taps = TAKE(memory, tap, system->row_count * most);
  bool massless = !memory->failed;
  for (int row = 0; massless && row < system->row_count; ++row) {
    const tap_row *own = &solved->rows[row], *whole = &system->rows[row];
    tap_row *rest = &rows[row];
    *rest =
        (tap_row){.count = own->count, .taps = memcpy(&taps[row * most], own->taps, sizeof *taps * (size_t)own->count)};
    for (const tap *t = whole->taps; t < whole->taps + whole->count; ++t) {
      tap *same = find_tap(rest, t->column, t->offset);
      if (!same) {
        same = &rest->taps[rest->count++];
        *same = (tap){.column = t->column, .offset = {t->offset[0], t->offset[1], t->offset[2]}};
      }
      same->mass -= weight * t->mass;
      same->stiffness -= weight * t->stiffness;
    }
    for (tap *t = rest->taps; t < rest->taps + rest->count; ++t) {
      massless = massless && t->mass == 0;
      t->mass = system->domain->timed.b[0] * t->stiffness;
    }
  }
  return massless ? rows : NULL;
}

static wave_splitting splitting_of(const wave_levels *w, int level, const sweep *s, const sama_step *step) {
  const grid_factor *of = multigrid_factor(w->mg, level, step->factors->op, s->c, step->factors->inverse);
  const bool alone = step->factor_count == 1 && of->inverse && of->g.op->timed;
  return (wave_splitting){.solved = alone ? wave_levels_factor(&w->levels[level], of) : NULL,
                          .weight = step->weight * s->c[step->coefficient]};
}

const wave_splitting *wave_levels_splitting(const wave_levels *w, int level, const sweep *s, const sama_step *step) {
  const wave_splitting wanted = splitting_of(w, level, s, step), *own = w->levels[level].splittings;
  while (own && (own->solved != wanted.solved || own->weight != wanted.weight)) {
    own = own->older;
  }
  return own;
}

static void add_splitting(wave_levels *w, int index, wave_splitting own) {
  wave_level *level = &w->levels[index];
  const grid_level *grid = &w->mg->levels[index];
  const time_series *series = &w->mg->domain.timed;
  if (!own.solved || series->terms > 2 || series->b[0] == 0 || own.weight == 0 ||
      fft_solver_condition(direct_by_waves(own.solved->of->direct)) > WORST_SPLIT_CONDITION) {
    return;
  }
  pool scratch = {0};
  grid_operator rest = grid->system->g;
  rest.rows = split_rows(&own.solved->of->g, &grid->system->g, own.weight, &scratch);
  if (rest.rows) {
    const wave_matrix n = wave_matrix_of(&rest, &w->mg->domain.plain, &level->list, NULL, w->lines, &scratch);
    w->memory.failed = w->memory.failed || scratch.failed;
    own.carry = series->terms > 1 ? series->b[1] / series->b[0] : 0;
    own.swept = wave_matrix_product(&own.solved->matrix, &n, w->lines, &w->memory);
    if (grid->restriction) {
      own.restricted =
          wave_matrix_product(&wave_levels_factor(level, grid->restriction)->matrix, &n, w->lines, &w->memory);
    }
    own.older = level->splittings;
    level->splittings = TAKE(&w->memory, wave_splitting, 1);
  }
  if (rest.rows && level->splittings) {
    *level->splittings = own;
  }
  pool_free(&scratch);
}

/* True if all of them split. */
static bool add_steps(wave_levels *w, int index, const sweep *s) {
  bool split = true;
  for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
    const bool as_patches = multigrid_patches(w->mg, index, s, step);
    for (int k = as_patches; k < step->factor_count - as_patches; ++k) {
      add_factor(w, &w->levels[index],
                 multigrid_factor(w->mg, index, step->factors[k].op, s->c, step->factors[k].inverse), as_patches);
    }
    if (!w->memory.failed && !wave_levels_splitting(w, index, s, step)) {
      add_splitting(w, index, splitting_of(w, index, s, step));
    }
    split = split && wave_levels_splitting(w, index, s, step);
  }
  return split;
}

static void add_level(wave_levels *w, int index) {
  const grid_level *own = &w->mg->levels[index];
  wave_level *level = &w->levels[index];
  const int rows = own->system->g.row_count;
  level->list = wave_list_of(own->cells, index + 1 < w->mg->layout.level_count ? &level[1].list : NULL, &w->memory);
  level->batch_size = (ptrdiff_t)rows * w->lines.apart;
  level->u = wave_levels_take(w, (ptrdiff_t)rows * level->list.batches);
  level->f = index > 0 ? wave_levels_take(w, (ptrdiff_t)rows * level->list.batches) : NULL;
  if (own->restriction) {
    add_factor(w, level, own->restriction, false);
    add_factor(w, level, own->prolongation, false);
  }
  bool split = !own->system->inverse && own->method->sweep_counts[0] > 0 && w->mg->method->cycle.kind != CYCLE_ADDITIVE;
  for (int k = 0; !own->system->inverse && k < level_sweeps(own->method); ++k) {
    split = add_steps(w, index, &own->method->sweeps[k]) && split;
  }
  if (!split) { /* else a sweep's change stands in for each residual */
    add_factor(w, level, own->system, false);
  }
  level->forcing = index > 0 && level->splittings ? wave_levels_take(w, (ptrdiff_t)rows * level->list.batches) : NULL;
}

static void transform_start(wave_levels *w) {
  const grid_level *own = w->mg->levels;
  const wave_level *level = w->levels;
  const int steps = w->lines.steps, rows = own->system->g.row_count;
  pool scratch = {0};
  const grid_fft t = grid_fft_start(own->cells, (ptrdiff_t)rows * steps, 1, &scratch);
  w->memory.failed = scratch.failed;
  if (!scratch.failed) {
    grid_fft_forward(&t, own->u, 1);
  }
  for (ptrdiff_t batch = 0; !scratch.failed && batch < level->list.batches; ++batch) {
    wave_list_gather(&level->list, batch, &t, steps, w->lines.apart, level->u + batch * level->batch_size);
  }
  grid_fft_finish(&t);
  pool_free(&scratch);
}

bool wave_levels_start(wave_levels *w, const multigrid *mg) {
  *w = (wave_levels){.mg = mg, .lines = wave_lines_of(&mg->domain.timed)};
  if (!domain_is_periodic(&mg->domain) || mg->domain.timed.stages > 1 || !suits(mg)) {
    return false;
  }
  for (int index = mg->layout.level_count - 1; index >= 0 && !w->memory.failed; --index) {
    add_level(w, index);
  }
  if (!w->memory.failed) {
    transform_start(w);
  }
  return !w->memory.failed;
}
