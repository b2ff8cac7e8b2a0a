/* Results in rows and columns. */
#pragma once

#include "base/numeric.h"

#include <stdbool.h>

enum { MOST_COLUMNS = 128 };

/* A text, or else a list, or else a number; NaN stands for nothing. */
typedef struct datum {
  double number;
  const char *text;
  const double *list;
  int count;
  enum { LIST_OF_NUMBERS, LIST_OF_NORMS, LIST_OF_COMPLEX } shape; /* the last two have `count` pairs */
} datum;

/* Of texts and numbers; no two lists are. */
bool datum_is_same(const datum *a, const datum *b);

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
  bool tuned;  /* an input that is a result */
  bool rounded;
  int digits;        /* after the point, if so */
  const char *label; /* or NULL: its head in LaTeX */
} column;

/* How the formats for reading arrange the rows. */
typedef struct table_style {
  bool rounded;
  int digits;
  int turns;         /* or 0: the values of a column that is spread over the others */
  int pivot, stride; /* that column, and the rows from one of its values to the next */
} table_style;

typedef struct results {
  const char *command;
  int setting_count;
  const char *setting_names[MOST_COLUMNS];
  datum settings[MOST_COLUMNS];
  bool of_first_file[MOST_COLUMNS]; /* another file has another value */
  int column_count, row_count;
  column columns[MOST_COLUMNS];
  datum *cells;        /* by row */
  const char **notes;  /* for each row, or NULL */
  const char **doubts; /* those parts of them that say which digits hold, with the case; every format has these */
  char legend[512];
  table_style style;
  const char *subject; /* or NULL: the one quantity that all columns of results hold */
} results;

static inline datum *results_cell(const results *s, int row, int index) {
  return &s->cells[row * s->column_count + index];
}

/* The column with a name, or -1. */
int results_find(const results *s, const char *name);

static inline bool column_is_shown(const column *c) { return c->role != COLUMN_FIXED && c->role < COLUMN_BELOW; }

/* A cell as a table shows it. */
const char *cell_text(const column *c, const datum *value, char text[96]);

/* Of a frequency or a place. */
static inline int place_digits(const column *c) { return c->rounded ? min_int(4, c->digits) : 4; }
static inline double place_rounded(const column *c, double x) {
  return fabs(x) < pow(10, -place_digits(c)) / 2 ? 0 : x;
}

/* How many of the first rows have doubts; *first receives the text of one, if there is any. */
int results_doubts(const results *s, int rows, const char **first);
