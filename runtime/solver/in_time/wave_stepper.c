#include "solver/in_time/wave_stepper.h"

#include "solver/waves/loops.h"

#include <string.h>

/* A composed matrix grows with the square of the stages, and the work without it only with their number. */
enum { MOST_COMPOSED_STAGES = 8 };

/* An entry of a scaled inverse. Composing several solves loses its square in accuracy. */
static const double LARGEST_COMPOSED_INVERSE = 300;

static int rows_of(const stepper *on_grid) { return on_grid->operators->g.row_count; }

double stepper_waves_bytes(const stepper *on_grid, int threads) {
  const grid_operator *g = &on_grid->operators->g;
  const double matrices = on_grid->systems.count + on_grid->time_cycle->operator_count + 1,
               own = matrices * pow(stepper_most_stages(on_grid), 2) * SAMA_LANES;
  return domain_is_periodic(g->domain) && wave_operator_suits(g)
             ? sizeof(cdouble) * pow(g->row_count, 2) * ((double)cell_count(g->cells) + threads * own)
             : INFINITY;
}

static bool is_worth_composing(const stepper *on_grid, int which, int cycles) {
  const time_cycle *t = on_grid->time_cycle;
  const cycle_operator *op = &t->operators[which];
  double uses = 0;
  for (const line_operation *own = t->operations; own < t->operations + t->cycle_end; ++own) {
    uses += own->which == which ? (double)own->count * cycles : 0;
  }
  return op->level == on_grid->level && op->what > COPY && op->what != CIRCULANT_SOLVE &&
         op->formula.inputs <= MOST_COMPOSED_STAGES && uses > 2.0 * op->formula.inputs * rows_of(on_grid);
}

stepper_waves stepper_waves_of(stepper *on_grid, const wave_list *list, int cycles, pool *memory) {
  const grid_operator *g = &on_grid->operators->g;
  double one = 1, zero = 0;
  const wave_lines single = {1, 0, 1};
  stepper_waves w = {on_grid,
                     list,
                     wave_matrix_of(g, &(time_series){1, 1, 1, &one, &zero}, list, NULL, single, memory),
                     wave_matrix_of(g, &(time_series){1, 1, 1, &zero, &one}, list, NULL, single, memory),
                     .scalings = TAKE(memory, wave_scaling, on_grid->systems.count),
                     .serves_often = TAKE(memory, bool, on_grid->time_cycle->operator_count)};
  memory->failed = memory->failed || null_space_find(&w.null, g, &on_grid->operators->domain, &(report){""}) != SAMA_OK;
  for (int k = 0; !memory->failed && k < on_grid->systems.count; ++k) {
    const stage_system *own = &on_grid->systems.items[k];
    const time_series series = {1, own->stages, 1, own->weights[BY_MASS], own->weights[BY_STIFFNESS]};
    w.scalings[k] = wave_scaling_of(&w.null, &series, memory);
  }
  for (int k = 0; !memory->failed && k < on_grid->time_cycle->operator_count; ++k) {
    w.serves_often[k] = is_worth_composing(on_grid, k, cycles);
  }
  return w;
}

static void multiply_point(const wave_matrix *m, ptrdiff_t batch, const double *in, double *out) {
  ON_LANES(multiply_wave_points)(m, batch, (point_pairs){in, out, .count = 1}, false, 1, 1);
}

static void multiply_part(void *context, formula_part part, bool adjoint, const double *in, double *out) {
  (void)adjoint;
  const wave_stepper *s = context;
  multiply_point(part == BY_MASS ? &s->shared->mass : &s->shared->stiffness, s->batch, in, out);
}

static void solve_system(void *context, int system, bool adjoint, double *point) {
  (void)adjoint;
  const wave_stepper *s = context;
  memcpy(s->pivots, point, sizeof *s->pivots * (size_t)s->inverses[system].rows);
  multiply_point(&s->inverses[system], 0, (const double *)s->pivots, point);
}

void wave_stepper_start(wave_stepper *s, const stepper_waves *shared, pool *memory) {
  const stepper *on_grid = shared->on_grid;
  const time_cycle *t = on_grid->time_cycle;
  const int n = rows_of(on_grid), most = n * stepper_most_stages(on_grid);
  *s = (wave_stepper){
      shared,
      0,
      TAKE(memory, wave_matrix, on_grid->systems.count),
      TAKE(memory, wave_matrix, t->operator_count),
      TAKE(memory, bool, t->operator_count),
      TAKE(memory, sama_lanes, most * most),
      TAKE(memory, sama_lanes, most),
      TAKE(memory, sama_lanes, most),
      {s, BATCH_WIDTH, multiply_part, solve_system, (double *)TAKE(memory, sama_lanes, n * on_grid->room)}};
  for (int k = 0; !memory->failed && k < on_grid->systems.count; ++k) {
    const int size = n * on_grid->systems.items[k].stages;
    s->inverses[k] = wave_matrix_take(size, size, memory);
  }
  for (int k = 0; !memory->failed && k < t->operator_count; ++k) {
    if (shared->serves_often[k]) {
      s->matrices[k] =
          wave_matrix_take(n * t->operators[k].formula.outputs, n * t->operators[k].formula.inputs, memory);
    }
  }
}

