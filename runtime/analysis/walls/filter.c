#include "analysis/walls/filter.h"

/* Mirrored about both walls, a line repeats after four times its cells. */
static int length_of(const finite_grid *g, int axis) { return g->cells[axis] * (g->axes[axis] == AXIS_WALLED ? 4 : 1); }

void filter_start(ideal_filter *f, const bloch_cell *cell, pool *memory) {
  const finite_grid *g = cell_grid(cell);
  *f = (ideal_filter){.cell = cell,
                      .low = TAKE(memory, cdouble, cell->null.size),
                      .line =
                          TAKE(memory, cdouble, max_int(length_of(g, 0), max_int(length_of(g, 1), length_of(g, 2))))};
  for (int k = 0; !memory->failed && k < 6; ++k) {
    f->plans[k / 2][k % 2] =
        transform_plan(length_of(g, k / 2), 1, k % 2 ? FFTW_BACKWARD : FFTW_FORWARD, f->line, f->line);
    memory->failed = !f->plans[k / 2][k % 2];
  }
}

void filter_finish(ideal_filter *f) {
  for (int k = 0; k < 6; ++k) {
    transform_destroy(f->plans[k / 2][k % 2]);
  }
}

static double parity(const finite_grid *g, int unknown, int side) {
  const wall_rule *rule = grid_rule(g, unknown, side);
  double sum = 0;
  for (int k = 0; rule->condition.kind == SAMA_GHOST && k < rule->condition.count; ++k) {
    sum += creal(rule_value(rule, k, grid_level_of(g)->c));
  }
  const bool on_wall = g->space->unknowns[unknown].position[side / 2] == 0;
  return rule->condition.kind == SAMA_DIRICHLET || (rule->condition.kind == SAMA_GHOST && !on_wall && sum < 0.5) ? -1
                                                                                                                 : 1;
}

/* The cell that place `index` of the long line mirrors, and the factor on its value. */
static cdouble source_of(const finite_grid *g, int axis, int unknown, double phase, int index, int *cell) {
  const int cells = g->cells[axis];
  if (g->axes[axis] != AXIS_WALLED) {
    *cell = index;
    return cexp(CMPLX(0, -phase * index / cells));
  }
  const bool on_nodes = g->space->unknowns[unknown].position[axis] == 0 && !g->broken[g->fields[unknown]][axis];
  const double lower = parity(g, unknown, 2 * axis), upper = parity(g, unknown, 2 * axis + 1);
  const int within = index % (2 * cells);
  const bool mirrored = within >= cells + on_nodes;
  *cell = mirrored ? 2 * cells - within - !on_nodes : within;
  return (index >= 2 * cells ? lower * upper : 1) * (mirrored ? upper : 1);
}

static void keep_low(const ideal_filter *f, int axis, int unknown, double phase, cdouble *first, ptrdiff_t stride) {
  const finite_grid *g = cell_grid(f->cell);
  const int length = length_of(g, axis), factor = grid_level_of(g)->shape->coarsen[axis];
  int cell = 0;
  for (int k = 0; k < length; ++k) {
    const cdouble sign = source_of(g, axis, unknown, phase, k, &cell);
    f->line[k] = cell < g->extent[axis] ? sign * first[cell * stride] : 0;
  }
  fftw_execute(f->plans[axis][0]);
  for (int k = 0; k < length; ++k) {
    const double frequency = remainder((phase + 2 * M_PI * k) / length, 2 * M_PI) * factor / M_PI;
    const bool low = frequency > -1 + 1e-12 && frequency < (g->axes[axis] == AXIS_OPEN ? 1 + 1e-12 : 1 - 1e-12);
    f->line[k] *= low ? 1.0 / length : 0;
  }
  fftw_execute(f->plans[axis][1]);
  for (int k = 0; k < g->extent[axis]; ++k) {
    const cdouble sign = source_of(g, axis, unknown, phase, k, &cell);
    first[k * stride] = cell == k ? f->line[k] * conj(sign) : 0;
  }
}

void filter_apply(const ideal_filter *f, const double phases[3], cdouble *stored) {
  const finite_grid *g = cell_grid(f->cell);
  const ptrdiff_t size = f->cell->null.size;
  memcpy(f->low, stored, sizeof *stored * (size_t)size);
  ptrdiff_t stride = g->space->count;
  for (int axis = 0; axis < 3; stride *= g->extent[axis++]) {
    for (ptrdiff_t first = 0; grid_level_of(g)->shape->coarsen[axis] > 1 && first < size; ++first) {
      if (first / stride % g->extent[axis] == 0) {
        keep_low(f, axis, (int)(first % g->space->count), phases[axis], f->low + first, stride);
      }
    }
  }
  for (ptrdiff_t k = 0; k < size; ++k) {
    stored[k] -= f->low[k];
  }
}
