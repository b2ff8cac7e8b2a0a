/* Fills the rows of a scan. */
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

static sama_status measure(scan *s, int row, int threads, report *notes) {
  sama_problem problem;
  cases_problem(&s->cases, row, &problem);
  problem.values[OPTION_THREADS] = threads;
  const int count = problem_integer(&problem, OPTION_ITERATIONS);
  double *history = take_shared(s, (size_t)count, sizeof *history), logs = 0;
  layout l;
  const sama_status status =
      history ? algorithm_of(&problem)->measure(&problem, count, history, &l, notes) : OUT_OF_MEMORY(notes);
  if (status != SAMA_OK) {
    return status;
  }
  for (int k = 0; k < count; ++k) {
    logs += log(history[k]);
  }
  put(s, row, "mean", (datum){.number = exp(logs / count)});
  put(s, row, "last", (datum){.number = history[count - 1]});
  put(s, row, "history", (datum){.list = history, .count = count});
  put(s, row, "cells", (datum){.number = l.cells[0][0]});
  put(s, row, "levels", (datum){.number = l.level_count});
  put(s, row, "boundary", (datum){.text = options[OPTION_BOUNDARY].words[l.periodic]});
  return status;
}

static sama_status predict_list(scan *s, const method *m, quantity_kind kind, datum *cell, report *notes) {
  const int count =
      kind == HISTORY ? problem_integer(m->problem, OPTION_ITERATIONS) : algorithm_of(m->problem)->block_rows(m);
  void *pairs = take_shared(s, (size_t)count, sizeof(cdouble));
  *cell = (datum){.list = pairs, .count = count, .shape = kind == HISTORY ? LIST_OF_NORMS : LIST_OF_COMPLEX};
  sama_status status = pairs ? SAMA_OK : OUT_OF_MEMORY(notes);
  for (int k = 0; status == SAMA_OK && kind == HISTORY && k < count; ++k) {
    status = algorithm_norms(m, k + 1, k + 1 == count, (double *)pairs + 2 * k, notes);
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
  m.known_rho = &rho;
  for (int k = 0; status == SAMA_OK && k < s->quantity_count; ++k) {
    report own = {""};
    maximum found = {0};
    datum *cell = results_cell(&s->results, row, s->first_quantity + k);
    const bool counted = s->quantities[k].kind == SPEEDUP && !isnan(cycles);
    m.known_cycles = counted ? cycles : 0;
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
  put(s, row, "theta", (datum){.list = s->worst[row].at, .count = problem.kernel->dim});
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
  bool small = s->cases.count >= 2 * threads;
  for (int row = 0; small && row < s->cases.count; row += max_int(1, s->cases.count / 64)) {
    sama_problem problem;
    report ignored;
    int levels = 0;
    double values = 0;
    scan_predicted_problem(s, row, &problem, &levels, &ignored);
    small = plan_cycle_rows(problem.kernel, levels) <= 64 && problem_integer(&problem, OPTION_STEPS) <= 1024 &&
            (!s->measured ||
             (algorithm_solution_size(&problem, &values, &problem.message) == SAMA_OK && values < 1U << 20U));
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
