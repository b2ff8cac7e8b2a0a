#include "analysis/rates/rates.h"

#include "analysis/evaluation/precise.h"
#include "analysis/poles.h"
#include "analysis/rates/deep_rates.h"
#include "analysis/rates/power_series.h"
#include "analysis/rates/quick_rate.h"
#include "method/properties.h"
#include "numerics/linear/toeplitz.h"

#include <cblas.h>

enum { DIRECTIONS = SAMA_LANES / 2, FEWEST_PROBED_ROWS = 12 };

static const double ACCURACY = 2e-7, SEARCH_ACCURACY = 5e-6, PROBED_ERROR = 3e-8; /* of a rate, relative */

struct rates_work {
  evaluator_work *poles; /* NULL for a single step */
  power_series series;
  toeplitz matrix;
  quick_rate *quick; /* or NULL */
  double unsettled;  /* the largest rate for which Lanczos ran out of iterations */
};

/* The coefficients of T^k at one frequency, to a relative `tolerance`; false where it is singular. */
static bool expand(evaluator_work *work, int exponent, const point *where, double tolerance) {
  struct rates_work *own = work->rates;
  evaluator_aim(work, where, 1);
  double instability = 0;
  if (own->poles) {
    poles_inside(own->poles, where, 1, &instability);
  }
  return !isinf(instability) &&
         power_series_find(&own->series, work, exponent, tolerance / 8, -log(fmax(1, instability)));
}

/* The same by time stepping. */
static bool expand_precisely(evaluator_work *work, int exponent, const point *where, unsigned seed) {
  power_series *series = &work->rates->series;
  const ptrdiff_t n = series->rows;
  pool memory = {0};
  precise_block block;
  const cdd *power = evaluator_precise_series(work->evaluator, where, seed, &block, &memory)
                         ? precise_block_power(&block, exponent, &series->log_scale)
                         : NULL;
  for (ptrdiff_t k = 0; power && k < n * n * series->steps; ++k) {
    const ptrdiff_t m = k / n % series->steps;
    series->samples[(k / n / series->steps * n + k % n) * series->stride + m] = cdd_rounded(power[k]);
    series->weights[m] = 1;
  }
  series->log_radius = NAN;
  const bool found = power && series->log_scale < INFINITY;
  pool_free(&memory);
  return found;
}

/* The coefficients' distances from the precise route, added up, against the largest entry of any. The response to an
 * impulse of random phases estimates them. That takes one column of the precise route, in place of all. */
static double series_error(evaluator_work *work, int exponent, const point *where, unsigned seed) {
  power_series *series = &work->rates->series;
  const ptrdiff_t n = series->rows;
  power_series_unturn(series);
  pool memory = {0};
  precise_block block;
  cdouble *impulse = TAKE(&memory, cdouble, n * series->steps), *response = TAKE(&memory, cdouble, n * series->steps);
  double error = evaluator_precise_series(work->evaluator, where, seed, &block, &memory) ? 0 : INFINITY;
  for (ptrdiff_t j = 0; !memory.failed && j < n; ++j) {
    impulse[j] = half_wave(4 * M_PI * uniform(seed, (uint64_t)j));
  }
  if (!memory.failed) {
    precise_block_apply(&block, exponent, exp(series->log_scale / exponent), impulse, response);
  }
  for (ptrdiff_t m = 0; !memory.failed && m < series->steps; ++m) {
    double squares = 0;
    for (ptrdiff_t i = 0; i < n; ++i) {
      cdouble own = 0;
      for (ptrdiff_t j = 0; j < n; ++j) {
        own += series->samples[(i * n + j) * series->stride + m] * impulse[j];
      }
      squares += norm2(series->weights[m] * own - response[m * n + i]);
    }
    error += sqrt(squares);
  }
  pool_free(&memory);
  return error;
}

static double norm_tolerance(const evaluator *s, double accuracy) { return fmin(accuracy * s->exponent, 1e-3); }

/* A check that is not refined takes the series of a large block as it is, if that is far more accurate than it must be.
 */
