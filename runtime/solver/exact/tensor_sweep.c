#include "solver/exact/tensor_sweep.h"

#include "base/team.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"
#include "solver/grid/tap_groups.h"

struct tensor_sweep {
  const grid_operator *system;
  int direction;
  const line_inverse *inverses;
  tap_row *earlier;     /* the taps of each row that read its own row of cells, before it */
  double *changes;      /* of a row of cells for each thread, between cells of zeros */
  atomic_int *progress; /* of each plane, in rows */
};

static bool has_inner_centres(const grid_operator *g) {
  bool alike = g->kept_rows && volume(g->period) == 1;
  for (ptrdiff_t k = 0; alike && k < boundary_class_count(g) * g->row_count; ++k) {
    const tap_row *own = &g->kept_rows[k], *inner = &g->rows[k % g->row_count];
    alike =
        own->count < 0 || (own->centre_mass == inner->centre_mass && own->centre_stiffness == inner->centre_stiffness);
  }
  return alike;
}

static ptrdiff_t cell_values(const grid_operator *g) { return (ptrdiff_t)g->row_count * g->domain->timed.steps; }

const tensor_sweep *tensor_sweep_start(const grid_operator *g, int direction, const line_inverse *inverses,
                                       pool *memory) {
  const grid_operator *system = g->system;
  if (!system->tensor || !system->rows->groups || grid_series(g) != grid_series(system) || !has_inner_centres(g)) {
    return NULL;
  }
  tensor_sweep *s = TAKE(memory, tensor_sweep, 1);
  const tensor_sweep own = {
      system,
      direction,
      inverses,
      TAKE(memory, tap_row, g->row_count),
      vector_take(memory, ((g->cells[0] + 1) * (ptrdiff_t)g->domain->threads + 1) * cell_values(g)),
      TAKE(memory, atomic_int, g->cells[2] * TEAM_COUNTER_SPACING)};
  tap *next = TAKE(memory, tap, g->row_count * system->most_taps);
  if (memory->failed) {
    return NULL;
  }
  *s = own;
  for (int row = 0; row < g->row_count; next += s->earlier[row++].count) {
    s->earlier[row].taps = next;
    for (const tap *t = system->rows[row].taps; t < system->rows[row].taps + system->rows[row].count; ++t) {
      if (!t->offset[1] && !t->offset[2] && tap_order(t, row) * direction < 0) {
        next[s->earlier[row].count++] = *t;
      }
    }
  }
  tap_groups_add(s->earlier, g->row_count, system->most_taps, memory);
  return s;
}

typedef struct job {
  const tensor_sweep *s;
  const double *f;
  double weight, *u;
} job;

static void sweep_row(const job *j, int y, int z, int thread) {
  const tensor_sweep *s = j->s;
  const grid_operator *g = s->system;
  const ptrdiff_t values = cell_values(g);
  double *changes = s->changes + ((g->cells[0] + 1) * (ptrdiff_t)thread + 1) * values;
  tensor_pass pass;
  tensor_pass_start(&pass, g, j->u, y, z, s->direction, thread);
  for (int turn = 0; turn < g->cells[0]; ++turn) {
    tensor_pass_advance(&pass);
    const int cell[3] = {pass.x, y, z};
    const ptrdiff_t at = cell_index(cell, g->cells) * values;
    ON_LANES(sweep_changes)
    (grid_series(g), &pass, s->earlier, boundary_cell_rows(g, cell), s->inverses, j->f ? j->f + at : NULL, j->weight,
     j->u + at, changes + pass.x * values);
  }
}

/* A row reads the next one of the plane before. */
static void sweep_planes(void *context, int thread, int threads) {
  const job *j = context;
  const int *cells = j->s->system->cells;
  const bool forward = j->s->direction > 0;
  for (int plane = thread; plane < cells[2]; plane += threads) {
    atomic_int *own = &j->s->progress[plane * TEAM_COUNTER_SPACING];
    for (int row = 0; row < cells[1]; ++row) {
      if (plane > 0) {
        team_await(own - TEAM_COUNTER_SPACING, min_int(row + 2, cells[1]));
      }
      sweep_row(j, forward ? row : cells[1] - 1 - row, forward ? plane : cells[2] - 1 - plane, thread);
      atomic_store_explicit(own, row + 1, memory_order_release);
    }
  }
}

void tensor_sweep_run(const tensor_sweep *s, const double *f, double weight, double *u) {
  const int *cells = s->system->cells;
  for (int plane = 0; plane < cells[2]; ++plane) {
    atomic_init(&s->progress[plane * TEAM_COUNTER_SPACING], 0);
  }
  team_run(min_int(grid_threads(s->system), max_int(1, cells[1] / 2)), sweep_planes, &(job){s, f, weight, u});
}
