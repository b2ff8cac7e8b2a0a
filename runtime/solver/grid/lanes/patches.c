/* Solves on patches, with one cell in each lane. The room holds SAMA_LANES steps, after the one before them. */
#include "base/vector.h"
#include "solver/grid/loops.h"

#include <string.h>

/* WIDTH steps of the WIDTH cells from `lane` on. */
SPECIALIZED void gather(const patch_group *g, int lane, const double *r, double *to) {
  const ptrdiff_t apart = (ptrdiff_t)g->size * SAMA_LANES;
  for (ptrdiff_t k = 0; k < g->size; ++k, to += SAMA_LANES) {
    vec rows[WIDTH];
    UNROLLED for (int i = 0; i < WIDTH; ++i) { rows[i] = load(r + g->bases[lane + i] + g->distances[lane + i][k]); }
    transpose_rows(rows);
    UNROLLED for (int i = 0; i < WIDTH; ++i) { store(to + i * apart, rows[i]); }
  }
}

SPECIALIZED void scatter(const patch_group *g, int lane, int cells, int steps, const double *from, double weight,
                         double *u) {
  const ptrdiff_t apart = (ptrdiff_t)g->size * SAMA_LANES;
  for (ptrdiff_t k = 0; k < g->size; ++k, from += SAMA_LANES) {
    const double own = weight * g->weights[k];
    vec rows[WIDTH];
    UNROLLED for (int i = 0; i < WIDTH; ++i) { rows[i] = load(from + i * apart); }
    transpose_rows(rows);
    UNROLLED for (int i = 0; i < WIDTH; ++i) {
      double *to = u + g->bases[lane + i] + g->distances[lane + i][k];
      if (i < cells) {
        store_some(to, load(to) + own * rows[i], steps);
      }
    }
  }
}

void OWN(solve_patches)(const patch_group *group, const double *r, double weight, double *u, double *room) {
  const patch_group g = *group;
  const ptrdiff_t apart = (ptrdiff_t)g.size * SAMA_LANES;
  const ptrdiff_t share = SAMA_LANES * g.cell_values / g.steps;
  double *const x = room + apart;
  memset(room, 0, sizeof *room * (size_t)apart);
  for (int first = 0; first < g.steps; first += WIDTH) {
    const int steps = min_int(WIDTH, g.steps - first);
    FOR_EACH_PART (lane) {
      gather(&g, lane, r + first, x + lane);
    }
    for (ptrdiff_t step = 0; step < steps; ++step) {
      for (const int *k = g.leaders; *k >= 0; ++k) { /* this step's share of the next group */
        const ptrdiff_t ahead =
            g.bases[0] + g.distances[0][*k] + (SAMA_LANES + 1) * g.cell_values + (first + step) * share;
        prefetch_values(r, ahead, share);
        prefetch_values(u, ahead, share);
      }
      g.kernel->step(g.factors, room + step * apart, x + step * apart);
    }
    FOR_EACH_PART (lane) {
      steps == WIDTH &&g.count == SAMA_LANES ? scatter(&g, lane, WIDTH, WIDTH, x + lane, weight, u + first)
                                             : scatter(&g, lane, g.count - lane, steps, x + lane, weight, u + first);
    }
    memcpy(room, room + WIDTH * apart, sizeof *room * (size_t)apart);
  }
}
