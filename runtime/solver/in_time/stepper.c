#include "solver/in_time/stepper.h"

#include "base/team.h"
#include "solver/grid/loops.h"

#include <string.h>

static void multiply_part(void *context, formula_part part, bool adjoint, const double *in, double *out) {
  (void)adjoint;
  const stepper *s = context;
  const staged_operator *own = &s->in_lanes;
  const time_series *series = part == BY_MASS ? &own->domain.plain : &own->domain.timed;
  if (!own->g.tensor || part == BY_EXPLICIT) {
    sparse_matrix_multiply(&s->parts[part], s->space.width, in, out);
  } else if (s->space.width > 1) {
    grid_multiply(&own->g, series, in, NULL, 1, out, NULL);
  } else {
    double *product = s->spread + (ptrdiff_t)s->unknowns * SAMA_LANES;
    for (ptrdiff_t k = 0; k < s->unknowns; ++k) {
      s->spread[k * SAMA_LANES] = in[k];
    }
    grid_multiply(&own->g, series, s->spread, NULL, 1, product, NULL);
    for (ptrdiff_t k = 0; k < s->unknowns; ++k) {
      out[k] = product[k * SAMA_LANES];
    }
  }
}

static void solve_system(void *context, int system, bool adjoint, double *point) {
  (void)adjoint;
  const stepper *s = context;
  if (s->lane_count > 0) {
    direct_solve_lanes(s->solvers[system].direct, point, s->lane_count, s->sides);
  } else {
    direct_solve(s->solvers[system].direct, point, 0, NULL);
  }
}

staged_formula stepper_add(stepper *s, const point_formula *f) {
  s->room = max_int(s->room, stages_room(f));
  s->widest = max_int(s->widest, max_int(f->inputs, f->outputs));
  return stages_find(f, s->time_cycle->hierarchy->levels->tau, &s->systems, &s->memory);
}

void stepper_start(stepper *s, const time_cycle *t, int level) {
  *s = (stepper){.time_cycle = t, .level = level, .space = {s, 1, multiply_part, solve_system, NULL}};
  s->formulas = TAKE(&s->memory, staged_formula, t->operator_count);
  for (int k = 1; s->formulas && k < t->operator_count; ++k) {
    if (t->operators[k].level == level) {
      s->formulas[k] = stepper_add(s, &t->operators[k].formula);
    }
  }
}

int stepper_most_stages(const stepper *s) {
  int most = s->widest;
  for (int k = 0; k < s->systems.count; ++k) {
    most = max_int(most, s->systems.items[k].stages);
  }
  return most;
}

static time_rule one_step(int stages) { return (time_rule){.steps = 1, .stages = stages}; }

