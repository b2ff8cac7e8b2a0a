/* What a job says about all its cases together. */
#pragma once

#include "jobs/algorithms/idle.h"
#include "jobs/cases/cases.h"

/* Gives a note for each option that has no effect on these quantities in any case. */
void notes_on_options(const case_list *c, const quantity *wanted, int count);

/* Notes that differ only in their numbers are of one kind, and a sweep gives each kind once. */
typedef struct note_kinds {
  int count;
  struct note_kind {
    const char *text;
    int repeats, first, last; /* the further cases that have it */
  } kinds[64];
} note_kinds;

/* Tells a case's note, unless one of its kind has been told. The text must last. */
void notes_tell(note_kinds *told, case_list *c, int index, const char *kind, const char *text);

/* Names the cases whose notes were held back. */
void notes_finish(note_kinds *told, case_list *c, const char *kind);
