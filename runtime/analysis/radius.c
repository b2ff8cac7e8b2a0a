#include "analysis/radius.h"

#include "analysis/evaluation/precise.h"
#include "numerics/search/supremum.h"

#include <cblas.h>
#include <string.h>

enum { FEWEST_SHORT_ROWS = 12 };

static const double NEAR_LIMIT = 1e-4; /* relative; 100 times the error of an iterated radius */

/* The smoothing factor of several sweeps is the root of their radius. */
static double root_of(const evaluator *s, double radius) {
  return s->goal.root > 1 ? pow(radius, 1.0 / s->goal.root) : radius;
}
static double radius_of(const evaluator *s, double root) { return s->goal.root > 1 ? pow(root, s->goal.root) : root; }
static double leading_radius(const evaluator_work *work) { return radius_of(work->evaluator, work->evaluator->leader); }

static void apply_dense(void *context, const cdouble *in, cdouble *out) {
  const dense_work *dense = context;
  cblas_zgemv(CblasRowMajor, CblasNoTrans, dense->rows, dense->rows, &(cdouble){1}, dense->matrix, dense->rows, in, 1,
              &(cdouble){0}, out, 1);
}

static double spectral_radius(evaluator_work *work, int lane) {
  double largest = NAN;
  if (work->precise && !work->precise->refined && work->arnoldi.rows > 2 * LARGEST_LANE_POWER) {
    evaluator_unpack(work, lane);
    largest = arnoldi_radius(&work->arnoldi, apply_dense, &work->dense, 0);
  }
  if (isnan(largest) && evaluator_eigenvalues(work, lane)) {
    for (int k = 0; k < work->dense.rows; ++k) {
      largest = fmax(largest, cabs(work->dense.values[k]));
    }
  }
  return isnan(largest) ? INFINITY : largest;
}

/* ARPACK has the last word, and steps in where the quicker method does not settle. */
static double deep_radius(evaluator_work *work, int lane, double leader) {
  deep_load(&work->deep, &work->at, &work->blocks, lane);
  double radius =
      work->deep.tight || work->precise ? NAN : arnoldi_radius(&work->arnoldi, deep_apply, &work->deep, leader);
  radius = isnan(radius) ? cabs(deep_eigenvalue(&work->deep, false, LARGEST_MODULUS)) : radius;
  return isnan(radius) ? INFINITY : radius;
}

static double rooted_radius(evaluator_work *work, int lane) {
  return work->evaluator->plan.applied ? deep_radius(work, lane, 0)
                                       : root_of(work->evaluator, spectral_radius(work, lane));
}

/* The filter leaves the diagonal of S without its first entry. */
static void largest_high_entry(const rank_one_values *from, double *values) {
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    double largest = 0;
    for (int j = 1; j < from->harmonics; ++j) {
      double product = 1;
      for (int kind = 0; kind < from->kinds; ++kind) {
        for (int count = from->counts[kind][0] + from->counts[kind][1]; count > 0; --count) {
          product *= norm2(lanes_get(&from->sweeps[kind][j], lane));
        }
      }
      largest = product > largest || isnan(product) ? product : largest;
    }
    values[lane] = sqrt(largest);
  }
}

typedef struct filtered {
  evaluator_work *work;
  bool low[SAMA_MAX_BLOCK]; /* for each harmonic */
} filtered;

static void apply_filtered(void *context, const cdouble *in, cdouble *out) {
  const filtered *own = context;
  const plan *p = &own->work->evaluator->plan;
  single_apply(&own->work->blocks.single, in, out);
  for (int row = 0, each = p->rows / volume(p->harmonics[0]); p->kind == PLAN_SMOOTHING && row < p->rows; ++row) {
    out[row] = own->low[row / each] ? 0 : out[row];
  }
}

/* Of one lane of the evaluated blocks; NaN if it does not settle. */
static double iterated_radius(filtered *cycle, int lane, double leader) {
  evaluator_work *work = cycle->work;
  const plan *p = &work->evaluator->plan;
  for (int harmonic = 0; p->kind == PLAN_SMOOTHING && harmonic < volume(p->harmonics[0]); ++harmonic) {
    cycle->low[harmonic] = plan_is_low(p, harmonic, &work->at, lane);
  }
  block_load_lane(p, &work->blocks, lane, false);
  return work->blocks.at_origin ? NAN : arnoldi_radius(&work->arnoldi, apply_filtered, cycle, leader);
}

