#include "solver/in_time/stepper.h"

#include <string.h>

static void start_domain(domain *d, const stepper *s, const layout *grids, int stages) {
  *d = domain_of(s->hierarchy->problem, grids, 1);
  d->timed = series_constant(&(time_rule){.steps = 1, .stages = stages}, 1, 0, &d->memory);
  d->plain = series_constant(&(time_rule){.steps = 1, .stages = stages}, 1, 0, &d->memory);
}

static sama_status start_operator(stepper *s, grid_operator *g, domain *d, const sama_operator *op, operator_role role,
                                  report *trouble) {
  const grid_matrix *matrix = NULL;
  const sama_status status =
      assembly_matrix(&s->assembly, s->hierarchy->levels[s->level].grid, op, role, NULL, &matrix, trouble);
  if (status == SAMA_OK) {
    grid_operator_start(g, d, matrix, NULL);
  }
  return status == SAMA_OK && d->memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

/* The system of a step: a_0 B + b_0 A for space-time multigrid, and else that of the stage slopes. */
static sama_status start_system(stepper *s, const layout *grids, report *trouble) {
  const time_level *r = &s->hierarchy->levels[s->level];
  domain *d = &s->system_domain;
  start_domain(d, s, grids, s->stages);
  if (s->hierarchy->space_time) {
    time_rule two = r->method.time;
    two.terms = 2;
    s->series = series_of_rule(&two, &d->memory);
  }
  for (int k = 0; !d->memory.failed && k < s->stages * s->stages; ++k) {
    d->timed.a[k] = s->hierarchy->space_time ? s->series.a[k] : d->timed.a[k];
    d->timed.b[k] = s->hierarchy->space_time ? s->series.b[k] : r->tau * s->tableau[k];
  }
  sama_status status =
      domain_assemble(&s->assembly, &r->method, grids, min_int(grids->level_count, r->method.level_count), trouble);
  status =
      status == SAMA_OK ? start_operator(s, &s->system, d, level_grid(r)->shape->system, ROLE_SYSTEM, trouble) : status;
  return status == SAMA_OK ? direct_start(&s->direct, &s->system, d, trouble) : status;
}

static sama_status start_transfers(stepper *s, report *trouble) {
  const sama_level *shape = level_grid(&s->hierarchy->levels[s->level])->shape;
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < 2; ++k) {
    status = start_operator(s, &s->transfers[k], &s->point_domain, k ? shape->prolongation : shape->restriction,
                            k ? ROLE_PROLONGATION : ROLE_RESTRICTION, trouble);
    if (status == SAMA_OK) {
      boundary_keep(&s->transfers[k], &s->point_domain.memory);
    }
  }
  s->works = row_works_take(&s->point_domain, max_int(s->transfers[0].most_taps, s->transfers[1].most_taps));
  s->coarse_size = (int)cell_count(s->transfers[0].cells) * s->transfers[0].row_count * s->hierarchy->stages;
  return status;
}

sama_status stepper_start(stepper *s, const hierarchy *l, int level, const layout *grids, report *trouble) {
  const time_level *r = &l->levels[level];
  const bool last = level + 1 == l->level_count;
  *s = (stepper){.hierarchy = l, .level = level};
  s->stages = time_tableau(&r->problem.time, s->tableau);
  sama_status status = start_system(s, grids, trouble);
  pool *memory = &s->point_domain.memory;
  start_domain(&s->point_domain, s, grids, l->stages);
  s->unknowns = (int)cell_count(s->system.cells) * s->system.row_count;
  s->coarse_size = s->size = s->unknowns * l->stages;
  if (status == SAMA_OK && l->coarsens && !last) {
    status = start_transfers(s, trouble);
  }
  s->result = vector_take(memory, max_int(s->size, s->coarse_size));
  s->stage_values = vector_take(memory, max_int(s->unknowns * s->stages, s->coarse_size));
  s->mass = TAKE(memory, double, s->unknowns);
  s->stiffness = TAKE(memory, double, s->unknowns);
  if (status == SAMA_OK && l->smooths && !last && (s->smoother = TAKE(memory, multigrid, 1))) {
    layout own = *grids;
    own.level_count = r->grid + 2;
    status = multigrid_start(s->smoother, &r->method, &own, true, trouble);
  }
  return status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
}

