#include "timelines/timelines.h"

#include "analysis/cycles.h"
#include "analysis/typical.h"
#include "base/values.h"
#include "parallel/cost.h"
#include "timelines/inquiry.h"

static const double SAMPLED_ACCURACY = 2e-7, SEARCHED_ACCURACY = 5e-6; /* of a rate, relative */
static const double COUNTING_TOLERANCE = 4e-3;                         /* of the squared norm, for cycles */
static const double ROUGH_TOLERANCE = 0.05;
static const point GENERAL = {{0.83, 0.57, 0.31}};

/* At the origin itself a constraint leaves its multiplier free; a frequency beside it stands in. */
static line_work *aimed(study_work *work, const point *where) {
  line_work *own = work->lines;
  const double hole = work->study->goal.hole;
  const int dim = work->study->goal.dim;
  return pieces_evaluate(&own->pieces, where) ||
                 (point_is_origin(where) &&
                  pieces_evaluate(&own->pieces, &(point){{hole, dim > 1 ? hole : 0, dim > 2 ? hole : 0}}))
             ? own
             : NULL;
}

static void decide_rates(void *context, const point *points, int count, double *values) {
  const study *s = ((study_work *)context)->study;
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    bool settled = true;
    values[k] = own ? line_powers_rate(&own->powers, s->exponent,
                                       fmin(2 * s->accuracy * s->exponent, COUNTING_TOLERANCE), &settled)
                    : INFINITY;
    values[k] = isnan(values[k]) ? INFINITY : values[k];
    if (!settled && own->powers.limit == 0) {
      own->unsettled = fmax(own->unsettled, values[k]);
    }
  }
}

static void estimate_rates(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    bool settled = true;
    values[k] =
        own ? line_powers_rate(&own->powers, ((study_work *)context)->study->exponent, ROUGH_TOLERANCE, &settled)
            : INFINITY;
  }
}

static void screen_rates(void *context, const frequency_row *row, double limit, unsigned char *doubts) {
  line_powers *powers = &((study_work *)context)->lines->powers;
  powers->limit = limit;
  for (int batch = 0; batch < row->batches; ++batch) {
    const sama_lanes *x = &row->x[batch];
    doubts[batch] = 0;
    for (unsigned lane = 0; lane < SAMA_LANES && (lane == 0 || x->im[lane] != x->im[lane - 1]); ++lane) {
      double value = 0;
      decide_rates(context, &(point){{2 * atan2(x->im[lane], x->re[lane]), row->y, row->z}}, 1, &value);
      doubts[batch] |= (unsigned char)((unsigned)!(value < limit) << lane);
    }
  }
  powers->limit = 0;
}

static void decide_typical(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    values[k] = own ? line_powers_typical(&own->powers, ((study_work *)context)->study->exponent) : INFINITY;
  }
}

static void decide_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    values[k] = own ? endless_radius(&own->endless, 0) : INFINITY;
  }
}

static void decide_long_radii(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    values[k] = own ? endless_long_radius(&own->endless) : INFINITY;
  }
}

static void decide_growth(void *context, const point *points, int count, double *values) {
  for (int k = 0; k < count; ++k) {
    line_work *own = aimed(context, &points[k]);
    values[k] = own ? endless_growth(&own->endless, ((study_work *)context)->study->exponent) : 0;
  }
}

static bool needs_steps(const quantity *q) { return q->kind != RHO && q->kind != RHO_LONG && q->kind != EIGENVALUES; }

/* A copy of a method on other options. */
static method with_problem(const method *m, const sama_problem *problem) {
  method other = *m;
  other.problem = problem;
  return other;
}

/* The same steps on two levels and one grid, which are cheap to set up. */
static sama_problem simplified(const method *m) {
  sama_problem plain = *m->problem;
  plain.values[OPTION_LEVELS] = 2;
  plain.values[OPTION_COARSEN] = plain.values[OPTION_SMOOTHER] = 0;
  return plain;
}

