#include "analysis/poles.h"

#include "analysis/evaluation/precise.h"
#include "analysis/harmonics/origin.h"
#include "base/values.h"
#include "numerics/search/nelder_mead.h"
#include "numerics/search/supremum.h"

#include <string.h>

static void inverse_norms(evaluator_work *work, int count, double *values) {
  const plan *p = &work->evaluator->plan;
  ON_LANES(evaluate_matrices)(p, &work->at, &work->blocks);
  for (int lane = 0; lane < count; ++lane) {
    double squares = 0;
    for (int k = 0; k < p->value_count; ++k) {
      squares += norm2(lanes_get(&work->blocks.values[k], lane));
    }
    values[lane] = sqrt(squares);
  }
}

/* |K^-1(theta)| / |K^-1(theta / 2)| stays bounded at the origin, and at no other singular frequency. */
static void inverse_ratio(void *work, const point *points, int count, double *values) {
  point halves[SAMA_LANES];
  double inner[SAMA_LANES];
  for (int k = 0; k < count; ++k) {
    halves[k] = point_scaled(points[k], 0.5);
  }
  evaluator_over_stages(work, points, count, values, inverse_norms);
  evaluator_over_stages(work, halves, count, inner, inverse_norms);
  for (int k = 0; k < count; ++k) {
    values[k] = isinf(values[k]) ? INFINITY : values[k] / inner[k];
  }
}

/* Whether the cycle's value grows without bound towards a frequency. */
static bool blows_up(const objective *goal, point where, double bound) {
  point near = where;
  for (int axis = 0; axis < goal->dim; ++axis) {
    near.at[axis] += 1e-13 * sqrt(1.0 + axis);
  }
  return objective_value(goal, goal->decide, near) > 4 * fmax(bound, 1) &&
         (!goal->precise || confirm_reading(goal, near, 1).value > 4 * fmax(bound, 1));
}

sama_status poles_admit_coarsest(const method *m, report *trouble) {
  if (m->level_count == 1 || m->levels[m->level_count - 1].shape->system->rows->count == 1) {
    return SAMA_OK;
  }
  method single = *m;
  single.threads = 1;
  evaluator s;
  sama_status status = evaluator_open(&s, &single, PLAN_OPERATOR, m->level_count - 1, 0, NULL, 0, trouble);
  if (status == SAMA_OK) {
    evaluator_work *work = evaluator_thread(&s, 0);
    const point somewhere = {{0.731 * s.goal.reach[0], 0.417 * s.goal.reach[1], -0.563 * s.goal.reach[2], 0}};
    evaluator_aim(work, &somewhere, 1);
    evaluator_set_time(work, &somewhere, 1, 0);
    ON_LANES(evaluate_matrices)(&s.plan, &work->at, &work->blocks);
    if (origin_is_singular(s.plan.matrices, &work->at, work->blocks.values)) {
      status =
          BAD_INPUT(trouble,
                    "%s: the coarsest system is singular at every frequency, as a curl-curl operator alone is; add a "
                    "term of order 0, or take time steps",
                    m->kernel->name);
    }
  }
  evaluator_close(&s);
  return status;
}

sama_status poles_check_coarsest(const evaluator *cycle, maximum *found, report *notes) {
  const method *m = cycle->plan.method;
  if (isinf(found->value) || m->level_count == 1 || m->frequencies.kind != ALL_FREQUENCIES) {
    return SAMA_OK;
  }
  evaluator s;
  maximum pole = {0};
  sama_status status = evaluator_open(&s, m, PLAN_INVERSE, m->level_count - 1, cycle->flags, NULL, 0, notes);
  if (status == SAMA_OK) {
    s.goal.decide = inverse_ratio;
    s.goal.cost = COSTLY;
    s.goal.threads = 1;
    s.goal.in_lanes = s.plan.largest_inverse < FEWEST_SINGLE_ROWS;
    s.goal.hole = fmax(s.goal.hole, 1e-4);
    status = evaluator_supremum(&s, &pole, notes);
  }
  if (status == SAMA_OK && pole.growth == SINGULAR) {
    for (int axis = 0; axis < m->kernel->dim; ++axis) {
      pole.where.at[axis] /= cycle->plan.widths[m->level_count - 1][axis];
    }
    pole.where = search_point(&cycle->goal, pole.where);
    if (blows_up(&cycle->goal, pole.where, found->value)) {
      *found = pole;
    } else {
      char where[96];
      write_frequency(where, pole.where.at, m->kernel->dim);
      report_note(notes, "the coarsest system is singular near theta = %s; the result leaves that frequency out",
                  where);
    }
  }
  evaluator_close(&s);
  return status;
}

static double component_instability(evaluator_work *work, int first, int n, const sama_lanes *mass, int lane) {
  for (int k = 0; k < n * n; ++k) {
    work->dense.matrix[k] = lanes_get(&mass[first + k], lane);
    work->dense.other[k] = lanes_get(&work->blocks.values[first + k], lane);
  }
  if (!dense_pencil_roots(&work->dense, n)) {
    return INFINITY;
  }
  double largest = 0;
  for (int k = 0; k < n; ++k) {
    largest = fmax(largest, time_instability(&work->evaluator->plan.method->time, work->dense.values[k]));
  }
  return largest;
}