static bool expand_checked(evaluator_work *work, const point *where, precision how) {
  const int exponent = work->evaluator->exponent;
  const power_series *series = &work->rates->series;
  return (how.seed && !how.refined && series->rows >= FEWEST_PROBED_ROWS && series->steps > 1 &&
          work->evaluator->plan.method->time.stages == 1 && exponent <= 2 * series->rows &&
          expand(work, exponent, where, norm_tolerance(work->evaluator, ACCURACY)) && isfinite(series->log_scale) &&
          series_error(work, exponent, where, how.seed) <= PROBED_ERROR * exponent) ||
         expand_precisely(work, exponent, where, how.seed);
}

/* Coefficient m stands steps - m times in the Toeplitz matrix. */
static double typical_of(const power_series *series, int exponent) {
  double squares = 0;
  for (int entry = 0; entry < series->rows * series->rows; ++entry) {
    for (int m = 0; m < series->steps; ++m) {
      squares += (series->steps - m) * norm2(series->weights[m] * series->samples[entry * series->stride + m]);
    }
  }
  const double rate = exp((series->log_scale + log(squares / series->rows / series->steps) / 2) / exponent);
  return isinf(series->log_scale) ? 0 : isnan(rate) ? INFINITY : rate;
}

double rates_typical_rate(evaluator_work *work, int exponent, const point *where) {
  return expand(work, exponent, where, fmin(ACCURACY * exponent, 1e-3)) ? typical_of(&work->rates->series, exponent)
                                                                        : INFINITY;
}

static double typical_by_route(evaluator_work *work, int exponent, const point *where, const precision *how) {
  return !how                                                 ? rates_typical_rate(work, exponent, where)
         : expand_precisely(work, exponent, where, how->seed) ? typical_of(&work->rates->series, exponent)
                                                              : INFINITY;
}

double rates_precise_of_noise(evaluator_work *work, int exponent, const point *where, const precision *how) {
  const int size = work->rates->series.rows * work->rates->series.steps;
  pool memory = {0};
  precise_block block;
  cdouble *error = TAKE(&memory, cdouble, size);
  double rate = NAN;
  if (evaluator_precise_series(work->evaluator, where, how->seed, &block, &memory)) {
    for (int k = 0; k < size; ++k) {
      error[k] = half_wave(4 * M_PI * uniform(1, (uint64_t)k)) / sqrt(size);
    }
    precise_block_apply(&block, exponent, 1, error, error);
    rate = pow(cblas_dznrm2(size, error, 1), 1.0 / exponent);
  }
  pool_free(&memory);
  return rate;
}

double rates_precise_typical(void *work, const point *where, precision how) {
  const evaluator_work *own = work;
  return expand_checked(work, where, how) ? typical_of(&own->rates->series, own->evaluator->exponent) : INFINITY;
}

/* From the series. */
static double rate_of(evaluator_work *work, double accuracy, double leader) {
  struct rates_work *own = work->rates;
  const power_series *series = &own->series;
  const int exponent = work->evaluator->exponent;
  if (isinf(series->log_scale)) {
    return 0;
  }
  for (int row = 0; row < series->rows; ++row) {
    toeplitz_set_row(&own->matrix, row, &series->samples[series->stride * row * series->rows], series->stride,
                     series->weights);
  }
  bool settled = false;
  own->matrix.lanczos.bar = exp(exponent * log(leader) - series->log_scale);
  const double norm = toeplitz_norm(&own->matrix, 2 * norm_tolerance(work->evaluator, accuracy), &settled),
               rate = exp((series->log_scale + log(norm)) / exponent);
  own->unsettled = settled || accuracy > ACCURACY ? own->unsettled : fmax(own->unsettled, rate);
  return isnan(rate) ? INFINITY : rate;
}

static double rate_at(evaluator_work *work, const point *where, double accuracy, double leader) {
  return expand(work, work->evaluator->exponent, where, norm_tolerance(work->evaluator, accuracy))
             ? rate_of(work, accuracy, leader)
             : INFINITY;
}

static double precise_rate(void *context, const point *where, precision how) {
  evaluator_work *work = context;
  return expand_checked(work, where, how) ? rate_of(work, ACCURACY, 0) : INFINITY;
}

