/* The formats of results. */
#pragma once

#include "jobs/output/results.h"

#include <stdio.h>

/* The last is no table, and is written by commands/petsc_rows.h. */
typedef enum results_format {
  FORMAT_TABLE,
  FORMAT_CSV,
  FORMAT_JSON,
  FORMAT_LATEX,
  FORMAT_MARKDOWN,
  FORMAT_PETSC
} results_format;

/* Their names, which end with NULL. */
extern const char *const results_formats[];

static inline bool format_is_for_reading(results_format format) {
  return format == FORMAT_TABLE || format == FORMAT_LATEX || format == FORMAT_MARKDOWN;
}

/* Row 0 brings the head with it, and the last row the end. CSV waits for that, which tells whether it needs a column
 * for doubts, and so does a table that is arranged. */
void results_write_row(FILE *out, const results *s, results_format format, int row);

/* Ends a table early, after at least one row. */
void results_write_end(FILE *out, const results *s, results_format format, int rows);
