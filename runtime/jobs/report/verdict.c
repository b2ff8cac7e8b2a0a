#include "jobs/report/verdict.h"

#include "jobs/figures/style.h"
#include "jobs/report/remedies.h"

/* The quantity that says most about the cycles that a user will need: a count or a rate, if there is one. */
static int telling_quantity(const scan *s) {
  int telling = scan_leading(s);
  for (int k = 0; k < s->quantity_count; ++k) {
    telling = s->quantities[k].kind == RATE || quantity_is_count(&s->quantities[k]) ? k : telling;
  }
  return telling;
}

static int slowest_row(const scan *s) {
  const int index = s->first_quantity + telling_quantity(s);
  int slowest = 0;
  for (int row = 1; row < s->results.row_count; ++row) {
    slowest = results_cell(&s->results, row, index)->number > results_cell(&s->results, slowest, index)->number
                  ? row
                  : slowest;
  }
  return slowest;
}

static const char *components(pool *memory, const point *where, int dim, double unit, const char *symbol) {
  const char *text = "";
  for (int axis = 0; axis < dim; ++axis) {
    const double x = round(100 * where->at[axis] / unit) / 100;
    text = pool_format(memory, "%s%s%s%s%s", text, axis ? ", " : "", x < 0 ? "\u2212" : "",
                       fabs(x) == 1 && *symbol ? "" : pool_format(memory, "%.3g", fabs(x)), x == 0 ? "" : symbol);
  }
  return pool_format(memory, dim > 1 ? "(%s)" : "%s", text);
}

/* How the errors of one frequency look. */
static const char *describe_wave(pool *memory, const point *where, int dim) {
  const double length = sqrt(pow(where->at[0], 2) + pow(where->at[1], 2) + pow(where->at[2], 2));
  const char *size = length < 0.2 ? "the smoothest errors" : "errors";
  for (int axis = 0; axis < dim && dim > 1; ++axis) {
    if (fabs(where->at[axis]) > 0.97 * length) {
      return pool_format(memory, "%s that vary along %c and hardly across it", size, 'x' + axis);
    }
  }
  return dim == 1 || length == 0 ? size
                                 : pool_format(memory, "%s that vary along the direction %s", size,
                                               components(memory, where, dim, length, ""));
}

/* With an ideal coarse grid the factor would be mu to the number of sweeps. Where there is no mu, doubling the sweeps
 * shows whether they are what is lacking. */
static const char *diagnose(pool *memory, const method *m, const maximum *rho, verdict *v) {
  report ignored = {""};
  const int dim = m->kernel->dim, sweeps = method_sweeps(m);
  if (analysis_roughest(m, &v->roughest, &ignored) == SAMA_OK) {
    const double ideal = pow(v->roughest.value, sweeps);
    const bool smoother = ideal >= 0.6 * rho->value;
    const point *where = smoother ? &v->roughest.where : &rho->where;
    return pool_format(
        memory,
        "The %s limits convergence, for %s, at \u03b8 = %s. \u03bc = %.3g is the most that a sweep leaves of "
        "an error that the coarse grid cannot see; with an ideal coarse grid, %d sweep%s would give %.3g.",
        smoother ? "smoother" : "coarse grid", describe_wave(memory, where, dim),
        components(memory, where, dim, M_PI, "\u03c0"), v->roughest.value, sweeps, sweeps > 1 ? "s" : "", ideal);
  }
  v->roughest.value = NAN;
  sama_problem doubled = *m->problem;
  doubled.values[OPTION_PRE] = min_int(MOST_SWEEPS, max_int(1, 2 * m->levels[0].sweep_counts[0]));
  doubled.values[OPTION_POST] = min_int(MOST_SWEEPS, 2 * m->levels[0].sweep_counts[1]);
  method other;
  maximum found = {0};
  const bool known = method_complete(&other, &doubled, m->level_count, &ignored) == SAMA_OK &&
                     analysis_value(&other, &(quantity){RHO, 0, "rho"}, 0, &found, &ignored) == SAMA_OK;
  method_free(&other);
  return !known ? ""
                : pool_format(memory, "The %s limits convergence, for %s: with twice the sweeps, \u03c1 would be %.3g.",
                              found.value < pow(rho->value, 1.3) || found.value > 1.3 * rho->value ? "smoother"
                                                                                                   : "coarse grid",
                              describe_wave(memory, &rho->where, dim), found.value);
}

