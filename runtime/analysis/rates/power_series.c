#include "analysis/rates/power_series.h"

#include <string.h>

enum { FEWEST_POINTS = 48, MOST_TRIES = 40, TAIL = 4, PADDING = 4 /* keeps the series off the same cache sets */ };

static const double ROUNDING = 2e-16;
static const double FIRST_ALIASING = 1e-13; /* r^length at the first try */

static int circle_points(int steps) { return steps == 1 ? 1 : transform_length(max_int(FEWEST_POINTS, 4 * steps)); }

double power_series_bytes(int rows, int steps) {
  return circle_points(steps) * (1.5 * sizeof(cdouble) * rows * rows + 1024);
}

/* Each has room for the projectors of the stages that there are. */
static time_pairs *pairs_at(const power_series *s, int j) {
  return (time_pairs *)(s->pairs + (size_t)j * s->pair_size);
}

void power_series_start(power_series *s, int rows, int stages, int steps, pool *memory) {
  const int length = circle_points(steps);
  *s = (power_series){.rows = rows, .steps = steps, .length = length, .stride = length + PADDING, .log_radius = NAN};
  s->pair_size = offsetof(time_pairs, projectors) + sizeof(cdouble) * STAGE_ENTRIES * (size_t)stages;
  s->pairs = TAKE(memory, char, s->pair_size *(size_t)length + sizeof(time_pairs));
  s->weights = TAKE(memory, double, steps);
  s->samples = TAKE(memory, cdouble, s->stride * rows * rows);
  s->line = TAKE(memory, cdouble, length);
  s->log_scales = TAKE(memory, double, length);
  if (!memory->failed) {
    s->transform = transform_plan(length, 1, FFTW_FORWARD, s->samples, s->line);
    memory->failed = !s->transform;
  }
}

void power_series_finish(power_series *s) { transform_destroy(s->transform); }

/* The points lie between the roots of unity, off the real axis, where the stages' eigenvalues can meet. */
static void choose_circle(power_series *s, const time_rule *rule, double log_radius) {
  if (s->log_radius == log_radius) {
    return;
  }
  s->log_radius = log_radius;
  for (int j = 0; j < s->length; ++j) {
    time_at(rule, s->steps == 1 ? time_first_point(rule) : CMPLX(log_radius, 2 * M_PI * (j + 0.5) / s->length),
            pairs_at(s, j));
  }
  for (int m = 0; m < s->steps; ++m) {
    s->weights[m] = exp(log_radius * (s->steps - 1 - m));
  }
}

/* Adds projector x power at one point, keeping the larger of the two scales. */
static void add_stage(power_series *s, const lane_matrix *block, int lane, int j, int stage, double log_scale) {
  const int n = block->rows, stages = s->rows / n;
  const double common = stage == 0 ? log_scale : fmax(log_scale, s->log_scales[j]);
  const double keep = stage == 0 ? 0 : exp(s->log_scales[j] - common), add = exp(log_scale - common);
  s->log_scales[j] = common;
  for (int row = 0; row < s->rows; ++row) {
    for (int column = 0; column < s->rows; ++column) {
      cdouble *sample = &s->samples[(row * s->rows + column) * s->stride + j];
      const cdouble share = pairs_at(s, j)->projectors[stage][row / n * stages + column / n] * add;
      *sample = (stage == 0 ? 0 : keep * *sample) + share * lanes_get(&block->values[row % n * n + column % n], lane);
    }
  }
}

static void sample_batch(power_series *s, evaluator_work *work, int exponent, int first) {
  const lane_matrix *block = &work->blocks.block;
  const int count = min_int(SAMA_LANES, s->length - first), stages = s->rows / block->rows;
  for (int stage = 0; stage < stages; ++stage) {
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      const time_pairs *pairs = pairs_at(s, first + min_int(lane, count - 1));
      lanes_set(&work->at.a, lane, pairs->a[stage]);
      lanes_set(&work->at.b, lane, pairs->b);
    }
    double log_scales[SAMA_LANES];
    block_build(&work->evaluator->plan, &work->at, &work->blocks);
    ON_LANES(raise_to)(block, exponent, log_scales);
    for (int lane = 0; stages > 1 && lane < count; ++lane) {
      add_stage(s, block, lane, first + lane, stage, log_scales[lane]);
    }
    for (int k = 0; stages == 1 && k < s->rows * s->rows; ++k) {
      for (int lane = 0; lane < count; ++lane) {
        s->samples[k * s->stride + first + lane] = lanes_get(&block->values[k], lane);
      }
    }
    memcpy(&s->log_scales[first], log_scales, stages == 1 ? sizeof *log_scales * (size_t)count : 0);
  }
}

/* The largest squares in parts of the transformed series. */
typedef struct profile {
  double wanted;  /* among the first M, weighted */
  double overall; /* among those and the two below */
  double late;    /* M before the end */
  double tail;    /* at the end */
} profile;

