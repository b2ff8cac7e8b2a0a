#include "solver/grid/product.h"

#include "base/team.h"
#include "solver/grid/cell_stencil.h"
#include "solver/grid/loops.h"

#include <string.h>

enum { FEWEST_VALUES_FOR_THREADS = 1 << 16, UNROLLED_RUN = 128 /* values, between two requests for the next */ };

row_work *row_works_take(domain *d, int most_taps) {
  const int length = max_int(RUN_VALUES, series_line(&d->timed) * max_int(1, d->widest_cell));
  row_work *works = TAKE(&d->memory, row_work, d->threads);
  for (int thread = 0; works && thread < d->threads; ++thread) {
    works[thread] =
        (row_work){vector_take(&d->memory, length), vector_take(&d->memory, length), vector_take(&d->memory, length),
                   vector_take(&d->memory, length), boundary_room_take(most_taps, &d->memory)};
  }
  return works;
}

int grid_threads(const grid_operator *g) {
  const ptrdiff_t values = cell_count(g->cells) * g->row_count * series_line(&g->domain->timed);
  return values < FEWEST_VALUES_FOR_THREADS || g->domain->dim == 1 ? 1 : g->domain->threads;
}

bool grid_is_on_nodes(const grid_operator *g) {
  const finite_grid *rows = g->matrix->rows, *columns = g->matrix->columns;
  bool nodal = rows->plain && columns->plain && !g->matrix->system;
  for (int axis = 0; nodal && axis < g->domain->dim && axis < 3; ++axis) {
    nodal = !g->domain->periodic[axis] && g->op->rows->unknowns->position[axis] == 0 &&
            g->op->columns->unknowns->position[axis] == 0 && g->cells[axis] == rows->cells[axis] &&
            g->source_cells[axis] == columns->cells[axis];
  }
  return nodal;
}

bool grid_is_nodal(const grid_operator *g) {
  const int *reach = g->matrix->stencil.reach;
  return grid_is_scalar(g) && grid_is_on_nodes(g) && reach[0] <= 1 && reach[1] <= 1 && reach[2] <= 1;
}

static bool is_short(const time_series *series) { return series->stages == 1 && series->terms <= 2; }

void grid_multiply_row(const grid_operator *g, const time_series *series, const int cell[3], int row, const double *in,
                       const double *base, double weight, double *out, row_work *work) {
  const tap_row own = boundary_row(g, cell, row, &work->room);
  if (is_short(series)) {
    ON_LANES(multiply_run)(series, &(cell_run){&own, 1, 1, 0, 0, 0}, in + grid_base(g, cell), base, weight, out);
    return;
  }
  ON_LANES(sum_taps)
  (in + grid_base(g, cell), own.taps, max_int(0, own.count), series_line(series), work->mass, work->stiffness);
  ON_LANES(convolve)(series, 1, work->mass, work->stiffness, own.count < 0 ? NULL : base, weight, out);
}

static void clear_fixed_rows(const grid_operator *g, const tap_row *rows, ptrdiff_t line, double *out) {
  for (int row = 0; rows != g->rows && row < g->row_count; ++row) {
    if (rows[row].count < 0) {
      memset(out + row * line, 0, sizeof *out * (size_t)line);
    }
  }
}

/* All rows of a cell, by the kernel's cell stencil; false if that does not serve there. */
static bool multiply_cell(const grid_operator *g, const time_series *series, const int cell[3], const double *in,
                          const double *base, double weight, double *out, row_work *work) {
  const ptrdiff_t line = series_line(series), values = line * g->row_count;
  prefetch_values(out, values, values);
  prefetch_values(base, values, base ? values : 0);
  const tap_row *rows = cell_stencil_sum(g, cell, in, work->zeros, work->mass, work->stiffness);
  if (!rows) {
    return false;
  }
  ON_LANES(convolve)(series, g->row_count, work->mass, work->stiffness, base, weight, out);
  clear_fixed_rows(g, rows, line, out);
  return true;
}

typedef struct product {
  const grid_operator *g;
  const time_series *series;
  const double *in, *base;
  double weight, *out;
  row_work *works;
  bool nodal;
} product;

