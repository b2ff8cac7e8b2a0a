#include "analysis/walls/search.h"

#include "analysis/in_time/long_steps.h"
#include "base/team.h"
#include "numerics/search/mean.h"
#include "numerics/search/supremum.h"

enum { MOST_SEARCHES = 3 };

/* The distance from theta = 0 at which its limit is taken, in units of the box; sums of weights cancel nearer to it. */
static const double SINGULAR_HOLE = 2e-4, REGULAR_HOLE = 2e-5;
static const double INSET = 1e-11; /* of z from the circle, on which a constant that nothing damps is 0 / 0 */
static const double MISLEADING = 2e-4, SEARCH_AIM = 1e-5, FINAL_AIM = 1e-7, TYPICAL_AIM = 3e-4, MOST_TYPICAL_WORK = 2e8;

static double inset_of(const method *m) { return INSET * fmax(1, method_lambda(m)); }

walled_aim walled_aim_at(const walled_search *s, const point *where, int stage) {
  walled_aim at = {.stage = stage,
                   .log_z = s->circle_scale == 0
                                ? AT_ZERO
                                : CMPLX(-inset_of(s->method), 2 * atan(s->circle_scale * sinh(where->at[EXTRA])))};
  for (int k = 0; k < s->evaluator.goal.dim; ++k) {
    at.theta[s->axes[k]] = where->at[k];
  }
  return at;
}

point walled_given_point(const walled_search *s) {
  point low = {{0}};
  for (int k = 0; k < s->evaluator.goal.dim; ++k) {
    low.at[k] = remainder(s->method->frequencies.theta[s->axes[k]], 2 * s->evaluator.goal.reach[k]);
  }
  return low;
}

/* A search needs values that are not negative, and the least modulus is wanted to a relative accuracy. */
static double to_value(extreme which, double merit) {
  return isnan(merit)               ? INFINITY
         : which == LARGEST_MODULUS ? merit
         : which == LEAST_MODULUS   ? -1 / fmin(merit, -1e-12)
         : merit >= 0               ? 1 + merit
                                    : 1 / (1 - merit);
}

static double to_merit(extreme which, double value) {
  return which == LARGEST_MODULUS ? value
         : which == LEAST_MODULUS ? -1 / value
         : value >= 1             ? value - 1
                                  : 1 - 1 / value;
}

static double value_at(walled_work *work, const point *where, int stage) {
  const walled_search *s = work->search;
  const walled_aim at = walled_aim_at(s, where, stage);
  const extreme which = work->spectrum.which;
  double doubt = 0;
  if (!work->space->aim(work->space, &at)) {
    return INFINITY;
  }
  if (s->goal == OF_SPECTRUM) {
    return to_value(which, spectrum_estimate(&work->spectrum, to_merit(which, s->evaluator.leader)));
  }
  if (s->goal == OF_RATE) {
    return norm_rate(&work->norms, s->evaluator.exponent, SEARCH_AIM, s->evaluator.leader, &doubt);
  }
  const double value = norm_typical(&work->norms, s->evaluator.exponent, &doubt);
  work->doubt = fmax(work->doubt, doubt);
  return value;
}

static void decide(void *context, const point *points, int count, double *values) {
  walled_work *work = context;
  for (int k = 0; k < count; ++k) {
    values[k] = 0;
    for (int stage = 0; stage < work->space->aim_stages; ++stage) {
      values[k] = fmax(values[k], value_at(work, &points[k], stage));
    }
  }
}

typedef struct circle_work {
  walled_work *work;
  point theta;
} circle_work;

static void along_circle(void *context, const point *points, int count, double *values) {
  circle_work *circle = context;
  for (int k = 0; k < count; ++k) {
    circle->theta.at[EXTRA] = points[k].at[0];
    decide(circle->work, &circle->theta, 1, &values[k]);
  }
}

