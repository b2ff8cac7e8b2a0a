/* Fills the rows of a survey. */
#include "api/solver_run.h"
#include "cli/console.h"
#include "cli/survey.h"

#include <string.h>

static void *take_shared(survey *s, size_t count, size_t size) {
  void *taken = NULL;
#pragma omp critical(sama_labels)
  taken = pool_take(&s->cases.memory, count, size);
  return taken;
}

static void put(survey *s, int row, const char *name, datum value) {
  const int index = sheet_find(&s->sheet, name);
  if (index >= 0) {
    *sheet_cell(&s->sheet, row, index) = value;
  }
}

static sama_status measure(survey *s, int row, int threads, report *notes) {
  sama_problem problem;
  cases_problem(&s->cases, row, &problem);
  problem.values[OPTION_THREADS] = threads;
  const int count = problem_integer(&problem, OPTION_ITERATIONS);
  double *history = take_shared(s, (size_t)count, sizeof *history), logs = 0;
  layout l;
  sama_status status = history ? layout_find(&l, &problem, false, notes) : OUT_OF_MEMORY(notes);
  if (status != SAMA_OK) {
    return status;
  }
  status = sama_measure(&problem, count, history);
  *notes = problem.message;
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

static sama_status predict(survey *s, int row, int threads, report *notes) {
  sama_problem problem;
  int levels = 0;
  method m = {0};
  sama_status status = survey_predicted_problem(s, row, &problem, &levels, notes);
  problem.values[OPTION_THREADS] = threads;
  status = status == SAMA_OK ? analysis_method(&m, &problem, levels, notes) : status;
  for (int k = 0; status == SAMA_OK && k < s->quantity_count; ++k) { /* refuse before any long work */
    status = s->optional[k] ? SAMA_OK : analysis_admits(&m, &s->quantities[k], notes);
  }
  for (int k = 0; status == SAMA_OK && k < s->quantity_count; ++k) {
    report own = {""};
    maximum found;
    status = analysis_find(&m, &s->quantities[k], 0, &found, &own);
    if (status == SAMA_BAD_INPUT && s->optional[k]) {
      status = SAMA_OK;
      found.value = NAN;
    }
    if (status != SAMA_OK) {
      *notes = own;
    } else if (own.text[0]) {
      report_note(notes, "%s", own.text);
    }
    sheet_cell(&s->sheet, row, s->first_quantity + k)->number = found.value;
    s->worst[row] = k == survey_leading(s) ? found.where : s->worst[row];
  }
  put(s, row, "theta", (datum){.list = s->worst[row].at, .count = problem.kernel->dim});
  put(s, row, "predicted_levels", (datum){.number = levels});
  method_free(&m);
  return status;
}

static sama_status fill_row(survey *s, int row, int threads, report *notes) {
  for (int k = 0; k < s->cases.axis_count; ++k) {
    *sheet_cell(&s->sheet, row, k) = axis_cell(&s->cases.axes[k], row);
  }
  sama_status status = s->measured ? measure(s, row, threads, notes) : SAMA_OK;
  status = status == SAMA_OK ? predict(s, row, threads, notes) : status;
  if (notes->text[0]) {
    const size_t size = strlen(notes->text) + 1;
    char *copy = take_shared(s, size, 1);
    s->sheet.notes[row] = copy ? memcpy(copy, notes->text, size) : NULL;
    const char *label = cases_label(&s->cases, row, NULL);
    report_locate(notes, label[0] ? label : NULL);
  }
  return status;
}

/* Small cases run side by side, one on each thread. Large ones take turns and share the threads, and the memory. */
static int cases_at_once(const survey *s, int threads) {
  bool small = s->cases.count >= 2 * threads;
  for (int row = 0; small && row < s->cases.count; row += max_int(1, s->cases.count / 64)) {
    sama_problem problem;
    report ignored;
    int levels = 0;
    size_t values = 0;
    survey_predicted_problem(s, row, &problem, &levels, &ignored);
    small = plan_cycle_rows(problem.kernel, levels) <= 64 && problem_integer(&problem, OPTION_STEPS) <= 1024 &&
            (!s->measured || (sama_solution_size(&problem, &values) == SAMA_OK && values < 1U << 20U));
  }
  return small ? threads : 1;
}

typedef struct outcome {
  bool done;
  sama_status status;
  report *notes; /* NULL without any */
} outcome;

sama_status survey_run(survey *s, const sheet_format *format, report *trouble) {
  const int count = s->cases.count;
  outcome *outcomes = TAKE(&s->cases.memory, outcome, count);
  if (!outcomes) {
    return OUT_OF_MEMORY(trouble);
  }
  sama_problem first;
  cases_problem(&s->cases, 0, &first);
  const int threads = problem_threads(&first), at_once = cases_at_once(s, threads);
  sama_status status = SAMA_OK;
  int printed = 0;
  _Atomic bool stopped = false;
  console_task(s->measured ? "measuring" : "analyzing", count);
#pragma omp parallel for schedule(dynamic) num_threads(at_once) if (at_once > 1)
  for (int row = 0; row < count; ++row) {
    report notes = {""};
    outcome own = {true, stopped ? SAMA_FAILED : fill_row(s, row, at_once > 1 ? 1 : threads, &notes), NULL};
    own.notes = notes.text[0] ? take_shared(s, 1, sizeof notes) : NULL;
    if (own.notes) {
      *own.notes = notes;
    }
    console_part_done();
#pragma omp critical(sama_rows)
    for (outcomes[row] = own; status == SAMA_OK && printed < count && outcomes[printed].done; ++printed) {
      const char *text = outcomes[printed].notes ? outcomes[printed].notes->text : "";
      status = outcomes[printed].status;
      if (status != SAMA_OK) {
        report_set(trouble, "%s", text);
        stopped = true;
        break;
      }
      console_say("note", text);
      if (format) {
        console_row(&s->sheet, *format, printed);
      }
    }
  }
  console_end_sheet();
  return status;
}
