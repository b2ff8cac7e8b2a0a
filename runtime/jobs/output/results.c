#include "jobs/output/results.h"

#include <stdio.h>
#include <string.h>

bool datum_is_same(const datum *a, const datum *b) {
  return a->text || b->text ? a->text && b->text && strcmp(a->text, b->text) == 0
                            : !a->list && (a->number == b->number || (isnan(a->number) && isnan(b->number)));
}

int results_find(const results *s, const char *name) {
  for (int index = 0; index < s->column_count; ++index) {
    if (strcmp(s->columns[index].name, name) == 0) {
      return index;
    }
  }
  return -1;
}

const char *cell_text(const column *c, const datum *value, char text[96]) {
  const double x = value->number;
  if (value->text) {
    return value->text;
  }
  if (value->list) {
    for (int k = 0, used = 0; k < value->count && k < 3; ++k) {
      used += snprintf(text + used, 96 - (size_t)used, "%s%*.*f", k ? " " : "", place_digits(c) + 3, place_digits(c),
                       place_rounded(c, value->list[k]));
    }
  } else if (!isfinite(x)) {
    return isnan(x) ? "-" : x < 0 ? "-inf" : "inf";
  } else if (c->powers && x > 0 && log2(x) == floor(log2(x))) {
    snprintf(text, 96, "2^%.0f", log2(x));
  } else if (c->role <= COLUMN_INPUT || fabs(x) >= 1e4) {
    snprintf(text, 96, "%.*g", c->whole ? 9 : c->rounded ? max_int(1, c->digits) + (fabs(x) >= 1) : 6, x);
  } else {
    snprintf(text, 96, "%.*f", c->whole ? 0 : c->rounded ? c->digits : 6, x);
  }
  return text;
}

int results_doubts(const results *s, int rows, const char **first) {
  int count = 0;
  for (int row = rows - 1; s->doubts && row >= 0; --row) {
    count += s->doubts[row] != NULL;
    *first = s->doubts[row] ? s->doubts[row] : *first;
  }
  return count;
}
