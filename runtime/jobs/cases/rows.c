/* Fills the rows of a scan. */
#include "analysis/counts/typical_count.h"
#include "base/team.h"
#include "jobs/cases/notes.h"
#include "jobs/cases/scan.h"

#include <string.h>

static void *take_shared(scan *s, size_t count, size_t size) {
  pthread_mutex_lock(&s->lock);
  void *taken = pool_take(&s->cases.memory, count, size);
  pthread_mutex_unlock(&s->lock);
  return taken;
}

static void put(scan *s, int row, const char *name, datum value) {
  const int index = results_find(&s->results, name);
  if (index >= s->cases.axis_count) { /* an input stays as it was given */
    *results_cell(&s->results, row, index) = value;
  }
}

/* A history that stays with the results. */
static datum kept(scan *s, const iteration_history *h) {
  double *factors = take_shared(s, (size_t)h->count + 1, sizeof *factors);
  return (datum){.list = factors ? memcpy(factors, h->factors, sizeof *factors * (size_t)h->count) : NULL,
                 .count = h->count,
                 .number = NAN};
}

/* With a Krylov method the run that counts gives the history too. */
static sama_status measure(scan *s, int row, int threads, report *notes) {
  sama_problem problem;
  cases_problem(&s->cases, row, &problem);
  problem.values[OPTION_THREADS] = threads;
  double factors[MOST_ITERATIONS], logs = 0;
  iteration_history counted = iteration_to_tolerance(&problem, factors),
                    fixed = {.most = problem_integer(&problem, OPTION_ITERATIONS)};
  const bool counts = s->count_column >= 0 && !problem_coarsens_time(&problem),
             krylov = problem_has(&problem, OPTION_KRYLOV);
  layout l;
  sama_status status = counts ? algorithm_measure(&problem, &counted, &l, notes) : SAMA_OK;
  if (status == SAMA_OK && !(counts && krylov)) {
    fixed.factors = take_shared(s, (size_t)fixed.most, sizeof *factors);
    status = fixed.factors ? algorithm_measure(&problem, &fixed, &l, notes) : OUT_OF_MEMORY(notes);
  }
  if (status != SAMA_OK) {
    return status;
  }
  const datum history = fixed.factors ? (datum){.list = fixed.factors, .count = fixed.count} : kept(s, &counted);
  for (int k = 0; history.list && k < history.count; ++k) {
    logs += log(history.list[k]);
  }
  if (s->count_column >= 0) {
    results_cell(&s->results, row, s->count_column)->number = counts ? iteration_count(&counted) : NAN;
  }
  put(s, row, "mean", (datum){.number = exp(logs / history.count)});
  put(s, row, "last", (datum){.number = history.list && history.count ? history.list[history.count - 1] : NAN});
  put(s, row, "history", history);
  put(s, row, "cells", (datum){.number = l.cells[0][0]});
  put(s, row, "levels", (datum){.number = l.level_count});
  put(s, row, "boundary", (datum){.text = layout_boundary(&problem)});
  return status;
}

/* It runs to the tolerance, unless the iterations are given. */
static sama_status predict_iterations(scan *s, const method *m, datum *cell, report *notes) {
  const bool given = problem_has(m->problem, OPTION_ITERATIONS) || !problem_has(m->problem, OPTION_KRYLOV);
  iteration_history h = given ? (iteration_history){.most = problem_integer(m->problem, OPTION_ITERATIONS)}
                              : iteration_to_tolerance(m->problem, NULL);
  double *pairs = take_shared(s, 3 * (size_t)h.most, sizeof *pairs);
  h.factors = pairs ? pairs + 2 * h.most : NULL;
  const sama_status status = pairs ? typical_count_run(m, &h, NULL, notes) : OUT_OF_MEMORY(notes);
  for (int k = 0; status == SAMA_OK && k < h.count; ++k) {
    pairs[2 * k] = NAN;
    pairs[2 * k + 1] = h.factors[k] * (k ? pairs[2 * k - 1] : 1);
  }
  *cell = (datum){.list = pairs, .count = h.count, .shape = LIST_OF_NORMS};
  return status;
}

