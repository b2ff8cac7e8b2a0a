#include "analysis/quick_rate.h"

#include "eigen/loops.h"

enum { FEWEST_STEPS = 4, MOST_STEPS = 128 };

static const double ALIASING[CIRCLES] = {1e-3, 1e-5, 1e-7, 3e-9, 3e-11, 1e-13, 1e-18}; /* r^length */
static const double ROUNDING = 2e-15, SAFETY = 4;

bool quick_rate_suits(const time_rule *rule) {
  return rule->stages == 1 && rule->steps >= FEWEST_STEPS && rule->steps <= MOST_STEPS;
}

static void multiply(void *context, bool adjoint, const cdouble *in, cdouble *out) {
  const circle_family *f = context;
  ON_LANES(multiply_batches)(f->matrix.rows, f->matrix.length, f->powers, adjoint, in, out);
}

static void start_family(circle_family *f, int rows, const time_rule *rule, int least_length, pool *memory) {
  circulant_start(&f->matrix, rows, rule->steps, least_length, multiply, f, memory);
  const int length = f->matrix.length;
  f->circle = -1;
  f->powers = TAKE(memory, sama_lanes, length / SAMA_LANES * rows * rows);
  for (int circle = 0; circle < CIRCLES; ++circle) {
    f->log_radii[circle] = log(ALIASING[circle]) / length;
    sama_lanes *times = f->times[circle] = TAKE(memory, sama_lanes, 2 * length / SAMA_LANES);
    for (int j = 0; times && j < length; ++j) {
      time_pairs pairs;
      time_at(rule, circulant_point(&f->matrix, f->log_radii[circle], j), &pairs);
      lanes_set(&times[j / SAMA_LANES * 2], j % SAMA_LANES, pairs.a[0]);
      lanes_set(&times[j / SAMA_LANES * 2 + 1], j % SAMA_LANES, pairs.b);
    }
  }
}

void quick_rate_start(quick_rate *q, int rows, const time_rule *rule, pool *memory) {
  start_family(&q->families[0], rows, rule, rule->steps, memory);
  start_family(&q->families[1], rows, rule, 2 * rule->steps, memory);
  q->log_scales = TAKE(memory, double, q->families[1].matrix.length);
  q->first_circle = q->last_circle = 3;
}

void quick_rate_finish(quick_rate *q) {
  circulant_finish(&q->families[0].matrix);
  circulant_finish(&q->families[1].matrix);
}

/* Returns the logarithm of the factor that all powers are divided by. */
static double share_scale(circle_family *f, const double *log_scales) {
  const int entries = f->matrix.rows * f->matrix.rows;
  double top = log_scales[0];
  for (int j = 1; j < f->matrix.length; ++j) {
    top = log_scales[j] > top ? log_scales[j] : top;
  }
  for (int j = 0; j < f->matrix.length; ++j) {
    const double scale = log_scales[j] == top ? 1 : exp(log_scales[j] - top);
    for (int k = 0; scale != 1 && k < entries; ++k) {
      sama_lanes *entry = &f->powers[j / SAMA_LANES * entries + k];
      lanes_set(entry, j % SAMA_LANES, scale * lanes_get(entry, j % SAMA_LANES));
    }
  }
  return top;
}

static void build_batch(study_work *work, const sama_lanes times[2], sama_lanes *out) {
  sama_lanes *const own = work->blocks.block.values;
  work->at.a = times[0];
  work->at.b = times[1];
  work->blocks.block.values = out;
  block_build(&work->study->plan, &work->at, &work->blocks);
  work->blocks.block.values = own;
}

static double raise_on_circle(quick_rate *q, circle_family *f, study_work *work, int circle) {
  if (f->circle != circle) {
    circulant_set_radius(&f->matrix, f->log_radii[f->circle = circle]);
  }
  for (int batch = 0; batch < f->matrix.length / SAMA_LANES; ++batch) {
    sama_lanes *power = &f->powers[batch * f->matrix.rows * f->matrix.rows];
    build_batch(work, &f->times[circle][2 * batch], power);
    lane_matrix block = work->blocks.block;
    block.values = power;
    ON_LANES(raise_to)(&block, work->study->exponent, &q->log_scales[batch * SAMA_LANES]);
  }
  return share_scale(f, q->log_scales);
}

