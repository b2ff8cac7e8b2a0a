/* What all figures of a job share: titles, symbols and scales. Their data lives in the cases' memory. */
#pragma once

#include "jobs/cases/cases.h"
#include "jobs/plotting/figure.h"

/* The symbol of a quantity or an option, and that with its meaning for an axis. */
const char *draw_symbol(case_list *c, const char *name);
const char *draw_axis_name(case_list *c, const char *name);

/* Names a figure after the stencil and the method; with a row of -1, after what all cases share. */
const char *draw_title(case_list *c, int row);

/* The first doubt of a table, and how many more it has; NULL without any. */
const char *draw_doubts(const results *s, pool *memory);

/* Fits the y axis of all panels to their curves. */
void draw_fit_values(figure *f, const char *label);