static sama_status predict_list(scan *s, const method *m, quantity_kind kind, datum *cell, report *notes) {
  if (kind == HISTORY && analysis_iterates_history(m->problem, m->level_count)) {
    return predict_iterations(s, m, cell, notes);
  }
  const int count =
      kind == HISTORY ? problem_integer(m->problem, OPTION_ITERATIONS) : algorithm_of(m->problem)->block_rows(m);
  void *pairs = take_shared(s, (size_t)count, sizeof(cdouble));
  *cell = (datum){.list = pairs, .count = count, .shape = kind == HISTORY ? LIST_OF_NORMS : LIST_OF_COMPLEX};
  sama_status status = pairs ? SAMA_OK : OUT_OF_MEMORY(notes);
  for (int k = 0; status == SAMA_OK && kind == HISTORY && k < 2 * count; ++k) {
    status = algorithm_norm(m, k % 2 ? TYPICAL : RATE, k / 2 + 1, k / 2 + 1 == count, (double *)pairs + k, notes);
  }
  return status == SAMA_OK && kind != HISTORY ? algorithm_eigenvalues(m, pairs, notes) : status;
}

static sama_status predict(scan *s, int row, int threads, report *notes) {
  sama_problem problem;
  int levels = 0;
  double cycles = NAN;
  method m = {0};
  sama_status status = scan_predicted_problem(s, row, &problem, &levels, notes);
  problem.values[OPTION_THREADS] = threads;
  status = status == SAMA_OK ? method_complete(&m, &problem, levels, notes) : status;
  maximum rho = {.value = NAN};
  double factors[MOST_ITERATIONS];
  iteration_history history = iteration_to_tolerance(&problem, factors);
  m.known_rho = &rho;
  m.known_history = &history;
  for (int k = 0; status == SAMA_OK && k < s->quantity_count; ++k) {
    report own = {""};
    maximum found = {0};
    datum *cell = results_cell(&s->results, row, s->first_quantity + k);
    const bool counted = s->quantities[k].kind == SPEEDUP && !isnan(cycles);
    m.known_cycles = counted ? cycles : 0;
    m.known_place = k == scan_leading(s) ? s->places[row] : NULL;
    status = quantity_is_list(&s->quantities[k]) ? predict_list(s, &m, s->quantities[k].kind, cell, &own)
                                                 : algorithm_find(&m, &s->quantities[k], 0, &found, &own);
    if (status == SAMA_BAD_INPUT && s->optional[k]) {
      status = SAMA_OK;
      found.value = NAN;
    }
    if (status != SAMA_OK) {
      *notes = own;
    } else if (own.text[0]) {
      report_note(notes, "%s", own.text);
    }
    cell->number = found.value;
    cycles = s->quantities[k].kind == CYCLES ? found.value : cycles;
    s->worst[row] = k == scan_leading(s) ? found.where : s->worst[row];
  }
  if (s->typical_history_column >= 0) {
    *results_cell(&s->results, row, s->typical_history_column) = kept(s, &history);
  }
  put(s, row, "theta",
      (datum){.number = NAN,
              .list = problem_open_axes(&problem) ? s->worst[row].at : NULL,
              .count = problem_open_axes(&problem)});
  if (s->place_column >= 0) {
    *results_cell(&s->results, row, s->place_column) =
        (datum){.number = NAN,
                .list = problem_freezes(&problem, ANY_AXIS) ? s->places[row] : NULL,
                .count = problem.kernel->dim};
  }
  put(s, row, "interval_min", (datum){.number = m.levels[0].interval[0]});
  put(s, row, "interval_max", (datum){.number = m.levels[0].interval[1]});
  put(s, row, "predicted_levels",
      (datum){.number = problem_coarsens_time(&problem) ? problem_levels(&problem) : levels});
  method_free(&m);
  return status;
}

