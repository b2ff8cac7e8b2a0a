/* Settings that change nothing. A test holds every option of the table to this: it changes the result, or is named. */
#pragma once

#include "analysis/quantities.h"

/* What a problem is used for. */
typedef struct purpose {
  bool measured;
  unsigned kinds; /* a bit for each kind of quantity that is predicted */
} purpose;

/* Why an option, or with OPTION_SET a named parameter, has no effect; NULL if it has one. */
const char *idle_reason(const sama_problem *problem, option_id id, const char *name, const purpose *p);

/* Adds a note for each option that a caller has set in vain. */
void idle_note_settings(const sama_problem *problem, const purpose *p, report *notes);
