#include "analysis/evaluation/evaluator.h"

#include "analysis/evaluation/determinants.h"
#include "analysis/harmonics/compile.h"
#include "numerics/search/supremum.h"

/* The distance from theta = 0 at which its limit is taken. Closed forms keep their accuracy there;
 * sums of matrices lose it as 1 / theta^order, and their distance is for the order 2. */
static const double EXACT_HOLE = 1e-6, CANCELLING_HOLE = 3e-4;

static const double MOST_SAMPLES = 1e11;
static const double PROJECTED = 1e-13; /* an eigenvalue at the origin that is only the null space's */
static const double DEEP_ACCURACY = 1e-4;

static void use_symmetry(evaluator *s) {
  const method *m = s->plan.method;
  const sama_inputs *inputs = &m->levels[0].inputs;
  const double widths[3] = {inputs->hx, inputs->hy, inputs->hz};
  bool reversible = s->goal.reversible = m->kernel->real;
  for (int axis = m->kernel->dim - 1; axis >= 0; --axis) {
    s->goal.mirrored[axis] = m->kernel->mirror[axis];
    s->goal.halved[axis] = m->kernel->mirror[axis] || reversible;
    reversible = reversible && m->kernel->mirror[axis];
    s->goal.ordered[axis] = axis < 2 && m->kernel->exchange[axis] && widths[axis] == widths[axis + 1];
  }
}

void evaluator_aim(evaluator_work *work, const point *points, int count) {
  for (int axis = 0; axis < 3; ++axis) {
    cdouble wave = 1;
    for (int lane = 0; lane < SAMA_LANES; ++lane) {
      wave = lane < count ? half_wave(points[lane].at[axis]) : wave;
      lanes_set(&work->at.half[axis], lane, wave);
    }
  }
}

void evaluator_set_time(evaluator_work *work, const point *points, int count, int stage) {
  const evaluator *s = work->evaluator;
  if (s->circle_scale == 0) {
    lanes_fill(&work->at.a, s->first_step.a[stage]);
    lanes_fill(&work->at.b, s->first_step.b);
    return;
  }
  time_pairs pairs = s->first_step;
  for (int lane = 0; lane < SAMA_LANES; ++lane) {
    if (lane < count && (lane == 0 || points[lane].at[EXTRA] != points[lane - 1].at[EXTRA])) {
      time_at(&s->plan.method->time, CMPLX(0, 2 * atan(s->circle_scale * sinh(points[lane].at[EXTRA]))), &pairs);
    }
    lanes_set(&work->at.a, lane, pairs.a[stage]);
    lanes_set(&work->at.b, lane, pairs.b);
  }
}

void evaluator_over_stages(evaluator_work *work, const point *points, int count, double *values,
                           void (*values_of)(evaluator_work *work, int count, double *values)) {
  evaluator_aim(work, points, count);
  work->blocks.wanted_lanes = count;
  for (int stage = 0; stage < work->evaluator->plan.method->time.stages; ++stage) {
    double own[SAMA_LANES];
    evaluator_set_time(work, points, count, stage);
    values_of(work, count, own);
    for (int lane = 0; lane < count; ++lane) {
      values[lane] = isnan(own[lane]) ? INFINITY : stage == 0 ? own[lane] : fmax(values[lane], own[lane]);
    }
  }
  work->blocks.wanted_lanes = SAMA_LANES;
}

static void reduce_blocks(evaluator_work *work, int count, double *values) {
  block_build(&work->evaluator->plan, &work->at, &work->blocks);
  for (int lane = 0; lane < count; ++lane) {
    values[lane] = work->evaluator->reduce(work, lane);
  }
}

void evaluator_decide(void *work, const point *points, int count, double *values) {
  evaluator_over_stages(work, points, count, values, reduce_blocks);
}

void evaluator_unpack(evaluator_work *work, int lane) {
  block_to_dense(&work->blocks, lane, work->dense.matrix);
  if (work->evaluator->self_adjoint && !work->precise) { /* a cycle starts with a residual, so its first matrix is K */
    matrix_to_dense(&work->evaluator->plan.matrices[0], work->blocks.values, lane, work->dense.other);
  }
}

