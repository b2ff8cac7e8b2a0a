/* Numbers, lists and ranges as people type them, whatever the locale. */
#pragma once

#include "base/pool.h"
#include "base/report.h"

enum { MOST_VALUES = 100000 };

/* Reads all of `text` as a finite number: 0.25, 1/4, 2^-2, 2.5e-1, pi/4. */
bool read_number(const char *text, double *value);

/* Writes the shortest text that reads back as `value`. */
void write_number(char text[32], double value);

/* "(X, Y)" */
void write_frequency(char text[96], const double *theta, int dim);

typedef struct value_list {
  int count;
  const char **texts;
  double *numbers; /* NaN for a word */
  bool geometric;  /* it was typed with powers or factors */
} value_list;

/* Reads items parted by commas. With `numeric`, each is a number or a range: A:B, A:STEP:B, A:xFACTOR:B,
 * 2^A:2^B, or NumPy's linspace, logspace or geomspace. */
sama_status read_values(pool *memory, const char *text, bool numeric, value_list *list, report *trouble);
