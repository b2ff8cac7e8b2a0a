/* The operations of a cycle on grids. */
#include "solver/multigrid.h"

#include "numerics/linear/dense.h"

#include <string.h>

void multigrid_multiply(multigrid *mg, const grid_factor *factor, const double *in, const double *base, double weight,
                        double *out) {
  if (factor->layered) {
    layered_multiply(factor->layered, in, base, weight, out);
  } else {
    grid_multiply(&factor->g, grid_series(&factor->g), in, base, weight, out, mg->works);
  }
}

static void store_deferred(grid_level *own) {
  if (own->of_right != 0) {
    grid_add_multiple(&own->system->g, NULL, own->of_right, own->right, own->u);
  }
  if (own->uncorrected) {
    layered_multiply(own->prolongation->layered, own[1].u, own->u, own->method->correction, own->u);
  }
  own->of_right = 0;
  own->uncorrected = false;
}

/* The u of a level, for an operation that reads it. */
static double *iterate_of(grid_level *own) {
  store_deferred(own);
  if (own->is_zero) {
    memset(own->u, 0, sizeof *own->u * (size_t)own->size);
  }
  own->is_zero = false;
  return own->u;
}

double *multigrid_residual(multigrid *mg, int level) {
  grid_level *own = &mg->levels[level];
  if (own->is_zero) {
    return memcpy(mg->residual, own->right, sizeof *own->right * (size_t)own->size);
  }
  multigrid_multiply(mg, own->system, own->u, own->right, -1, mg->residual);
  return mg->residual;
}

/* x = factor^-1 x; or u += weight times that, unless u is NULL. */
static void solve(multigrid *mg, const grid_factor *factor, double *x, double weight, double *u) {
  if (factor->direct) {
    direct_solve(factor->direct, x, weight, u);
  } else {
    substitution_solve(&factor->substitution, x, weight, u, mg->works);
  }
}

const patch_solver *multigrid_patches(const multigrid *mg, int level, const sweep *s, const sama_step *step) {
  const grid_factor *own[3] = {0};
  for (int k = 0; step->factor_count == 3 && k < 3; ++k) {
    own[k] = multigrid_factor(mg, level, step->factors[k].op, s->c, step->factors[k].inverse);
  }
  const patch_solver *p = own[1] ? own[1]->patches : NULL;
  return p && p->gather == &own[0]->g && p->scatter == &own[2]->g ? p : NULL;
}

/* u += weight * (f - K u) */
static void add_residual(multigrid *mg, int level, double weight) {
  grid_level *own = &mg->levels[level];
  if (own->is_zero) {
    grid_add_multiple(&own->system->g, NULL, weight, own->right, own->u);
  } else if (own->system->layered) {
    layered_relax(own->system->layered, own->right, weight, own->u);
  } else {
    grid_add_multiple(&own->system->g, own->u, weight, multigrid_residual(mg, level), own->u);
  }
  own->is_zero = false;
}

static void take_step(multigrid *mg, int level, const sweep *s, const sama_step *step) {
  grid_level *own = &mg->levels[level];
  const double weight = step->weight * s->c[step->coefficient];
  const grid_factor *first = multigrid_factor(mg, level, step->factors[0].op, s->c, step->factors[0].inverse);
  if (step->factor_count == 1 && first->substitution.reciprocal != 0) {
    add_residual(mg, level, weight * first->substitution.reciprocal);
    return;
  }
  if (step->factor_count == 1 && substitution_can_sweep(&first->substitution, weight)) {
    substitution_sweep(&first->substitution, own->right, iterate_of(own), mg->works);
    return;
  }
  double *x = multigrid_residual(mg, level), *u = iterate_of(own);
  const patch_solver *patches = multigrid_patches(mg, level, s, step);
  if (patches) {
    patches_solve(patches, x, weight, u);
  }
  for (int k = 0; !patches && k < step->factor_count; ++k) {
    const grid_factor *factor = multigrid_factor(mg, level, step->factors[k].op, s->c, step->factors[k].inverse);
    const bool last = k + 1 == step->factor_count;
    double *product = last ? u : x == mg->residual ? mg->other : mg->residual;
    if (factor->inverse) {
      solve(mg, factor, x, weight, last ? u : NULL);
    } else {
      multigrid_multiply(mg, factor, x, last ? u : NULL, last ? weight : 1, product);
      x = product;
    }
  }
}

void multigrid_relax(multigrid *mg, int level, const sweep *s) {
  grid_level *own = &mg->levels[level];
  const double *f = own->right;
  if (smoother_is_weighted_whole(
          s->smoother)) { /* steps from omega f + (1 - omega) K u move u by omega times as much */
    grid_add_multiple(&own->system->g, f, s->omega - 1, multigrid_residual(mg, level), mg->weighted);
    own->right = mg->weighted;
  }
  for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
    take_step(mg, level, s, step);
  }
  own->right = f;
}