static void add_block(sama_lanes *restrict block, int size, int stages, const double *weights,
                      const sama_lanes *value) {
  for (int i = 0; i < stages; ++i, block += size) {
    for (int j = 0; j < stages; ++j, ++weights) {
      lanes_add_scaled(&block[j], *weights, value);
    }
  }
}

/* The dense matrix gains the Kronecker product of m and the weights. */
static void add_part(const wave_stepper *s, const wave_matrix *m, int stages, const double *weights) {
  const sama_lanes *value = m->values + s->batch * m->apart;
  const int size = m->rows * stages;
  for (int first = 0; first < m->rows; first += PRODUCT_PANEL) {
    for (int k = m->starts[first / PRODUCT_PANEL]; k < m->starts[first / PRODUCT_PANEL + 1]; ++k) {
      for (int row = first; row < min_int(first + PRODUCT_PANEL, m->rows); ++row, ++value) {
        add_block(&s->dense[(row * size + m->places[k]) * stages], size, stages, weights, value);
      }
    }
  }
}

/* An idle lane gets a diagonal, and the origin what sets its null space aside. */
static void make_regular(const wave_stepper *s, int size, const wave_scaling *scaling) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    const wave *own = &s->shared->list->waves[s->batch * SAMA_LANES + lane];
    for (int row = 0; own->copies == 0 && row < size; ++row) {
      s->dense[row * size + row].re[lane] = 1 / (scaling->rows[row] * scaling->columns[row]);
    }
    for (int k = 0; wave_is_origin(own) && scaling->at_origin && k < size * size; ++k) {
      s->dense[k].re[lane] += scaling->at_origin[k];
    }
  }
}

/* Returns the largest entry of the scaled inverse. */
static double invert_system(const wave_stepper *s, int index) {
  const stage_system *system = &s->shared->on_grid->systems.items[index];
  const wave_scaling *scaling = &s->shared->scalings[index];
  const int size = s->inverses[index].rows;
  memset(s->dense, 0, sizeof *s->dense * (size_t)(size * size));
  add_part(s, &s->shared->mass, system->stages, system->weights[BY_MASS]);
  add_part(s, &s->shared->stiffness, system->stages, system->weights[BY_STIFFNESS]);
  make_regular(s, size, scaling);
  const double largest = wave_scaling_invert(scaling, size, s->dense, s->pivots);
  wave_matrix_fill(&s->inverses[index], size, s->dense, size, 1);
  return largest;
}

static void compose(const wave_stepper *s, int which) {
  const stepper *on_grid = s->shared->on_grid;
  const int rows = s->matrices[which].rows, columns = rows_of(on_grid) * on_grid->formulas[which].formula.inputs;
  for (int column = 0; column < columns; ++column) {
    memset(s->point, 0, sizeof *s->point * (size_t)columns);
    lanes_fill(&s->point[column], 1);
    stages_apply(&on_grid->formulas[which], &s->space, rows_of(on_grid), false, (const double *)s->point,
                 (double *)&s->dense[column * rows]);
  }
  wave_matrix_fill(&s->matrices[which], columns, s->dense, 1, rows);
}

bool wave_stepper_go_to(wave_stepper *s, ptrdiff_t batch) {
  const stepper *on_grid = s->shared->on_grid;
  s->batch = batch;
  double largest = 0;
  for (int k = 0; k < on_grid->systems.count; ++k) {
    largest = fmax(largest, invert_system(s, k));
  }
  for (int k = 0; k < on_grid->time_cycle->operator_count; ++k) {
    s->composed[k] =
        s->shared->serves_often[k] && (largest < LARGEST_COMPOSED_INVERSE || on_grid->formulas[k].block_count < 2 ||
                                       !formula_solves(&on_grid->formulas[k].formula));
    if (s->composed[k]) {
      compose(s, k);
    }
  }
  return wave_inverse_is_moderate(largest);
}

void wave_stepper_run(const wave_stepper *s, const line_operation *own, point_pairs points) {
  const stepper *on_grid = s->shared->on_grid;
  const bool composed = s->composed[own->which];
  if (composed && points.sources != points.targets && (own->keep == 0 || own->keep == 1)) {
    ON_LANES(multiply_wave_points)
    (&s->matrices[own->which], 0, points, own->keep == 1, own->weight, own->in_turn ? 1 : points.count);
    return;
  }
  for (ptrdiff_t k = 0; k < points.count; ++k) {
    const double *source = points.sources + k * points.source_stride;
    if (composed) {
      multiply_point(&s->matrices[own->which], 0, source, (double *)s->point);
    } else if (own->what > COPY) {
      stages_apply(&on_grid->formulas[own->which], &s->space, rows_of(on_grid), false, source, (double *)s->point);
    }
    stepper_add_result(own, points.target_size, own->what > COPY ? (const double *)s->point : source,
                       points.targets + k * points.target_stride);
  }
}
