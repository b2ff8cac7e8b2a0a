/* Lays the method's operators on the grids. */
#include "solver/grid/boundary.h"
#include "solver/grid/cell_stencil.h"
#include "solver/grid/composition.h"
#include "solver/grid/tap_groups.h"
#include "solver/grid/tensor.h"
#include "solver/multigrid.h"

grid_factor *multigrid_factor(const multigrid *mg, int level, const sama_operator *op, const double *c, bool inverse) {
  grid_factor *factor = mg->levels[level].factors;
  while (factor && (factor->g.op != op || factor->inverse != inverse || (op->weighted && factor->g.c != c))) {
    factor = factor->older;
  }
  return factor;
}

static sama_status add_factor(multigrid *mg, int index, sama_factor wanted, const sweep *s, operator_role role,
                              report *trouble) {
  grid_level *level = &mg->levels[index];
  if (multigrid_factor(mg, index, wanted.op, s ? s->c : level->method->c, wanted.inverse)) {
    return SAMA_OK;
  }
  const grid_matrix *matrix = NULL;
  const sama_status status = assembly_matrix(&mg->assembly, index, wanted.op, role, s, &matrix, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  grid_factor *factor = TAKE(&mg->domain.memory, grid_factor, 1);
  if (!factor) {
    return OUT_OF_MEMORY(trouble);
  }
  *factor = (grid_factor){.inverse = wanted.inverse, .older = level->factors};
  level->factors = factor;
  grid_operator_start(&factor->g, &mg->domain, matrix, level->system ? &level->system->g : NULL);
  if (!mg->domain.memory.failed) {
    boundary_keep(&factor->g, &mg->domain.memory);
    cell_stencil_start(&factor->g, &mg->domain.memory);
    tap_groups_start(&factor->g, &mg->domain.memory);
    factor->g.tensor = tensor_start(&factor->g, &mg->domain.memory);
    factor->layered = layered_start(&factor->g, &mg->domain);
  }
  if (wanted.inverse && role == ROLE_SMOOTHER && !mg->domain.memory.failed) {
    factor->substitution = substitution_start(&factor->g, &mg->domain);
  }
  if (mg->domain.memory.failed) {
    return OUT_OF_MEMORY(trouble);
  }
  return wanted.inverse && !factor->substitution.direction
             ? direct_start(&factor->direct, &factor->g, &mg->domain, trouble)
             : SAMA_OK;
}

static void add_patches(multigrid *mg, int index, const sweep *s, const sama_step *step) {
  const sama_factor *f = step->factors;
  if (step->factor_count == 3 && !f[0].inverse && f[1].inverse && !f[2].inverse) {
    grid_factor *local = multigrid_factor(mg, index, f[1].op, s->c, true);
    local->patches = local->patches ? local->patches
                                    : patches_start(&multigrid_factor(mg, index, f[0].op, s->c, false)->g, &local->g,
                                                    &multigrid_factor(mg, index, f[2].op, s->c, false)->g, &mg->domain);
  }
}

static sama_status add_operators(multigrid *mg, int index, report *trouble) {
  grid_level *level = &mg->levels[index];
  const sama_level *shape = level->method->shape;
  const bool last = index > 0 && index + 1 == mg->layout.level_count;
  sama_status status = add_factor(mg, index, (sama_factor){shape->system, last}, NULL, ROLE_SYSTEM, trouble);
  level->system = level->factors;
  if (last || status != SAMA_OK) {
    return status;
  }
  if (mg->layout.level_count > 1) {
    status = add_factor(mg, index, (sama_factor){shape->restriction, 0}, NULL, ROLE_RESTRICTION, trouble);
    level->restriction = level->factors;
  }
  if (mg->layout.level_count > 1 && status == SAMA_OK) {
    level->restricted_system = composition_of(&level->restriction->g, &level->system->g, &mg->domain.memory);
    status = add_factor(mg, index, (sama_factor){shape->prolongation, 0}, NULL, ROLE_PROLONGATION, trouble);
    level->prolongation = level->factors;
  }
  mg->solved = index == 0 ? level->system : mg->solved;
  if (index == 0 && status == SAMA_OK && kernel_solved(mg->method->kernel)) {
    status = add_factor(mg, 0, (sama_factor){method_operator(mg->method), 0}, NULL, ROLE_SYSTEM, trouble);
    mg->solved = level->factors;
  }
  for (const sweep *s = level->method->sweeps; s < level->method->sweeps + level_sweeps(level->method); ++s) {
    for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
      for (int k = 0; status == SAMA_OK && k < step->factor_count; ++k) {
        status = add_factor(mg, index, step->factors[k], s, ROLE_SMOOTHER, trouble);
      }
      if (status == SAMA_OK) {
        add_patches(mg, index, s, step);
      }
    }
  }
  return status;
}

