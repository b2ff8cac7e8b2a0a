#include "method/layout.h"

/* Whether some unknowns lie on faces, where no single boundary condition suits them all. */
static bool is_staggered(const sama_kernel *kernel) {
  const sama_space *cell = kernel->levels[0].system->rows;
  bool has_node = false, differs = false;
  for (const sama_unknown *unknown = cell->unknowns; unknown < cell->unknowns + cell->count; ++unknown) {
    has_node = has_node || unknown->position[0] + unknown->position[1] + unknown->position[2] == 0;
    for (int axis = 0; axis < 3; ++axis) {
      differs = differs || unknown->position[axis] != cell->unknowns[0].position[axis];
    }
  }
  return differs && !has_node;
}

/* Without a word on the boundary, it is periodic where fixing the unknowns is no natural condition. */
static bool wraps_unasked(const sama_problem *problem) {
  return !problem_names_boundary(problem) && !problem_has_walls(problem, ANY_AXIS) &&
         (is_staggered(problem->kernel) || kernel_prefers_periodic(problem->kernel) ||
          problem_is_semi_lagrangian(problem));
}

bool layout_wraps(const sama_problem *problem, int axis) {
  return axis >= problem->kernel->dim || wraps_unasked(problem) ||
         boundary_rule(problem->kernel, problem->boundary, 0, 0, 2 * axis).condition.kind == SAMA_PERIODIC;
}

const char *layout_boundary(const sama_problem *problem) {
  return wraps_unasked(problem) ? "periodic" : boundary_word(problem->kernel, problem->boundary, ~0U);
}

bool layout_is_plain(const sama_problem *problem) {
  const char *word = layout_boundary(problem);
  return !kernel_varies(problem->kernel, ANY_AXIS) &&
         (strcmp(word, "periodic") == 0 ||
          (strcmp(word, "dirichlet") == 0 && !kernel_has_wall_integrals(problem->kernel)));
}

int layout_cells(const sama_problem *problem) {
  if (problem_has(problem, OPTION_CELLS)) {
    return problem_integer(problem, OPTION_CELLS);
  }
  const sama_kernel *kernel = problem->kernel;
  int factor = 1, cells = 1;
  for (int axis = 0; axis < kernel->dim; ++axis) {
    factor = common_multiple(factor, kernel->levels[0].coarsen[axis]);
    cells = common_multiple(cells, kernel->levels[0].system->period[axis]);
  }
  /* Large cells make as many unknowns with fewer of them. */
  const double least =
      (kernel->dim == 3 ? 16 : 64) / fmax(1, pow(kernel->levels[0].system->rows->count / 4.0, 1.0 / kernel->dim));
  while (cells < fmax(least, 8)) {
    cells *= max_int(factor, 2);
  }
  return cells;
}

double layout_stored_cells(const sama_problem *problem, const layout *l, int level, bool patches) {
  double cells = 1;
  for (int axis = 0; axis < 3; ++axis) {
    cells *= l->cells[level][axis] +
             (!l->periodic[axis] && (boundary_reaches_upper_wall(problem->kernel, problem->boundary, level, axis) ||
                                     (patches && boundary_has_upper_patches(problem->kernel, axis))));
  }
  return cells;
}

/* On a periodic grid every operator's period must divide the cells. */
static bool fits(const sama_level *level, const int cells[3], const bool periodic[3], bool coarsened, bool smoothed) {
  int period[3];
  level_period(level, coarsened, smoothed, period);
  for (int axis = 0; axis < 3; ++axis) {
    if (cells[axis] % (periodic[axis] ? period[axis] : 1) != 0) {
      return false;
    }
  }
  return true;
}

/* Adds the next grid if there is one with an unknown inside. */
static bool coarsen(layout *l, const sama_kernel *kernel, bool extend) {
  const int index = l->level_count - 1;
  const sama_level *level = kernel_level(kernel, index), *next = kernel_level(kernel, index + 1);
  const bool known = level && level->restriction;
  if (l->level_count == MOST_LEVELS || (!known && !extend) ||
      (known && !fits(level, l->cells[index], l->periodic, true, true))) {
    return false;
  }
  const int *factors = known ? level->coarsen : kernel->levels[kernel->level_count - 2].coarsen;
  for (int axis = 0; axis < 3; ++axis) {
    const int cells = l->cells[index][axis],
              factor = !known && volume(factors) == 1 && axis < kernel->dim ? 2 : factors[axis];
    if (cells % factor != 0 || (factor > 1 && cells / factor < 2)) {
      return false;
    }
    l->cells[index + 1][axis] = cells / factor;
  }
  if (next && !fits(next, l->cells[index + 1], l->periodic, false, false)) {
    return false;
  }
  ++l->level_count;
  return true;
}

sama_status layout_find(layout *l, const sama_problem *problem, bool extend, report *trouble) {
  const sama_kernel *kernel = problem->kernel;
  const bool counted = problem->values[OPTION_LEVELS] > ALL_LEVELS;
  const int cells = layout_cells(problem), wanted = counted ? problem_integer(problem, OPTION_LEVELS) : MOST_LEVELS;
  *l = (layout){.level_count = 1,
                .periodic = {layout_wraps(problem, 0), layout_wraps(problem, 1), layout_wraps(problem, 2)},
                .cells = {{cells, kernel->dim > 1 ? cells : 1, kernel->dim > 2 ? cells : 1}}};
  while (l->level_count < wanted && coarsen(l, kernel, extend)) {
  }
  if (wanted == 1 && !fits(kernel->levels, l->cells[0], l->periodic, false, !problem_coarsens_time(problem))) {
    return BAD_INPUT(trouble, "the period of the weights must divide the %d cells of a periodic grid", cells);
  }
  if (l->level_count >= (counted ? wanted : 2)) {
    return SAMA_OK;
  }
  if (l->level_count == kernel->level_count && !kernel->repeats && !extend) {
    return BAD_INPUT(trouble, "this kernel describes %d grids; generate another with --levels %d", kernel->level_count,
                     wanted);
  }
  return BAD_INPUT(trouble,
                   "%d cells an axis allow %d grid%s: each must have at least 2 cells, and the coarsening factor%s "
                   "must divide them; use other --cells or fewer --levels",
                   cells, l->level_count, l->level_count > 1 ? "s" : "",
                   l->periodic[0] || l->periodic[kernel->dim - 1] ? " and the period of the operators" : "");
}
