#include "jobs/tuning/ranking.h"

#include "jobs/cases/style.h"
#include "jobs/tuning/minimax.h"
#include "jobs/tuning/speedups.h"

#include <stdlib.h>

static double per_work(const candidate *c) { return pow(c->value, 1 / c->work); }

static int compare(double a, double b, const candidate *x, const candidate *y) {
  return a != b ? (a > b) - (a < b) : x->cases[0] - y->cases[0];
}

static int by_factor_per_work(const void *a, const void *b) { return compare(per_work(a), per_work(b), a, b); }

static int by_own_value(const void *a, const void *b) {
  return compare(((const candidate *)a)->value, ((const candidate *)b)->value, a, b);
}

static void add(results *s, int row, int *index, column c, datum value) {
  s->columns[*index] = c;
  s->cells[row * s->column_count + (*index)++] = value;
}

/* The ranked values, the best ones, the result, and the case that is the worst. Returns the number of columns. */
static int fill_row(tuning *t, results *s, int row) {
  const candidate *c = &t->candidates[row];
  const case_axis *end = t->cases.axes + t->cases.axis_count;
  int index = 0;
  for (const case_axis *axis = t->cases.axes; axis < end; ++axis) {
    if (axis_is_ranked(t, axis)) {
      add(s, row, &index, axis_column(&t->cases, axis), axis_cell(axis, c->worst_case));
    }
  }
  for (int k = 0; k < t->varied_count; ++k) {
    const char *header = header_of(&t->cases, t->varied[k].name, t->varied[k].option == OPTION_SET);
    add(s, row, &index, (column){.name = header, .role = COLUMN_INPUT, .tuned = true}, (datum){.number = c->x[k]});
  }
  add(s, row, &index,
      (column){.name = header_of(&t->cases, t->wanted.name, false),
               .role = COLUMN_PREDICTED,
               .whole = t->wanted.kind == CYCLES || t->wanted.kind == TYPICAL_COUNT},
      (datum){.number = tuning_shown(t, c->value)});
  add(s, row, &index, (column){.name = "work", .role = COLUMN_INPUT, .tuned = true}, (datum){.number = c->work});
  if (quantity_is_factor(&t->wanted)) {
    add(s, row, &index, (column){.name = "per_work", .role = COLUMN_PREDICTED}, (datum){.number = per_work(c)});
  }
  for (const case_axis *axis = t->cases.axes; axis < end; ++axis) {
    if (!axis_is_ranked(t, axis)) {
      add(s, row, &index, axis_column(&t->cases, axis), axis_cell(axis, c->worst_case));
    }
  }
  return index;
}

static void note_bounds(tuning *t, const candidate *c) {
  for (int k = 0; k < t->varied_count; ++k) {
    const varied *v = &t->varied[k];
    if (fmin(c->x[k] - v->low, v->high - c->x[k]) < 1e-5 * (v->high - v->low)) {
      tell(t->cases.arguments->listener, "note",
           pool_format(&t->cases.memory, "the best %s for %s is at an end of its range; a wider range may do better",
                       v->name, t->in_time ? "a choice" : t->cases.kernels[c->cases[0]]->levels[0].smoothers[0]->name));
    }
  }
}

/* With room for all candidates. */
static sama_status take_results(tuning *t, results *s, report *trouble) {
  const sama_status status = style_read(&t->cases, s, trouble);
  *s = (results){.cells = TAKE(&t->cases.memory, datum, t->candidate_count * MOST_COLUMNS),
                 .notes = TAKE(&t->cases.memory, const char *, t->candidate_count),
                 .doubts = TAKE(&t->cases.memory, const char *, t->candidate_count),
                 .style = s->style};
  cases_describe(&t->cases, s);
  snprintf(s->legend, sizeof s->legend, "work counts %s in one %s%s%s",
           t->in_time ? "runs of sequential stepping" : "products with K", t->wanted.kind == MU ? "sweep" : "cycle",
           quantity_is_factor(&t->wanted) ? "; per_work is the factor for one of them, and sets the rank." : ".",
           t->candidates[0].case_count > 1 ? "\nThe columns after these give the worst case." : "");
  return status == SAMA_OK && t->cases.memory.failed ? OUT_OF_MEMORY(trouble) : status;
}

/* Of the first `count` candidates. */
static void rank(tuning *t, int count, results *s) {
  qsort(t->candidates, (size_t)count, sizeof *t->candidates,
        quantity_is_factor(&t->wanted) ? by_factor_per_work : by_own_value);
  s->row_count = count;
  for (int row = 0; row < count; ++row) {
    s->column_count = fill_row(t, s, row);
    const char *own = t->candidates[row].notes;
    const report doubt = confirm_doubts(own ? own : "");
    s->notes[row] = doubt.text[0] ? own : NULL;
    s->doubts[row] = doubt.text[0] ? pool_format(&t->cases.memory, "row %d: %s", row + 1, doubt.text) : NULL;
  }
}

/* An interrupt may print the table at any time, so it is withdrawn while it changes. */
static sama_status tune_each(tuning *t, results *s, report *trouble) {
  const listener *l = t->cases.arguments->listener;
  sama_status status = SAMA_OK;
  for (int k = 0; status == SAMA_OK && k < t->candidate_count; ++k) {
    status = minimax_find(t, &t->candidates[k], trouble);
    tell_so_far(l, NULL);
    if (status == SAMA_OK && k + 1 < t->candidate_count && l && l->so_far) {
      rank(t, k + 1, s);
      tell_so_far(l, s);
    }
    tell_part_done(l);
  }
  return status;
}

sama_status ranking_run(tuning *t, const results **result, report *trouble) {
  const listener *l = t->cases.arguments->listener;
  results *s = TAKE(&t->cases.memory, results, 1);
  sama_status status = s ? take_results(t, s, trouble) : OUT_OF_MEMORY(trouble);
  tell_task(l, "tuning", t->candidate_count);
  if (status == SAMA_OK) {
    status = t->wanted.kind == SPEEDUP ? speedups_find(t, trouble) : tune_each(t, s, trouble);
  }
  if (status != SAMA_OK) {
    return status;
  }
  rank(t, t->candidate_count, s);
  for (int row = 0; status == SAMA_OK && row < s->row_count; ++row) {
    note_bounds(t, &t->candidates[row]);
    status = tell_row(l, s, row, trouble);
  }
  *result = s;
  return status;
}