/* Whether a step multiplies before its last factor, and so needs a second vector to put the product in. */
static bool needs_other(const sama_level *level) {
  for (int side = 0; side < 2 && level->smoothers[side]; ++side) {
    const sama_smoother *smoother = level->smoothers[side];
    for (const sama_step *step = smoother->steps; step < smoother->steps + smoother->step_count; ++step) {
      for (int k = 0; k + 1 < step->factor_count; ++k) {
        if (!step->factors[k].inverse) {
          return true;
        }
      }
    }
  }
  return false;
}

/* What the vectors take, in doubles. */
typedef struct demand {
  double line, values, widest;
  bool other, weighted;
} demand;

static demand demand_of(const method *m, const layout *l, bool right_side) {
  demand d = {.line = (double)m->time.steps * m->time.stages * (problem_is_real(m->problem) ? 1 : 2)};
  for (int index = 0; index < l->level_count; ++index) {
    const sama_level *shape = m->levels[index].shape;
    const double per_unknown = d.line * layout_stored_cells(m->problem, l, index, true);
    d.values += per_unknown * shape->system->rows->count * (index > 0 || right_side ? 2 : 1);
    d.widest = fmax(d.widest, per_unknown * level_widest_cell(shape));
    d.other = d.other || needs_other(shape);
    for (int side = 0; side < 2 && shape->smoothers[side]; ++side) {
      d.weighted = d.weighted || smoother_is_weighted_whole(shape->smoothers[side]);
    }
  }
  return d;
}

/* The exact solves whose size is known beforehand: the coarsest, and any with a factor that is not triangular. */
static sama_status admits_direct_solves(const method *m, const layout *l, report *trouble) {
  sama_status status = SAMA_OK;
  const domain d = domain_of(m->problem, l, 1);
  const int copies = m->time.stages * d.parts;
  for (int index = 0; status == SAMA_OK && index < l->level_count; ++index) {
    const sama_level *shape = m->levels[index].shape;
    const double cells = (double)l->cells[index][0] * l->cells[index][1] * l->cells[index][2];
    if (index > 0 && index + 1 == l->level_count) {
      return direct_admits(shape->system, cells, copies, trouble);
    }
    for (const sweep *s = m->levels[index].sweeps; s < m->levels[index].sweeps + level_sweeps(&m->levels[index]); ++s) {
      for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
        for (const sama_factor *f = step->factors; status == SAMA_OK && f < step->factors + step->factor_count; ++f) {
          status = f->inverse && !substitution_direction(m->kernel, f->op, &d)
                       ? direct_admits(f->op, cells, copies, trouble)
                       : SAMA_OK;
        }
      }
    }
  }
  return status;
}

double multigrid_size(const method *m, const layout *l) {
  return demand_of(m, l, false).line * m->levels[0].shape->system->rows->count *
         layout_stored_cells(m->problem, l, 0, true);
}

double multigrid_bytes(const method *m, const layout *l, bool right_side) {
  const demand d = demand_of(m, l, right_side);
  return sizeof(double) * (d.values + d.widest * (1 + d.other + d.weighted));
}

