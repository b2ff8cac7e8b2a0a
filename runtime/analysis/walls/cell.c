#include "analysis/walls/cell.h"

#include "analysis/harmonics/plan.h"
#include "method/layout.h"

static axis_kind kind_of(const method *m, bool whole, int axis) {
  return axis >= m->kernel->dim || !(whole || problem_has_walls(m->problem, axis)) ? AXIS_OPEN
         : layout_wraps(m->problem, axis)                                          ? AXIS_PERIODIC
                                                                                   : AXIS_WALLED;
}

static sama_status lay_out(const method *m, int level_count, bool whole, int cells[MOST_LEVELS][3], report *trouble) {
  const sama_problem on_grid = problem_on_analysis_grid(m->problem);
  const int count = layout_cells(&on_grid);
  const double h = m->levels[0].inputs.h;
  if (!problem_has(m->problem, OPTION_ANALYSIS_CELLS) && !whole && fabs(count * h - 1) > 1e-6) {
    return BAD_INPUT(trouble, "an axis with walls has 1 / h cells, from 2 on, and 1 / %g is no such number", h);
  }
  int period[3];
  plan_cycle_period(m->kernel, level_count, period);
  double size = m->levels[0].shape->system->rows->count;
  for (int axis = 0; axis < 3; ++axis) {
    const axis_kind kind = kind_of(m, whole, axis);
    cells[0][axis] = kind == AXIS_OPEN ? period[axis] : count;
    size *= cells[0][axis] + (kind == AXIS_WALLED);
    if (kind == AXIS_PERIODIC && count % period[axis] != 0) {
      return BAD_INPUT(trouble,
                       "the method repeats after %d cells, so the periodic %c axis needs a multiple of that, not %d",
                       period[axis], 'x' + axis, count);
    }
    for (int level = 1; level < level_count; ++level) {
      const int factor = kernel_level(m->kernel, level - 1)->coarsen[axis];
      cells[level][axis] = cells[level - 1][axis] / factor;
      if (kind != AXIS_OPEN && (cells[level - 1][axis] % factor != 0 || cells[level][axis] < 2)) {
        return BAD_INPUT(trouble,
                         "%d cells between the walls allow %d grid%s: each must have at least 2 cells, and the "
                         "coarsening factor must divide them; use other --cells or fewer --levels",
                         count, level, level > 1 ? "s" : "");
      }
    }
  }
  const double bytes = 2000 * size * m->time.stages;
  return bytes <= memory_available()
             ? SAMA_OK
             : BAD_INPUT(trouble,
                         "%.0f unknowns between the walls need about %.1f GiB of memory; use fewer cells, or "
                         "walls along fewer axes",
                         size, bytes / 0x1p30);
}

sama_status cell_admits(const method *m, int level_count, bool whole, report *trouble) {
  int cells[MOST_LEVELS][3];
  return lay_out(m, level_count, whole, cells, trouble);
}

int cell_locate(const bloch_cell *c, int index, int cell[3]) {
  const int count = cell_grid(c)->space->count;
  unflatten(c->held[index] / count, cell_grid(c)->extent, cell);
  return c->held[index] % count;
}

static void list_points(bloch_cell *c, const grid_matrix *system) {
  const finite_grid *g = cell_grid(c);
  const int stored = volume(g->extent) * g->space->count;
  c->held = TAKE(&c->assembly.memory, int, stored);
  c->row_weights = TAKE(&c->assembly.memory, double, stored);
  for (int index = 0; !c->assembly.memory.failed && index < stored; ++index) {
    int cell[3];
    c->held[c->points] = index;
    const int unknown = cell_locate(c, c->points, cell);
    c->row_weights[c->points] = g->kind == SAMA_ELEMENTS ? 1 : grid_row_weight(g, unknown, cell);
    c->points += matrix_has_row(system, cell, unknown);
  }
}

sama_status cell_start(bloch_cell *c, const method *m, int level_count, bool whole, report *trouble) {
  *c = (bloch_cell){.method = m};
  const axis_kind axes[3] = {kind_of(m, whole, 0), kind_of(m, whole, 1), kind_of(m, whole, 2)};
  const grid_matrix *system = NULL;
  sama_status status = lay_out(m, level_count, whole, c->cells, trouble);
  status = status == SAMA_OK
               ? assembly_start(&c->assembly, m, axes, min_int(level_count, m->level_count), c->cells, trouble)
               : status;
  status = status == SAMA_OK ? assembly_matrix(&c->assembly, 0, method_operator(m), ROLE_SYSTEM, NULL, &system, trouble)
                             : status;
  if (status != SAMA_OK) {
    return status;
  }
  list_points(c, system);
  c->null = null_vectors_of(system, time_is_steady(&m->time.choice), &c->assembly.memory);
  return c->assembly.memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void cell_finish(bloch_cell *c) { pool_free(&c->assembly.memory); }

void cell_project(const bloch_cell *c, cell_shape shape, cdouble *vector) {
  for (int k = 0; k < c->null.count * shape.steps * shape.stages; ++k) {
    const cdouble *null = &c->null.values[k % c->null.count * c->null.size];
    const int line = k / c->null.count;
    cdouble *own = vector + (ptrdiff_t)(line / shape.stages) * c->points * shape.stages + line % shape.stages,
            share = 0;
    for (ptrdiff_t index = 0; index < c->points; ++index) {
      share += conj(null[c->held[index]]) * own[index * shape.stages];
    }
    for (ptrdiff_t index = 0; index < c->points; ++index) {
      own[index * shape.stages] -= share * null[c->held[index]];
    }
  }
}

void cell_weigh(const bloch_cell *c, cell_shape shape, bool divide, cdouble *vector) {
  for (int step = 0; !cell_grid(c)->plain && step < shape.steps; ++step) {
    for (int index = 0; index < c->points; ++index) {
      for (int stage = 0; stage < shape.stages; ++stage) {
        *vector++ *= divide ? 1 / c->row_weights[index] : c->row_weights[index];
      }
    }
  }
}

void cell_spread(const bloch_cell *c, int stages, const cdouble *in, cdouble *stored) {
  memset(stored, 0, sizeof *stored * (size_t)c->null.size * (size_t)stages);
  for (ptrdiff_t index = 0; index < c->points; ++index) {
    for (int stage = 0; stage < stages; ++stage) {
      stored[(ptrdiff_t)c->held[index] * stages + stage] = *in++;
    }
  }
}

void cell_gather(const bloch_cell *c, int stages, const cdouble *stored, cdouble *out) {
  for (ptrdiff_t index = 0; index < c->points; ++index) {
    for (int stage = 0; stage < stages; ++stage) {
      *out++ = stored[(ptrdiff_t)c->held[index] * stages + stage];
    }
  }
}
