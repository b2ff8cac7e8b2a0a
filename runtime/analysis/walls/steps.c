#include "analysis/walls/steps.h"

static int stages_of(const step_patterns *p, int system) {
  return p->stages + ((system == CLOSED_SYSTEM || system == CLOSED_SIDE) && !p->hierarchy->space_time);
}

sama_status step_patterns_make(step_patterns *p, const hierarchy *l, int level, const axis_kind axes[3],
                               const int (*cells)[3], bool closed, report *trouble) {
  const time_level *r = &l->levels[level];
  const bool last = level + 1 == l->level_count, transfers = l->coarsens && !last;
  *p = (step_patterns){.hierarchy = l, .level = level};
  p->stages = time_tableau(&r->problem.time, p->tableau);
  sama_status status = assembly_start(&p->assembly, &r->method, axes, r->grid + 1 + transfers, cells, trouble);
  for (int k = 0; status == SAMA_OK && k < STEP_SYSTEMS; ++k) {
    if (k == CLOSED_SYSTEM || k == CLOSED_SIDE ? closed && last : k != SWEEP_SYSTEMS || (l->smooths && !last)) {
      status = patterns_make(&p->systems[k], &p->assembly, k == SWEEP_SYSTEMS ? PLAN_SYMBOLS : PLAN_OPERATOR, r->grid,
                             k == OWN_SYSTEM || k == CLOSED_SYSTEM ? PLAN_NORMED : 0, stages_of(p, k), trouble);
    }
  }
  p->unknowns = p->systems[OWN_SYSTEM].plan.rows / p->stages;
  p->size = p->coarse_size = p->unknowns * l->stages;
  for (int k = 0; status == SAMA_OK && transfers && k < 2; ++k) {
    const sama_level *shape = level_grid(r)->shape;
    const grid_matrix *matrix = NULL;
    status = assembly_matrix(&p->assembly, r->grid, k ? shape->prolongation : shape->restriction,
                             k ? ROLE_PROLONGATION : ROLE_RESTRICTION, NULL, &matrix, trouble);
    if (status == SAMA_OK) {
      p->transfers[k] = sparse_pattern_of(matrix, l->stages, false, false, NULL, &p->assembly.memory);
      p->coarse_size = p->transfers[0].rows;
    }
  }
  return status == SAMA_OK && p->assembly.memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

void step_patterns_finish(step_patterns *p) {
  for (int k = 0; k < STEP_SYSTEMS; ++k) {
    plan_free(&p->systems[k].plan);
  }
  pool_free(&p->assembly.memory);
}

sama_status step_work_start(step_work *w, const step_patterns *shared, pool *memory, report *trouble) {
  const int largest = max_int(shared->size, shared->coarse_size);
  *w = (step_work){.shared = shared,
                   .wide = TAKE(memory, cdouble, (size_t)shared->unknowns * (size_t)(shared->stages + 1)),
                   .result = TAKE(memory, cdouble, largest),
                   .other = TAKE(memory, cdouble, largest)};
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < STEP_SYSTEMS; ++k) {
    status = shared->systems[k].patterns ? matrices_start(&w->systems[k], &shared->systems[k], 1, 1, memory, trouble)
                                         : SAMA_OK;
  }
  for (int k = 0; k < 2 && shared->transfers[k].matrix; ++k) {
    sparse_start(&w->transfers[k], &shared->transfers[k], 1, memory);
  }
  return status == SAMA_OK && memory->failed ? OUT_OF_MEMORY(trouble) : status;
}

void step_work_finish(step_work *w) {
  for (int k = 0; k < STEP_SYSTEMS; ++k) {
    matrices_finish(&w->systems[k]);
  }
}

/* Space-time multigrid has the two terms of K. Otherwise the slopes k solve (B + tau A K) k = -K u, where u stands in
 * the first stage; closed up, u is a further unknown with B (u - z (u + tau b k)) = B f. */
static void find_coefficients(const step_patterns *p, int system, cdouble z, cdouble *a, cdouble *b) {
  const time_level *r = &p->hierarchy->levels[p->level];
  const int s = p->stages, n = stages_of(p, system);
  double terms[2][2][STAGE_ENTRIES];
  for (int term = 0; p->hierarchy->space_time && term < 2; ++term) {
    time_term(&r->method.time, term, terms[term][0], terms[term][1]);
  }
  for (int k = 0; k < n * n; ++k) {
    const int i = k / n, j = k % n;
    if (p->hierarchy->space_time) {
      const cdouble own = system != EARLIER_SYSTEM, earlier = system == CLOSED_SYSTEM ? z : system == EARLIER_SYSTEM;
      a[k] = own * terms[0][0][k] + earlier * terms[1][0][k];
      b[k] = own * terms[0][1][k] + earlier * terms[1][1][k];
    } else if (system == EARLIER_SYSTEM) {
      a[k] = 0;
      b[k] = j == 0;
    } else if (system == CLOSED_SIDE) {
      a[k] = i == s && j == s;
      b[k] = 0;
    } else {
      a[k] = i < s ? i == j : j < s ? -z * r->tau * p->tableau[s * s + j] : 1 - z;
      b[k] = i == s ? 0 : j < s ? r->tau * p->tableau[i * s + j] : 1;
    }
  }
}

