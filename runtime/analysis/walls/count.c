#include "analysis/walls/count.h"

#include "analysis/walls/waveform.h"
#include "method/layout.h"
#include "numerics/linear/arnoldi.h"

#include <cblas.h>

bool walled_counts(const sama_problem *problem) {
  return problem_has_walls(problem, ANY_AXIS) || (!layout_is_plain(problem) && !problem_has(problem, OPTION_AT));
}

sama_status walled_count_admits(const method *m, report *trouble) {
  const sama_problem on_grid = problem_on_analysis_grid(m->problem);
  const double points = pow(layout_cells(&on_grid), m->kernel->dim) * m->levels[0].shape->system->rows->count;
  const double size = 2 * points * m->time.steps * m->time.stages;
  const sama_status status = cell_admits(m, m->level_count, true, trouble);
  return status == SAMA_OK ? iteration_admits_size(m, size, 1500 * points + 100 * size, trouble) : status;
}

static void apply(void *context, const double *in, double *out) {
  walled_space *space = context;
  space->run(space, RUN_OPERATOR, false, (const cdouble *)in, (cdouble *)out);
}

static void precondition(void *context, const double *in, double *out) {
  walled_space *space = context;
  space->run(space, RUN_CYCLE, false, (const cdouble *)in, (cdouble *)out);
}

static void fill(void *context, double noise, double constant, uint64_t seed, double *out) {
  const walled_space *space = context;
  const bool real = problem_is_real(space->cell->method->problem);
  for (int k = 0; k < 2 * space->size; ++k) {
    out[k] = (k % 2 && real ? 0 : noise * sqrt(12) * (uniform(seed, (uint64_t)k) - 0.5)) + (k % 2 ? 0 : constant);
  }
  cell_project(space->cell, space->shape, (cdouble *)out);
}

/* Whether the range of the operator has no part in its null space. */
static bool has_compatible_sides(walled_space *space, cdouble *x, cdouble *y) {
  arnoldi_scatter(space->size, x);
  space->run(space, RUN_OPERATOR, false, x, x);
  cell_project(space->cell, space->shape, memcpy(y, x, sizeof *x * (size_t)space->size));
  cblas_zaxpy(space->size, &(cdouble){-1}, x, 1, y, 1);
  return cblas_dznrm2(space->size, y, 1) <= 1e-12 * cblas_dznrm2(space->size, x, 1);
}

sama_status walled_count_run(const method *m, int start, const char *name, iteration_history *h, report *notes) {
  bloch_cell cell = {0};
  walled_space *space = NULL;
  pool memory = {0};
  sama_status status = walled_waveform(&cell, m, FOR_SOLVING, 1, &space, &memory, notes);
  if (status == SAMA_OK && !space->aim(space, &(walled_aim){0})) {
    status = BAD_INPUT(notes, "the smoother or the coarsest system is singular on this grid; try other --levels, "
                              "--cells or --boundary");
  }
  if (status == SAMA_OK && cell.null.count > 0 && start > START_NOISE) {
    cdouble *room = TAKE(&memory, cdouble, 2 * (size_t)space->size);
    status = !room                                                   ? OUT_OF_MEMORY(notes)
             : has_compatible_sides(space, room, room + space->size) ? SAMA_OK
                                                                     : iteration_refuse_right_side(m, notes);
  }
  if (status == SAMA_OK) {
    const iteration_space own = {
        {2 * space->size, !problem_is_real(m->problem), apply, precondition, space}, fill, false};
    cell_note_limits(&cell, notes);
    status = iteration_run(m, &own, start, name, h, notes);
  }
  if (space) {
    space->finish(space);
  }
  cell_finish(&cell);
  pool_free(&memory);
  return status;
}
