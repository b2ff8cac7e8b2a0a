#include "analysis/in_time/quantities.h"

#include "analysis/cycles.h"
#include "analysis/in_time/objectives.h"
#include "analysis/typical.h"
#include "base/values.h"

static const point GENERAL = {{0.83, 0.57, 0.31}};

static sama_status admits_steps(const method *m, report *trouble) {
  const sama_problem plain = problem_collocates(m->problem) ? *m->problem : problem_simplified(m);
  method alone = method_with_problem(m, &plain);
  alone.threads = 1;
  time_evaluator q;
  sama_status status = time_evaluator_open(&q, &alone, OF_OPERATORS, 0, trouble);
  const point where = point_within(GENERAL, m->kernel->dim);
  if (status == SAMA_OK && !symbols_evaluate(&time_evaluator_thread(&q, 0)->symbols, &where)) {
    status =
        BAD_INPUT(trouble, "a time step cannot be taken: its system is singular. A singular mass needs %s",
                  problem_collocates(&plain) ? "the same operators on all levels"
                                             : "a scheme whose stages are all implicit, such as be, sdirk2 or radau2");
  }
  time_evaluator_close(&q);
  return status;
}

sama_status in_time_admits(const method *m, const quantity *wanted, report *trouble) {
  if (wanted->kind == MU || (wanted->kind >= ELLIPTICITY && !quantity_is_list(wanted))) {
    return BAD_INPUT(trouble, "%s has no meaning for %s; use %s, rate_K, typical_K or cycles", wanted->name,
                     problem_word(m->problem, OPTION_ALGORITHM),
                     problem_coarsens_steps(m->problem) ? "rho_long" : "rho");
  }
  if (wanted->kind == RHO_LONG && !in_time_has_long_radius(m->problem)) {
    return BAD_INPUT(trouble, "rho_long has no meaning for %s, which %s; use rho",
                     problem_word(m->problem, OPTION_ALGORITHM),
                     problem_collocates(m->problem) ? "iterates on one step" : "feeds the last step back to the first");
  }
  if (wanted->kind == SPEEDUP && !problem_has(m->problem, OPTION_PROCESSORS)) {
    return BAD_INPUT(trouble, "speedup needs --processors");
  }
  hierarchy l;
  sama_status status = hierarchy_make(&l, m->problem, method_complete, trouble);
  status = status == SAMA_OK ? quantity_admits_frequencies(m, wanted, trouble) : status;
  status = status == SAMA_OK && quantity_needs_steps(wanted) ? hierarchy_admits_steps(&l, trouble) : status;
  status = status == SAMA_OK ? plan_admits_rows(symbols_space_rows(&l) * l.levels->stages, trouble) : status;
  if (status == SAMA_OK && !quantity_needs_steps(wanted) && time_evaluator_block_rows(&l) > SAMA_MAX_BLOCK) {
    status = BAD_INPUT(
        trouble,
        "%s needs a block of %.0f rows for these levels, and the limit is %d; rate_K and cycles have no such limit",
        wanted->name, time_evaluator_block_rows(&l), SAMA_MAX_BLOCK);
  }
  hierarchy_free(&l);
  return status == SAMA_OK ? admits_steps(m, trouble) : status;
}

/* A supremum that still depends on the length of the interval has no bound. The precise route has seen to that. */
static void check_long_radius(time_evaluator *q, maximum *result, report *notes) {
  line_work *own = time_evaluator_thread(q, 0);
  const objective *goal = &q->evaluator.goal;
  const bool confirmed = goal->precise && !isnan(result->doubt);
  if ((confirmed && isfinite(result->value)) ||
      !time_evaluator_aim(evaluator_thread(&q->evaluator, 0), &result->where)) {
    return;
  }
  bool unstable = endless_growth(&own->endless, q->hierarchy.level_count - 1) > 1 + 1e-7;
  if (confirmed && !unstable) {
    goal->precise(evaluator_thread(&q->evaluator, 0), &result->where, (precision){0, true});
    unstable = own->endless.amplifies;
  }
  own->endless.inset *= 30;
  const double shorter = objective_value(goal, decide_long_radii, result->where);
  if (unstable || isinf(result->value) || (result->value > 1e-2 && shorter < 0.95 * result->value)) {
    char where[96];
    write_frequency(where, result->where.at, q->evaluator.goal.dim);
    report_note(notes,
                unstable ? "rho_long is infinite: the coarsest step amplifies theta = %s"
                         : "rho_long is infinite: near theta = %s the coarsest step hardly damps its own error, so the "
                           "factor grows with the number of steps",
                where);
    *result = (maximum){INFINITY, result->where, BOUNDED, 0};
  }
}

