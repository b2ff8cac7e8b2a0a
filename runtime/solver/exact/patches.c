#include "solver/exact/patches.h"

#include "base/team.h"
#include "solver/grid/product.h"

#include <stdlib.h>

enum { FEWEST_STEPS = 4, MOST_UNKNOWNS = 256, LAYERS_AT_ONCE = 4 };

static bool is_uniform(const grid_operator *g) { return volume(g->period) == 1 && !matrix_varies(g->matrix); }

/* Each unknown of the patches has to be a copy, and go back to where it came from. */
static bool find_weights(patch_solver *p) {
  const int last = p->local->domain->dim - 1;
  int taps = 0;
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
  }
  return taps == 0;
}

const patch_solver *patches_start(const grid_operator *gather, const grid_operator *local, const grid_operator *scatter,
                                  domain *d) {
  const time_series *series = grid_series(local);
  if (local->row_count > MOST_UNKNOWNS || !grid_is_local(local) || !domain_is_periodic(d) || d->parts > 1 ||
      series->stages > 1 || series->terms > 2 || series->steps < FEWEST_STEPS || !is_uniform(gather) ||
      !is_uniform(local) || !is_uniform(scatter) || gather->op->timed || scatter->op->timed || !gather->kept_rows) {
    return NULL;
  }
  const ptrdiff_t n = local->row_count, places = boundary_class_count(gather) * n;
  patch_solver *p = TAKE(&d->memory, patch_solver, 1);
  const patch_solver taken = {.gather = gather,
                              .local = local,
                              .scatter = scatter,
                              .weights = TAKE(&d->memory, double, n),
                              .distances = TAKE(&d->memory, ptrdiff_t, places),
                              .rooms = TAKE(&d->memory, double, patch_room(n) * d->threads)};
  if (d->memory.failed) {
    return NULL;
  }
  *p = taken;
  if (find_weights(p)) {
    p->factors = patch_factors_of(local, &d->memory);
  }
  const bool usable = p->factors.block_count > 0;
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
  patch_group group = {j->p->factors, j->p->weights, n, g->domain->timed.steps, 0, {0}, {0}};
  for (ptrdiff_t index = first; index < end; index += PATCH_LANES) {
    group.count = end - index < PATCH_LANES ? (int)(end - index) : PATCH_LANES;
    for (int lane = 0; lane < PATCH_LANES; ++lane) {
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
