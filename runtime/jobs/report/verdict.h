/* What a report says first, in words: how fast the slowest case is, what limits it, and what would help. */
#pragma once

#include "jobs/figures/case.h"

enum { VERDICT_PARAGRAPHS = 5 };

typedef struct verdict {
  int row;
  const char *headline;
  const char *paragraphs[VERDICT_PARAGRAPHS]; /* labels; any may be empty */
  const char *notes;
  figure frequencies; /* whose star the words speak of */
  maximum roughest;   /* mu and its high frequency; NaN where that has no meaning */
} verdict;

sama_status verdict_find(scan *s, verdict *v, report *trouble);
