/* Results in rows and columns, and their formats. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

enum { MOST_COLUMNS = 128 };

/* A text, or else a list, or else a number; NaN stands for nothing. */
typedef struct datum {
  double number;
  const char *text;
  const double *list;
  int count;
  enum { LIST_OF_NUMBERS, LIST_OF_NORMS, LIST_OF_COMPLEX } shape; /* the last two have `count` pairs */
} datum;

typedef enum column_role {
  COLUMN_FIXED,     /* an input with one value; the table leaves it out */
  COLUMN_INPUT,     /* one that the table shows */
  COLUMN_PREDICTED, /* a factor */
  COLUMN_MEASURED,
  COLUMN_DETAIL, /* another result */
  COLUMN_BELOW,  /* a list of pairs, which the table shows under its row */
  COLUMN_HIDDEN  /* a result that is too long for the table */
} column_role;

typedef struct column {
  const char *name;
  column_role role;
  bool powers; /* its numbers are best read as powers of 2 */
  bool whole;  /* its numbers are counts */
  int width;   /* at least */
} column;

/* The last is no table, and is written by commands/petsc_rows.h. */
typedef enum results_format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_LATEX, FORMAT_PETSC } results_format;

typedef struct results {
  const char *command;
  int setting_count;
  const char *setting_names[MOST_COLUMNS];
  datum settings[MOST_COLUMNS];
  int column_count, row_count;
  column columns[MOST_COLUMNS];
  datum *cells;        /* by row */
  const char **notes;  /* for each row, or NULL */
  const char **doubts; /* those parts of them that say which digits hold, with the case; every format has these */
  char legend[512];
} results;

static inline datum *results_cell(const results *s, int row, int index) {
  return &s->cells[row * s->column_count + index];
}

/* The column with a name, or -1. */
int results_find(const results *s, const char *name);

static inline bool column_is_shown(const column *c) { return c->role != COLUMN_FIXED && c->role < COLUMN_BELOW; }

/* A cell as a table shows it. */
const char *cell_text(const column *c, const datum *value, char text[96]);

/* Row 0 brings the head with it, and the last row the end. CSV waits for that, which tells whether it needs a column
 * for doubts. */
void results_write_row(FILE *out, const results *s, results_format format, int row);

/* Ends a table early, after at least one row. */
void results_write_end(FILE *out, const results *s, results_format format, int rows);

/* How many of the first rows have doubts; *first receives the text of one, if there is any. */
int results_doubts(const results *s, int rows, const char **first);
