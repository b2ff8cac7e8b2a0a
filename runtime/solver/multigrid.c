/* The operations of a cycle on grids. */
#include "solver/multigrid.h"
#include "solver/grid/loops.h"

#include <cblas.h>
#include <string.h>

static void multiply(multigrid *mg, const grid_factor *factor, const double *in, const double *base, double weight,
                     double *out) {
  grid_multiply(&factor->g, grid_series(&factor->g), in, base, weight, out, mg->works);
}

double *multigrid_residual(multigrid *mg, int level) {
  const grid_level *own = &mg->levels[level];
  multiply(mg, own->system, own->u, own->f, -1, mg->residual);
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

/* NULL unless they do the whole step. */
static const patch_solver *patches_of(const multigrid *mg, int level, const sweep *s, const sama_step *step) {
  const grid_factor *own[3] = {0};
  for (int k = 0; step->factor_count == 3 && k < 3; ++k) {
    own[k] = multigrid_factor(mg, level, step->factors[k].op, s->c, step->factors[k].inverse);
  }
  const patch_solver *p = own[1] ? own[1]->patches : NULL;
  return p && p->gather == &own[0]->g && p->scatter == &own[2]->g ? p : NULL;
}

void multigrid_relax(multigrid *mg, int level, const sweep *s) {
  grid_level *own = &mg->levels[level];
  double *u = own->u, *f = own->f;
  if (smoother_is_weighted_whole(
          s->smoother)) { /* steps from omega f + (1 - omega) K u move u by omega times as much */
    const double *residual = multigrid_residual(mg, level);
    own->f = mg->weighted;
    for (ptrdiff_t k = 0; k < own->size; ++k) {
      own->f[k] = (f ? f[k] : 0) + (s->omega - 1) * residual[k];
    }
  }
  for (const sama_step *step = s->smoother->steps; step < s->smoother->steps + s->smoother->step_count; ++step) {
    const double weight = step->weight * s->c[step->coefficient];
    const grid_factor *first = multigrid_factor(mg, level, step->factors[0].op, s->c, step->factors[0].inverse);
    if (step->factor_count == 1 && substitution_can_sweep(&first->substitution, weight)) {
      substitution_sweep(&first->substitution, mg->levels[level].f, u, mg->works);
      continue;
    }
    double *x = multigrid_residual(mg, level);
    const patch_solver *patches = patches_of(mg, level, s, step);
    if (patches) {
      patches_solve(patches, x, weight, u);
      continue;
    }
    for (int k = 0; k < step->factor_count; ++k) {
      const grid_factor *factor = multigrid_factor(mg, level, step->factors[k].op, s->c, step->factors[k].inverse);
      const bool last = k + 1 == step->factor_count;
      double *product = last ? u : x == mg->residual ? mg->other : mg->residual;
      if (factor->inverse) {
        solve(mg, factor, x, weight, last ? u : NULL);
      } else {
        multiply(mg, factor, x, last ? u : NULL, last ? weight : 1, product);
        x = product;
      }
    }
  }
  own->f = f;
}

static void run_operation(void *context, const operation *next) {
  multigrid *mg = context;
  const grid_level *own = &mg->levels[next->level], *coarse = own + 1;
  switch (next->what) {
  case DO_SMOOTH:
    multigrid_relax(mg, next->level, &own->method->sweeps[next->sweep]);
    break;
  case DO_RESIDUAL:
    multigrid_residual(mg, next->level);
    break;
  case DO_RESTRICT:
    multiply(mg, own->restriction, mg->residual, NULL, 1, coarse->f);
    memset(coarse->u, 0, sizeof *coarse->u * (size_t)coarse->size);
    break;
  case DO_SOLVE:
    solve(mg, own->system, memcpy(own->u, own->f, sizeof *own->u * (size_t)own->size), 0, NULL);
    break;
  case DO_PROLONG:
    multiply(mg, own->prolongation, coarse->u, own->u, own->method->correction, own->u);
    break;
  }
}

void multigrid_cycle(multigrid *mg) {
  cycle_run(&mg->method->cycle, run_operation, mg);
  null_space_project(&mg->null, mg->levels[0].u);
}

void multigrid_weigh(const multigrid *mg, double *vector, bool divide) {
  const int line = series_line(&mg->domain.timed);
  for (ptrdiff_t point = 0; mg->row_weights && point < mg->levels[0].size / line; ++point) {
    for (int k = 0; mg->row_weights[point] != 1 && k < line; ++k) {
      vector[point * line + k] *= divide ? 1 / mg->row_weights[point] : mg->row_weights[point];
    }
  }
}

/* The BLAS's own norm is safe from overflow, and for that several times slower than a dot product. */
double multigrid_norm(const multigrid *mg, const double *vector) {
  const ptrdiff_t size = mg->levels[0].size, piece = 1 << 30;
  double norm = 0;
  for (ptrdiff_t first = 0; first < size; first += piece) {
    const int count = (int)(size - first < piece ? size - first : piece);
    const double squares = cblas_ddot(count, vector + first, 1, vector + first, 1);
    norm = hypot(norm, squares > 1e-200 && squares < 1e200 ? sqrt(squares) : cblas_dnrm2(count, vector + first, 1));
  }
  return norm;
}