bool evaluator_eigenvalues(evaluator_work *work, int lane) {
  evaluator_unpack(work, lane);
  if (work->evaluator->self_adjoint && !work->precise && !work->blocks.at_origin &&
      dense_self_adjoint_eigenvalues(&work->dense)) {
    return !isnan(creal(work->dense.values[0]));
  }
  return dense_eigenvalues(&work->dense, work->dense.rows);
}

cdouble evaluator_extreme(evaluator_work *work, int lane, bool shifted, extreme which) {
  if (work->evaluator->plan.applied) {
    deep_load(&work->deep, &work->at, &work->blocks, lane);
    return deep_eigenvalue(&work->deep, shifted, which);
  }
  if (!evaluator_eigenvalues(work, lane)) {
    return NAN;
  }
  const bool projected = origin_holds(&work->evaluator->plan, &work->at);
  cdouble best = NAN;
  for (const cdouble *value = work->dense.values; value < work->dense.values + work->dense.rows; ++value) {
    const cdouble own = shifted ? 1 - *value : *value;
    if (!(projected && cabs(*value) < PROJECTED) && !(extreme_merit(which, own) <= extreme_merit(which, best))) {
      best = own;
    }
  }
  return isnan(creal(best)) ? shifted : best;
}

static double room_for(double bytes) { return bytes < 1e7 ? 1e10 : memory_available() / 2; }

sama_status evaluator_admits_bytes(double bytes, report *trouble) {
  return bytes <= room_for(bytes) ? SAMA_OK
                                  : BAD_INPUT(trouble,
                                              "this analysis needs %.1f GiB of memory, and there is room for %.1f; use "
                                              "fewer steps or a smaller block",
                                              bytes / 0x1p30, room_for(bytes) / 0x1p30);
}

static sama_status start_threads(evaluator *s, double extra_bytes, report *trouble) {
  const plan *p = &s->plan;
  const bool deep = p->applied && !(p->flags & PLAN_UNINVERTED);
  const time_rule *rule = s->flags & EVALUATOR_SERIES ? &p->method->time : NULL;
  const int dense_rows = p->applied ? 0 : p->rows;
  const double bytes = extra_bytes + (p->applied ? deep_bytes(p, rule)
                                                 : sizeof(sama_lanes) * (3.0 * p->rows * p->rows + p->value_count));
  const sama_status status = evaluator_admits_bytes(bytes, trouble);
  if (status != SAMA_OK) {
    return status;
  }
  s->goal.threads =
      (int)fmin(p->method->frequencies.kind == ONE_FREQUENCY ? 1 : p->method->threads, room_for(bytes) / bytes);
  s->goal.work_size = sizeof(evaluator_work);
  s->goal.works = (char *)TAKE(&s->memory, evaluator_work, s->goal.threads);
  for (int thread = 0; !s->memory.failed && thread < s->goal.threads; ++thread) {
    evaluator_work *work = evaluator_thread(s, thread);
    work->evaluator = s;
    block_work_start(&work->blocks, p, extra_bytes > 0, &s->memory);
    work->blocks.rank_one.bounded = !(s->flags & EVALUATOR_UNBOUNDED);
    dense_work_start(&work->dense, max_int(dense_rows, p->largest_inverse), &s->memory);
    work->dense.rows = dense_rows;
    arnoldi_work_start(&work->arnoldi, work->blocks.single.plan || (deep && !rule) ? p->rows : 0, &s->memory);
    if (deep) {
      deep_work_start(&work->deep, p, rule, &s->memory);
    }
  }
  return s->memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}

