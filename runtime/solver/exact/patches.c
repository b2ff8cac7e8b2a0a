#include "solver/exact/patches.h"

#include "base/team.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"

#include <stdlib.h>

enum { FEWEST_STEPS = 4, LAYERS_AT_ONCE = 4 };

static const double LARGEST_CANCELLATION = 1e8, LARGEST_GROWTH = 1e3, LARGEST_CARRY = 4;

static bool is_uniform(const grid_operator *g) { return volume(g->period) == 1 && !matrix_varies(g->matrix); }

/* Each unknown of the patches has to be a copy, and go back to where it came from. */
static bool find_weights(patch_solver *p) {
  const int last = p->local->domain->dim - 1;
  int taps = 0, leaders = 0;
  for (int row = 0; row < p->scatter->row_count; ++row) {
    taps += p->scatter->rows[row].count;
  }
  for (int k = 0; k < p->local->row_count; ++k) {
    const tap *t = p->gather->rows[k].taps;
    if (p->gather->rows[k].count != 1 || t->mass != 1) {
      return false;
    }
    const tap *back = find_tap(&p->scatter->rows[t->column], k, (int[]){-t->offset[0], -t->offset[1], -t->offset[2]});
    p->weights[k] = back ? back->mass : 0;
    p->reach = max_int(p->reach, abs(t->offset[last]));
    taps -= back != NULL;
    bool leads = true;
    for (const int *other = p->leaders; other < p->leaders + leaders; ++other) {
      const int *offset = p->gather->rows[*other].taps->offset;
      leads = leads && (offset[1] != t->offset[1] || offset[2] != t->offset[2]);
    }
    p->leaders[leaders] = k;
    leaders += leads;
  }
  p->leaders[leaders] = -1;
  return taps == 0;
}

/* In place, as the kernel wants the factors. Without row exchanges a pivot may be small: false if it has cancelled,
 * or makes a later diagonal entry grow. */
static bool eliminate(ptrdiff_t n, double *a, double *given, double *sizes) {
  for (ptrdiff_t k = 0; k < n; ++k) {
    given[k] = sizes[k] = fabs(a[k * n + k]);
  }
  for (ptrdiff_t k = 0; k < n; ++k) {
    const double pivot = a[k * n + k];
    if (!(sizes[k] < LARGEST_CANCELLATION * fabs(pivot)) || (given[k] > 0 && sizes[k] > LARGEST_GROWTH * given[k])) {
      return false;
    }
    for (ptrdiff_t i = k + 1; i < n; ++i) {
      const double multiple = a[i * n + k] /= pivot;
      for (ptrdiff_t j = k + 1; j < n; ++j) {
        a[i * n + j] -= multiple * a[k * n + j];
      }
      sizes[i] += fabs(multiple * a[k * n + i]);
    }
    for (ptrdiff_t j = k + 1; j < n; ++j) {
      a[k * n + j] /= pivot;
    }
    a[k * n + k] = 1 / pivot;
  }
  return true;
}

/* The step before enters by K_1 = s K_0 - B, where B is a multiple of the mass, and so has fewer weights. */
static bool find_factors(patch_solver *p, pool *scratch) {
  const grid_operator *g = p->local;
  const sama_local_solve *kernel = g->op->local_solve;
  const time_series *series = grid_series(g);
  const int n = g->row_count;
  const double carry = series->terms > 1 ? series->b[1] / series->b[0] : 0;
  double *a = TAKE(scratch, double, n *(n + 2));
  int *ranks = TAKE(scratch, int, n);
  if (scratch->failed || !(fabs(carry) <= LARGEST_CARRY)) {
    return false;
  }
  for (int k = 0; k < n; ++k) {
    ranks[kernel->order[k]] = k;
  }
  for (int row = 0; row < n; ++row) {
    for (const tap *t = g->rows[row].taps; t < g->rows[row].taps + g->rows[row].count; ++t) {
      a[ranks[row] * n + ranks[t->column]] = series->a[0] * t->mass + series->b[0] * t->stiffness;
    }
  }
  const bool stable = eliminate(n, a, &a[n * n], &a[n * n + n]);
  const double of_mass = series->terms > 1 ? carry * series->a[0] - series->a[1] : 0;
  for (int k = 0; k < kernel->weight_count; ++k) {
    const sama_weight *w = &kernel->weights[k];
    p->factors[k] = w->part == SAMA_PLAIN  ? a[ranks[w->row] * n + ranks[w->column]]
                    : w->part == SAMA_MASS ? of_mass * find_tap(&g->rows[w->row], w->column, (int[3]){0})->mass
                                           : carry;
  }
  return stable;
}