static sama_status fill_row(scan *s, int row, int threads, report *notes) {
  for (int k = 0; k < s->cases.axis_count; ++k) {
    *results_cell(&s->results, row, k) = axis_cell(&s->cases.axes[k], row);
  }
  sama_status status = s->measured ? measure(s, row, threads, notes) : SAMA_OK;
  status = status == SAMA_OK ? predict(s, row, threads, notes) : status;
  if (notes->text[0]) {
    const report doubts = confirm_doubts(notes->text);
    pthread_mutex_lock(&s->lock);
    const char *label = cases_label(&s->cases, row, NULL);
    s->results.notes[row] = pool_format(&s->cases.memory, "%s", notes->text);
    s->results.doubts[row] =
        doubts.text[0] ? pool_format(&s->cases.memory, "%s%s%s", label, label[0] ? ": " : "", doubts.text) : NULL;
    pthread_mutex_unlock(&s->lock);
  }
  return status;
}

/* Small cases run side by side, one on each thread. Large ones take turns and share the threads, and the memory. */
static int cases_at_once(const scan *s, int threads) {
  bool small = s->cases.count >= 2 * threads && s->typical_history_column < 0 && s->count_column < 0;
  for (int row = 0; small && row < s->cases.count; row += max_int(1, s->cases.count / 64)) {
    sama_problem problem;
    report ignored;
    int levels = 0;
    double values = 0;
    scan_predicted_problem(s, row, &problem, &levels, &ignored);
    small = plan_cycle_rows(problem.kernel, levels) <= (s->measured ? 256 : 64) &&
            !problem_has_walls(&problem, ANY_AXIS) && problem_integer(&problem, OPTION_STEPS) <= 1024 &&
            (!s->measured ||
             (algorithm_solution_size(&problem, &values, &problem.message) == SAMA_OK && values < 1U << 23U));
  }
  return small ? threads : 1;
}

typedef struct outcome {
  bool done;
  sama_status status;
} outcome;

typedef struct progress {
  scan *scan;
  outcome *outcomes;
  int threads, printed; /* the threads are those of one case */
  _Atomic sama_status status;
  report *trouble;
  note_kinds told;
} progress;

/* Fills a row, and prints those that no longer wait for an earlier one. */
static void run_row(void *context, int64_t row, int thread) {
  (void)thread;
  progress *p = context;
  scan *s = p->scan;
  if (p->status != SAMA_OK || team_is_stopped()) {
    return;
  }
  report notes = {""};
  const outcome own = {true, fill_row(s, (int)row, p->threads, &notes)};
  tell_part_done(s->cases.arguments->listener);
  pthread_mutex_lock(&s->lock);
  for (p->outcomes[row] = own; p->status == SAMA_OK && p->printed < s->cases.count && p->outcomes[p->printed].done;
       ++p->printed) {
    const outcome *next = &p->outcomes[p->printed];
    const char *text = s->results.notes[p->printed];
    if (next->status != SAMA_OK) {
      const char *label = cases_label(&s->cases, p->printed, NULL);
      p->status = REPORT(p->trouble, next->status, "%s%s%s", label, label[0] ? ": " : "", text ? text : "");
    } else {
      if (text) {
        notes_tell(&p->told, &s->cases, p->printed, "note", text);
      }
      p->status = s->cases.arguments->command->bit == FOR_REPORT
                      ? SAMA_OK
                      : tell_row(s->cases.arguments->listener, &s->results, p->printed, p->trouble);
    }
  }
  pthread_mutex_unlock(&s->lock);
}

sama_status scan_run(scan *s, report *trouble) {
  sama_problem first;
  cases_problem(&s->cases, 0, &first);
  const int threads = problem_threads(&first), at_once = cases_at_once(s, threads);
  progress p = {s,  TAKE(&s->cases.memory, outcome, s->cases.count), at_once > 1 ? 1 : threads, 0, SAMA_OK, trouble,
                {0}};
  if (!p.outcomes) {
    return OUT_OF_MEMORY(trouble);
  }
  tell_task(s->cases.arguments->listener, s->measured ? "measuring" : "analyzing", s->cases.count);
  team_share(at_once, s->cases.count, run_row, &p);
  notes_finish(&p.told, &s->cases, "note");
  return p.status;
}
