/* The format "petsc" of a job's rows. */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/tuning/tuning.h"

/* Refuses cases that have no such options. */
sama_status petsc_admits_cases(const case_list *c, report *trouble);

/* The options of each row, under its results as comments. */
sama_status petsc_write_scan(FILE *out, const scan *s, report *trouble);

/* Those of the best row. */
sama_status petsc_write_tuning(FILE *out, const tuning *t, const results *rows, report *trouble);
