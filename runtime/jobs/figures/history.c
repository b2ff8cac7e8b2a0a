#include "jobs/figures/history.h"

#include "base/team.h"

enum { POINTS = 8 };

/* The norms after a few of the cycles. */
typedef struct predictions {
  const scan *s;
  int row, count;
  method *method;
  double (*lines)[POINTS]; /* the cycles, the worst norms and the typical ones */
  sama_status statuses[2 * POINTS];
  report notes[2 * POINTS];
} predictions;

/* NaN unless the scan has it for this method. */
static double known_rate(const predictions *p, int cycles) {
  for (int k = 0; k < p->s->quantity_count && !problem_freezes(p->method->problem, ANY_AXIS); ++k) {
    if (p->s->quantities[k].kind == RATE && p->s->quantities[k].exponent == cycles) {
      return results_cell(&p->s->results, p->row, p->s->first_quantity + k)->number;
    }
  }
  return NAN;
}

/* Those that take longest come first: early rates, whose singular values crowd, and late typical ones. */
static void predict_norm(void *context, int64_t item, int thread) {
  (void)thread;
  predictions *p = context;
  const int typical = (int)item % 2, index = typical ? p->count - 1 - (int)item / 2 : 1 + (int)item / 2,
            cycles = (int)p->lines[0][index];
  double *norm = &p->lines[1 + typical][index];
  method own = *p->method;
  own.typical_slack = p->lines[0][p->count - 1] / cycles; /* all norms are then as accurate as the last */
  *norm = typical ? NAN : pow(known_rate(p, cycles), cycles);
  if (isnan(*norm)) {
    p->statuses[item] = algorithm_norm(&own, typical ? TYPICAL : RATE, cycles, false, norm, &p->notes[item]);
  }
}

/* A search has stretches on one thread, so a few threads do better with a norm each. */
static sama_status predict_norms(predictions *p, report *trouble) {
  method *m = p->method;
  const int items = 2 * (p->count - 1);
  const bool small = !problem_has_walls(m->problem, ANY_AXIS) && !plan_is_deep(m->kernel, m->level_count);
  const int at_once = small && 3 * m->threads <= items ? m->threads : 1;
  m->threads = at_once > 1 ? 1 : m->threads;
  team_share(at_once, items, predict_norm, p);
  for (int item = 0; item < items; ++item) {
    if (p->statuses[item] != SAMA_OK) {
      return REPORT(trouble, p->statuses[item], "%s", p->notes[item].text);
    }
    if (p->notes[item].text[0]) {
      report_note(trouble, "%s", p->notes[item].text);
    }
  }
  return SAMA_OK;
}

/* Where the scan found rates too costly, powers of its leading factor stand in. */
static sama_status add_predictions(scan *s, int row, int cycles, panel *p, report *trouble) {
  double(*lines)[POINTS] = pool_take(&s->cases.memory, 3, sizeof *lines);
  sama_problem problem;
  method m;
  sama_status status = scan_method(s, row, &problem, &m, trouble);
  bool affordable = time_is_steady(&problem.time) && status == SAMA_OK && algorithm_of(&problem)->block_rows(&m) <= 64;
  for (int k = 0; k < s->quantity_count; ++k) {
    affordable = affordable || s->quantities[k].kind == RATE;
  }
  const double factor = results_cell(&s->results, row, s->first_quantity + scan_leading(s))->number;
  int count = 0;
  for (int cycle = 0; lines && status == SAMA_OK && cycle <= cycles && count < POINTS; ++count) {
    lines[0][count] = cycle;
    lines[1][count] = pow(factor, cycle);
    lines[2][count] = 1;
    cycle = max_int(cycle + 1, (int)lround(pow(cycles, count / (POINTS - 2.0))));
  }
  if (affordable && count > 0) {
    status = predict_norms(&(predictions){.s = s, .row = row, .count = count, .method = &m, .lines = lines}, trouble);
  }
  method_free(&m);
  if (lines) {
    const char *powers =
        pool_format(&s->cases.memory, "powers of %s", draw_symbol(&s->cases, s->quantities[scan_leading(s)].name));
    p->curves[p->curve_count++] =
        (curve){affordable ? "worst (predicted)" : powers, STYLE_LINE, count, lines[0], lines[1]};
    p->curves[p->curve_count] = (curve){"typical (predicted)", STYLE_LINE, count, lines[0], lines[2]};
    p->curve_count += affordable;
  }
  return lines ? status : OUT_OF_MEMORY(trouble);
}

bool draw_has_count(const scan *s, int row) {
  return s->typical_history_column >= 0 && results_cell(&s->results, row, s->typical_history_column)->count > 0;
}

/* Adds the norms that a history's factors leave, and widens their range. */
static bool add_norms(scan *s, const datum *history, curve how, panel *p, double range[2]) {
  how.count = history->count + 1;
  double *cycles = TAKE(&s->cases.memory, double, 2 * how.count), *norms = cycles ? cycles + how.count : NULL;
  for (int k = 0; cycles && k < how.count; ++k) {
    cycles[k] = k;
    norms[k] = k == 0 ? 1 : norms[k - 1] * history->list[k - 1];
    range[0] = norms[k] > 1e-300 ? fmin(range[0], norms[k]) : range[0];
    range[1] = norms[k] < 1e290 ? fmax(range[1], norms[k]) : range[1];
  }
  how.x = cycles;
  how.y = norms;
  p->curves[p->curve_count++] = how;
  return cycles;
}

sama_status draw_history(scan *s, int row, figure *f, report *trouble) {
  static const char *const NORMS[] = {"error", "residual", "energy norm of the error"};
  sama_problem problem;
  cases_problem(&s->cases, row, &problem);
  *f = (figure){.title = draw_title(&s->cases, row), .panel_count = 1};
  panel *p = &f->panels[0];
  double range[2] = {1, 1};
  const bool counted = draw_has_count(s, row), krylov = problem_krylov(&problem) != KRYLOV_NONE;
  const datum *measured = s->measured ? results_cell(&s->results, row, results_find(&s->results, "history")) : NULL,
              *typical = counted ? results_cell(&s->results, row, s->typical_history_column) : NULL;
  const int count = max_int(1, max_int(measured ? measured->count : 0, typical ? typical->count : 0));
  if ((measured && !add_norms(s, measured, (curve){.label = "measured", .style = STYLE_MARKERS}, p, range)) ||
      (typical && !add_norms(s, typical, (curve){.label = "typical (predicted)", .style = STYLE_LINE}, p, range))) {
    return OUT_OF_MEMORY(trouble);
  }
  const bool bounded = !counted && !krylov && quantity_is_factor(&s->quantities[scan_leading(s)]);
  const sama_status status = bounded ? add_predictions(s, row, count, p, trouble) : SAMA_OK;
  double peak = range[1];
  for (int k = 0; bounded && status == SAMA_OK && k < p->curves[1].count; ++k) {
    peak = fmax(peak, fmin(p->curves[1].y[k], 1e3 * range[1]));
  }
  p->x = axis_linear(krylov ? "iteration" : "cycle", 0, count, false);
  p->y = axis_logarithmic(NORMS[problem_coarsens_time(&problem) ? NORM_ERROR : problem_norm(&problem)],
                          0.999 * range[0], peak);
  return status;
}