sama_status evaluator_open(evaluator *s, const method *m, plan_kind kind, int level, unsigned flags, reduction *reduce,
                           double extra_bytes, report *trouble) {
  *s = (evaluator){.flags = flags, .reduce = reduce};
  const frequency_set *set = &m->frequencies;
  const bool has_origin = kind != PLAN_JACOBI && (set->kind == GRID_FREQUENCIES || set->kind == ONE_FREQUENCY);
  const sama_status status =
      plan_make(&s->plan, m, kind, level,
                (flags & (PLAN_GENERAL | PLAN_SUMMED | PLAN_UNINVERTED | PLAN_NORMED | PLAN_APPLIED)) |
                    (has_origin ? PLAN_ORIGIN : 0),
                trouble);
  if (status != SAMA_OK) {
    return status;
  }
  const bool singular_origin = kind == PLAN_CYCLE || kind == PLAN_INVERSE || kind == PLAN_SYMBOLS;
  const int order = m->kernel->version >= 2 ? max_int(2, m->kernel->order) : 2;
  s->goal = (objective){.dim = m->kernel->dim,
                        .periodic = singular_origin,
                        .hole = !singular_origin  ? 0
                                : s->plan.cancels ? pow(CANCELLING_HOLE, 2.0 / order)
                                                  : EXACT_HOLE,
                        .cost = s->plan.rows <= LARGEST_LANE_POWER ? MODERATE : COSTLY,
                        .tolerance = s->plan.applied ? DEEP_ACCURACY / 10 : 0,
                        .accuracy = s->plan.applied ? DEEP_ACCURACY : 0,
                        .decide = evaluator_decide};
  for (int axis = 0; axis < m->kernel->dim; ++axis) {
    s->goal.reach[axis] = M_PI / s->plan.harmonics[0][axis];
  }
  /* The vertices hold one border of the box and not the other, which matters where it is not periodic. */
  const bool lopsided = !singular_origin && set->kind != ALL_FREQUENCIES && set->vertex;
  if (!(flags & EVALUATOR_UNSYMMETRIC) && !lopsided) {
    use_symmetry(s);
  }
  report why;
  s->self_adjoint = kind == PLAN_CYCLE && !s->plan.rank_one && !(flags & (PLAN_GENERAL | PLAN_NORMED)) &&
                    method_is_self_adjoint(m, &why);
  time_at(&m->time, AT_ZERO, &s->first_step);
  return start_threads(s, extra_bytes, trouble);
}

void evaluator_close(evaluator *s) {
  for (int thread = 0; s->goal.works && thread < s->goal.threads; ++thread) {
    deep_work_finish(&evaluator_thread(s, thread)->deep);
  }
  plan_free(&s->plan);
  plan_free(&s->plain);
  pool_free(&s->memory);
}

sama_status evaluator_supremum(const evaluator *s, maximum *result, report *trouble) {
  const bool inverts = s->plan.kind != PLAN_SYMBOLS && s->plan.kind != PLAN_INVERSE && !(s->flags & PLAN_UNINVERTED);
  objective goal = s->goal;
  inverted_matrices inverted = {0};
  sama_status status = SAMA_OK;
  if (inverts && goal.reach[EXTRA] == 0) {
    status = determinants_start(&inverted, &s->plan, trouble);
    goal.determinants = &inverted.list;
  }
  if (status == SAMA_OK && !search_confirmed(&goal, &SUPREMUM, result)) {
    status = OUT_OF_MEMORY(trouble);
  }
  result->where = result->growth == GROWS_AT_ORIGIN ? (point){{0}} : result->where;
  plan_free(&inverted.plan);
  return status;
}

sama_status evaluator_admits_frequencies(const frequency_set *set, const int period[3], report *trouble) {
  const bool on_grid = set->kind == GRID_FREQUENCIES;
  double frequencies = 1;
  for (int axis = 0; (on_grid || set->kind == SAMPLED_FREQUENCIES) && axis < 3; ++axis) {
    if (on_grid && set->counts[axis] % period[axis] != 0) {
      return BAD_INPUT(trouble, "the method repeats after %d cells, so --cells must be a multiple of that, not %d",
                       period[axis], set->counts[axis]);
    }
    frequencies *= (double)set->counts[axis] / (on_grid ? period[axis] : 1);
  }
  if (set->kind == SAMPLED_FREQUENCIES && frequencies == 1 && !set->vertex) {
    return BAD_INPUT(trouble, "--samples 1 leaves no frequency but the origin, which is left out");
  }
  return frequencies <= MOST_SAMPLES
             ? SAMA_OK
             : BAD_INPUT(trouble, "--%s %d makes %.3g frequencies; the limit is %g", on_grid ? "cells" : "samples",
                         set->counts[0], frequencies, MOST_SAMPLES);
}

