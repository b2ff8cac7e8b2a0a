/* Results in rows and columns, and their formats. */
#ifndef SAMA_OUTPUT_SHEET_H
#define SAMA_OUTPUT_SHEET_H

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

typedef enum sheet_format { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_LATEX } sheet_format;

typedef struct sheet {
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
} sheet;

static inline datum *sheet_cell(const sheet *s, int row, int index) { return &s->cells[row * s->column_count + index]; }

/* The column with a name, or -1. */
int sheet_find(const sheet *s, const char *name);

static inline bool column_is_shown(const column *c) { return c->role != COLUMN_FIXED && c->role < COLUMN_BELOW; }

/* A cell as a table shows it. */
const char *cell_text(const column *c, const datum *value, char text[96]);

/* Row 0 brings the head with it, and the last row the end. CSV waits for that, which tells whether it needs a column
 * for doubts. */
void sheet_write_row(FILE *out, const sheet *s, sheet_format format, int row);

/* Ends a sheet early, after at least one row. */
void sheet_write_end(FILE *out, const sheet *s, sheet_format format, int rows);

/* How many of the first rows have doubts; *first receives the text of one, if there is any. */
int sheet_doubts(const sheet *s, int rows, const char **first);

#endif