void stepper_finish(stepper *s) {
  if (s->smoother) {
    multigrid_finish(s->smoother);
  }
  direct_finish(s->direct);
  pool_free(&s->system_domain.memory);
  pool_free(&s->point_domain.memory);
  pool_free(&s->assembly.memory);
}

/* Solves for the stage slopes in s->stage_values, and adds tau b of them to `start`. */
static const double *finish_step(stepper *s, const double *start) {
  const int n = s->stages;
  const double tau = s->hierarchy->levels[s->level].tau, *b = &s->tableau[n * n];
  direct_solve(s->direct, s->stage_values);
  for (int j = 0; j < s->unknowns; ++j) {
    double slope = 0;
    for (int k = 0; k < n; ++k) {
      slope += b[k] * s->stage_values[j * n + k];
    }
    s->result[j] = (start ? start[j] : 0) + tau * slope;
  }
  return s->result;
}

static const double *take_step(stepper *s, const double *in) {
  direct_product(s->direct, in, 1, s->mass, s->stiffness);
  for (int j = 0; j < s->unknowns; ++j) {
    for (int k = 0; k < s->stages; ++k) {
      s->stage_values[j * s->stages + k] = -s->stiffness[j];
    }
  }
  return finish_step(s, in);
}

/* Term 0 or 1 of the series of K. */
static double *multiply_term(stepper *s, int term, double weight, const double *in) {
  const int n = s->stages;
  const double *a = &s->series.a[term * n * n], *b = &s->series.b[term * n * n];
  memset(s->result, 0, sizeof *s->result * (size_t)s->size);
  for (int k = 0; k < n; ++k) {
    direct_product(s->direct, in + k, n, s->mass, s->stiffness);
    for (int j = 0; j < s->unknowns; ++j) {
      for (int i = 0; i < n; ++i) {
        s->result[j * n + i] += weight * (a[i * n + k] * s->mass[j] + b[i * n + k] * s->stiffness[j]);
      }
    }
  }
  return s->result;
}

static const double *transfer(stepper *s, bool restriction, int index, const double *in) {
  const int n = s->hierarchy->stages;
  time_series *stages = &s->point_domain.timed;
  hierarchy_transfer(s->hierarchy, index, restriction, stages->a);
  if (s->hierarchy->coarsens) {
    memcpy(s->stage_values, in, sizeof *in * (size_t)(restriction ? s->size : s->coarse_size));
    grid_multiply(&s->transfers[!restriction], stages, s->stage_values, NULL, 1, s->result, s->works);
  }
  for (int j = 0; !s->hierarchy->coarsens && j < s->unknowns; ++j) {
    series_at_step(stages, 0, 0, &in[j * n], NULL, &s->result[j * n]);
  }
  return s->result;
}

static const double *sweep_from_zero(stepper *s, int index, const double *in) {
  const time_level *r = &s->hierarchy->levels[s->level];
  const grid_level *grid = &s->smoother->levels[r->grid];
  memcpy(grid->f, in, sizeof *in * (size_t)s->size);
  memset(grid->u, 0, sizeof *in * (size_t)s->size);
  multigrid_relax(s->smoother, r->grid, &grid->method->sweeps[index]);
  return grid->u;
}

const double *stepper_apply(stepper *s, point_operator what, int index, const double *in) {
  s->solves += what == STEP || what == SOLVE || what == SWEEP;
  switch (what) {
  case STEP:
    if (!s->hierarchy->space_time) {
      return take_step(s, in);
    }
    direct_solve(s->direct, multiply_term(s, 1, -1, in));
    return s->result;
  case OWN_STEP:
  case EARLIER_STEP:
    return multiply_term(s, what == EARLIER_STEP, 1, in);
  case SOLVE:
    direct_solve(s->direct, memcpy(s->result, in, sizeof *in * (size_t)s->size));
    return s->result;
  case SWEEP:
    return sweep_from_zero(s, index, in);
  case RESTRICT:
  case PROLONG:
    return transfer(s, what == RESTRICT, index, in);
  default:
    return in;
  }
}

const double *stepper_source(stepper *s) {
  for (int k = 0; k < s->stages; ++k) {
    direct_product(s->direct, s->stage_values + k, s->stages, s->mass, s->stiffness);
    for (int j = 0; j < s->unknowns; ++j) {
      s->stage_values[j * s->stages + k] = s->mass[j];
    }
  }
  return s->hierarchy->space_time ? s->stage_values : finish_step(s, NULL);
}
