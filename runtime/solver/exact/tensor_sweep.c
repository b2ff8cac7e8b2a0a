#include "solver/exact/tensor_sweep.h"

#include "base/team.h"
#include "solver/grid/loops.h"
#include "solver/grid/product.h"

struct tensor_sweep {
  const grid_operator *system;
  int direction;
  tensor_changes changes;
  atomic_int *progress; /* of each slab of planes, in rows of its last one */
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

/* The latest change comes last, so that the others need not wait for it. */
static tap_row earlier_taps(const grid_operator *system, int direction, int place, tap *taps) {
  const int rows = system->row_count, row = place % rows;
  const tap_row *whole = &system->rows[row];
  tap_row own = {.taps = taps};
  for (int k = 0; k < whole->count; ++k) {
    const tap *t = &whole->taps[direction > 0 ? k : whole->count - 1 - k];
    if (!t->offset[1] && !t->offset[2] && tap_order(t, row) * direction < 0) {
      taps[own.count] = *t;
      taps[own.count++].distance =
          (ptrdiff_t)(modulo(place / rows + t->offset[0], 2) * rows + t->column) * system->domain->timed.steps;
    }
  }
  return own;
}

const tensor_sweep *tensor_sweep_start(const grid_operator *g, int direction, const line_inverse *inverses,
                                       pool *memory) {
  const grid_operator *system = g->system;
  const time_series *series = grid_series(system);
  if (!system->tensor || series->stages > 1 || series->terms != 2 || grid_series(g) != series ||
      !has_inner_centres(g)) {
    return NULL;
  }
  const int places = 2 * g->row_count;
  tensor_sweep *s = TAKE(memory, tensor_sweep, 1);
  tap_row *earlier = TAKE(memory, tap_row, places);
  tap *taps = TAKE(memory, tap, places * places);
  const tensor_sweep own = {
      system, direction, {earlier, inverses}, TAKE(memory, atomic_int, g->cells[2] * TEAM_COUNTER_SPACING)};
  if (memory->failed) {
    return NULL;
  }
  *s = own;
  for (int place = 0; place < places; taps += earlier[place++].count) {
    earlier[place] = earlier_taps(system, direction, place, taps);
  }
  return s;
}

typedef struct job {
  const tensor_sweep *s;
  const double *f;
  double weight, *u;
} job;

/* The row and the plane are counted in the order of the sweep. */
static void sweep_row(const job *j, int row, int plane, int thread) {
  const grid_operator *g = j->s->system;
  const bool forward = j->s->direction > 0;
  const int y = forward ? row : g->cells[1] - 1 - row, z = forward ? plane : g->cells[2] - 1 - plane;
  if (tensor_row_is_fixed(g, y, z)) {
    return;
  }
  tensor_pass pass = {g, grid_series(g), j->s->direction, j->u, j->f, j->weight, .out = j->u};
  tensor_pass_start(&pass, y, z, thread);
  ON_LANES(sweep_tensor_row)(&pass, &j->s->changes);
}

/* A row reads the next one of the plane before, so each plane stays one row behind that. */
static void sweep_slabs(void *context, int thread, int threads) {
  const job *j = context;
  const int *cells = j->s->system->cells;
  for (int slab = thread; slab * TENSOR_PLANES < cells[2]; slab += threads) {
    atomic_int *own = &j->s->progress[slab * TEAM_COUNTER_SPACING];
    const int planes = min_int(TENSOR_PLANES, cells[2] - slab * TENSOR_PLANES);
    for (int front = 0; front < cells[1] + planes - 1; ++front) {
      if (slab > 0) {
        team_await(own - TEAM_COUNTER_SPACING, min_int(front + 2, cells[1]));
      }
      for (int k = max_int(0, front + 1 - cells[1]); k < min_int(planes, front + 1); ++k) {
        sweep_row(j, front - k, slab * TENSOR_PLANES + k, thread);
      }
      atomic_store_explicit(own, front + 2 - planes, memory_order_release);
    }
  }
}

void tensor_sweep_run(const tensor_sweep *s, const double *f, double weight, double *u) {
  const int *cells = s->system->cells;
  for (int plane = 0; plane < cells[2]; ++plane) {
    atomic_init(&s->progress[plane * TEAM_COUNTER_SPACING], 0);
  }
  team_run(min_int(grid_threads(s->system), max_int(1, cells[1] / (TENSOR_PLANES + 1))), sweep_slabs,
           &(job){s, f, weight, u});
}