/* The supremum over z at one frequency, which receives its place on the circle. */
static double over_circle_at(walled_work *work, point *where) {
  circle_work circle = {work, *where};
  const objective goal = {.dim = 1,
                          .reach = {work->search->circle_reach},
                          .halved = {point_is_origin(where) && problem_is_real(work->search->method->problem)},
                          .cost = COSTLY,
                          .threads = 1,
                          .works = (char *)&circle,
                          .decide = along_circle};
  maximum found = {0};
  const bool searched = search_supremum(&goal, &found);
  where->at[EXTRA] = found.where.at[0];
  return searched ? found.value : INFINITY;
}

static void over_circle(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    values[k] = over_circle_at(context, &(point){{points[k].at[0], points[k].at[1], points[k].at[2]}});
  }
}

void walled_use_circle(walled_search *s, report *notes) {
  if (inset_of(s->method) > 1e-5) {
    report_note(
        notes,
        "rho_long may be too low: between walls, rounding in so long a step ends the interval at about %.1g steps",
        fmax(1, 1 / inset_of(s->method)));
  }
  objective *goal = &s->evaluator.goal;
  const double lambda = method_lambda(s->method), cells = 1 / s->method->levels[0].inputs.h;
  s->circle_scale = fmin(lambda, 1) * (!cell_grid(&s->cell)->plain ? 1e-7 : fmin(1e-3, 0.1 / (cells * cells)));
  s->circle_reach = asinh(1e5 * fmax(lambda, 1) / s->circle_scale);
  if (s->method->frequencies.kind == ALL_FREQUENCIES && goal->dim > 0) {
    goal->reach[EXTRA] = s->circle_reach;
  } else {
    goal->decide = over_circle;
  }
}

void walled_choose(walled_search *s, bool shifted, extreme which) {
  for (int thread = 0; thread < s->evaluator.goal.threads; ++thread) {
    walled_thread(s, thread)->spectrum.shifted = shifted;
    walled_thread(s, thread)->spectrum.which = which;
  }
}

/* The mirror symmetries are proven of the interior, and hold at the walls of a stencil too. */
static void lay_out_box(walled_search *s, walled_use use) {
  const method *m = s->method;
  objective *goal = &s->evaluator.goal;
  const finite_grid *g = cell_grid(&s->cell);
  bool reversible = goal->reversible = problem_is_real(m->problem);
  for (int k = goal->dim - 1; k >= 0; --k) {
    goal->reach[k] = M_PI / g->cells[s->axes[k]];
    goal->mirrored[k] = m->kernel->mirror[s->axes[k]] && (g->plain || g->kind == SAMA_STENCIL);
    goal->halved[k] = goal->mirrored[k] || reversible;
    reversible = reversible && goal->mirrored[k];
  }
  goal->periodic = use != FOR_SMOOTHING;
  goal->hole = !goal->periodic ? 0 : goal->reach[0] * (s->cell.null.count > 0 ? SINGULAR_HOLE : REGULAR_HOLE);
  if (problem_coarsens_time(m->problem)) {
    goal->hole = long_steps_hole(m, problem_integer(m->problem, OPTION_STEPS), goal->hole);
  }
}

