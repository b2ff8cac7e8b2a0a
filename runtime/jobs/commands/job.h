/* A command with its arguments, and then its results. The command line, sama_job.h and Python all run these. */
#pragma once

#include "jobs/cases/scan.h"
#include "jobs/tuning/tuning.h"

typedef struct job_state {
  arguments arguments;
  const generator *generator;
  pool memory;
  /* After a run: */
  scan *scan;
  tuning *tuning;
  const results *results;
  const char *text; /* of a command that makes no table */
} job_state;

/* Also writes what --plot and --output name. Free the job in any case. */
sama_status job_run(job_state *j, report *trouble);
void job_free(job_state *j);

/* The results in a format of sheets or of figures, or as "html" for a report; the job owns the bytes. */
sama_status job_render(job_state *j, const char *format, bytes *result, report *trouble);

/* The same to a file, whose ending gives the format. */
sama_status job_save(job_state *j, const char *path, report *trouble);
