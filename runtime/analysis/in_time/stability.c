/* The warnings about a method, such as a scheme that amplifies. */
#include "analysis/in_time/objectives.h"
#include "analysis/in_time/quantities.h"

/* Each level is looked at as the finest of a hierarchy of its own. */
static double growth_on(const method *m, const time_level *r) {
  sama_problem plain = problem_simplified(m);
  plain.kernel = r->problem.kernel;
  plain.time = plain.coarse_time = r->problem.time;
  plain.values[OPTION_TIME_COARSEN] = 2;
  problem_set_number(&plain, OPTION_TAU, r->tau);
  const sama_inputs *in = &level_grid(r)->inputs;
  const double widths[] = {in->h, in->hx, in->hy, in->hz};
  for (int k = 0; k < 4; ++k) {
    plain.values[OPTION_H + k] = k == 0 || problem_has(&plain, (option_id)(OPTION_H + k)) ? widths[k] : NAN;
  }
  method alone = method_with_problem(m, &plain);
  alone.frequencies.kind = ALL_FREQUENCIES;
  time_evaluator q;
  report ignored = {""};
  maximum found = {0};
  if (time_evaluator_open(&q, &alone, OF_ENDLESS_TIME, 0, &ignored) == SAMA_OK) {
    q.evaluator.goal.decide = decide_growth;
    q.evaluator.goal.cost = COSTLY;
    evaluator_maximum(&q.evaluator, &found, &ignored);
  }
  time_evaluator_close(&q);
  return found.value;
}

void in_time_warn(const method *m, report *notes) {
  hierarchy l;
  report ignored;
  const bool known = hierarchy_make(&l, m->problem, method_complete, &ignored) == SAMA_OK;
  if (known && !l.keeps_constants) {
    report_note(notes,
                "the rows of the restriction are not divided by their sums, since the interpolation does not take "
                "all 1 to all 1, as with edge elements; it is the average that waveform relaxation uses");
  }
  if (known && !l.coarsens && kernel_copy(m->kernel).has_coarse && !kernel_copy(m->kernel).coarsens_time) {
    report_note(notes, "the file's `coarse` is left out: generate this kernel with --algorithm %s",
                problem_word(m->problem, OPTION_ALGORITHM));
  }
  for (int level = 0; known && level < l.level_count; ++level) {
    const time_level *r = &l.levels[level];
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
  hierarchy_free(&l);
}
