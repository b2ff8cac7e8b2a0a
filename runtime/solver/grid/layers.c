#include "solver/grid/layers.h"

#include "base/team.h"
#include "solver/grid/product.h"

#include <stdlib.h>
#include <string.h>

enum { KEPT_LAYERS = 3, FEWEST_LAYERS = 8 /* of a thread */ };

static int last_axis(const grid_operator *g) { return g->domain->dim == 3 ? 2 : 1; }

static ptrdiff_t layer_size(const grid_operator *g, const int cells[3]) {
  return cell_count(cells) / cells[last_axis(g)];
}

static bool has_layers(const grid_operator *g) {
  bool layers = g->domain->dim > 1 && series_line(&g->domain->timed) * g->row_count * g->column_count == 1 &&
                g->role != ROLE_SMOOTHER && (g->role == ROLE_SYSTEM) == (g->widen[0] * g->narrow[0] == 1);
  for (int axis = 0; axis < 3; ++axis) {
    layers = layers && g->widen[axis] * g->narrow[axis] <= 2 && g->period[axis] <= g->narrow[axis];
  }
  return layers && grid_is_on_nodes(g);
}

/* weights[9 z + 3 y + k] for the row of cells that `cell` lies in; false if a tap has no place there. */
static bool gather_weights(const layered *l, int cell[3], double weights[27]) {
  const time_series *series = grid_series(l->g);
  for (cell[0] = 0; cell[0] < l->g->narrow[0]; ++cell[0]) {
    const tap_row *row = grid_row(l->g, cell, 0);
    for (const tap *t = row->taps; t < row->taps + row->count; ++t) {
      const int *offset = t->offset, k = offset[0] + (l->map == ROW_PROLONGED ? cell[0] : 1);
      if (abs(offset[1]) > 1 || abs(offset[2]) > 1 ||
          (l->map == ROW_PROLONGED ? offset[0] < 0 || offset[0] > cell[0] : abs(offset[0]) > 1)) {
        return false;
      }
      weights[9 * (offset[2] + 1) + 3 * (offset[1] + 1) + k] += *series->a * t->mass + *series->b * t->stiffness;
    }
  }
  return true;
}

static void group_rows(const double weights[27], bool in_planes, row_stencil *s) {
  for (int row = 0; row < 9; ++row) {
    const double *own = &weights[3 * row];
    struct row_group *group = s->groups;
    while (group < s->groups + s->group_count &&
           (group->weights[0] != own[0] || group->weights[1] != own[1] || group->weights[2] != own[2])) {
      ++group;
    }
    if (own[0] != 0 || own[1] != 0 || own[2] != 0) {
      s->group_count += group->count == 0;
      memcpy(group->weights, own, sizeof group->weights);
      group->offsets[group->count][0] = in_planes ? row % 3 - 1 : 0;
      group->offsets[group->count++][1] = (in_planes ? row / 3 : row % 3) - 1;
    }
  }
}

const layered *layered_start(const grid_operator *g, domain *d) {
  layered *l = has_layers(g) ? TAKE(&d->memory, layered, 1) : NULL;
  if (!l) {
    return NULL;
  }
  l->g = g;
  l->map = g->widen[0] > 1 ? ROW_RESTRICTED : g->narrow[0] > 1 ? ROW_PROLONGED : ROW_ALIKE;
  for (int k = 0; k < 4; ++k) {
    double weights[27] = {0};
    if (!gather_weights(l, (int[]){0, d->dim == 3 ? k % 2 : k / 2, d->dim == 3 ? k / 2 : 0}, weights)) {
      return NULL;
    }
    group_rows(weights, d->dim == 3, &l->stencils[k / 2][k % 2]);
  }
  l->zeros = vector_take(&d->memory, g->source_cells[0]);
  l->residuals = vector_take(&d->memory, l->map == ROW_ALIKE ? layer_size(g, g->cells) * KEPT_LAYERS * d->threads : 0);
  return d->memory.failed ? NULL : l;
}

/* The layers of a source: all of them, or the last few in turn. */
typedef struct source {
  const double *values;
  int kept;
} source;

/* One layer of a product. `base` and `out` are that layer's. */
static void multiply_layer(const layered *l, int layer, source in, const double *base, double weight, double *out) {
  const grid_operator *g = l->g;
  const int axis = last_axis(g), count = axis == 2 ? g->cells[1] : 1, source_count = axis == 2 ? g->source_cells[1] : 1;
  const ptrdiff_t width = g->source_cells[0];
  const double *layers[3];
  for (int k = 0; k < 3; ++k) {
    const int own = layer * g->widen[axis] / g->narrow[axis] + k - 1;
    layers[k] = own > 0 && own < g->source_cells[axis] ? in.values + own % in.kept * width * source_count : NULL;
  }
  for (int y = 0; y < count; ++y, out += g->cells[0], base = base ? base + g->cells[0] : NULL) {
    if (layer == 0 || (axis == 2 && y == 0)) {
      memset(out, 0, sizeof *out * (size_t)g->cells[0]);
      continue;
    }
    const row_stencil *s = &l->stencils[layer % 2][y % 2];
    const int source_y = base_cell(g, (int[]){0, y, 0}, 1);
    const double *rows[9] = {0}, **next = rows;
    for (const struct row_group *group = s->groups; group < s->groups + s->group_count; ++group) {
      for (int k = 0; k < group->count; ++k) {
        const int own = source_y + group->offsets[k][0];
        const double *first = layers[group->offsets[k][1] + 1];
        *next++ = first && own >= 0 && own < source_count ? first + own * width : l->zeros;
      }
    }
    ON_LANES(multiply_row_stencil)(s, l->map, rows, width, base, weight, out);
  }
}

