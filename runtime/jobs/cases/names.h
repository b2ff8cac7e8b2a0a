/* How cases are named in columns, settings and labels. */
#pragma once

#include "jobs/cases/cases.h"

/* The column of an axis, and its cell in one case. */
column axis_column(case_list *cases, const case_axis *axis);
datum axis_cell(const case_axis *axis, int index);

/* The name of the column or setting for an option or for a name of the file. */
const char *header_of(case_list *c, const char *name, bool of_file);

/* "lambda = 2^-4, omega = 0.8": the values that tell one case from the others, but for the axes in `skipped`. */
const char *cases_label(case_list *c, int index, const case_axis *skipped[2]);

/* The text of an option that may have a value for each level. */
const char *cases_by_level(case_list *c, const sama_problem *problem, option_id id);

/* Fills in the settings that all cases share. */
void cases_describe(case_list *c, results *s);
