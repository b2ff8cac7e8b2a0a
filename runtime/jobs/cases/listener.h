/* What a job tells while it works. Any function may be NULL, and so may the listener. */
#pragma once

#include "base/report.h"
#include "jobs/output/table.h"

typedef struct listener {
  void *context;
  /* A note or a warning for each line of the text. A line that starts with "note: " is a note in any case. */
  void (*say)(void *context, const char *kind, const char *text);
  void (*task)(const char *what, int parts); /* 0 parts if that is not known */
  void (*part_done)(void);
  sama_status (*row)(const results *s, int row, report *trouble); /* in order; the table lasts as long as the job */
  sama_status (*print)(const char *text, report *trouble);        /* a result that is no table */
  void (*so_far)(const results *s); /* a table for an interrupt, until the next call; or NULL */
} listener;

static inline void tell(const listener *l, const char *kind, const char *text) {
  if (l && l->say && text[0]) {
    l->say(l->context, kind, text);
  }
}

static inline void tell_task(const listener *l, const char *what, int parts) {
  if (l && l->task) {
    l->task(what, parts);
  }
}

static inline void tell_part_done(const listener *l) {
  if (l && l->part_done) {
    l->part_done();
  }
}

static inline void tell_so_far(const listener *l, const results *s) {
  if (l && l->so_far) {
    l->so_far(s);
  }
}

static inline sama_status tell_row(const listener *l, const results *s, int row, report *trouble) {
  return l && l->row ? l->row(s, row, trouble) : SAMA_OK;
}

static inline sama_status tell_text(const listener *l, const char *text, report *trouble) {
  return l && l->print ? l->print(text, trouble) : SAMA_OK;
}