sama_status multigrid_admits(const method *m, const layout *l, bool right_side, report *trouble) {
  const demand d = demand_of(m, l, right_side);
  const double bytes = multigrid_bytes(m, l, right_side), available = memory_available();
  if (bytes > 0.9 * available || d.widest / d.line > 0x1p30) {
    return BAD_INPUT(trouble,
                     "the solver needs %.1f GiB of memory for this problem, and %.1f GiB are available%s; use "
                     "fewer cells or steps",
                     bytes / 0x1p30, available / 0x1p30,
                     bytes > 0.9 * available ? "" : ", but the grid has more than 2^30 unknowns");
  }
  return admits_direct_solves(m, l, trouble);
}

static sama_status add_vectors(multigrid *mg, bool right_side, report *trouble) {
  domain *d = &mg->domain;
  const demand needed = demand_of(mg->method, &mg->layout, right_side);
  for (int index = 0; index < mg->layout.level_count; ++index) {
    grid_level *level = &mg->levels[index];
    *level = (grid_level){.method = &mg->method->levels[index], .cells = mg->assembly.grids[index].extent};
    level->size = cell_count(level->cells) * level->method->shape->system->rows->count * (ptrdiff_t)needed.line;
    level->u = vector_take(&d->memory, level->size);
    level->right = level->f = index > 0 || right_side ? vector_take(&d->memory, level->size) : NULL;
  }
  mg->residual = vector_take(&d->memory, (ptrdiff_t)needed.widest);
  mg->weighted = vector_take(&d->memory, needed.weighted ? (ptrdiff_t)needed.widest : 0);
  mg->other = vector_take(&d->memory, needed.other ? (ptrdiff_t)needed.widest : 0);
  return d->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

static void add_row_weights(multigrid *mg) {
  const finite_grid *g = mg->assembly.grids;
  const grid_operator *system = &mg->solved->g;
  const ptrdiff_t points = cell_count(system->cells) * system->row_count;
  mg->row_weights = g->plain || g->kind == SAMA_ELEMENTS ? NULL : TAKE(&mg->domain.memory, double, points);
  for (ptrdiff_t point = 0; mg->row_weights && point < points; ++point) {
    int cell[3];
    unflatten((int)(point / system->row_count), system->cells, cell);
    mg->row_weights[point] = grid_row_weight(g, (int)(point % system->row_count) / mg->domain.parts, cell);
  }
}

sama_status multigrid_start(multigrid *mg, const method *m, const layout *l, bool right_side, report *trouble) {
  *mg = (multigrid){.method = m, .layout = *l};
  domain *d = &mg->domain;
  *d = domain_of(m->problem, l, m->threads);
  d->timed = series_of_rule(&m->time, &d->memory);
  d->plain = series_constant(&m->time, 1, 0, &d->memory);
  sama_status status = multigrid_admits(m, l, right_side, trouble);
  status = status == SAMA_OK ? domain_assemble(&mg->assembly, m, l, l->level_count, trouble) : status;
  status = status == SAMA_OK ? add_vectors(mg, right_side, trouble) : status;
  int most_taps = 0;
  for (int index = 0; status == SAMA_OK && index < l->level_count; ++index) {
    status = add_operators(mg, index, trouble);
    for (const grid_factor *factor = mg->levels[index].factors; factor; factor = factor->older) {
      most_taps = max_int(most_taps, factor->g.most_taps);
    }
  }
  status = status == SAMA_OK ? null_space_find(&mg->null, &mg->solved->g, d, trouble) : status;
  if (status == SAMA_OK) {
    add_row_weights(mg);
  }
  mg->works = row_works_take(d, most_taps);
  return status == SAMA_OK && d->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

void multigrid_finish(multigrid *mg) {
  for (int index = 0; index < mg->layout.level_count; ++index) {
    for (grid_factor *factor = mg->levels[index].factors; factor; factor = factor->older) {
      direct_finish(factor->direct);
    }
  }
  pool_free(&mg->domain.memory);
  pool_free(&mg->assembly.memory);
}
