#include "analysis/walls/matrices.h"

#include "analysis/harmonics/compile.h"

static const sweep *sweep_of(const method_level *level, const double *c) {
  for (const sweep *s = level->sweeps; s < level->sweeps + level_sweeps(level); ++s) {
    if (s->c == c) {
      return s;
    }
  }
  return NULL;
}

sama_status patterns_make(plan_patterns *p, assembly *a, plan_kind kind, int first_level, unsigned flags, int stages,
                          report *trouble) {
  const method *m = a->grids->method;
  int copies[MOST_LEVELS] = {0};
  for (int level = first_level; level < MOST_LEVELS; ++level) {
    copies[level - first_level] = volume(a->grids[level].extent) * stages;
  }
  sama_status status = plan_make_on_grid(&p->plan, m, kind, first_level, flags, copies, trouble);
  pool *memory = &p->plan.memory;
  p->patterns = pool_take(memory, (size_t)p->plan.matrix_count, sizeof *p->patterns);
  for (int k = 0; status == SAMA_OK && !memory->failed && k < p->plan.matrix_count; ++k) {
    const symbol_matrix *own = &p->plan.matrices[k];
    const int level = first_level + own->level;
    const operator_role role = own->fold == FOLD_ROWS          ? ROLE_RESTRICTION
                               : own->fold == FOLD_COLUMNS     ? ROLE_PROLONGATION
                               : own->op == method_operator(m) ? ROLE_SYSTEM
                                                               : ROLE_SMOOTHER;
    const grid_matrix *matrix = NULL;
    status = assembly_matrix(a, level, own->op, role, sweep_of(&m->levels[level], own->c), &matrix, trouble);
    if (status != SAMA_OK) {
      break;
    }
    p->patterns[k][0] = sparse_pattern_of(matrix, stages, own->op->timed, own->inverse, NULL, memory);
    const null_vectors null =
        own->inverse ? null_vectors_of(matrix, time_is_steady(&m->time.choice), memory) : (null_vectors){0};
    if (null.count > 0) {
      p->patterns[k][1] = sparse_pattern_of(matrix, stages, own->op->timed, true, &null, memory);
    }
  }
  return status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
}

static sparse_values *values_of(const plan_matrices *m, int index) {
  return &m->values[index][m->at_origin && m->values[index][1].pattern];
}

static void multiply(void *context, const applied_product *order, const cdouble *in, const cdouble *base,
                     cdouble *out) {
  const plan_matrices *m = context;
  sparse_values *s = values_of(m, order->matrix);
  if (order->term == 0 && m->shared->plan.matrices[order->matrix].inverse) {
    const cdouble *x = sparse_solve(s, order->adjoint, in);
    for (int k = 0; k < s->pattern->rows; ++k) {
      out[k] = (base ? base[k] : 0) + order->weight * x[k];
    }
  } else if (order->adjoint) {
    sparse_add_adjoint(s, order->term, in, order->weight, out);
  } else {
    sparse_multiply(s, order->term, in, base, order->weight, out);
  }
}

sama_status matrices_admit_factors(sparse_values *s, report *trouble) {
  const double bytes = sparse_analyze(s);
  return bytes < 1e7 || bytes < memory_available() / 4
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "an exact solve with %d unknowns needs %.1f GiB of memory; use more levels or fewer cells",
                         s->pattern->rows, bytes / 0x1p30);
}

sama_status matrices_start(plan_matrices *m, const plan_patterns *shared, int steps, int terms, pool *memory,
                           report *trouble) {
  const plan *p = &shared->plan;
  *m = (plan_matrices){.shared = shared, .values = pool_take(memory, (size_t)p->matrix_count, sizeof *m->values)};
  applied_work_start(&m->applied, p, &(time_rule){.steps = steps, .terms = terms}, memory);
  m->applied.multiply = multiply;
  m->applied.context = m;
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && !memory->failed && k < 2 * p->matrix_count; ++k) {
    const symbol_matrix *own = &p->matrices[k / 2];
    if (shared->patterns[k / 2][k % 2].matrix) {
      sparse_start(&m->values[k / 2][k % 2], &shared->patterns[k / 2][k % 2], own->op->timed ? terms : 1, memory);
      status = own->inverse ? matrices_admit_factors(&m->values[k / 2][k % 2], trouble) : SAMA_OK;
    }
  }
  return status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
}

void matrices_finish(plan_matrices *m) {
  for (int k = 0; m->values && k < 2 * m->shared->plan.matrix_count; ++k) {
    sparse_finish(&m->values[k / 2][k % 2]);
  }
}

bool matrices_aim(plan_matrices *m, const double phases[3], bool at_origin, const cdouble *a, const cdouble *b,
                  unsigned seed) {
  const plan *p = &m->shared->plan;
  bool regular = true;
  m->at_origin = at_origin;
  for (int k = 0; regular && k < p->matrix_count; ++k) {
    sparse_values *s = values_of(m, k);
    const bool timed = p->matrices[k].op->timed;
    const ptrdiff_t entries = (ptrdiff_t)s->pattern->stages * s->pattern->stages;
    for (int term = 0; term < (timed ? m->applied.terms : 1); ++term) {
      sparse_fill(s, term, phases, timed ? a + term * entries : NULL, timed ? b + term * entries : NULL, seed);
    }
    regular = !p->matrices[k].inverse || sparse_factor(s);
  }
  return regular;
}