/* The frequencies of a periodic grid are vertices if their number is even, and else midpoints. */
sama_status evaluator_grid(const evaluator *s, sample_grid *grid, report *trouble) {
  const frequency_set *set = &s->plan.method->frequencies;
  for (int axis = 0; axis < 3; ++axis) {
    grid->count[axis] = set->counts[axis] / (set->kind == GRID_FREQUENCIES ? s->plan.harmonics[0][axis] : 1);
    grid->vertex[axis] = set->kind == GRID_FREQUENCIES ? grid->count[axis] % 2 == 0 : set->vertex;
  }
  return evaluator_admits_frequencies(set, s->plan.harmonics[0], trouble);
}

point evaluator_given_point(const evaluator *s) {
  point low = {{0}};
  for (int axis = 0; axis < s->goal.dim; ++axis) {
    low.at[axis] = remainder(s->plan.method->frequencies.theta[axis], 2 * s->goal.reach[axis]);
    low.at[axis] = fabs(low.at[axis]) < 1e-14 ? 0 : low.at[axis];
  }
  return low;
}

static bool find_value(const objective *goal, const void *where, maximum *result) {
  const double value = objective_value(goal, goal->decide, *(const point *)where);
  *result = (maximum){value, *(const point *)where, isinf(value) ? SINGULAR : BOUNDED, 0};
  return true;
}

sama_status evaluator_value(const evaluator *s, point where, maximum *result, report *trouble) {
  deep_work *deep = &evaluator_thread(s, 0)->deep;
  objective goal = s->goal;
  goal.accuracy = s->plan.applied ? 0 : goal.accuracy;
  deep->tight = true;
  deep->doubt = 0;
  const bool found = search_confirmed(&goal, &(finder){find_value, &where, 1, false}, result);
  result->doubt += isfinite(result->value) ? deep->doubt * result->value : 0;
  deep->tight = false;
  return found ? SAMA_OK : OUT_OF_MEMORY(trouble);
}

static bool find_sample(const objective *goal, const void *grid, maximum *result) {
  *result = search_samples(goal, grid, NULL);
  search_check_pole(goal, result);
  return true;
}

static sama_status find_maximum(const evaluator *s, maximum *result, report *trouble) {
  const frequency_set *set = &s->plan.method->frequencies;
  if (set->kind == ALL_FREQUENCIES) {
    return evaluator_supremum(s, result, trouble);
  }
  if (set->kind == ONE_FREQUENCY) {
    return evaluator_value(s, evaluator_given_point(s), result, trouble);
  }
  sample_grid grid;
  sama_status status = evaluator_grid(s, &grid, trouble);
  if (status == SAMA_OK &&
      !search_confirmed(&s->goal, &(finder){find_sample, &grid, sample_count(&grid) + 1, false}, result)) {
    status = OUT_OF_MEMORY(trouble);
  }
  maximum origin = {.value = -1};
  status =
      status == SAMA_OK && set->kind == GRID_FREQUENCIES ? evaluator_value(s, (point){{0}}, &origin, trouble) : status;
  *result = status == SAMA_OK && origin.value > result->value ? origin : *result;
  return status;
}

/* A deep cycle is searched with fewer digits. */
sama_status evaluator_maximum(const evaluator *s, maximum *result, report *trouble) {
  sama_status status = find_maximum(s, result, trouble);
  if (status == SAMA_OK && s->plan.applied && s->goal.precise && s->plan.method->frequencies.kind != ONE_FREQUENCY &&
      isfinite(result->value) && !point_is_origin(&result->where)) {
    const double doubt = result->doubt;
    status = evaluator_value(s, result->where, result, trouble);
    result->doubt = isnan(doubt) ? doubt : fmax(doubt, result->doubt);
  }
  return status;
}
