/* The cases of a job: the product of its lists, each with its kernel. */
#pragma once

#include "base/values.h"
#include "jobs/cases/arguments.h"
#include "jobs/cases/generator.h"
#include "jobs/output/table.h"
#include "method/problem.h"

enum { MOST_CASES = 100000 };

#define AXIS_OF_FILES OPTION_COUNT

typedef struct case_axis {
  option_id option; /* OPTION_SET for a name of the file, or AXIS_OF_FILES */
  const char *name; /* as typed */
  value_list values;
  int stride;
  bool varied; /* by tune, which tries each whole number of a range */
} case_axis;

typedef struct case_list {
  const arguments *arguments;
  const generator *generator;
  pool memory;
  int axis_count, count;
  case_axis axes[OPTION_COUNT + MOST_SETS + 1]; /* the last runs fastest */
  const sama_kernel **kernels;
  bool counts; /* as in each problem */
} case_list;

/* Generates the kernels and checks every value, so that bad input shows before any result. Free it in any case. */
sama_status cases_make(case_list *c, const arguments *a, const generator *g, report *trouble);
void cases_free(case_list *c);

static inline int axis_index(const case_axis *axis, int index) { return index / axis->stride % axis->values.count; }

/* The problem's message says why it failed. */
sama_status cases_problem(const case_list *c, int index, sama_problem *problem);

/* What one --vary names: OPTION_SET for a name of the first file, which wins over any option or alias; else the option,
 * or OPTION_COUNT. */
option_id cases_varied_option(const case_list *c, int index);

/* Whether --vary names an option, or a name of the file. */
bool cases_vary(const case_list *c, const char *name, bool of_file);

/* The file and the options that shape the code of one case. */
request cases_request(const case_list *c, int index, const char *command);

/* The same for a command that takes one value of each option and builds no kernel. */
sama_status single_request(const arguments *a, const char *command, pool *memory, request *r, report *trouble);