/* Smooth errors are those on which only the coarse steps act. */
static const char *judge_in_time(pool *memory, method *m, const maximum *worst, double cycles) {
  const double length = sqrt(pow(worst->where.at[0], 2) + pow(worst->where.at[1], 2) + pow(worst->where.at[2], 2));
  const char *cause = pool_format(
      memory,
      problem_algorithm(m->problem) == ALGORITHM_PARADIAG
          ? "What is left at the end of the interval limits convergence, for %s."
      : problem_collocates(m->problem) ? "How well the sweeps match the collocation problem limits convergence, for %s."
      : m->problem->values[OPTION_COARSEN] > 0 && length > 0.5
          ? "The relaxation and the coarse grid in space limit convergence, for %s."
          : "How well a coarse step matches the fine ones limits convergence, for %s.",
      problem_has_walls(m->problem, ANY_AXIS) ? "the errors between the walls"
                                              : describe_wave(memory, &worst->where, m->kernel->dim));
  maximum gain = {0};
  report ignored = {""};
  m->known_cycles = cycles;
  return algorithm_value(m, &(quantity){SPEEDUP, 0, "speedup"}, 0, &gain, &ignored) != SAMA_OK
             ? cause
             : pool_format(memory, "%s On %d processors the speedup is %.3g%s.", cause,
                           problem_integer(m->problem, OPTION_PROCESSORS), gain.value,
                           gain.value > 1 ? "" : ", so sequential stepping is faster");
}

static const char *advise(scan *s, const method *m, int row, const quantity *factor, double value) {
  pool *memory = &s->cases.memory;
  const remedy now = {0, NULL, value, algorithm_of(m->problem)->work(m)}, best = remedies_try(s, row, m, factor, now);
  const char *symbol = draw_symbol(&s->cases, factor->name);
  if (!best.options) {
    return best.tried
               ? pool_format(memory,
                             "None of the %d bundled components that were tried in its place does better for its work.",
                             best.tried)
               : "";
  }
  return pool_format(
      memory,
      "Of %d bundled components that were tried, %s does best: %s = %.3g for %.3g units of work a cycle, "
      "against %.3g for %.3g now.",
      best.tried, best.options, symbol, best.value, best.work, now.value, now.work);
}

static const char *headline(pool *memory, double factor, double cycles, double tolerance) {
  return isfinite(cycles) ? pool_format(memory, "%.0f cycles reduce any error by %g.", cycles, tolerance)
         : factor >= 1
             ? "The method does not converge."
             : pool_format(memory, "About %.0f cycles reduce the error by %g; no count holds for every error.",
                           ceil(log(tolerance) / log(factor)), tolerance);
}

static const char *locate_worst(pool *memory, const method *m, const maximum *worst, const char *symbol) {
  const int open = problem_open_axes(m->problem);
  const double *at = m->levels[0].inputs.place;
  const char *frozen = problem_freezes(m->problem, ANY_AXIS)
                           ? pool_format(memory, "The coefficients are frozen at the place %s. ",
                                         components(memory, &(point){{at[0], at[1], at[2]}}, m->kernel->dim, 1, ""))
                           : "";
  return open == 0
             ? ""
             : pool_format(
                   memory,
                   "%sThe worst frequency, which the star marks, is \u03b8 = %s with its harmonics; there %s = %.3g.",
                   frozen, components(memory, &worst->where, open, M_PI, "\u03c0"), symbol, worst->value);
}

static const char *count_in_words(pool *memory, double count) {
  return isfinite(count) ? pool_format(memory, "%.0f iteration%s", count, count == 1 ? "" : "s") : "no convergence";
}

static const char *headline_of_counts(scan *s, int row, const sama_problem *problem) {
  pool *memory = &s->cases.memory;
  const int typical = results_find(&s->results, header_of(&s->cases, "typical_count", false));
  const double predicted = typical < 0 ? NAN : results_cell(&s->results, row, typical)->number;
  return pool_format(memory, "To a tolerance of %g with --krylov %s, the solver shows %s%s%s.",
                     problem_value(problem, OPTION_TOLERANCE), problem_describe(problem, OPTION_KRYLOV, (char[32]){0}),
                     count_in_words(memory, results_cell(&s->results, row, s->count_column)->number),
                     isnan(predicted) ? "" : ", and the analysis ",
                     isnan(predicted) ? "" : count_in_words(memory, predicted));
}

