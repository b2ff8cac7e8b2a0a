#include "analysis/walls/steps.h"

#include "method/in_time/steps/runge_kutta.h"

#include <cblas.h>

enum { MOST_WRAPS = 100000 };

static staged_formula add_formula(step_patterns *p, const point_formula *f) {
  p->room = max_int(p->room, stages_room(f));
  p->widest = max_int(p->widest, max_int(f->inputs, f->outputs));
  return stages_find(f, p->time_cycle->hierarchy->levels->tau, &p->systems, &p->memory);
}

static void add_formulas(step_patterns *p, bool closed) {
  const time_cycle *t = p->time_cycle;
  p->formulas = TAKE(&p->memory, staged_formula, t->operator_count);
  for (int k = 1; p->formulas && k < t->operator_count; ++k) {
    if (t->operators[k].level == p->level) {
      p->formulas[k] = add_formula(p, &t->operators[k].formula);
    }
  }
  if (closed) {
    const point_formula step =
        t->hierarchy->algorithm->formula(t->hierarchy, p->level, STEP, BY_STAGE_VALUES, &p->memory);
    const point_formula side = formula_right_side(&step, &p->memory);
    p->closed = formula_scaled(&step, t->hierarchy->levels->tau, &p->memory);
    p->closed_side = add_formula(p, &side);
  }
}

/* Those of one of the matrices; 0 if the level lacks it. */
static int stages_of(const step_patterns *p, int matrix) {
  const hierarchy *l = p->time_cycle->hierarchy;
  const time_level *r = &l->levels[p->level];
  return matrix >= OF_SYSTEMS       ? p->systems.items[matrix - OF_SYSTEMS].stages
         : matrix == OF_SWEEPS      ? (l->smooths && p->level + 1 < l->level_count) * r->stages
         : matrix == OF_CLOSED_STEP ? p->closed.stages
                                    : matrix < OF_EXPLICIT_PART || r->explicit_part;
}

static sama_status add_transfers(step_patterns *p, const time_level *r, report *trouble) {
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < 2; ++k) {
    const sama_level *shape = level_grid(r)->shape;
    const grid_matrix *matrix = NULL;
    status = assembly_matrix(p->assemblies, r->grid, k ? shape->prolongation : shape->restriction,
                             k ? ROLE_PROLONGATION : ROLE_RESTRICTION, NULL, &matrix, trouble);
    if (status == SAMA_OK) {
      p->transfers[k] = sparse_pattern_of(matrix, r[!k].stages, false, false, NULL, &p->memory);
      p->coarse_unknowns = p->transfers[0].rows / r[1].stages;
    }
  }
  return status;
}

sama_status step_patterns_make(step_patterns *p, const time_cycle *t, int level, const axis_kind axes[3],
                               const int (*cells)[3], bool closed, report *trouble) {
  const time_level *r = &t->hierarchy->levels[level];
  const bool last = level + 1 == t->hierarchy->level_count, transfers = t->hierarchy->coarsens && !last;
  *p = (step_patterns){.time_cycle = t, .level = level};
  add_formulas(p, closed && last);
  p->matrices = TAKE(&p->memory, plan_patterns, OF_SYSTEMS + p->systems.count);
  sama_status status = p->memory.failed
                           ? OUT_OF_MEMORY(trouble)
                           : assembly_start(p->assemblies, &r->method, axes, r->grid + 1 + transfers, cells, trouble);
  if (status == SAMA_OK && r->explicit_part) {
    status = assembly_start(&p->assemblies[1], &r->explicit_part->method, axes, r->grid + 1, cells, trouble);
  }
  for (int k = 0; status == SAMA_OK && k < OF_SYSTEMS + p->systems.count; ++k) {
    status = stages_of(p, k)
                 ? patterns_make(&p->matrices[k], &p->assemblies[k == OF_EXPLICIT_PART],
                                 k == OF_SWEEPS ? PLAN_SYMBOLS : PLAN_OPERATOR, r->grid,
                                 k == OF_CLOSED_STEP || k >= OF_SYSTEMS ? PLAN_NORMED : 0, stages_of(p, k), trouble)
                 : SAMA_OK;
  }
  p->coarse_unknowns = p->unknowns = status == SAMA_OK ? p->matrices->plan.rows : 0;
  status = status == SAMA_OK && transfers ? add_transfers(p, r, trouble) : status;
  return status == SAMA_OK && (p->memory.failed || p->assemblies->memory.failed) ? OUT_OF_MEMORY(trouble) : status;
}