/* Large blocks are only applied, unless that does not settle their radius. */
static void iterate_radii(evaluator_work *work, int count, double *values) {
  const plan *p = &work->evaluator->plan;
  filtered cycle = {.work = work};
  int unsettled = 0;
  block_evaluate(p, &work->at, &work->blocks);
  for (int lane = 0; lane < count; ++lane) {
    values[lane] = iterated_radius(&cycle, lane, leading_radius(work));
    unsettled += isnan(values[lane]) != 0;
  }
  if (unsettled) {
    block_build(p, &work->at, &work->blocks);
  }
  for (int lane = 0; lane < count; ++lane) {
    values[lane] = isnan(values[lane]) ? spectral_radius(work, lane) : values[lane];
  }
}

static void estimate_parts(evaluator_work *work, double *values) {
  const plan *p = &work->evaluator->plan;
  block_build(p, &work->at, &work->blocks);
  for (int index = 0; index < p->rows / p->part_rows; ++index) {
    const lane_matrix part = block_part(p, &work->blocks, index);
    double radii[SAMA_LANES];
    ON_LANES(power_radius)(&part, leading_radius(work), radii);
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      values[lane] = index == 0 || radii[lane] > values[lane] || isnan(radii[lane]) ? radii[lane] : values[lane];
    }
  }
}

static void estimate_radii(evaluator_work *work, int count, double *values) {
  const plan *p = &work->evaluator->plan;
  if (p->applied) {
    block_evaluate(p, &work->at, &work->blocks);
    for (int lane = 0; lane < count; ++lane) {
      values[lane] = deep_radius(work, lane, leading_radius(work));
    }
    return;
  }
  if (p->part_rows) {
    estimate_parts(work, values);
    return;
  }
  if (p->rows > LARGEST_LANE_POWER) {
    iterate_radii(work, count, values);
    return;
  }
  if (!p->rank_one) {
    block_build(p, &work->at, &work->blocks);
    ON_LANES(power_radius)(&work->blocks.block, leading_radius(work), values);
    return;
  }
  block_rank_one(p, &work->at, &work->at.half[0], 1, &work->blocks);
  if (p->kind == PLAN_SMOOTHING) {
    largest_high_entry(&work->blocks.rank_one, values);
    return;
  }
  ON_LANES(rank_one_radius)(&work->blocks.rank_one, values);
  bool certain = true;
  for (int lane = 0; lane < count; ++lane) {
    certain = certain && !isnan(values[lane]);
  }
  if (!certain) {
    double radii[SAMA_LANES];
    ON_LANES(rank_one_block)(&work->blocks.rank_one, work->blocks.block.values);
    ON_LANES(power_radius)(&work->blocks.block, leading_radius(work), radii);
    for (int lane = 0; lane < count; ++lane) {
      values[lane] = isnan(values[lane]) ? radii[lane] : values[lane];
    }
  }
}

static void estimate(void *work, const point *points, int count, double *values) {
  evaluator_over_stages(work, points, count, values, estimate_radii);
  for (int k = 0; k < count; ++k) {
    values[k] = root_of(((evaluator_work *)work)->evaluator, values[k]);
  }
}

static unsigned screen_lanes(const evaluator_work *work, const lane_matrix *block, double limit) {
  const bool shortened = block->rows >= FEWEST_SHORT_ROWS && block->rows % 4 == 0 && !block->real &&
                         !(work->evaluator->flags & EVALUATOR_UNBOUNDED);
  const unsigned doubts = shortened ? ON_LANES(short_screen)(block, limit) : ALL_LANES;
  return doubts ? doubts & ON_LANES(power_screen)(block, limit) : 0;
}

/* Squaring a large block costs many times what Arnoldi's method does, which dismisses all that is not near the limit.
 */