/* Whether a residual waits for the restriction that follows it. */
static bool restricts_at_once(const grid_level *own) {
  return (own->restricted_system || (own->system->layered && own->restriction->layered)) && !own->is_zero;
}

static void restrict_residual(multigrid *mg, const grid_level *own, double *out) {
  if (!own->restricted_system) {
    layered_restrict_residual(own->system->layered, own->restriction->layered, own->right, 1, own->u, out);
    return;
  }
  if (own->right) {
    multigrid_multiply(mg, own->restriction, own->right, NULL, 1, out);
  }
  grid_multiply(own->restricted_system, grid_series(&own->system->g), own->u, own->right ? out : NULL, -1, out,
                mg->works);
}

/* The w of a sweep u += w (f - K u) on a level whose operators all go by layers; 0 for any other. */
static double layered_weight(const multigrid *mg, int level, const sweep *s) {
  const grid_level *own = &mg->levels[level];
  const sama_step *step = s->smoother->steps;
  return own->right && own->system->layered && own->restriction && own->restriction->layered &&
                 own->prolongation->layered && s->smoother->step_count == 1 && step->factor_count == 1
             ? step->weight * s->c[step->coefficient] *
                   multigrid_factor(mg, level, step->factors->op, s->c, step->factors->inverse)->substitution.reciprocal
             : 0;
}

/* Such a sweep from zero gives a multiple of f. That need not be stored, and nor need its correction. False if the
 * operation has to be run on the stored iterate. */
static bool run_deferred(multigrid *mg, const operation *next) {
  grid_level *own = &mg->levels[next->level], *coarse = own + 1;
  const double weight =
      next->what == DO_SMOOTH ? layered_weight(mg, next->level, &own->method->sweeps[next->sweep]) : 0;
  if (weight != 0 && own->is_zero) {
    own->is_zero = false;
    own->of_right = weight;
  } else if (weight != 0 && own->uncorrected) {
    layered_correct_and_relax(own->system->layered, own->prolongation->layered, own->right, own->of_right, coarse->u,
                              own->method->correction, weight, own->u);
    own->of_right = 0;
    own->uncorrected = false;
  } else if (own->of_right == 0 || own->uncorrected || next->what == DO_SMOOTH) {
    return false;
  } else if (next->what == DO_RESTRICT) {
    layered_restrict_residual(own->system->layered, own->restriction->layered, own->right, own->of_right, own->right,
                              coarse->f);
    coarse->is_zero = true;
  } else if (next->what == DO_PROLONG) {
    iterate_of(coarse);
    own->uncorrected = true;
  }
  return true;
}

static void run_operation(void *context, const operation *next) {
  multigrid *mg = context;
  grid_level *own = &mg->levels[next->level], *coarse = own + 1;
  if (run_deferred(mg, next)) {
    return;
  }
  store_deferred(own);
  switch (next->what) {
  case DO_SMOOTH:
    multigrid_relax(mg, next->level, &own->method->sweeps[next->sweep]);
    break;
  case DO_RESIDUAL:
    if (!restricts_at_once(own)) {
      multigrid_residual(mg, next->level);
    }
    break;
  case DO_RESTRICT:
    if (restricts_at_once(own)) {
      restrict_residual(mg, own, coarse->f);
    } else {
      multigrid_multiply(mg, own->restriction, mg->residual, NULL, 1, coarse->f);
    }
    coarse->is_zero = true;
    break;
  case DO_SOLVE:
    solve(mg, own->system, memcpy(own->u, own->right, sizeof *own->u * (size_t)own->size), 0, NULL);
    own->is_zero = false;
    break;
  case DO_PROLONG:
    multigrid_multiply(mg, own->prolongation, iterate_of(coarse), iterate_of(own), own->method->correction, own->u);
    break;
  }
}

void multigrid_cycle(multigrid *mg) {
  cycle_run(&mg->method->cycle, run_operation, mg);
  null_space_project(&mg->null, iterate_of(mg->levels));
}

void multigrid_cycle_from_zero(multigrid *mg, const double *f, double *u) {
  const grid_level own = mg->levels[0];
  mg->levels->right = f;
  mg->levels->u = u;
  mg->levels->is_zero = true;
  multigrid_cycle(mg);
  mg->levels[0] = own;
}

void multigrid_weigh(const multigrid *mg, double *vector, bool divide) {
  const int line = series_line(&mg->domain.timed);
  for (ptrdiff_t point = 0; mg->row_weights && point < mg->levels[0].size / line; ++point) {
    for (int k = 0; mg->row_weights[point] != 1 && k < line; ++k) {
      vector[point * line + k] *= divide ? 1 / mg->row_weights[point] : mg->row_weights[point];
    }
  }
}

double multigrid_norm(const multigrid *mg, const double *vector) { return vector_length(mg->levels[0].size, vector); }