void step_patterns_finish(step_patterns *p) {
  for (int k = 0; p->matrices && k < OF_SYSTEMS + p->systems.count; ++k) {
    plan_free(&p->matrices[k].plan);
  }
  pool_free(&p->assemblies[0].memory);
  pool_free(&p->assemblies[1].memory);
  pool_free(&p->memory);
}

static void run(step_work *w, int matrix, const routine *r, bool adjoint, const cdouble *in, cdouble *out) {
  (adjoint ? applied_run_adjoint : applied_run)(&w->matrices[matrix].applied, r, NULL, in, out);
}

static void multiply_part(void *context, formula_part part, bool adjoint, const double *in, double *out) {
  step_work *w = context;
  const int matrix = OF_MASS + (int)part - BY_MASS;
  run(w, matrix, &w->shared->matrices[matrix].plan.product, adjoint, (const cdouble *)in, (cdouble *)out);
}

static void solve_system(void *context, int system, bool adjoint, double *point) {
  step_work *w = context;
  run(w, OF_SYSTEMS + system, &w->shared->matrices[OF_SYSTEMS + system].plan.inverse, adjoint, (cdouble *)point,
      (cdouble *)point);
}

sama_status step_work_start(step_work *w, const step_patterns *shared, pool *memory, report *trouble) {
  const ptrdiff_t unknowns = max_int(shared->unknowns, shared->coarse_unknowns);
  *w = (step_work){.shared = shared,
                   .matrices = TAKE(memory, plan_matrices, OF_SYSTEMS + shared->systems.count),
                   .space = {w, 2, multiply_part, solve_system, TAKE(memory, double, 2 * unknowns * shared->room)},
                   .result = TAKE(memory, cdouble, unknowns * shared->widest),
                   .other = TAKE(memory, cdouble, unknowns * shared->widest)};
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && !memory->failed && k < OF_SYSTEMS + shared->systems.count; ++k) {
    status =
        stages_of(shared, k) ? matrices_start(&w->matrices[k], &shared->matrices[k], 1, 1, memory, trouble) : SAMA_OK;
  }
  for (int k = 0; k < 2 && shared->transfers[k].matrix; ++k) {
    sparse_start(&w->transfers[k], &shared->transfers[k], 1, memory);
  }
  return status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
}

void step_work_finish(step_work *w) {
  for (int k = 0; w->matrices && k < OF_SYSTEMS + w->shared->systems.count; ++k) {
    matrices_finish(&w->matrices[k]);
  }
}

/* The matrix over the stages that multiplies the mass or the stiffness. */
static void find_coefficients(const step_work *w, int matrix, formula_part part, cdouble *values) {
  const step_patterns *p = w->shared;
  const int s = stages_of(p, matrix);
  double first_term[2][STAGE_ENTRIES];
  if (matrix == OF_SWEEPS && s > 0) {
    time_term(&p->time_cycle->hierarchy->levels[p->level].method.time, 0, first_term[0], first_term[1]);
  }
  for (int k = 0; k < s * s; ++k) {
    values[k] = matrix >= OF_SYSTEMS       ? p->systems.items[matrix - OF_SYSTEMS].weights[part][k]
                : matrix == OF_SWEEPS      ? first_term[part == BY_STIFFNESS][k]
                : matrix == OF_CLOSED_STEP ? formula_closed(&p->closed, w->z, (int)part, k / s, k % s)
                                           : (matrix == OF_MASS) == (part == BY_MASS);
  }
}

bool step_aim(step_work *w, const double phases[3], bool at_origin, cdouble z, unsigned seed) {
  bool regular = true;
  w->z = z;
  for (int k = 0; regular && k < OF_SYSTEMS + w->shared->systems.count; ++k) {
    cdouble a[MOST_STAGE_PAIRS], b[MOST_STAGE_PAIRS];
    find_coefficients(w, k, BY_MASS, a);
    find_coefficients(w, k, BY_STIFFNESS, b);
    regular = !w->matrices[k].shared || (k == OF_CLOSED_STEP && z == 0) ||
              matrices_aim(&w->matrices[k], phases, at_origin, a, b, seed);
  }
  for (int k = 0; k < 2 && w->transfers[k].pattern; ++k) {
    sparse_fill(&w->transfers[k], 0, phases, NULL, NULL, seed);
  }
  return regular;
}