/* The relative rounding error of the block. Only a / b matters to it, so a common factor changes just the rounding. */
static double measure_rounding(const circle_family *f, study_work *work) {
  sama_lanes times[2];
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int part = 0; part < 2; ++part) {
      lanes_set(&times[part], lane, (1 + 0.137 * lane) * lanes_get(&f->times[0][part], 1));
    }
  }
  const lane_matrix *block = &work->blocks.block;
  build_batch(work, times, block->values);
  double squares = 1e-300, errors = 0;
  for (const sama_lanes *entry = block->values; entry < block->values + block->rows * block->rows; ++entry) {
    squares += norm2(lanes_get(entry, 0));
    for (int lane = 1; lane < SAMA_LANES; ++lane) {
      errors += norm2(lanes_get(entry, lane) - lanes_get(entry, 0));
    }
  }
  return sqrt(errors / squares / (2 * SAMA_LANES));
}

typedef struct attempt {
  int family, circle;
  double rounding; /* of the block; 0 until it is measured */
  circulant_probe seen;
  double allowed; /* of either error */
} attempt;

static double rounding_error(const attempt *a) { return a->seen.magnification * (ROUNDING + a->rounding); }

static double try_circle(quick_rate *q, study_work *work, attempt *a, double tolerance, double leader) {
  circle_family *f = &q->families[a->family];
  const int exponent = work->study->exponent;
  const double log_scale = raise_on_circle(q, f, work, a->circle), bar = exp(exponent * log(leader) - log_scale);
  a->seen = circulant_try(&f->matrix);
  a->allowed = lanczos_slack(a->seen.size, bar, tolerance) / SAFETY;
  if (!(a->seen.aliasing <= a->allowed && rounding_error(a) <= a->allowed)) {
    return NAN;
  }
  bool settled = false;
  f->matrix.lanczos.bar = bar;
  const double norm = circulant_norm(&f->matrix, 2 * tolerance, &settled);
  a->allowed = lanczos_slack(norm, bar, tolerance) / SAFETY;
  if (work->study->plan.cancels && a->rounding == 0 && norm > bar / 2) { /* further down, noise would do no harm */
    a->rounding = measure_rounding(f, work);
  }
  return settled && a->seen.aliasing <= a->allowed && rounding_error(a) <= a->allowed
             ? exp((log_scale + log(norm)) / exponent)
             : NAN;
}

/* Moves on to a circle on which both errors should be small enough; false if there is none. */
static bool choose_again(const quick_rate *q, attempt *a) {
  const double log_radius = q->families[a->family].log_radii[a->circle], steps = q->families[0].matrix.steps;
  if (a->seen.aliasing > 1) { /* the series still grows, and that hides its rounding */
    return ++a->circle < CIRCLES;
  }
  for (int family = a->family; family < 2; ++family) {
    for (int circle = 0; circle < CIRCLES; ++circle) {
      const double magnified = exp(steps * (log_radius - q->families[family].log_radii[circle]));
      if ((family != a->family || circle != a->circle) && rounding_error(a) * magnified <= a->allowed &&
          a->seen.aliasing * ALIASING[circle] / ALIASING[a->circle] <= a->allowed) {
        a->family = family;
        a->circle = circle;
        return true;
      }
    }
  }
  return false;
}

double quick_rate_find(quick_rate *q, study_work *work, double tolerance, double leader) {
  attempt a = {.circle = q->first_circle};
  for (int tries = 0; tries < CIRCLES; ++tries) {
    const double rate = try_circle(q, work, &a, tolerance, leader);
    q->last_circle = a.family == 0 ? a.circle : q->first_circle;
    if (!isnan(rate) || !choose_again(q, &a)) {
      return rate;
    }
  }
  return NAN;
}