sama_status walled_open(walled_search *s, const method *m, walled_maker *make, walled_use use, walled_goal goal,
                        report *trouble) {
  *s = (walled_search){.method = m, .goal = goal};
  objective *own = &s->evaluator.goal;
  pool *memory = &s->evaluator.memory;
  *own = (objective){.cost = COSTLY,
                     .tolerance = SEARCH_AIM,
                     .work_size = sizeof(walled_work),
                     .decide = decide,
                     .root = goal == OF_RATE ? 0 : 1,
                     .leader = &s->evaluator.leader};
  for (int axis = 0; axis < m->kernel->dim && axis < 3; ++axis) {
    s->axes[own->dim] = axis;
    own->dim += !problem_has_walls(m->problem, axis);
  }
  const int threads = own->dim == 0 || m->frequencies.kind == ONE_FREQUENCY ? 1 : m->threads;
  s->spaces = TAKE(memory, walled_space *, threads + 1);
  own->works = (char *)TAKE(memory, walled_work, threads);
  const sama_status status =
      memory->failed ? OUT_OF_MEMORY(trouble) : make(&s->cell, m, use, threads, s->spaces, memory, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  own->threads = threads;
  lay_out_box(s, use);
  for (int thread = 0; thread < threads; ++thread) {
    walled_work *work = walled_thread(s, thread);
    *work = (walled_work){.search = s, .space = s->spaces[thread]};
    if (goal == OF_SPECTRUM) {
      spectrum_work_start(&work->spectrum, work->space, memory);
    } else {
      norm_work_start(&work->norms, work->space, problem_norm(m->problem), memory);
    }
  }
  return memory->failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

void walled_close(walled_search *s) {
  int count = 0;
  while (s->spaces && s->spaces[count]) {
    ++count;
  }
  while (count-- > 0) {
    s->spaces[count]->finish(s->spaces[count]);
  }
  cell_finish(&s->cell);
  pool_free(&s->evaluator.memory);
}

/* The frequencies of a periodic grid are vertices if their number is even, and else midpoints. */
static sama_status find_samples(const walled_search *s, sample_grid *grid, report *trouble) {
  const frequency_set *set = &s->method->frequencies;
  int period[3] = {1, 1, 1};
  *grid = (sample_grid){{1, 1, 1}, {false}};
  for (int k = 0; k < s->evaluator.goal.dim; ++k) {
    period[s->axes[k]] = s->cell.cells[0][s->axes[k]];
    grid->count[k] = set->counts[s->axes[k]] / (set->kind == GRID_FREQUENCIES ? period[s->axes[k]] : 1);
    grid->vertex[k] = set->kind == GRID_FREQUENCIES ? grid->count[k] % 2 == 0 : set->vertex;
  }
  return evaluator_admits_frequencies(set, period, trouble);
}

/* The value at the search's place, to all digits and with its doubt. */
static void confirm(walled_search *s, maximum *result) {
  walled_work *work = walled_thread(s, 0);
  const extreme which = work->spectrum.which;
  s->evaluator.leader = 0;
  if (s->evaluator.goal.decide == over_circle) {
    over_circle_at(work, &result->where);
  }
  result->value = -1;
  for (int stage = 0; stage < work->space->aim_stages; ++stage) {
    walled_aim at = walled_aim_at(s, &result->where, stage);
    double value = INFINITY, doubt = 0;
    eigenpair pair = {0};
    if (s->goal == OF_SPECTRUM) {
      pair = spectrum_decide(&work->spectrum, &at, &s->evaluator.memory);
      value = to_value(which, pair.merit);
      doubt = isinf(value) ? 0
                           : fmax(to_value(which, pair.merit + pair.doubt) - value,
                                  value - to_value(which, pair.merit - pair.doubt));
    } else if (work->space->aim(work->space, &at)) {
      double other = 0;
      value = norm_rate(&work->norms, s->evaluator.exponent, FINAL_AIM, 0, &doubt);
      at.seed = 1;
      other = work->space->aim(work->space, &at) ? norm_rate(&work->norms, s->evaluator.exponent, FINAL_AIM, 0, &other)
                                                 : INFINITY;
      doubt = isinf(value) ? 0 : doubt * value + fabs(other - value);
    }
    if (value > result->value) {
      *result = (maximum){value, result->where, isinf(value) ? SINGULAR : BOUNDED, doubt};
      s->pair = pair;
    }
  }
}

static bool search(walled_search *s, const sample_grid *grid, maximum *result) {
  const objective *goal = &s->evaluator.goal;
  s->evaluator.leader = 0;
  if (!grid) {
    return search_supremum(goal, result);
  }
  *result = search_samples(goal, grid, NULL);
  const double origin =
      s->method->frequencies.kind == GRID_FREQUENCIES ? objective_value(goal, goal->decide, (point){{0}}) : -1;
  *result = origin > result->value ? (maximum){.value = origin} : *result;
  return true;
}

/* If a search saw much more than there is, it may have passed over the true peak. Then it runs again with the better
 * balance, and what is left of the gap is a doubt. */
static bool search_and_confirm(walled_search *s, const sample_grid *grid, maximum *result) {
  maximum best = {.value = -1};
  eigenpair kept = {0};
  for (int round = 1; search(s, grid, result) && !s->evaluator.memory.failed; ++round) {
    const double estimate = result->value;
    if (result->growth != BOUNDED || s->method->problem->unconfirmed) {
      return true;
    }
    confirm(s, result);
    kept = result->value > best.value ? s->pair : kept;
    best = result->value > best.value ? *result : best;
    s->misled = estimate > best.value * (1 + MISLEADING) + 1e-6;
    if (!s->misled || round == MOST_SEARCHES || s->goal != OF_SPECTRUM || team_is_stopped()) {
      *result = best;
      result->doubt += s->misled ? estimate - best.value : 0;
      s->pair = kept;
      return true;
    }
    for (int thread = 0; thread < s->evaluator.goal.threads; ++thread) {
      walled_thread(s, thread)->spectrum.known = s->pair.slopes;
    }
  }
  return false;
}

static void find_mean(walled_search *s, const sample_grid *grid, maximum *result) {
  const objective *goal = &s->evaluator.goal;
  const walled_space *space = walled_thread(s, 0)->space;
  const double power = 2.0 * s->evaluator.exponent, each = 256.0 * space->size * s->evaluator.exponent;
  double doubt = 0;
  if (goal->dim == 0 || s->method->frequencies.kind == ONE_FREQUENCY) {
    result->value = objective_value(goal, decide, result->where);
  } else {
    *result = grid ? mean_of_samples(goal, grid, s->method->frequencies.kind == GRID_FREQUENCIES, power)
                   : mean_of_box(goal, power, TYPICAL_AIM, fmax(MOST_TYPICAL_WORK / each, goal->dim == 1 ? 128 : 1024),
                                 &doubt);
  }
  for (int thread = 0; thread < goal->threads; ++thread) {
    doubt = fmax(doubt, walled_thread(s, thread)->doubt);
  }
  result->doubt = doubt > 1e-3 && isfinite(result->value) ? doubt * result->value : 0;
}

sama_status walled_maximum(walled_search *s, maximum *result, report *trouble) {
  const objective *goal = &s->evaluator.goal;
  const frequency_set *set = &s->method->frequencies;
  const bool searched = goal->dim > 0 && set->kind != ONE_FREQUENCY, sampled = searched && set->kind != ALL_FREQUENCIES;
  sample_grid grid;
  const sama_status status = sampled ? find_samples(s, &grid, trouble) : SAMA_OK;
  *result = (maximum){.where = set->kind == ONE_FREQUENCY ? walled_given_point(s) : (point){{0}}};
  s->evaluator.leader = 0;
  if (status != SAMA_OK) {
    return status;
  }
  if (s->goal == OF_TYPICAL) {
    find_mean(s, sampled ? &grid : NULL, result);
  } else if (!searched) {
    confirm(s, result);
  } else if (!search_and_confirm(s, sampled ? &grid : NULL, result)) {
    return OUT_OF_MEMORY(trouble);
  }
  result->where = result->growth == GROWS_AT_ORIGIN ? (point){{0}} : result->where;
  const extreme which = walled_thread(s, 0)->spectrum.which;
  if (s->goal == OF_SPECTRUM) {
    const double merit = to_merit(which, result->value);
    result->doubt = isfinite(merit) ? to_merit(which, result->value + result->doubt) - merit : result->doubt;
    result->value = merit;
  }
  return s->evaluator.memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