/* `part` is 1 for the explicit one. */
static sama_status start_operator(stepper *s, staged_operator *own, const layout *grids, int part, operator_role role,
                                  time_rule shape_in_time, report *trouble) {
  const hierarchy *l = s->time_cycle->hierarchy;
  const time_level *r = part ? l->levels[s->level].explicit_part : &l->levels[s->level];
  const sama_level *shape = level_grid(r)->shape;
  domain *d = &own->domain;
  *d = domain_of(l->problem, grids, 1);
  d->timed = series_constant(&shape_in_time, 1, 0, &d->memory);
  d->plain = series_constant(&shape_in_time, 1, 0, &d->memory);
  const grid_matrix *matrix = NULL;
  const sama_status status = assembly_matrix(&s->assemblies[part], r->grid,
                                             role == ROLE_SYSTEM        ? shape->system
                                             : role == ROLE_RESTRICTION ? shape->restriction
                                                                        : shape->prolongation,
                                             role, NULL, &matrix, trouble);
  if (status == SAMA_OK && !d->memory.failed) {
    grid_operator_start(&own->g, d, matrix, NULL);
  }
  if (status == SAMA_OK && !d->memory.failed) {
    boundary_keep(&own->g, &d->memory);
  }
  return status == SAMA_OK && d->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

/* The lanes stand in for time steps. Even with one of them in use, tensor factors are faster than the rows. */
static sama_status start_in_lanes(stepper *s, const layout *grids, report *trouble) {
  staged_operator *own = &s->in_lanes;
  const sama_status status =
      start_operator(s, own, grids, 0, ROLE_SYSTEM, (time_rule){.steps = SAMA_LANES, .stages = 1}, trouble);
  if (status == SAMA_OK && (own->g.tensor = tensor_start(&own->g, &s->memory))) {
    *own->domain.timed.a = 0;
    *own->domain.timed.b = 1;
    s->spread = TAKE(&s->memory, double, 2 * cell_count(own->g.cells) * own->g.row_count * SAMA_LANES);
  }
  return status;
}

static sama_status assemble_part(stepper *s, const layout *grids, int part, const time_level *r, report *trouble) {
  const sama_status status = domain_assemble(&s->assemblies[part], &r->method, grids,
                                             min_int(grids->level_count, r->method.level_count), trouble);
  return status == SAMA_OK ? start_operator(s, &s->operators[part], grids, part, ROLE_SYSTEM, one_step(1), trouble)
                           : status;
}

sama_status stepper_assemble(stepper *s, const layout *grids, report *trouble) {
  return assemble_part(s, grids, 0, &s->time_cycle->hierarchy->levels[s->level], trouble);
}

static sama_status start_part(stepper *s, const layout *grids, int part, const time_level *r, report *trouble) {
  sama_status status = assemble_part(s, grids, part, r, trouble);
  status = status == SAMA_OK && part == 0 && s->operators->domain.dim == 3 ? start_in_lanes(s, grids, trouble) : status;
  const grid_operator *g = &s->operators[part].g;
  const bool by_rows = status == SAMA_OK && (part > 0 || !s->in_lanes.g.tensor);
  s->coarse_unknowns = s->unknowns = (int)cell_count(g->cells) * g->row_count;
  if (by_rows) {
    s->rows[part] = sparse_rows_of(g, &s->memory);
  }
  for (int k = part; by_rows && !s->memory.failed && k < 2; ++k) {
    const sparse_rows *rows = &s->rows[part];
    s->parts[BY_MASS + part + k] = sparse_rows_part(rows, k ? rows->stiffness : rows->mass, &s->memory);
  }
  return status == SAMA_OK && s->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

static sama_status start_solver(stepper *s, const layout *grids, int index, const stepper *twin, report *trouble) {
  const stage_system *system = &s->systems.items[index];
  staged_operator *own = &s->solvers[index];
  const bool same = twin && index < twin->systems.count && stages_match(system, &twin->systems.items[index]);
  const size_t bytes = sizeof(double) * (size_t)(system->stages * system->stages);
  const sama_status status = start_operator(s, own, grids, 0, ROLE_SYSTEM, one_step(system->stages), trouble);
  if (status != SAMA_OK) {
    return status;
  }
  memcpy(own->domain.timed.a, system->weights[BY_MASS], bytes);
  memcpy(own->domain.timed.b, system->weights[BY_STIFFNESS], bytes);
  const direct *same_matrix = same ? twin->solvers[index].direct : NULL;
  const related_solvers others = {same_matrix || index == 0 ? same_matrix : own[-1].direct, same_matrix};
  return direct_start_coupled(&own->direct, &own->g,
                              (coupled_part){system->has_explicit ? &s->rows[1] : NULL, system->weights[BY_EXPLICIT]},
                              others, &own->domain, trouble);
}

/* They act on what the part in time has made. */
static sama_status start_transfers(stepper *s, const layout *grids, report *trouble) {
  const time_level *r = &s->time_cycle->hierarchy->levels[s->level];
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < 2; ++k) {
    staged_operator *own = &s->transfers[k];
    status =
        start_operator(s, own, grids, 0, k ? ROLE_PROLONGATION : ROLE_RESTRICTION, one_step(r[!k].stages), trouble);
    if (status == SAMA_OK) {
      own->works = row_works_take(&own->domain, own->g.most_taps);
      s->coarse_unknowns = (int)cell_count(s->transfers->g.cells) * s->transfers->g.row_count;
      s->memory.failed = s->memory.failed || own->domain.memory.failed;
    }
  }
  return status;
}

/* Those for lanes cost no memory until they are used. */
static void take_vectors(stepper *s) {
  const ptrdiff_t unknowns = max_int(s->unknowns, s->coarse_unknowns);
  ptrdiff_t sides = 0;
  for (int k = 0; k < s->systems.count; ++k) {
    const ptrdiff_t own = direct_lanes_room(s->solvers[k].direct);
    sides = own > sides ? own : sides;
  }
  s->space.room = TAKE(&s->memory, double, unknowns * s->room * SAMA_LANES);
  s->result = vector_take(&s->memory, unknowns * s->widest);
  s->between = vector_take(&s->memory, unknowns * s->widest);
  s->lanes = TAKE(&s->memory, double, unknowns * s->widest * SAMA_LANES);
  s->sides = TAKE(&s->memory, double, sides);
}

sama_status stepper_prepare(stepper *s, const layout *grids, const stepper *twin, report *trouble) {
  const hierarchy *l = s->time_cycle->hierarchy;
  const time_level *r = &l->levels[s->level];
  const bool last = s->level + 1 == l->level_count;
  s->solvers = TAKE(&s->memory, staged_operator, s->systems.count);
  sama_status status = start_part(s, grids, 0, r, trouble);
  status = status == SAMA_OK && r->explicit_part ? start_part(s, grids, 1, r->explicit_part, trouble) : status;
  for (int k = 0; status == SAMA_OK && k < s->systems.count; ++k) {
    status = start_solver(s, grids, k, twin, trouble);
  }
  status = status == SAMA_OK && l->coarsens && !last ? start_transfers(s, grids, trouble) : status;
  if (status == SAMA_OK) {
    take_vectors(s);
  }
  if (status == SAMA_OK && l->smooths && !last && (s->smoother = TAKE(&s->memory, multigrid, 1))) {
    layout own = *grids;
    own.level_count = r->grid + 2;
    status = multigrid_start(s->smoother, &r->method, &own, true, trouble);
  }
  return status == SAMA_OK && s->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

void stepper_finish(stepper *s) {
  if (s->smoother) {
    multigrid_finish(s->smoother);
  }
  for (int k = 0; s->solvers && k < s->systems.count; ++k) {
    direct_finish(s->solvers[k].direct);
    pool_free(&s->solvers[k].domain.memory);
  }
  for (int k = 0; k < 2; ++k) {
    pool_free(&s->operators[k].domain.memory);
    pool_free(&s->transfers[k].domain.memory);
    pool_free(&s->assemblies[k].memory);
  }
  pool_free(&s->in_lanes.domain.memory);
  pool_free(&s->memory);
}

static const double *sweep_from_zero(stepper *s, int index, const double *in) {
  const time_level *r = &s->time_cycle->hierarchy->levels[s->level];
  const grid_level *grid = &s->smoother->levels[r->grid];
  const size_t bytes = sizeof *in * (size_t)s->unknowns * (size_t)r->stages;
  memcpy(grid->f, in, bytes);
  memset(grid->u, 0, bytes);
  multigrid_relax(s->smoother, r->grid, &grid->method->sweeps[index]);
  return grid->u;
}

static bool is_counted(const cycle_operator *op) { return op->what == STEP || op->what == SOLVE || op->what == SWEEP; }

/* Each cycle leaves a few more of the first steps without any error. */
static bool is_zero(const double *point, ptrdiff_t size) {
  ptrdiff_t zeros = 0;
  while (zeros < size && point[zeros] == 0) {
    ++zeros;
  }
  return zeros == size;
}

const double *stepper_apply(stepper *s, int which, const double *in) {
  const cycle_operator *op = &s->time_cycle->operators[which];
  s->solves += is_counted(op);
  if (op->what <= COPY || op->what == SWEEP) {
    return op->what == SWEEP ? sweep_from_zero(s, op->index, in) : in;
  }
  const ptrdiff_t unknowns = op->what == PROLONG ? s->coarse_unknowns : s->unknowns;
  if (is_zero(in, unknowns * op->formula.inputs)) {
    memset(s->between, 0, sizeof *in * (size_t)(unknowns * op->formula.outputs));
  } else {
    stages_apply(&s->formulas[which], &s->space, unknowns, false, in, s->between);
  }
  const staged_operator *transfer = &s->transfers[op->what == PROLONG];
  if (op->what < RESTRICT || !transfer->works) {
    return s->between;
  }
  grid_multiply(&transfer->g, &transfer->domain.plain, s->between, NULL, 1, s->result, transfer->works);
  return s->result;
}

static void run_lanes(stepper *s, const line_operation *own, int count, const double *const *sources, int size,
                      double *const *targets) {
  ON_LANES(gather_lanes)((ptrdiff_t)s->unknowns * s->formulas[own->which].formula.inputs, count, sources, s->lanes);
  s->space.width = SAMA_LANES;
  s->lane_count = count;
  stages_apply(&s->formulas[own->which], &s->space, s->unknowns, false, s->lanes, s->lanes);
  s->space.width = 1;
  s->lane_count = 0;
  s->solves += is_counted(&s->time_cycle->operators[own->which]) ? count : 0;
  ON_LANES(scatter_lanes)(size, count, s->lanes, own->keep, own->weight, targets);
}

void stepper_add_result(const line_operation *own, int size, const double *result, double *target) {
  if (own->keep != 0 && own->keep != 1) {
    ON_LANES(add_multiple)(size, NULL, own->keep, target, target);
  }
  ON_LANES(add_multiple)(size, own->keep != 0 ? target : NULL, own->weight, result, target);
}

void stepper_run(stepper *s, const line_operation *own, point_pairs points, bool in_lanes) {
  in_lanes = in_lanes && own->what > COPY && own->what < SWEEP;
  const double *sources[SAMA_LANES];
  double *targets[SAMA_LANES];
  int count = 0;
  for (ptrdiff_t k = 0; k < points.count && !team_is_stopped(); ++k) {
    sources[count] = points.sources + k * points.source_stride;
    targets[count] = points.targets + k * points.target_stride;
    if (in_lanes && !is_zero(sources[count], (ptrdiff_t)s->unknowns * s->formulas[own->which].formula.inputs)) {
      ++count;
    } else {
      stepper_add_result(own, points.target_size, stepper_apply(s, own->which, sources[count]), targets[count]);
    }
    if (count == SAMA_LANES || (count > 0 && k + 1 == points.count)) {
      run_lanes(s, own, count, sources, points.target_size, targets);
      count = 0;
    }
  }
}