static double larger(double a, double b) { return a > b ? a : b; }

static void observe(const power_series *s, const cdouble *series, profile *seen) {
  double wanted = seen->wanted, overall = seen->overall;
  for (int m = 0; m < s->steps; ++m) {
    wanted = larger(wanted, norm2(series[m]) * s->weights[m] * s->weights[m]);
    overall = larger(overall, norm2(series[m]));
  }
  for (int m = s->length - TAIL; s->steps > 1 && m < s->length; ++m) {
    seen->tail = larger(seen->tail, norm2(series[m]));
    seen->late = larger(seen->late, norm2(series[m - s->steps]));
    overall =
        larger(overall, larger(norm2(series[m - s->length / 2]), norm2(series[m - s->length / 2 - s->steps / 2])));
  }
  seen->wanted = wanted;
  seen->overall = isfinite(norm2(series[0])) ? larger(overall, larger(seen->tail, seen->late)) : INFINITY;
}

typedef enum verdict { TOO_SMALL, TOO_LARGE } verdict;

/* Fills in the result for one radius, and says which way a better one lies. */
static verdict try_radius(power_series *s, evaluator_work *work, int exponent, double log_radius) {
  choose_circle(s, &work->evaluator->plan.method->time, log_radius);
  for (int first = 0; first < s->length; first += SAMA_LANES) {
    sample_batch(s, work, exponent, first);
  }
  profile seen = {0};
  double top = -INFINITY;
  bool rescaled = false;
  for (int j = 0; j < s->length; ++j) {
    top = fmax(top, s->log_scales[j]);
    rescaled = rescaled || s->log_scales[j] != s->log_scales[0];
  }
  for (int j = 0; rescaled && j < s->length; ++j) {
    s->log_scales[j] = exp(s->log_scales[j] - top);
  }
  for (int k = 0; k < s->rows * s->rows && !isinf(seen.overall); ++k) {
    cdouble *series = &s->samples[k * s->stride];
    for (int j = 0; rescaled && j < s->length; ++j) {
      series[j] *= s->log_scales[j];
    }
    fftw_execute_dft(s->transform, series, s->line);
    observe(s, s->line, &seen);
    memcpy(series, s->line, sizeof *series * (size_t)s->steps);
  }
  /* Scale the largest coefficient to 1. */
  const double wanted = sqrt(seen.wanted);
  for (int k = 0; wanted > 0 && k < s->rows * s->rows; ++k) {
    for (int m = 0; m < s->steps; ++m) {
      s->samples[k * s->stride + m] *= 1 / wanted;
    }
  }
  s->log_scale = top + log(wanted / s->length) - log_radius * (s->steps - 1);

  if (!isfinite(seen.overall)) {
    s->error = INFINITY;
    return TOO_LARGE;
  }
  /* The series goes on as it ends, and its next M terms alias onto the first M. */
  const double rounding = ROUNDING * (exponent + 8) * sqrt(seen.overall), tail = sqrt(seen.tail);
  const double aliasing = tail * fmax(s->weights[0], fmin(1, tail / sqrt(seen.late)));
  s->error = seen.overall == 0 ? 0 : (rounding + aliasing) / wanted;
  return tail > 30 * rounding || seen.late > 1e-3 * seen.overall ? TOO_LARGE : TOO_SMALL;
}

bool power_series_find(power_series *s, evaluator_work *work, int exponent, double tolerance, double log_reach) {
  double too_large = log_reach, too_small = -INFINITY, log_radius = log_reach + log(FIRST_ALIASING) / s->length;
  double best = log_radius, least_error = INFINITY; /* the logarithm of the absolute error */
  for (int tries = 0; tries < MOST_TRIES; ++tries) {
    const verdict said = try_radius(s, work, exponent, log_radius);
    if (s->error <= tolerance || s->steps == 1) {
      return !isinf(s->error);
    }
    /* Where T^k is all rounding, its tail never falls, and a smaller radius only magnifies it. */
    const double error = isinf(s->error) ? INFINITY : s->log_scale + log(s->error);
    const bool overshot = log_radius < best && isfinite(error) && error > least_error;
    *(said == TOO_LARGE && !overshot ? &too_large : &too_small) = log_radius;
    best = error < least_error ? log_radius : best;
    least_error = fmin(least_error, error);
    if ((too_large - too_small) * s->steps < 0.5 || log_radius < log_reach - 200) {
      break;
    }
    log_radius = isinf(too_small) ? 2 * too_large - log_reach : (too_large + too_small) / 2;
  }
  try_radius(s, work, exponent, best);
  return !isinf(s->error);
}

void power_series_unturn(power_series *s) {
  for (int m = 0; m < s->steps; ++m) {
    const cdouble turn = half_wave(-2 * M_PI * m / s->length);
    for (ptrdiff_t k = 0; k < (ptrdiff_t)s->rows * s->rows; ++k) {
      s->samples[k * s->stride + m] *= turn;
    }
  }
}