static void apply_formula(step_work *w, const staged_formula *f, int unknowns, bool adjoint, const cdouble *in,
                          cdouble *out) {
  stages_apply(f, &w->space, unknowns, adjoint, (const double *)in, (double *)out);
}

static void transfer(step_work *w, const staged_formula *in_time, bool restriction, bool adjoint, const cdouble *in) {
  const sparse_values *in_space = &w->transfers[!restriction];
  const int unknowns = restriction ? w->shared->unknowns : w->shared->coarse_unknowns;
  if (adjoint) {
    sparse_add_adjoint(in_space, 0, in, 1, memset(w->other, 0, sizeof *in * (size_t)in_space->pattern->columns));
    apply_formula(w, in_time, unknowns, true, w->other, w->result);
  } else {
    apply_formula(w, in_time, unknowns, false, in, w->other);
    sparse_multiply(in_space, 0, w->other, NULL, 1, w->result);
  }
}

/* The powers of X are summed. They fall by about alpha each, unless the step amplifies; then the sum is no number. */
static void wrap(step_work *w, int size, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const hierarchy *l = p->time_cycle->hierarchy;
  double first = 0, term = 1;
  memcpy(w->other, in, sizeof *in * (size_t)size);
  memset(w->result, 0, sizeof *in * (size_t)size);
  for (int power = 0; term > 1e-17 * first; ++power) {
    for (int step = 0; step < l->period; ++step) {
      apply_formula(w, &p->formulas[*p->time_cycle->steps_of], p->unknowns, adjoint, w->other, w->other);
    }
    cblas_zdscal(size, problem_value(l->problem, OPTION_ALPHA), w->other, 1);
    term = cblas_dznrm2(size, w->other, 1);
    first = power ? first : term;
    term = term > 1e8 * first || power == MOST_WRAPS ? NAN : term;
    cblas_zaxpy(size, &(cdouble){isnan(term) ? NAN : 1}, w->other, 1, w->result, 1);
  }
}

const cdouble *step_apply(step_work *w, int which, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const cycle_operator *op = &p->time_cycle->operators[which];
  if (op->what == SWEEP) {
    run(w, OF_SWEEPS, &p->matrices[OF_SWEEPS].plan.formed[op->index], adjoint, in, w->result);
  } else if (op->what == WRAP) {
    wrap(w, p->unknowns * op->formula.inputs, adjoint, in);
    cblas_zaxpy(p->unknowns * op->formula.inputs, &(cdouble){op->index == 0}, in, 1, w->result, 1);
  } else if (op->what >= RESTRICT && w->transfers->pattern) {
    transfer(w, &p->formulas[which], op->what == RESTRICT, adjoint, in);
  } else if (op->what > COPY) {
    apply_formula(w, &p->formulas[which], p->unknowns, adjoint, in, w->result);
  }
  return op->what > COPY ? w->result : in;
}

/* out += weight * the closed step's result of some stages; the adjoint goes from a point to the stages. */
static void add_result(const step_patterns *p, cdouble weight, bool adjoint, const cdouble *in, cdouble *out) {
  const point_formula *f = &p->closed;
  for (int k = 0; k < f->outputs * f->stages; ++k) {
    const int output = k / f->stages, stage = k % f->stages;
    const cdouble factor = weight * f->result[output * formula_width(f) + stage];
    cblas_zaxpy(p->unknowns, &factor, in + (adjoint ? output : stage), adjoint ? f->outputs : f->stages,
                out + (adjoint ? stage : output), adjoint ? f->stages : f->outputs);
  }
}

const cdouble *step_close(step_work *w, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const int size = p->unknowns * p->closed.inputs;
  const routine *inverse = &p->matrices[OF_CLOSED_STEP].plan.inverse;
  memcpy(w->result, in, sizeof *in * (size_t)size);
  if (w->z != 0 && adjoint) {
    add_result(p, conj(w->z), true, in, memset(w->other, 0, sizeof *in * (size_t)(p->unknowns * p->closed.stages)));
    run(w, OF_CLOSED_STEP, inverse, true, w->other, w->other);
    apply_formula(w, &p->closed_side, p->unknowns, true, w->other, w->other);
    cblas_zaxpy(size, &(cdouble){1}, w->other, 1, w->result, 1);
  } else if (w->z != 0) {
    apply_formula(w, &p->closed_side, p->unknowns, false, in, w->other);
    run(w, OF_CLOSED_STEP, inverse, false, w->other, w->other);
    add_result(p, w->z, false, w->other, w->result);
  }
  return w->result;
}