const patch_solver *patches_start(const grid_operator *gather, const grid_operator *local, const grid_operator *scatter,
                                  domain *d) {
  const time_series *series = grid_series(local);
  if (!grid_is_recent(local) || !local->op->local_solve || !domain_is_periodic(d) || d->parts > 1 ||
      series->stages > 1 || series->terms > 2 || series->steps < FEWEST_STEPS || !is_uniform(gather) ||
      !is_uniform(local) || !is_uniform(scatter) || gather->op->timed || scatter->op->timed || !gather->kept_rows) {
    return NULL;
  }
  const ptrdiff_t n = local->row_count, places = boundary_class_count(gather) * n;
  patch_solver *p = TAKE(&d->memory, patch_solver, 1);
  const patch_solver taken = {.gather = gather,
                              .local = local,
                              .scatter = scatter,
                              .factors = TAKE(&d->memory, double, local->op->local_solve->weight_count),
                              .weights = TAKE(&d->memory, double, n),
                              .distances = TAKE(&d->memory, ptrdiff_t, places),
                              .leaders = TAKE(&d->memory, int, n + 1),
                              .rooms = TAKE(&d->memory, double, patch_room(n) * d->threads)};
  if (d->memory.failed) {
    return NULL;
  }
  *p = taken;
  pool scratch = {0};
  const bool usable = find_weights(p) && find_factors(p, &scratch);
  pool_free(&scratch);
  for (ptrdiff_t k = 0; usable && k < places; ++k) {
    p->distances[k] = gather->kept_rows[k].taps->distance;
  }
  return usable ? p : NULL;
}

/* The grid is cut into slabs along its last axis. Those of one parity share no unknown. */
typedef struct job {
  const patch_solver *p;
  const double *r;
  double weight, *u;
  int slabs, parity;
} job;

static void solve_slab(void *context, int64_t item, int thread) {
  const job *j = context;
  const grid_operator *g = j->p->gather;
  const int layers = g->cells[g->domain->dim - 1], n = g->row_count;
  const ptrdiff_t slab = 2 * item + j->parity, layer = cell_count(g->cells) / layers;
  const ptrdiff_t first = layers * slab / j->slabs * layer, end = layers * (slab + 1) / j->slabs * layer;
  patch_group group = {j->p->local->op->local_solve,
                       j->p->factors,
                       j->p->weights,
                       n,
                       g->domain->timed.steps,
                       0,
                       (ptrdiff_t)g->column_count * g->domain->timed.steps,
                       j->p->leaders,
                       {0},
                       {0}};
  for (ptrdiff_t index = first; index < end; index += SAMA_LANES) {
    group.count = end - index < SAMA_LANES ? (int)(end - index) : SAMA_LANES;
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      int cell[3];
      unflatten((int)index + min_int(lane, group.count - 1), g->cells, cell);
      group.bases[lane] = grid_source_start(g, cell);
      group.distances[lane] = &j->p->distances[boundary_class(g, cell) * n];
    }
    ON_LANES(solve_patches)(&group, j->r, j->weight, j->u, &j->p->rooms[thread * patch_room(n)]);
  }
}

void patches_solve(const patch_solver *p, const double *r, double weight, double *u) {
  const grid_operator *g = p->gather;
  const int pairs =
      g->domain->dim == 1 ? 0 : g->cells[g->domain->dim - 1] / (2 * max_int(2 * p->reach, LAYERS_AT_ONCE));
  for (int parity = 0; parity < (pairs ? 2 : 1); ++parity) {
    team_divide(grid_threads(g), max_int(1, pairs), solve_slab, &(job){p, r, weight, u, max_int(1, 2 * pairs), parity});
  }
}