static unsigned screen_by_iteration(evaluator_work *work, int count, double limit) {
  filtered cycle = {.work = work};
  unsigned doubts = 0;
  block_evaluate(&work->evaluator->plan, &work->at, &work->blocks);
  for (int lane = 0; lane < count; ++lane) {
    doubts |= (unsigned)!(iterated_radius(&cycle, lane, limit) < limit * (1 - NEAR_LIMIT)) << (unsigned)lane;
  }
  return doubts;
}

static unsigned screen_block(evaluator_work *work, const sama_lanes *x, double limit) {
  work->at.half[0] = *x;
  int count = 1;
  while (count < SAMA_LANES && x->im[count] != x->im[count - 1]) { /* until the row has ended */
    ++count;
  }
  work->blocks.wanted_lanes = count;
  const int rows = work->blocks.block.rows, part_rows = work->evaluator->plan.part_rows;
  const bool iterates = rows > LARGEST_LANE_SCREEN && !part_rows && work->blocks.single.plan;
  const unsigned open = iterates ? screen_by_iteration(work, count, limit) : ALL_LANES;
  if (open) {
    block_build(&work->evaluator->plan, &work->at, &work->blocks);
  }
  work->blocks.wanted_lanes = SAMA_LANES;
  unsigned doubts = 0;
  if (part_rows) {
    for (int index = 0; index < rows / part_rows; ++index) {
      const lane_matrix part = block_part(&work->evaluator->plan, &work->blocks, index);
      doubts |= screen_lanes(work, &part, limit);
    }
    return doubts;
  }
  if (rows <= LARGEST_LANE_POWER ||
      (rows <= LARGEST_LANE_SCREEN && count == SAMA_LANES && !work->evaluator->self_adjoint)) {
    return screen_lanes(work, &work->blocks.block, limit);
  }
  for (int lane = 0; lane < count; ++lane) {
    if (open >> (unsigned)lane & 1U) {
      evaluator_unpack(work, lane);
      const bool doubtful =
          (work->evaluator->self_adjoint ? dense_self_adjoint_may_reach : dense_may_reach)(&work->dense, limit);
      doubts |= (unsigned)doubtful << (unsigned)lane;
    }
  }
  return doubts;
}

static void start_row(evaluator_work *work, const frequency_row *row, unsigned char *doubts) {
  lanes_fill(&work->at.half[1], half_wave(row->y));
  lanes_fill(&work->at.half[2], half_wave(row->z));
  memset(doubts, 0, (size_t)row->batches);
}

static void screen_boxes(void *own, const frequency_row *row, const double reach[2], double limit,
                         unsigned char *doubts) {
  evaluator_work *work = own;
  const plan *p = &work->evaluator->plan;
  start_row(work, row, doubts);
  for (int stage = 0; stage < p->method->time.stages; ++stage) {
    evaluator_set_time(work, NULL, 0, stage);
    for (int batch = 0; batch < row->batches; ++batch) {
      work->at.half[0] = row->x[batch];
      doubts[batch] |= (unsigned char)ON_LANES(rank_one_box_screen)(p, &work->at, reach, limit);
    }
  }
}

static void screen(void *own, const frequency_row *row, double limit, unsigned char *doubts) {
  evaluator_work *work = own;
  const plan *p = &work->evaluator->plan;
  const int most = p->rank_one ? work->blocks.most_batches : 1;
  start_row(work, row, doubts);
  limit = radius_of(work->evaluator, limit);
  for (int stage = 0; stage < p->method->time.stages; ++stage) {
    evaluator_set_time(work, NULL, 0, stage);
    for (int first = 0; first < row->batches; first += most) {
      const int batches = min_int(most, row->batches - first);
      unsigned char found[MOST_RANK_ONE_BATCHES] = {0xff};
      if (p->rank_one) {
        block_rank_one(p, &work->at, row->x + first, batches, &work->blocks);
        ON_LANES(rank_one_screen)(&work->blocks.rank_one, batches, limit, found);
      }
      for (int k = 0; k < batches; ++k) { /* powers also settle the close roots that the polynomial cannot */
        doubts[first + k] |= (unsigned char)(found[k] ? found[k] & screen_block(work, row->x + first + k, limit) : 0);
      }
    }
  }
}