/* The lanes in which a component may have a pole inside the disc. For a scheme that is A-stable it has none if the
 * Cayley transform of its pencil has no eigenvalue outside the circle, but for a margin that the steps cannot show. */
static unsigned doubtful_lanes(evaluator_work *work, int first, int n) {
  const time_rule *rule = &work->evaluator->plan.method->time;
  const lane_matrix cayley = {n, false, work->blocks.block.spare, work->blocks.block.spare + n * n};
  ON_LANES(cayley_transform)(&work->blocks.block.values[first], &work->blocks.values[first], rule->shift, &cayley);
  return ON_LANES(power_screen)(&cayley, 1 + 0.01 / rule->steps);
}

static void find_instability(evaluator_work *work, const point *points, int count, bool screened, double *values) {
  const plan *p = &work->evaluator->plan;
  sama_lanes *mass = work->blocks.block.values;
  evaluator_aim(work, points, count);
  for (int part = 0; part < 2; ++part) {
    memcpy(mass, work->blocks.values, sizeof *mass * (size_t)(part * p->value_count));
    lanes_fill(&work->at.a, part == 0);
    lanes_fill(&work->at.b, part == 1);
    ON_LANES(evaluate_matrices)(p, &work->at, &work->blocks);
  }
  memset(values, 0, sizeof *values * (size_t)count);
  for (const symbol_matrix *matrix = p->matrices; matrix < p->matrices + p->matrix_count; ++matrix) {
    for (int k = 0; matrix->inverse && matrix->op->timed && k < matrix->component_count; ++k) {
      const int first = matrix->first_value + matrix->components[k].first_value, n = matrix->components[k].row_count;
      const unsigned doubts = screened && n > 1 && n <= LARGEST_LANE_POWER ? doubtful_lanes(work, first, n) : ~0U;
      for (int lane = 0; lane < count; ++lane) {
        if (doubts >> (unsigned)lane & 1U) {
          values[lane] = fmax(values[lane], component_instability(work, first, n, mass, lane));
        }
      }
    }
  }
}

static void instability(void *work, const point *points, int count, double *values) {
  find_instability(work, points, count, false, values);
}

void poles_inside(evaluator_work *work, const point *points, int count, double *values) {
  const evaluator *s = work->evaluator;
  find_instability(work, points, count,
                   !(s->flags & EVALUATOR_UNSCREENED) && !time_may_be_unstable(&s->plan.method->time.choice), values);
}

sama_status poles_open(evaluator *s, const method *m, unsigned flags, report *trouble) {
  const sama_status status = evaluator_open(s, m, PLAN_CYCLE, 0, flags | PLAN_UNINVERTED, NULL, 0, trouble);
  s->goal.decide = instability;
  s->goal.cost = s->plan.rows <= 4 ? MODERATE : COSTLY;
  return status;
}

static double precise_instability(void *context, const point *where, precision how) {
  evaluator_work *work = context;
  const plan *p = &work->evaluator->plain;
  pool memory = {0};
  precise_block block;
  double largest = evaluator_precise_series(work->evaluator, where, how.seed, &block, &memory) ? 1 : INFINITY;
  for (int index = 0; index < p->matrix_count && isfinite(largest); ++index) {
    const symbol_matrix *matrix = &p->matrices[index];
    for (int part = 0; matrix->inverse && matrix->op->timed && part < matrix->component_count; ++part) {
      int n = 0;
      cdd *companion = precise_companion(&block, index, part, &n);
      largest = fmax(largest, precise_radius(companion, n, how.refined, NULL, &memory));
    }
  }
  pool_free(&memory);
  return largest;
}

static void instability_from_one(void *work, const point *points, int count, double *values) {
  instability(work, points, count, values);
  for (int k = 0; k < count; ++k) {
    values[k] = fmax(values[k], 1);
  }
}

/* The recurrence of a fractional scheme has no end, and so no matrix. */
sama_status poles_find_instability(const method *m, unsigned flags, maximum *result, report *trouble) {
  method endless = *m;
  time_rule_start(&endless.time, &m->time.choice, m->time.scale, HIGHEST_DIFFERENCE + 1);
  evaluator s;
  sama_status status = poles_open(&s, &endless, flags, trouble);
  status = status == SAMA_OK ? evaluator_maximum(&s, result, trouble) : status;
  if (status == SAMA_OK && result->value > 1 + 1e-6 && m->time.choice.scheme->differences > 0) {
    maximum there = {0};
    s.goal.decide = instability_from_one;
    status = evaluator_add_precise(&s, precise_instability, trouble);
    status = status == SAMA_OK ? evaluator_value(&s, result->where, &there, trouble) : status;
    if (status == SAMA_OK && there.value - there.doubt <= 1 + 1e-6) {
      status = evaluator_maximum(&s, result, trouble);
      result->value -= 3 * result->doubt;
    }
  }
  evaluator_close(&s);
  return status;
}