static sama_status count_cycles(time_evaluator *q, const method *m, maximum *result, report *notes) {
  q->evaluator.exponent = 2;
  const double *likely = m->frequencies.kind == ALL_FREQUENCIES ? m->likely_worst : NULL;
  *result = (maximum){.where = likely ? (point){{likely[0], likely[1], likely[2]}} : (point){{0}}};
  const bool has_start = point_distance(&result->where) > 8 * q->evaluator.goal.hole;
  const sama_status status = has_start ? SAMA_OK : evaluator_maximum(&q->evaluator, result, notes);
  const int most = m->most_cycles > 0 ? min_int(m->most_cycles, MOST_TIME_CYCLES) : MOST_TIME_CYCLES;
  return status != SAMA_OK || isinf(result->value)
             ? status
             : cycles_count(&q->evaluator, evaluator_maximum, problem_value(m->problem, OPTION_TOLERANCE), most, result,
                            notes);
}

static bool doubts_remain(const time_evaluator *q, double rate) {
  bool doubts = false;
  for (int thread = 0; thread < q->evaluator.goal.threads; ++thread) {
    doubts = doubts || time_evaluator_thread(q, thread)->unsettled > rate * (1 - 1e-4);
  }
  return doubts;
}

/* That takes a constraint, and so several unknowns. */
static bool grows_at_origin(const time_evaluator *q, const method *m, const quantity *wanted) {
  const bool tested = (wanted->kind == RATE || wanted->kind == TYPICAL) && m->frequencies.kind == ALL_FREQUENCIES &&
                      symbols_space_rows(&q->hierarchy) > 1;
  const double order = tested ? growth_order(&q->evaluator, rate_of_noise, wanted->kind == RATE) : 0;
  return wanted->kind == TYPICAL ? growth_has_no_mean(order, m->kernel->dim) : order > 0;
}

sama_status in_time_value(const method *m, const quantity *wanted, unsigned flags, maximum *result, report *notes) {
  *result = (maximum){.value = NAN};
  time_evaluator q = {0};
  sama_status status = in_time_admits(m, wanted, notes);
  status = status == SAMA_OK ? time_evaluator_open_for(&q, m, wanted, flags, notes) : status;
  if (status == SAMA_OK && grows_at_origin(&q, m, wanted)) {
    *result = (maximum){.value = INFINITY, .growth = GROWS_AT_ORIGIN};
  } else if (status == SAMA_OK && wanted->kind == TYPICAL) {
    const double each = 40 * time_evaluator_block_rows(&q.hierarchy) *
                        time_evaluator_thread(&q, 0)->powers.time_lines.size * wanted->exponent;
    status = typical_mean(&q.evaluator, decide_typical, NULL, precise_typical, fmax(each, 4e4), result, notes);
  } else if (status == SAMA_OK && wanted->kind == CYCLES) {
    status = count_cycles(&q, m, result, notes);
  } else if (status == SAMA_OK) {
    status = evaluator_maximum(&q.evaluator, result, notes);
  }
  if (status == SAMA_OK && wanted->kind == RHO_LONG) {
    check_long_radius(&q, result, notes);
  } else if (status == SAMA_OK && wanted->kind == RATE) {
    result->doubt += doubts_remain(&q, result->value) ? 1e-4 * result->value : 0;
    growth_note_inside_hole(&q.evaluator, rate_of_noise, result, notes);
  }
  time_evaluator_close(&q);
  return status;
}