/* Each thread takes a slab of the layers of `out`. */
typedef struct job {
  const layered *l, *restriction;
  const double *in, *base;
  double weight, *out;
  int slabs;
} job;

static int layers_of(const layered *l) { return l->g->cells[last_axis(l->g)]; }

static int first_layer(const job *j, int64_t slab) {
  return (int)(layers_of(j->restriction ? j->restriction : j->l) * slab / j->slabs);
}

static void run_slabs(job *j, team_item *work) {
  j->slabs = max_int(1, min_int(grid_threads(j->l->g), layers_of(j->l) / FEWEST_LAYERS));
  team_divide(j->slabs, j->slabs, work, j);
}

static void multiply_into(const job *j, int layer, double weight, double *out) {
  const grid_operator *g = j->l->g;
  multiply_layer(j->l, layer, (source){j->in, g->source_cells[last_axis(g)]},
                 j->base ? j->base + layer * layer_size(g, g->cells) : NULL, weight, out);
}

static void multiply_slab(void *context, int64_t slab, int thread) {
  (void)thread;
  const job *j = context;
  for (int layer = first_layer(j, slab); layer < first_layer(j, slab + 1); ++layer) {
    multiply_into(j, layer, j->weight, j->out + layer * layer_size(j->l->g, j->l->g->cells));
  }
}

void layered_multiply(const layered *l, const double *in, const double *base, double weight, double *out) {
  run_slabs(&(job){l, NULL, in, base, weight, out, 0}, multiply_slab);
}

static double *kept_residual(const job *j, int64_t slab, int index) {
  return j->l->residuals + (slab * KEPT_LAYERS + index) * layer_size(j->l->g, j->l->g->cells);
}

/* That of a slab's first layer has a place of its own, and the others take turns. */
static double *residual_of(const job *j, int64_t slab, int layer) {
  return kept_residual(j, slab, layer == first_layer(j, slab) ? 2 : layer % 2);
}

static void update_layer(const job *j, int64_t slab, int layer) {
  const ptrdiff_t size = layer_size(j->l->g, j->l->g->cells);
  ON_LANES(add_multiple)(size, j->out + layer * size, j->weight, residual_of(j, slab, layer), j->out + layer * size);
}

/* A layer changes once its neighbours have read it. The first and the last wait for the other slabs. */
static void relax_slab(void *context, int64_t slab, int thread) {
  (void)thread;
  const job *j = context;
  for (int layer = first_layer(j, slab); layer < first_layer(j, slab + 1); ++layer) {
    multiply_into(j, layer, -1, residual_of(j, slab, layer));
    if (layer - 1 > first_layer(j, slab)) {
      update_layer(j, slab, layer - 1);
    }
  }
}

static void relax_ends(void *context, int64_t slab, int thread) {
  (void)thread;
  update_layer(context, slab, first_layer(context, slab));
  update_layer(context, slab, first_layer(context, slab + 1) - 1);
}

void layered_relax(const layered *system, const double *f, double weight, double *u) {
  job j = {system, NULL, u, f, weight, u, 0};
  run_slabs(&j, relax_slab);
  run_slabs(&j, relax_ends);
}

static void restrict_slab(void *context, int64_t slab, int thread) {
  (void)thread;
  const job *j = context;
  const grid_operator *g = j->restriction->g;
  const int widen = g->widen[last_axis(g)];
  for (int layer = first_layer(j, slab), fine = max_int(1, widen * layer - 1); layer < first_layer(j, slab + 1);
       ++layer) {
    for (; fine <= widen * layer + 1 && fine < layers_of(j->l); ++fine) {
      multiply_into(j, fine, j->weight, kept_residual(j, slab, fine % KEPT_LAYERS));
    }
    multiply_layer(j->restriction, layer, (source){kept_residual(j, slab, 0), KEPT_LAYERS}, NULL, 1,
                   j->out + layer * layer_size(g, g->cells));
  }
}

void layered_restrict_residual(const layered *system, const layered *restriction, const double *f, double scale,
                               const double *u, double *out) {
  run_slabs(&(job){system, restriction, u, f, -scale, out, 0}, restrict_slab);
}

typedef struct correcting {
  job job; /* of the sweep, with the correction as its `in` */
  const layered *prolongation;
  double scale, correction;
} correcting;

/* The iterate before the sweep exists only in the kept layers. */
static void correct_slab(void *context, int64_t slab, int thread) {
  (void)thread;
  const correcting *c = context;
  const job *j = &c->job;
  const ptrdiff_t size = layer_size(j->l->g, j->l->g->cells);
  const source coarse = {j->in, c->prolongation->g->source_cells[last_axis(j->l->g)]};
  for (int layer = first_layer(j, slab), next = max_int(0, layer - 1); layer < first_layer(j, slab + 1); ++layer) {
    for (; next <= layer + 1 && next < layers_of(j->l); ++next) {
      double *iterate = kept_residual(j, slab, next % KEPT_LAYERS);
      ON_LANES(add_multiple)(size, NULL, c->scale, j->base + next * size, iterate);
      multiply_layer(c->prolongation, next, coarse, iterate, c->correction, iterate);
    }
    double *u = j->out + layer * size;
    multiply_layer(j->l, layer, (source){kept_residual(j, slab, 0), KEPT_LAYERS}, j->base + layer * size, -1, u);
    ON_LANES(add_multiple)(size, kept_residual(j, slab, layer % KEPT_LAYERS), j->weight, u, u);
  }
}

void layered_correct_and_relax(const layered *system, const layered *prolongation, const double *f, double scale,
                               const double *e, double correction, double weight, double *u) {
  correcting c = {{system, NULL, e, f, weight, u, 0}, prolongation, scale, correction};
  run_slabs(&c.job, correct_slab);
}
