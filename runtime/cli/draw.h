/* Results as figures. Their data lives in the survey's pool. */
#ifndef SAMA_CLI_DRAW_H
#define SAMA_CLI_DRAW_H

#include "cli/survey.h"
#include "output/figure.h"

/* Refuses a survey that has too many swept values for one figure. */
sama_status draw_check(const survey *s, report *trouble);

/* Curves for one swept value, a heat map for two, and for a single case its frequencies and its history. */
sama_status draw_survey(survey *s, figure *f, report *trouble);

/* Quantity number `which` of one row over the frequency box, with the worst frequency marked. */
sama_status draw_frequencies(survey *s, int row, int which, figure *f, report *trouble);

/* The eigenvalues of one row's cycle. */
sama_status draw_spectrum(survey *s, int row, figure *f, report *trouble);

/* The solver's factors of one row, cycle by cycle. */
sama_status draw_history(survey *s, int row, figure *f, report *trouble);

/* Fits the y axis of all panels to their curves. */
void draw_fit_values(figure *f, const char *label);

/* An axis for values from `low` to `high`; logarithmic if they are `geometric` or span over three decades. */
plot_axis draw_axis(const char *name, double low, double high, bool geometric);

/* Names a figure after the stencil and the method. */
const char *draw_title(case_list *c, int row);

sama_status draw_save(const figure *f, const char *path, report *trouble);

/* Formats text into a pool; it is empty if memory ran out. */
__attribute__((format(printf, 2, 3))) const char *draw_text(pool *memory, const char *format, ...);

#endif
