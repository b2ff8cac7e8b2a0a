/* What a supremum over the continuum of frequencies does not tell about a real grid. */
#pragma once

#include "analysis/quantities.h"

/* The least that a quantity can be on a grid, given the slowest mode at theta = 0 itself, whose factor goes to
 * *radius. Both are 0 where that says nothing. */
double caveats_origin_floor(const method *m, const quantity *wanted, double *radius);

/* Says why a result is infinite; `singular` names what a cycle solves with. */
void caveats_note_growth(const method *m, const quantity *wanted, const maximum *result, const char *singular,
                         report *notes);

/* Adds all notes on a result of waveform relaxation. */
void caveats_note(const method *m, const quantity *wanted, const maximum *result, report *notes);
