#include "solver/grid/product.h"

#include "base/team.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { FEWEST_VALUES_FOR_THREADS = 1 << 16 };

double *vector_take(pool *memory, ptrdiff_t size) {
  double *start = TAKE(memory, double, size + 2 * (ptrdiff_t)SLACK);
  return start ? start + SLACK : NULL;
}

row_work *row_works_take(domain *d, int most_taps) {
  const int length = max_int(RUN_VALUES, series_line(&d->timed));
  row_work *works = TAKE(&d->memory, row_work, d->threads);
  for (int thread = 0; works && thread < d->threads; ++thread) {
    works[thread] = (row_work){vector_take(&d->memory, length), vector_take(&d->memory, length),
                               vector_take(&d->memory, length), boundary_room_take(most_taps, &d->memory)};
  }
  return works;
}

int grid_threads(const grid_operator *g) {
  const ptrdiff_t values = cell_count(g->cells) * g->row_count * series_line(&g->domain->timed);
  return values < FEWEST_VALUES_FOR_THREADS || g->domain->dim == 1 ? 1 : g->domain->threads;
}

void grid_sum_interior(const grid_operator *g, const int cell[3], int row, int cells, const double *in,
                       row_work *work) {
  const ptrdiff_t line = series_line(&g->domain->timed);
  if (grid_is_unrolled(g)) {
    grid_sum_unrolled(g, in + cell_index(cell, g->cells) * line, cells, work);
    return;
  }
  const tap_row *own = grid_row(g, cell, row);
  ON_LANES(sum_taps)
  (in + grid_base(g, cell), own->taps, own->count, cells * line, work->mass, work->stiffness);
}

typedef struct product {
  const grid_operator *g;
  const time_series *series;
  const double *in, *base;
  double weight, *out;
  row_work *works;
} product;

static void multiply_grid_row(void *context, int64_t item, int thread) {
  const product *p = context;
  const grid_operator *g = p->g;
  const int y = (int)(item % g->cells[1]), z = (int)(item / g->cells[1]);
  row_work *work = &p->works[thread];
  const int line = series_line(p->series), longest = grid_is_scalar(g) ? max_int(1, RUN_VALUES / line) : 1;
  const bool inner_row = y >= g->first[1] && y < g->end[1] && z >= g->first[2] && z < g->end[2];
  for (int cell[3] = {0, y, z}, run = 1; cell[0] < g->cells[0]; cell[0] += run) {
    const bool interior = inner_row && cell[0] >= g->first[0] && cell[0] < g->end[0];
    run = interior ? min_int(longest, g->end[0] - cell[0]) : 1;
    for (int row = 0; row < g->row_count; ++row) {
      const ptrdiff_t at = (cell_index(cell, g->cells) * g->row_count + row) * line;
      const tap_row outer = interior ? (tap_row){0} : boundary_row(g, cell, row, &work->room);
      if (outer.count < 0) {
        memset(p->out + at, 0, sizeof *p->out * (size_t)line);
        continue;
      }
      if (interior) {
        grid_sum_interior(g, cell, row, run, p->in, work);
      } else {
        ON_LANES(sum_taps)(p->in + grid_base(g, cell), outer.taps, outer.count, line, work->mass, work->stiffness);
      }
      ON_LANES(convolve)
      (p->series, run, work->mass, work->stiffness, p->base ? p->base + at : NULL, p->weight, p->out + at);
    }
  }
}

void grid_multiply(const grid_operator *g, const time_series *series, const double *in, const double *base,
                   double weight, double *out, row_work *works) {
  team_divide(grid_threads(g), (int64_t)g->cells[1] * g->cells[2], multiply_grid_row,
              &(product){g, series, in, base, weight, out, works});
}