/* `count` cells along x from `cell` on, which lie `step` apart and have the same rows. */
static void multiply_cells(const product *p, int cell[3], int count, int step, bool whole_row, row_work *work) {
  const grid_operator *g = p->g;
  const ptrdiff_t line = series_line(p->series), out_stride = line * g->row_count * step;
  const tap_row *rows = boundary_cell_rows(g, cell);
  const bool unrolled = grid_is_unrolled(g) && step == 1 && (whole_row || grid_is_interior(g, cell));
  for (int done = 0; count > 0; count -= done, cell[0] += done * step) {
    const ptrdiff_t at = cell_index(cell, g->cells) * g->row_count * line;
    const double *base = p->base ? p->base + at : NULL;
    done = unrolled ? min_int(count, max_int(1, UNROLLED_RUN / (int)line)) : rows && is_short(p->series) ? count : 1;
    if (unrolled) {
      const ptrdiff_t ahead = 2 * done * line, layer = line * g->cells[0] * (g->domain->dim == 3 ? g->cells[1] + 1 : 1);
      prefetch_values(p->in + at, layer + ahead, done * line);
      prefetch_values(p->out + at, ahead, done * line);
      prefetch_values(base, ahead, base ? done * line : 0);
      grid_sum_unrolled(g, p->in + at, done, work);
      ON_LANES(convolve)(p->series, done, work->mass, work->stiffness, base, p->weight, p->out + at);
    } else if (g->cell_weights && multiply_cell(g, p->series, cell, p->in, base, p->weight, p->out + at, work)) {
      done = 1;
    } else if (rows && is_short(p->series)) {
      const cell_run run = {rows,       g->row_count, done, step * g->widen[0] / g->narrow[0] * line * g->column_count,
                            out_stride, grid_lead(g)};
      (rows->groups && p->series->terms == 2 ? ON_LANES(multiply_groups) : ON_LANES(multiply_run))(
          p->series, &run, p->in + grid_base(g, cell), base, p->weight, p->out + at);
    } else {
      for (int row = 0; row < g->row_count; ++row) {
        grid_multiply_row(g, p->series, cell, row, p->in, base ? base + row * line : NULL, p->weight,
                          p->out + at + row * line, work);
      }
    }
  }
}

static void multiply_by_factors(void *context, int64_t item, int thread) {
  const product *p = context;
  const int *cells = p->g->cells, first = (int)(item / cells[1]) * TENSOR_PLANES;
  for (int z = first; z < min_int(first + TENSOR_PLANES, cells[2]); ++z) {
    tensor_pass pass = {p->g, p->series, 1, p->in, p->base, p->weight, .out = p->out};
    tensor_pass_start(&pass, (int)(item % cells[1]), z, thread);
    if (tensor_row_is_fixed(p->g, (int)(item % cells[1]), z)) {
      memset(pass.out, 0, sizeof *pass.out * (size_t)cells[0] * (size_t)series_line(p->series));
    } else {
      ON_LANES(multiply_tensor_row)(&pass);
    }
  }
}

static void multiply_grid_row(void *context, int64_t item, int thread) {
  const product *p = context;
  const grid_operator *g = p->g;
  const int y = (int)(item % g->cells[1]), z = (int)(item / g->cells[1]), first = g->first[0], end = g->end[0];
  const int step = g->classes[0].period;
  const int dim = g->domain->dim, layer = dim == 3 ? z : y;
  if (p->nodal && dim > 1 && y > 0 && layer > 0 && layer + 2 < g->cells[dim - 1]) {
    const ptrdiff_t line = series_line(p->series);
    multiply_cells(p, (int[]){1, y, z}, g->cells[0] - 1, 1, true, &p->works[thread]);
    memset(p->out + item * g->cells[0] * line, 0, sizeof *p->out * (size_t)line);
    return;
  }
  for (int x = 0; x < g->cells[0]; ++x) {
    const bool repeats = x >= first && x < end && step % g->narrow[0] == 0 && step % g->period[0] == 0;
    if (repeats && x >= first + step) {
      x = end - 1;
    } else {
      multiply_cells(p, (int[]){x, y, z}, repeats ? (end - x + step - 1) / step : 1, step, false, &p->works[thread]);
    }
  }
}

void grid_multiply(const grid_operator *g, const time_series *series, const double *in, const double *base,
                   double weight, double *out, row_work *works) {
  const int64_t planes = g->tensor ? (g->cells[2] + TENSOR_PLANES - 1) / TENSOR_PLANES : g->cells[2];
  team_divide(grid_threads(g), g->cells[1] * planes, g->tensor ? multiply_by_factors : multiply_grid_row,
              &(product){g, series, in, base, weight, out, works, grid_is_unrolled(g) && grid_is_nodal(g)});
}

static void add_part(void *context, int part, int parts) {
  const product *p = context;
  const ptrdiff_t size = cell_count(p->g->cells) * p->g->row_count * series_line(p->series);
  const ptrdiff_t first = size * part / parts, end = size * (part + 1) / parts;
  ON_LANES(add_multiple)(end - first, p->base ? p->base + first : NULL, p->weight, p->in + first, p->out + first);
}

void grid_add_multiple(const grid_operator *g, const double *base, double weight, const double *x, double *out) {
  team_run(grid_threads(g), add_part, &(product){g, &g->domain->plain, x, base, weight, out, NULL, false});
}
