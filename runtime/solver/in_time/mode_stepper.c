#include "solver/in_time/mode_stepper.h"

#include "numerics/linear/loops.h"
#include "solver/exact/wave_scaling.h"

#include <string.h>

bool mode_stepper_suits(const stepper *on_grid) { return stepper_most_stages(on_grid) <= MOST_MODE_INPUTS; }

static void multiply_point(const mode_operator *op, double weight, const double *in, double *out) {
  ON_LANES(multiply_mode_points)(op, (point_pairs){in, out, .count = 1}, 0, weight);
}

static void multiply_part(void *context, formula_part part, bool adjoint, const double *in, double *out) {
  (void)adjoint;
  const mode_batch *b = ((const mode_stepper *)context)->batch;
  part == BY_MASS ? ON_LANES(add_multiple)((ptrdiff_t)b->rows * BATCH_WIDTH, NULL, b->mass, in, out)
                  : multiply_point(&(mode_operator){b->rows, 1, 1, b->stiffness}, 1, in, out);
}

static void solve_system(void *context, int system, bool adjoint, double *point) {
  (void)adjoint;
  multiply_point(&((const mode_stepper *)context)->inverses[system], 1, point, point);
}

static mode_operator operator_take(int rows, int inputs, int outputs, pool *memory) {
  return (mode_operator){rows, inputs, outputs, (double *)TAKE(memory, sama_lanes, rows * inputs * outputs)};
}

static bool is_own(const stepper *on_grid, int which) {
  const cycle_operator *op = &on_grid->time_cycle->operators[which];
  return op->level == on_grid->level && op->what > COPY && op->what != CIRCULANT_SOLVE;
}

void mode_stepper_start(mode_stepper *s, const stepper *on_grid, const mode_batch *batch, pool *memory) {
  const time_cycle *t = on_grid->time_cycle;
  const int most = stepper_most_stages(on_grid);
  *s = (mode_stepper){
      on_grid,
      batch,
      TAKE(memory, mode_operator, on_grid->systems.count),
      TAKE(memory, mode_operator, t->operator_count),
      TAKE(memory, sama_lanes, most * (most + 1)),
      (double *)TAKE(memory, sama_lanes, batch->rows * most),
      {s, BATCH_WIDTH, multiply_part, solve_system, (double *)TAKE(memory, sama_lanes, batch->rows * on_grid->room)}};
  for (int k = 0; !memory->failed && k < on_grid->systems.count; ++k) {
    const int stages = on_grid->systems.items[k].stages;
    s->inverses[k] = operator_take(batch->rows, stages, stages, memory);
  }
  for (int k = 0; !memory->failed && k < t->operator_count; ++k) {
    const point_formula *f = &t->operators[k].formula;
    s->operators[k] =
        is_own(on_grid, k) ? operator_take(batch->rows, f->inputs, f->outputs, memory) : (mode_operator){0};
  }
}

/* The system is scaled by the size of its weights, and inverted for SAMA_LANES modes at a time. */
static bool invert_system(const mode_stepper *s, const stage_system *system, double *inverses) {
  const mode_batch *b = s->batch;
  const ptrdiff_t entries = (ptrdiff_t)system->stages * system->stages;
  const double *of_mass = system->weights[BY_MASS], *of_stiffness = system->weights[BY_STIFFNESS];
  double size = 0, sum = 0;
  for (int k = 0; k < entries; ++k) {
    size = fmax(size, fabs(of_mass[k] * b->mass) + fabs(of_stiffness[k]) * b->largest_stiffness);
  }
  const double scale = 1 / size;
  for (ptrdiff_t first = 0; first < (ptrdiff_t)b->rows * BATCH_WIDTH; first += SAMA_LANES) {
    double *out = inverses + first / BATCH_WIDTH * entries * BATCH_WIDTH + first % BATCH_WIDTH;
    for (int k = 0; k < entries; ++k) {
      for (int lane = 0; lane < SAMA_LANES; ++lane) {
        lanes_set(&s->dense[k], lane, scale * (of_mass[k] * b->mass + of_stiffness[k] * b->stiffness[first + lane]));
      }
    }
    ON_LANES(invert_matrix)(s->dense, system->stages, s->dense + entries);
    for (ptrdiff_t k = 0; k < entries; ++k) {
      for (int lane = 0; lane < SAMA_LANES; ++lane) {
        sum += fabs(s->dense[k].re[lane]);
        out[k * BATCH_WIDTH + lane] = scale * s->dense[k].re[lane];
      }
    }
  }
  return wave_inverse_is_moderate(sum);
}

const double *mode_stepper_column(const mode_stepper *s, const staged_formula *f, int input) {
  const int inputs = f->formula.inputs;
  for (int k = 0; k < s->batch->rows * inputs; ++k) {
    lanes_fill((sama_lanes *)s->point + k, k % inputs == input ? CMPLX(1, 1) : 0);
  }
  stages_apply(f, &s->space, s->batch->rows, false, s->point, s->point);
  return s->point;
}

bool mode_stepper_renew(const mode_stepper *s) {
  const stepper *on_grid = s->on_grid;
  bool regular = true;
  for (int k = 0; regular && k < on_grid->systems.count; ++k) {
    regular = invert_system(s, &on_grid->systems.items[k], s->inverses[k].values);
  }
  for (int which = 0; regular && which < on_grid->time_cycle->operator_count; ++which) {
    const mode_operator *op = &s->operators[which];
    for (int input = 0; input < op->inputs; ++input) {
      const sama_lanes *column = (const sama_lanes *)mode_stepper_column(s, &on_grid->formulas[which], input);
      for (int k = 0; k < op->rows * op->outputs; ++k) {
        ((sama_lanes *)op->values)[k * op->inputs + input] = column[k];
      }
    }
  }
  return regular;
}

void mode_stepper_run(const mode_stepper *s, const line_operation *own, point_pairs points) {
  if (own->what > COPY) {
    ON_LANES(multiply_mode_points)(&s->operators[own->which], points, own->keep, own->weight);
  }
  for (ptrdiff_t k = 0; own->what <= COPY && k < points.count; ++k) {
    stepper_add_result(own, points.target_size, points.sources + k * points.source_stride,
                       points.targets + k * points.target_stride);
  }
}