static void decide(void *work, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = rate_at(work, &points[k], ACCURACY, 0);
  }
}

static void estimate_either(evaluator_work *work, bool typical, const point *points, int count, double *values) {
  const struct rates_work *own = work->rates;
  const evaluator *s = work->evaluator;
  if (own->quick) {
    poles_inside(own->poles, points, count, values);
  }
  for (int k = 0; k < count; ++k) {
    values[k] = own->quick && values[k] <= 1
                    ? quick_rate_find(own->quick, work, &points[k], typical, norm_tolerance(s, SEARCH_ACCURACY))
                    : NAN;
    if (isnan(values[k])) {
      values[k] = typical ? rates_typical_rate(work, s->exponent, &points[k])
                          : rate_at(work, &points[k], SEARCH_ACCURACY, s->leader);
    }
  }
}

static void estimate(void *work, const point *points, int count, double *values) {
  estimate_either(work, false, points, count, values);
}

static void rates_of_lanes(evaluator_work *work, int count, double *values) {
  power_series *series = &work->rates->series;
  const lane_matrix *block = &work->blocks.block;
  double log_scales[SAMA_LANES];
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
  ON_LANES(raise_to)(block, work->evaluator->exponent, log_scales);
  for (int lane = 0; lane < count; ++lane) {
    double squares = 0;
    for (int k = 0; k < block->rows * block->rows; ++k) {
      squares += norm2(series->samples[k * series->stride] = lanes_get(&block->values[k], lane));
    }
    series->log_scale = log_scales[lane] + log(squares) / 2;
    *series->weights = 1 / sqrt(squares);
    values[lane] = isfinite(squares) ? rate_of(work, SEARCH_ACCURACY, work->evaluator->leader) : INFINITY;
  }
  series->log_radius = NAN;
}

/* A single step of one stage has no series, which leaves the lanes to the frequencies. */
static void estimate_in_lanes(void *work, const point *points, int count, double *values) {
  evaluator_over_stages(work, points, count, values, rates_of_lanes);
}

void rates_estimate_typical(void *work, const point *points, int count, double *values) {
  estimate_either(work, true, points, count, values);
}

sama_status rates_admits(const method *m, report *trouble) {
  if (problem_norm(m->problem) == NORM_ENERGY && !operator_is_hermitian(method_operator(m), m->levels[0].c, 0)) {
    return BAD_INPUT(trouble, "the energy norm needs a Hermitian operator, and that of %s is not; use another --norm",
                     m->kernel->name);
  }
  if (plan_is_deep(m->kernel, m->level_count)) {
    return m->time.stages == 1
               ? SAMA_OK
               : BAD_INPUT(trouble, "rates on %d grids need a time scheme of one stage; use fewer levels, or measure",
                           m->level_count);
  }
  return evaluator_admits_bytes(power_series_bytes(plan_block_rows(m), m->time.steps), trouble);
}