sama_status verdict_find(scan *s, verdict *v, report *trouble) {
  pool *memory = &s->cases.memory;
  *v = (verdict){.row = slowest_row(s), .roughest = {.value = NAN}};
  sama_problem problem;
  cases_problem(&s->cases, v->row, &problem);
  const bool in_time = problem_coarsens_time(&problem), krylov = !in_time && problem_has(&problem, OPTION_KRYLOV);
  const quantity shown = draw_mapped(s, telling_quantity(s)),
                 factor = in_time ? draw_mapped(s, scan_leading(s)) : (quantity){RHO, 0, "rho"};
  method m;
  maximum rho = {0}, cycles = {0}, worst = {0};
  report notes = {""};
  sama_status status = scan_method(s, v->row, &problem, &m, &notes);
  status = status == SAMA_OK ? algorithm_find(&m, &factor, 0, &rho, &notes) : status;
  status =
      status == SAMA_OK && !krylov ? algorithm_find(&m, &(quantity){CYCLES, 0, "cycles"}, 0, &cycles, &notes) : status;
  status = status == SAMA_OK ? draw_frequencies(s, v->row, &shown, &worst, &v->frequencies, &notes) : status;
  if (status == SAMA_OK) {
    const char *label = cases_label(&s->cases, v->row, NULL), *symbol = draw_symbol(&s->cases, shown.name);
    v->headline = krylov ? headline_of_counts(s, v->row, &problem)
                         : headline(memory, rho.value, cycles.value, problem_value(&problem, OPTION_TOLERANCE));
    v->paragraphs[0] =
        !label[0] ? ""
                  : pool_format(memory, "That, and all that follows, is for %s: of the %d cases it has the largest %s.",
                                label, s->results.row_count,
                                quantity_is_count(&s->quantities[telling_quantity(s)]) ? "predicted count" : symbol);
    v->paragraphs[1] =
        krylov ? pool_format(memory,
                             "What follows is for the cycle without a Krylov method, on %d grid%s: its "
                             "factor after very many cycles is \u03c1 = %.3g.",
                             m.level_count, m.level_count > 1 ? "s" : "", rho.value)
               : pool_format(memory,
                             "On %d %s is %s = %.3g. The real solver reduced a random error by %.3g a "
                             "cycle, on average over %d cycles.",
                             in_time ? problem_levels(&problem) : m.level_count,
                             !in_time              ? "grids, the factor after very many cycles"
                             : factor.kind == RATE ? "levels, the worst factor"
                             : factor.kind == RHO
                                 ? (problem_has_one_level(&problem) ? "level, the factor after very many cycles"
                                                                    : "levels, the factor after very many cycles")
                                 : "levels, the factor on an endless interval",
                             draw_symbol(&s->cases, factor.name), rho.value,
                             results_cell(&s->results, v->row, results_find(&s->results, "mean"))->number,
                             problem_integer(&problem, OPTION_ITERATIONS));
    v->paragraphs[2] = locate_worst(memory, &m, &worst, symbol);
    v->paragraphs[3] = in_time ? judge_in_time(memory, &m, &worst, cycles.value)
                       : cycle_joins_sweeps(&m.cycle) || problem_has_walls(&problem, ANY_AXIS)
                           ? ""
                           : diagnose(memory, &m, &rho, v);
    v->paragraphs[4] =
        !in_time && cycle_joins_sweeps(&m.cycle) ? ""
        : !in_time && shown.kind == RATE && algorithm_of(&problem)->block_rows(&m) <= 4 /* where rates are quick */
            ? advise(s, &m, v->row, &shown, worst.value)
            : advise(s, &m, v->row, &factor, rho.value);
    v->notes =
        notes.text[0] || !s->results.notes[v->row] ? pool_format(memory, "%s", notes.text) : s->results.notes[v->row];
    const char *doubts = draw_doubts(&s->results, memory);
    v->notes = doubts ? pool_format(memory, "%s%s%s", v->notes, v->notes[0] ? "\n" : "", doubts) : v->notes;
  }
  method_free(&m);
  return status == SAMA_OK ? status : REPORT(trouble, status, "%s", notes.text);
}