static sama_status admits_steps(const method *m, report *trouble) {
  sama_problem plain = simplified(m);
  plain.values[OPTION_TIME_COARSEN] = 2;
  method alone = with_problem(m, &plain);
  alone.threads = 1;
  inquiry q;
  sama_status status = inquiry_open(&q, &alone, OF_ENDLESS_TIME, 0, trouble);
  point where = GENERAL;
  for (int axis = m->kernel->dim; axis < 3; ++axis) {
    where.at[axis] = 0;
  }
  if (status == SAMA_OK && !pieces_evaluate(&inquiry_thread(&q, 0)->pieces, &where)) {
    status = BAD_INPUT(trouble, "a time step cannot be taken: its system is singular. A singular mass needs a scheme "
                                "whose stages are all implicit, such as be, sdirk2 or radau2");
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_admits(const method *m, const quantity *wanted, report *trouble) {
  if (wanted->kind == MU || wanted->kind == ELLIPTICITY || wanted->kind == CONDITION) {
    return BAD_INPUT(trouble, "%s has no meaning for %s; use rho_long, rate_K, typical_K or cycles", wanted->name,
                     problem_word(m->problem, OPTION_ALGORITHM));
  }
  if (wanted->kind == SPEEDUP && !problem_has(m->problem, OPTION_PROCESSORS)) {
    return BAD_INPUT(trouble, "speedup needs --processors");
  }
  if (wanted->kind == EIGENVALUES && m->frequencies.kind != ONE_FREQUENCY) {
    return BAD_INPUT(trouble, "eigenvalues are those of one frequency; choose it with --theta");
  }
  ladder l;
  sama_status status = ladder_make(&l, m->problem, trouble);
  status = status == SAMA_OK && needs_steps(wanted) ? ladder_admits_steps(m->problem, trouble) : status;
  status = status == SAMA_OK ? plan_admits_rows(pieces_space_rows(&l) * l.stages, trouble) : status;
  if (status == SAMA_OK && !needs_steps(wanted) && inquiry_block_rows(&l) > SAMA_MAX_BLOCK) {
    status = BAD_INPUT(
        trouble,
        "%s needs a block of %.0f rows for these levels, and the limit is %d; rate_K and cycles have no such limit",
        wanted->name, inquiry_block_rows(&l), SAMA_MAX_BLOCK);
  }
  ladder_free(&l);
  return status == SAMA_OK ? admits_steps(m, trouble) : status;
}

static sama_status open_for(inquiry *q, const method *m, const quantity *wanted, unsigned flags, report *trouble) {
  const sama_status status = inquiry_open(q, m, needs_steps(wanted) ? OF_STEPS : OF_ENDLESS_TIME, flags, trouble);
  const bool counts = wanted->kind == CYCLES || wanted->kind == SPEEDUP;
  q->study.exponent = max_int(1, wanted->exponent);
  q->study.accuracy = counts ? 1 : m->frequencies.kind == ALL_FREQUENCIES ? SEARCHED_ACCURACY : SAMPLED_ACCURACY;
  q->study.goal.tolerance = counts ? 1e-3 : 0;
  q->study.goal.decide = wanted->kind == RHO        ? decide_radii
                         : wanted->kind == RHO_LONG ? decide_long_radii
                                                    : decide_rates;
  if (wanted->kind == RATE && m->frequencies.kind != ALL_FREQUENCIES && !(flags & STUDY_UNSCREENED)) {
    q->study.goal.screen = screen_rates;
    q->study.goal.estimate = estimate_rates;
    q->study.goal.roughness = 2 * ROUGH_TOLERANCE;
  }
  return status;
}

/* A supremum that still depends on the length of the interval has no bound. */
static void check_long_radius(inquiry *q, maximum *result, report *notes) {
  line_work *own = inquiry_thread(q, 0);
  const bool unstable = aimed(study_thread(&q->study, 0), &result->where) &&
                        endless_growth(&own->endless, q->ladder.level_count - 1) > 1 + 1e-7;
  own->endless.inset *= 30;
  const double shorter = objective_value(&q->study.goal, decide_long_radii, result->where);
  if (unstable || result->growth == GROWS_AT_ORIGIN || (result->value > 1e-2 && shorter < 0.95 * result->value)) {
    char where[96];
    write_frequency(where, result->where.at, q->study.goal.dim);
    report_note(notes,
                unstable ? "rho_long is infinite: the coarsest step amplifies theta = %s"
                         : "rho_long is infinite: near theta = %s the coarsest step hardly damps its own error, so the "
                           "factor grows with the number of steps",
                where);
    *result = (maximum){INFINITY, result->where, BOUNDED};
  }
}

static sama_status count_cycles(inquiry *q, const method *m, maximum *result, report *notes) {
  q->study.exponent = 2;
  const sama_status status = study_maximum(&q->study, result, notes);
  const int most = m->most_cycles > 0 ? min_int(m->most_cycles, MOST_TIME_CYCLES) : MOST_TIME_CYCLES;
  return status != SAMA_OK || isinf(result->value)
             ? status
             : cycles_count(&q->study, study_maximum, problem_value(m->problem, OPTION_TOLERANCE), most, result, notes);
}

static bool doubts_remain(const inquiry *q, double rate) {
  bool doubts = false;
  for (int thread = 0; thread < q->study.goal.threads; ++thread) {
    doubts = doubts || inquiry_thread(q, thread)->unsettled > rate * (1 - 1e-4);
  }
  return doubts;
}

sama_status timelines_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  *result = (maximum){.value = NAN};
  inquiry q = {0};
  sama_status status = timelines_admits(m, wanted, notes);
  status = status == SAMA_OK ? open_for(&q, m, wanted, flags, notes) : status;
  if (status == SAMA_OK && wanted->kind == TYPICAL) {
    const double each =
        40 * inquiry_block_rows(&q.ladder) * inquiry_thread(&q, 0)->powers.player.size * wanted->exponent;
    status = typical_mean(&q.study, decide_typical, fmax(each, 4e4), result, notes);
  } else if (status == SAMA_OK && (wanted->kind == CYCLES || wanted->kind == SPEEDUP)) {
    result->value = m->known_cycles;
    status = m->known_cycles > 0 ? SAMA_OK : count_cycles(&q, m, result, notes);
    result->value = wanted->kind == SPEEDUP ? cost_speedup(&q.ladder, result->value) : result->value;
  } else if (status == SAMA_OK) {
    status = study_maximum(&q.study, result, notes);
  }
  if (status == SAMA_OK && wanted->kind == RHO_LONG) {
    check_long_radius(&q, result, notes);
  } else if (status == SAMA_OK && wanted->kind == RATE && doubts_remain(&q, result->value)) {
    report_note(notes, "%s has not settled, and may be too low in its fourth digit", wanted->name);
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_map(const method *m, const quantity *wanted, frequency_map *map, report *trouble) {
  inquiry q;
  sama_status status = open_for(&q, m, wanted, 0, trouble);
  q.study.accuracy = 1e-3;
  q.study.goal.estimate = NULL;
  status = status == SAMA_OK ? map_fill(&q.study.goal, map, trouble) : status;
  inquiry_close(&q);
  return status;
}

int timelines_block_rows(const method *m) {
  ladder l;
  report ignored;
  const double rows = ladder_make(&l, m->problem, &ignored) == SAMA_OK ? inquiry_block_rows(&l) : 1;
  ladder_free(&l);
  return (int)fmin(rows, 1 << 20);
}

sama_status timelines_blocks(const method *m, const double *theta, int count, cdouble *blocks, report *trouble) {
  inquiry q;
  const sama_status status = inquiry_open(&q, m, OF_ENDLESS_TIME, 0, trouble);
  for (int k = 0; status == SAMA_OK && k < count; ++k, theta += 3) {
    endless *own = &inquiry_thread(&q, 0)->endless;
    aimed(study_thread(&q.study, 0), &(point){{theta[0], theta[1], theta[2]}});
    endless_symbol(own, 0, blocks + (size_t)k * (size_t)(own->player.size * own->player.size));
  }
  inquiry_close(&q);
  return status;
}

/* Each level is looked at as the finest of a ladder of its own. */
static double growth_on(const method *m, const rung *r) {
  sama_problem plain = simplified(m);
  plain.time = plain.coarse_time = r->problem.time;
  plain.values[OPTION_TIME_COARSEN] = 2;
  problem_set_number(&plain, OPTION_TAU, r->tau);
  const sama_inputs *in = &rung_grid(r)->inputs;
  const double widths[] = {in->h, in->hx, in->hy, in->hz};
  for (int k = 0; k < 4; ++k) {
    plain.values[OPTION_H + k] = k == 0 || problem_has(&plain, (option_id)(OPTION_H + k)) ? widths[k] : NAN;
  }
  method alone = with_problem(m, &plain);
  alone.frequencies.kind = ALL_FREQUENCIES;
  inquiry q;
  report ignored = {""};
  maximum found = {0};
  if (inquiry_open(&q, &alone, OF_ENDLESS_TIME, 0, &ignored) == SAMA_OK) {
    q.study.goal.decide = decide_growth;
    q.study.goal.cost = COSTLY;
    study_maximum(&q.study, &found, &ignored);
  }
  inquiry_close(&q);
  return found.value;
}

void timelines_warn(const method *m, report *notes) {
  ladder l;
  report ignored;
  const bool known = ladder_make(&l, m->problem, &ignored) == SAMA_OK;
  for (int level = 0; known && level < l.level_count; ++level) {
    const rung *r = &l.rungs[level];
    const double factor = time_may_be_unstable(&r->problem.time) ? growth_on(m, r) : 0;
    if (factor > 1 + 1e-7) {
      char name[48];
      time_describe(&r->problem.time, name);
      report_note(
          notes,
          "%s is unstable on level %d of %d, where the finest is 1: a step multiplies some errors by %.4g; use %s",
          name, level + 1, l.level_count, factor, level ? "--coarse-time be, or a smaller step" : "a smaller step");
      break;
    }
  }
  ladder_free(&l);
}

sama_status timelines_plane(const method *m, const point *points, int count, double *values, report *trouble) {
  sama_problem plain = simplified(m);
  plain.values[OPTION_LEVELS] = m->problem->values[OPTION_LEVELS];
  const method model = with_problem(m, &plain);
  inquiry q;
  const sama_status status = inquiry_open(&q, &model, OF_MODEL_PROBLEM, 0, trouble);
  if (status == SAMA_OK) {
    objective_values(&q.study.goal, decide_long_radii, points, count, values);
  }
  inquiry_close(&q);
  return status;
}

sama_status timelines_spectrum(const method *m, int room, cdouble *values, int *count, report *trouble) {
  const sama_problem plain = simplified(m);
  const method alone = with_problem(m, &plain);
  inquiry q;
  const sama_status status = inquiry_open(&q, &alone, OF_ENDLESS_TIME, 0, trouble);
  const int n = q.study.plan.rows;
  *count = 0;
  for (int k = 1; status == SAMA_OK && k * n <= room; ++k) {
    const point where = objective_scattered(&q.study.goal, k);
    dense_work *dense = &study_thread(&q.study, 0)->dense;
    const line_work *own = aimed(study_thread(&q.study, 0), &where);
    for (int entry = 0; own && entry < n * n; ++entry) {
      dense->matrix[entry] = own->pieces.levels[0].mass[entry];
      dense->other[entry] = own->pieces.levels[0].stiffness[entry];
    }
    for (int row = own && dense_pencil_roots(dense, n) ? 0 : n; row < n; ++row) {
      values[*count] = q.ladder.rungs[0].tau * dense->values[row];
      *count += cabs(dense->values[row]) < 1e50;
    }
  }
  inquiry_close(&q);
  return status;
}