sama_status rates_open(evaluator *s, const method *m, int exponent, unsigned flags, report *trouble) {
  flags |= problem_norm(m->problem) == NORM_ERROR ? 0 : (unsigned)PLAN_NORMED;
  if ((flags & PLAN_APPLIED) || plan_is_deep(m->kernel, m->level_count)) {
    return deep_rates_open(s, m, exponent, flags, trouble);
  }
  const int rows = plan_block_rows(m);
  sama_status status =
      evaluator_open(s, m, PLAN_CYCLE, 0, flags, NULL, power_series_bytes(rows, m->time.steps), trouble);
  status = status == SAMA_OK ? evaluator_add_precise(s, precise_rate, trouble) : status;
  if (status == SAMA_OK && m->time.steps > 1) {
    s->poles = TAKE(&s->memory, evaluator, 1);
    status = s->poles ? poles_open(s->poles, m, flags, trouble) : OUT_OF_MEMORY(trouble);
    s->goal.threads = status == SAMA_OK ? min_int(s->goal.threads, s->poles->goal.threads) : 0;
  }
  if (status != SAMA_OK) {
    s->goal.threads = 0;
    return status;
  }
  s->exponent = exponent;
  s->goal.precise_work = precise_power_work(&s->plain, &m->time, max_int(1, exponent));
  s->goal.decide = decide;
  s->goal.in_lanes =
      m->time.steps * m->time.stages == 1 && !(flags & EVALUATOR_UNSCREENED) && rows <= LARGEST_LANE_SCREEN;
  s->goal.estimate = s->goal.in_lanes ? estimate_in_lanes : estimate;
  s->goal.leader = (flags & EVALUATOR_UNSCREENED) || m->frequencies.kind != ALL_FREQUENCIES ? NULL : &s->leader;
  s->goal.cost = rows * rows * m->time.steps <= 1 << 14 ? MODERATE : COSTLY;
  s->goal.hole = fmax(s->goal.hole, 1e-5);
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    struct rates_work *own = evaluator_thread(s, thread)->rates = TAKE(&s->memory, struct rates_work, 1);
    if (own) {
      own->poles = s->poles ? evaluator_thread(s->poles, thread) : NULL;
      power_series_start(&own->series, rows, m->time.stages, m->time.steps, &s->memory);
      toeplitz_start(&own->matrix, rows, m->time.steps, &s->memory);
      own->quick = s->goal.leader && quick_rate_suits(&m->time) ? TAKE(&s->memory, quick_rate, 1) : NULL;
    }
    if (own && own->quick) {
      quick_rate_start(own->quick, rows, &m->time, &s->memory);
    }
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void rates_close(evaluator *s) {
  for (int thread = 0; s->goal.works && thread < s->goal.threads; ++thread) {
    struct rates_work *own = evaluator_thread(s, thread)->rates;
    if (own) {
      power_series_finish(&own->series);
      toeplitz_finish(&own->matrix);
    }
    if (own && own->quick) {
      quick_rate_finish(own->quick);
    }
  }
  if (s->poles) {
    evaluator_close(s->poles);
  }
  evaluator_close(s);
}

/* Without a pole in the disc, the series of T grows only if its value at a general point near the circle does. */
static bool may_grow_at_origin(const evaluator *s) {
  evaluator_work *work = evaluator_thread(s, 0);
  const time_rule *rule = &s->plan.method->time;
  point points[SAMA_LANES];
  double instability[SAMA_LANES], squares[SAMA_LANES] = {0};
  if (!work->rates->quick) {
    return true;
  }
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    points[lane] =
        point_scaled(growth_direction(s->goal.dim, lane % DIRECTIONS), s->goal.hole * (lane < DIRECTIONS ? 10 : 1));
  }
  poles_inside(work->rates->poles, points, SAMA_LANES, instability);
  time_pairs pairs;
  time_at(rule, CMPLX(-1.0 / rule->steps, 0.7), &pairs);
  evaluator_aim(work, points, SAMA_LANES);
  lanes_fill(&work->at.a, pairs.a[0]);
  lanes_fill(&work->at.b, pairs.b);
  block_build(&s->plan, &work->at, &work->blocks);
  bool doubtful = false;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    for (int k = 0; k < s->plan.rows * s->plan.rows; ++k) {
      squares[lane] += norm2(lanes_get(&work->blocks.block.values[k], lane));
    }
    doubtful = doubtful || instability[lane] > 1 || !(squares[lane] <= 1.001 * squares[lane % DIRECTIONS]);
  }
  return doubtful;
}

double rates_order_at_origin(const evaluator *s, bool any_direction) {
  return may_grow_at_origin(s) ? growth_order(s, typical_by_route, any_direction) : 0;
}

sama_status rates_maximum(const evaluator *s, maximum *result, report *notes) {
  if (s->plan.applied) {
    return evaluator_maximum(s, result, notes);
  }
  if (s->plan.method->frequencies.kind == ALL_FREQUENCIES && rates_order_at_origin(s, true) > 0) {
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
    return SAMA_OK;
  }
  const sama_status status = evaluator_maximum(s, result, notes);
  double unsettled = 0;
  for (int thread = 0; thread < s->goal.threads; ++thread) {
    unsettled = fmax(unsettled, evaluator_thread(s, thread)->rates->unsettled);
  }
  result->doubt += status == SAMA_OK && unsettled >= result->value ? 1e-4 * result->value / s->exponent : 0;
  return status;
}
