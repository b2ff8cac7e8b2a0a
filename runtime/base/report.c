#include "base/report.h"

#include "base/numeric.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 40, MOST_LISTED = 12 };

void report_set(report *to, const char *format, ...) {
  report fresh;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
  va_end(arguments);
  *to = fresh;
}

void report_note(report *to, const char *format, ...) {
  report note;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(note.text, sizeof note.text, format, arguments);
  va_end(arguments);
  if (!strstr(to->text, note.text)) {
    report_set(to, "%s%s%s", to->text, to->text[0] ? "; " : "", note.text);
  }
}

void report_locate(report *to, const char *place) {
  if (place) {
    report_set(to, "%s: %s", place, to->text);
  }
}

static int same_letter(char a, char b) { return tolower((unsigned char)a) == tolower((unsigned char)b); }

/* Edit distance, with a swap of neighbours counted once. */
static int distance(const char *a, const char *b) {
  const int rows = (int)strnlen(a, LONGEST_NAME), columns = (int)strnlen(b, LONGEST_NAME);
  int edits[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
  for (int i = 0; i <= rows; ++i) {
    for (int j = 0; j <= columns; ++j) {
      int least = i + j;
      if (i > 0 && j > 0) {
        least = min_int(min_int(edits[i - 1][j], edits[i][j - 1]) + 1,
                        edits[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
      }
      if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
        least = min_int(least, edits[i - 2][j - 2] + 1);
      }
      edits[i][j] = least;
    }
  }
  return edits[rows][columns];
}

void report_suggest(report *to, const char *typed, const char *const *names, int count) {
  const int length = (int)strnlen(typed, LONGEST_NAME);
  int least = length < 3 ? 0 : length < 6 ? 2 : length < 9 ? 3 : length / 3 + 1;
  const char *nearest = NULL;
  for (int k = 0; k < count; ++k) {
    const int edits = distance(typed, names[k]);
    if (edits < least) {
      least = edits;
      nearest = names[k];
    }
  }
  if (nearest) {
    report_set(to, "%s; did you mean '%s'?", to->text, nearest);
  }
  if (!nearest && count <= MOST_LISTED) {
    report_choices(to, names, count);
  }
}

void report_choices(report *to, const char *const *names, int count) {
  for (int k = 0; k < count; ++k) {
    report_set(to, "%s%s%s", to->text, k == 0 ? "; the choices are " : ", ", names[k]);
  }
}