sama_status radius_open(evaluator *s, const method *m, plan_kind kind, int level, unsigned flags, report *trouble) {
  sama_status status = evaluator_open(s, m, kind, level, flags, rooted_radius, 0, trouble);
  status = status == SAMA_OK ? evaluator_add_precise(s, evaluator_precise_reduction, trouble) : status;
  s->goal.root = kind == PLAN_SMOOTHING || kind == PLAN_SWEEPS ? s->plan.sweeps : 0;
  if (status == SAMA_OK && !(flags & EVALUATOR_UNSCREENED)) {
    s->goal.screen = s->plan.applied ? NULL : screen;
    s->goal.screen_boxes = plan_encloses_boxes(&s->plan) && !(flags & EVALUATOR_UNBOUNDED) ? screen_boxes : NULL;
    s->goal.leader = &s->leader;
    s->goal.in_lanes = s->plan.rows <= LARGEST_LANE_POWER || (s->plan.part_rows && s->plan.rows <= LARGEST_LANE_SCREEN);
    s->goal.estimate =
        s->plan.rows <= LARGEST_LANE_POWER || s->plan.applied || evaluator_thread(s, 0)->blocks.single.plan ? estimate
                                                                                                            : NULL;
    s->goal.cost = s->plan.rows <= 8 || (s->plan.rank_one && s->plan.rows <= 16) ? CHEAP : s->goal.cost;
  }
  return status;
}

/* The search along the circle at one frequency. */
typedef struct circle_work {
  evaluator_work *work;
  point theta;
} circle_work;

static double circle_reach(const evaluator *s) {
  return asinh(1e6 * fmax(method_lambda(s->plan.method), 1) / s->circle_scale);
}

static void along_circle(void *own, const point *points, int count, double *values) {
  const circle_work *circle = own;
  point moved[SAMA_LANES];
  for (int k = 0; k < count; ++k) {
    moved[k] = circle->theta;
    moved[k].at[EXTRA] = points[k].at[0];
  }
  evaluator_decide(circle->work, moved, count, values);
}

static double precisely_along_circle(void *own, const point *where, precision how) {
  const circle_work *circle = own;
  point moved = circle->theta;
  moved.at[EXTRA] = where->at[0];
  return evaluator_precise_reduction(circle->work, &moved, how);
}

static objective circle_objective(circle_work *circle) {
  return (objective){.dim = 1,
                     .reach = {circle_reach(circle->work->evaluator)},
                     .cost = CHEAP,
                     .threads = 1,
                     .works = (char *)circle,
                     .decide = along_circle};
}

static void over_circle(void *own, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    circle_work circle = {own, points[k]};
    const objective goal = circle_objective(&circle);
    maximum found;
    values[k] = search_supremum(&goal, &found) ? found.value : INFINITY;
  }
}

static double precisely_over_circle(void *own, const point *where, precision how) {
  circle_work circle = {own, *where};
  objective goal = circle_objective(&circle);
  goal.precise = how.refined ? precisely_along_circle : NULL;
  maximum found;
  return search_confirmed(&goal, &SUPREMUM, &found) ? precisely_along_circle(&circle, &found.where, how) : INFINITY;
}

sama_status radius_open_circle(evaluator *s, const method *m, unsigned flags, report *trouble) {
  const sama_status status = radius_open(s, m, PLAN_CYCLE, 0, flags, trouble);
  /* What matters is a / b against h^-2, from the square of the smallest theta to far above 1. With
   * tan(angle / 2) = circle_scale sinh(x), equal steps in x are equal factors in it. */
  s->goal.hole = fmax(s->goal.hole, 1e-4);
  s->circle_scale = 1e-9 * fmin(method_lambda(m), 1);
  s->self_adjoint = false;
  s->goal.screen = NULL;
  if (m->frequencies.kind != ALL_FREQUENCIES) {
    s->goal.decide = over_circle;
    s->goal.precise = s->goal.precise ? precisely_over_circle : NULL;
    s->goal.precise_work *= 10;
    s->goal.estimate = NULL;
    s->goal.in_lanes = false;
    s->goal.cost = COSTLY;
  } else {
    s->goal.reach[EXTRA] = circle_reach(s);
  }
  return status;
}
