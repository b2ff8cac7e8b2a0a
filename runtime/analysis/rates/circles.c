#include "analysis/rates/circles.h"

static const double ALIASING[CIRCLES] = {1e-3, 1e-5, 1e-7, 3e-9, 3e-11, 1e-13, 1e-18}; /* r^points */

static void multiply(void *context, bool adjoint, const cdouble *in, cdouble *out) {
  const circles *c = context;
  ON_LANES(multiply_batches)(&c->powers, adjoint, in, out);
}

static void copy_column(void *context, int column, double factor, cdouble *out) {
  const circles *c = context;
  ON_LANES(column_of_batches)(&c->powers, column, factor, out);
}

double circles_mean_norm(circles *c) { return circulant_mean_norm(&c->matrix, copy_column); }

void circles_start(circles *c, int rows, const time_rule *rule, int least_points, pool *memory) {
  circulant_start(&c->matrix, rows, rule->steps, least_points, multiply, c, memory);
  const int length = c->matrix.length;
  c->current = -1;
  c->powers = (circle_matrices){rows, length, false, TAKE(memory, sama_lanes, length / SAMA_LANES * rows * rows)};
  c->turns = TAKE(memory, cdouble, rows);
  c->log_scales = TAKE(memory, double, length);
  for (int circle = 0; circle < CIRCLES; ++circle) {
    c->log_radii[circle] = log(ALIASING[circle]) / length;
    sama_lanes *times = c->times[circle] = TAKE(memory, sama_lanes, 2 * length / SAMA_LANES);
    for (int j = 0; times && j < length; ++j) {
      time_pairs pairs;
      time_at(rule, circulant_point(&c->matrix, c->log_radii[circle], j), &pairs);
      lanes_set(&times[j / SAMA_LANES * 2], j % SAMA_LANES, pairs.a[0]);
      lanes_set(&times[j / SAMA_LANES * 2 + 1], j % SAMA_LANES, pairs.b);
    }
  }
}

void circles_finish(circles *c) { circulant_finish(&c->matrix); }

static void build_batch(evaluator_work *work, const sama_lanes times[2]) {
  work->at.a = times[0];
  work->at.b = times[1];
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
}

/* The diagonal of W. A reflection takes an unknown in the middle of a cell or a face into the next cell. */
static void find_turns(circles *c, const plan *p, const double *signs, const point *where) {
  const sama_space *cell = p->method->levels[0].shape->system->rows;
  for (int k = 0; k < cell->count; ++k) {
    const double *position = cell->unknowns[k].position;
    const cdouble turn =
        half_wave(2 * (where->at[0] * position[0] + where->at[1] * position[1] + where->at[2] * position[2]));
    for (int row = k; row < p->rows; row += cell->count) {
      c->turns[row] = signs && signs[row] < 0 ? I * turn : turn;
    }
  }
}

/* The symmetries prove that there is a unitary W; a few general points show whether it is this diagonal one. The first
 * column gives the signs. */
bool circles_find_signs(circles *c, evaluator_work *work, double *signs) {
  const int n = c->matrix.rows;
  const sama_lanes *block = work->blocks.block.values;
  point points[SAMA_LANES];
  sama_lanes times[2];
  const objective *goal = &work->evaluator->goal;
  for (int axis = 0; axis < goal->dim; ++axis) {
    if (!goal->reversible || !goal->mirrored[axis]) {
      return false;
    }
  }
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    points[lane] = objective_scattered(goal, 1 + lane / 2);
    for (int part = 0; part < 2; ++part) {
      const cdouble value = lanes_get(&c->times[0][part], lane / 2);
      lanes_set(&times[part], lane, lane % 2 ? conj(value) : value);
    }
  }
  evaluator_aim(work, points, SAMA_LANES);
  build_batch(work, times);
  find_turns(c, &work->evaluator->plan, NULL, points);
  for (int row = 0; row < n; ++row) {
    const cdouble product = lanes_get(&block[row * n], 0) * lanes_get(&block[row * n], 1);
    const cdouble turn = conj(c->turns[row]) * c->turns[0];
    signs[row] = creal(product * turn * turn) < 0 ? -1 : 1;
  }
  for (int lane = 0; lane < SAMA_LANES; lane += 2) {
    find_turns(c, &work->evaluator->plan, signs, &points[lane]);
    double squares = 0, errors = 0;
    for (int k = 0; k < n * n; ++k) {
      const cdouble turn = conj(c->turns[k / n]) * c->turns[k % n], image = conj(turn * lanes_get(&block[k], lane));
      squares += norm2(image);
      errors += norm2(turn * lanes_get(&block[k], lane + 1) - image);
    }
    if (!(errors <= 1e-22 * squares)) {
      return false;
    }
  }
  return true;
}

static double share_scale(circles *c) {
  const int entries = c->matrix.rows * c->matrix.rows, points = circle_batches(&c->powers) * SAMA_LANES;
  double top = c->log_scales[0];
  for (int j = 1; j < points; ++j) {
    top = c->log_scales[j] > top ? c->log_scales[j] : top;
  }
  for (int j = 0; j < points; ++j) {
    const double scale = c->log_scales[j] == top ? 1 : exp(c->log_scales[j] - top);
    for (int k = 0; scale != 1 && k < entries; ++k) {
      sama_lanes *entry = &c->powers.values[j / SAMA_LANES * entries + k];
      lanes_set(entry, j % SAMA_LANES, scale * lanes_get(entry, j % SAMA_LANES));
    }
  }
  return top;
}

double circles_raise(circles *c, evaluator_work *work, const point *where, int circle) {
  evaluator_aim(work, where, 1);
  c->powers.real = c->signs;
  if (c->current != circle) {
    circulant_set_radius(&c->matrix, c->log_radii[c->current = circle]);
  }
  for (int batch = 0; batch < circle_batches(&c->powers); ++batch) {
    work->at.a = c->times[circle][2 * batch];
    work->at.b = c->times[circle][2 * batch + 1];
    block_raise(&work->evaluator->plan, &work->at, &work->blocks, work->evaluator->exponent,
                &c->powers.values[batch * c->matrix.rows * c->matrix.rows], &c->log_scales[batch * SAMA_LANES]);
  }
  if (c->signs) {
    find_turns(c, &work->evaluator->plan, c->signs, where);
    ON_LANES(turn_batches)(&c->powers, c->turns);
  }
  return share_scale(c);
}

/* Only a / b matters to T, so a common factor changes just the rounding. */
double circles_rounding(const circles *c, evaluator_work *work) {
  sama_lanes times[2];
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int part = 0; part < 2; ++part) {
      lanes_set(&times[part], lane, (1 + 0.137 * lane) * lanes_get(&c->times[CIRCLES / 2][part], 1));
    }
  }
  const lane_matrix *block = &work->blocks.block;
  build_batch(work, times);
  double squares = 1e-300, errors = 0;
  for (const sama_lanes *entry = block->values; entry < block->values + block->rows * block->rows; ++entry) {
    squares += norm2(lanes_get(entry, 0));
    for (int lane = 1; lane < SAMA_LANES; ++lane) {
      errors += norm2(lanes_get(entry, lane) - lanes_get(entry, 0));
    }
  }
  return sqrt(errors / squares / (2 * SAMA_LANES));
}
