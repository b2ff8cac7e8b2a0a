#include "jobs/figures/tuned.h"

#include <string.h>

enum { CURVE_POINTS = 49, MAP_POINTS = 20 };

static const char *name_in_time(case_list *c, const sama_problem *problem) {
  const char *relaxation = problem_reduces_time(problem) ? cases_by_level(c, problem, OPTION_RELAX) : "";
  return problem_collocates(problem)       ? pool_format(&c->memory, "%s %s", cases_by_level(c, problem, OPTION_NODES),
                                                         problem_word(problem, OPTION_SWEEPER))
         : !problem_coarsens_time(problem) ? problem_word(problem, OPTION_ALGORITHM)
         : !problem_coarsens_steps(problem)
             ? pool_format(&c->memory, "\u03b1 = %g", problem_value(problem, OPTION_ALPHA))
         : problem_level_values(problem, OPTION_TIME_COARSEN) > 1
             ? pool_format(&c->memory, "%s %s", cases_by_level(c, problem, OPTION_TIME_COARSEN), relaxation)
             : pool_format(&c->memory, "%d" RAISED("%d") " %s", problem_integer(problem, OPTION_TIME_COARSEN),
                           problem_levels(problem) - 1, relaxation);
}

static const char *candidate_name(tuning *t, const candidate *c) {
  const sama_kernel *kernel = t->cases.kernels[c->cases[0]];
  sama_problem problem;
  if (t->in_time && cases_problem(&t->cases, c->cases[0], &problem) == SAMA_OK) {
    return name_in_time(&t->cases, &problem);
  }
  const sama_smoother *const *smoothers = kernel->levels[0].smoothers;
  const bool files = t->cases.arguments->file_count > 1, mixed = smoothers[0] != smoothers[1];
  return pool_format(&t->cases.memory, "%s%s%s%s%s", files ? kernel->name : "", files ? " " : "", smoothers[0]->name,
                     mixed ? " + " : "", mixed ? smoothers[1]->name : "");
}

/* The worst case with the values at their best, but for `count` that start at `first`, which lie at `shares` of their
 * ranges. */
static double value_near(const tuning *t, const candidate *c, int first, int count, const double *shares) {
  double x[MOST_VARIED];
  memcpy(x, c->x, sizeof x);
  for (int k = 0; k < count; ++k) {
    x[first + k] = t->varied[first + k].low + shares[k] * (t->varied[first + k].high - t->varied[first + k].low);
  }
  tell_part_done(t->cases.arguments->listener);
  return tuning_worst(t, c->cases, c->case_count, x).found.value;
}

static plot_axis range_of(tuning *t, const varied *v) {
  return axis_linear(draw_axis_name(&t->cases, v->name), v->low, v->high, false);
}

static void draw_map(tuning *t, figure *f) {
  const candidate *best = &t->candidates[0];
  double *heat = TAKE(&t->cases.memory, double, MAP_POINTS *MAP_POINTS);
  tell_task(t->cases.arguments->listener, "drawing", MAP_POINTS * MAP_POINTS);
  for (int k = 0; heat && k < MAP_POINTS * MAP_POINTS; ++k) {
    const int row = k / MAP_POINTS;
    heat[k] = value_near(t, best, 0, 2, (double[]){(k % MAP_POINTS + 0.5) / MAP_POINTS, (row + 0.5) / MAP_POINTS});
  }
  f->panels[f->panel_count++] = (panel){.title = candidate_name(t, best),
                                        .x = range_of(t, &t->varied[0]),
                                        .y = range_of(t, &t->varied[1]),
                                        .square = true,
                                        .heat = heat,
                                        .columns = MAP_POINTS,
                                        .rows = MAP_POINTS,
                                        .mark_x = best->x[0],
                                        .mark_y = best->x[1]};
}

static void draw_sections(tuning *t, figure *f) {
  const int curves = min_int(t->candidate_count, MOST_CURVES);
  f->panel_count = min_int(t->varied_count, MOST_PANELS);
  tell_task(t->cases.arguments->listener, "drawing", f->panel_count * curves * CURVE_POINTS);
  for (int k = 0; k < f->panel_count * curves; ++k) {
    const int which = k / curves;
    const varied *v = &t->varied[which];
    const candidate *c = &t->candidates[k % curves];
    double *x = TAKE(&t->cases.memory, double, 2 * CURVE_POINTS);
    for (int j = 0; x && j < CURVE_POINTS; ++j) {
      const double share = (double)j / (CURVE_POINTS - 1);
      x[j] = v->low + share * (v->high - v->low);
      x[CURVE_POINTS + j] = value_near(t, c, which, 1, &share);
    }
    panel *p = &f->panels[which];
    p->x = range_of(t, v);
    p->curves[p->curve_count++] =
        (curve){candidate_name(t, c), STYLE_LINE, x ? CURVE_POINTS : 0, x, x ? x + CURVE_POINTS : NULL};
    p->mark_x = t->candidates[0].x[which];
    p->mark_y = tuning_shown(t, t->candidates[0].value);
  }
  draw_fit_values(f, f->heat_label);
}

static void draw_ranking(tuning *t, figure *f) {
  const int count = min_int(t->candidate_count, 6);
  double *x = TAKE(&t->cases.memory, double, 2 * count);
  panel *p = &f->panels[f->panel_count++];
  p->x = axis_of_cells("by rank", count);
  for (int k = 0; x && k < count; ++k) {
    x[k] = k;
    x[count + k] = tuning_shown(t, t->candidates[k].value);
    axis_add_tick(&p->x, k, candidate_name(t, &t->candidates[k]));
  }
  p->curves[p->curve_count++] = (curve){f->heat_label, STYLE_MARKERS, x ? count : 0, x, x ? x + count : NULL};
  p->mark_y = tuning_shown(t, t->candidates[0].value);
  draw_fit_values(f, f->heat_label);
}

sama_status draw_tuning(tuning *t, figure *f, report *trouble) {
  *f = (figure){.title = draw_title(&t->cases, -1),
                .heat_label = draw_symbol(&t->cases, t->wanted.name),
                .no_factors = !quantity_is_factor(&t->wanted)};
  (t->varied_count == 0 || t->wanted.kind == SPEEDUP ? draw_ranking
   : t->varied_count == 2                            ? draw_map
                                                     : draw_sections)(t, f);
  for (int k = 0; k < f->panel_count; ++k) {
    f->panels[k].mark =
        pool_format(&t->cases.memory, "the best: %s = %.4g", f->heat_label, tuning_shown(t, t->candidates[0].value));
  }
  return t->cases.memory.failed ? OUT_OF_MEMORY(trouble) : SAMA_OK;
}
