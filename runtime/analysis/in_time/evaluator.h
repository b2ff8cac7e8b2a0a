/* A study of a ladder, with what each of its threads needs. */
#ifndef SAMA_TIMELINES_INQUIRY_H
#define SAMA_TIMELINES_INQUIRY_H

#include "analysis/in_time/rates.h"
#include "analysis/in_time/rho_long.h"

typedef struct line_work {
  pieces pieces;
  line_powers powers; /* of a finite interval, */
  endless endless;    /* or else of an endless one */
  const plan *plain;  /* those of the precise route */
  double unsettled;   /* the largest rate for which Lanczos ran out of iterations */
} line_work;

typedef struct inquiry {
  study study; /* its `accuracy` is that of a rate */
  ladder ladder;
  tape tape;
  plan plans[MOST_LEVELS], plain[MOST_LEVELS];
} inquiry;

typedef enum inquiry_kind { OF_STEPS, OF_ENDLESS_TIME, OF_MODEL_PROBLEM } inquiry_kind;

/* The errors within one step of the coarsest level. */
double inquiry_block_rows(const ladder *l);

/* Close it also after a failure. It may not move. */
sama_status inquiry_open(inquiry *q, const method *m, inquiry_kind kind, unsigned flags, report *trouble);
void inquiry_close(inquiry *q);

static inline line_work *inquiry_thread(const inquiry *q, int thread) { return study_thread(&q->study, thread)->lines; }

#endif