bool step_aim(step_work *w, const double phases[3], bool at_origin, cdouble z, unsigned seed) {
  bool regular = true;
  for (int k = 0; regular && k < STEP_SYSTEMS; ++k) {
    cdouble a[MOST_STAGE_PAIRS], b[MOST_STAGE_PAIRS];
    find_coefficients(w->shared, k, z, a, b);
    regular = !w->systems[k].shared || matrices_aim(&w->systems[k], phases, at_origin, a, b, seed);
  }
  for (int k = 0; k < 2 && w->transfers[k].pattern; ++k) {
    sparse_fill(&w->transfers[k], 0, phases, NULL, NULL, seed);
  }
  return regular;
}

static void run(step_work *w, int system, bool inverse, bool adjoint, const cdouble *in, cdouble *out) {
  const plan *p = &w->shared->systems[system].plan;
  (adjoint ? applied_run_adjoint : applied_run)(&w->systems[system].applied, inverse ? &p->inverse : &p->product, NULL,
                                                in, out);
}

/* The slopes' part of a Runge-Kutta step: out = in - tau b (the step's system)^-1 K in. */
static void take_step(step_work *w, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const int s = p->stages;
  const double tau = p->hierarchy->levels[p->level].tau, *weights = &p->tableau[s * s];
  for (int k = 0; k < p->unknowns * s; ++k) {
    w->wide[k] = in[k / s] * (adjoint ? tau * weights[k % s] : k % s == 0);
  }
  run(w, adjoint ? OWN_SYSTEM : EARLIER_SYSTEM, adjoint, adjoint, w->wide, w->wide);
  run(w, adjoint ? EARLIER_SYSTEM : OWN_SYSTEM, !adjoint, adjoint, w->wide, w->wide);
  for (int j = 0; j < p->unknowns; ++j) {
    w->result[j] = in[j];
    for (int k = 0; k < s; ++k) {
      w->result[j] -= w->wide[j * s + k] * (adjoint ? k == 0 : tau * weights[k]);
    }
  }
}

/* The matrix over the stages commutes with that in space. */
static void transfer(step_work *w, bool restriction, int index, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const int s = p->hierarchy->stages, size = restriction != adjoint ? p->coarse_size : p->size;
  const sparse_values *in_space = &w->transfers[!restriction];
  double in_time[STAGE_ENTRIES];
  hierarchy_transfer(p->hierarchy, index, restriction, in_time);
  if (in_space->pattern && adjoint) {
    sparse_add_adjoint(in_space, 0, in, 1, memset(w->other, 0, sizeof *in * (size_t)size));
  } else if (in_space->pattern) {
    sparse_multiply(in_space, 0, in, NULL, 1, w->other);
  }
  const cdouble *x = in_space->pattern ? w->other : in;
  for (int k = 0; k < size; ++k) {
    w->result[k] = 0;
    for (int j = 0, i = k % s; j < s; ++j) {
      w->result[k] += in_time[adjoint ? j * s + i : i * s + j] * x[k - i + j];
    }
  }
}

const cdouble *step_apply(step_work *w, point_operator what, int index, bool adjoint, const cdouble *in) {
  const plan *sweeps = &w->shared->systems[SWEEP_SYSTEMS].plan;
  if (what == STEP && w->shared->hierarchy->space_time) {
    run(w, adjoint ? OWN_SYSTEM : EARLIER_SYSTEM, adjoint, adjoint, in, w->result);
    run(w, adjoint ? EARLIER_SYSTEM : OWN_SYSTEM, !adjoint, adjoint, w->result, w->result);
    for (int k = 0; k < w->shared->size; ++k) {
      w->result[k] = -w->result[k];
    }
  } else if (what == STEP) {
    take_step(w, adjoint, in);
  } else if (what == SWEEP) {
    (adjoint ? applied_run_adjoint : applied_run)(&w->systems[SWEEP_SYSTEMS].applied, &sweeps->formed[index], NULL, in,
                                                  w->result);
  } else if (what == RESTRICT || what == PROLONG) {
    transfer(w, what == RESTRICT, index, adjoint, in);
  } else if (what > COPY) {
    run(w, what == EARLIER_STEP ? EARLIER_SYSTEM : OWN_SYSTEM, what == SOLVE, adjoint, in, w->result);
  }
  return what > COPY ? w->result : in;
}

const cdouble *step_close(step_work *w, bool adjoint, const cdouble *in) {
  const step_patterns *p = w->shared;
  const int each = p->hierarchy->space_time ? 1 : p->stages + 1;
  for (int k = 0; k < p->size * each; ++k) {
    w->wide[k] = k % each == each - 1 ? in[k / each] : 0;
  }
  run(w, adjoint ? CLOSED_SYSTEM : CLOSED_SIDE, adjoint, adjoint, w->wide, w->wide);
  run(w, adjoint ? CLOSED_SIDE : CLOSED_SYSTEM, !adjoint, adjoint, w->wide, w->wide);
  for (int k = 0; k < p->size; ++k) {
    w->result[k] = w->wide[(k + 1) * each - 1];
  }
  return w->result;
}
