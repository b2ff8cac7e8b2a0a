#include "jobs/output/table.h"

#include "base/numeric.h"
#include "base/values.h"
#include "jobs/output/escape.h"
#include "jobs/output/label.h"

#include <string.h>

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
      used += snprintf(text + used, 96 - (size_t)used, "%s%7.4f", k ? " " : "",
                       fabs(value->list[k]) < 5e-5 ? 0 : value->list[k]);
    }
  } else if (!isfinite(x)) {
    return isnan(x) ? "-" : x < 0 ? "-inf" : "inf";
  } else if (c->powers && x > 0 && log2(x) == floor(log2(x))) {
    snprintf(text, 96, "2^%.0f", log2(x));
  } else if (c->role <= COLUMN_INPUT || x >= 1e4) {
    snprintf(text, 96, "%.*g", c->whole ? 9 : 6, x);
  } else {
    snprintf(text, 96, "%.*f", c->whole ? 0 : 6, x);
  }
  return text;
}

static void write_pairs(FILE *out, const char *name, const datum *value) {
  const bool norms = value->shape == LIST_OF_NORMS;
  fprintf(out, "%12s%14s%14s\n", norms ? "cycle" : name, norms ? "worst" : "real", norms ? "typical" : "imaginary");
  for (int k = 0; k < value->count; ++k) {
    if (norms && isnan(value->list[2 * k])) {
      fprintf(out, "%12d%14s%14.4e\n", k + 1, "-", value->list[2 * k + 1]);
    } else {
      fprintf(out, norms ? "%12d%14.4e%14.4e\n" : "%12d%14.6f%14.6f\n", k + 1, value->list[2 * k],
              value->list[2 * k + 1]);
    }
  }
}

static void write_table_line(FILE *out, const results *s, int row) {
  for (int index = 0, gap = 0; index < s->column_count; ++index) {
    const column *c = &s->columns[index];
    char buffer[96];
    if (column_is_shown(c)) {
      const char *text = row < 0 ? c->name : cell_text(c, results_cell(s, row, index), buffer);
      const int width = max_int(max_int(c->width, c->whole ? 0 : 8), (int)strlen(c->name));
      fprintf(out, "%*s", gap + max_int(0, width - (int)strlen(text)), "");
      write_plain_text(out, text, false);
      gap = 2;
    }
  }
  fputc('\n', out);
  for (int index = 0; row >= 0 && index < s->column_count; ++index) {
    if (s->columns[index].role == COLUMN_BELOW) {
      write_pairs(out, s->columns[index].name, results_cell(s, row, index));
    }
  }
}

/* JSON has no infinity, so there it is the string "inf". */
static void write_exact(FILE *out, double x, bool json) {
  char digits[32];
  write_number(digits, x == 0 ? 0 : x);
  fprintf(out, isinf(x) && json ? "\"%s\"" : "%s", !isnan(x) ? digits : json ? "null" : "");
}

static void write_cell(FILE *out, const datum *value, bool json) {
  if (value->text) {
    (json ? write_json_string : write_csv_field)(out, value->text);
  } else if (value->list) {
    fputs(json ? "[" : "", out);
    for (int k = 0; k < value->count; ++k) {
      fputs(k == 0 ? "" : json ? ", " : " ", out);
      if (value->shape == LIST_OF_NUMBERS) {
        write_exact(out, value->list[k], json);
      } else {
        write_cell(out, &(datum){.list = &value->list[2 * k], .count = 2}, json);
      }
    }
    fputs(json ? "]" : "", out);
  } else {
    write_exact(out, value->number, json);
  }
}

static void write_csv_line(FILE *out, const results *s, int row, bool with_notes) {
  for (int index = 0; index < s->column_count; ++index) {
    fputs(index ? "," : "", out);
    write_cell(out, row < 0 ? &(datum){.text = s->columns[index].name} : results_cell(s, row, index), false);
  }
  if (with_notes) {
    fputc(',', out);
    write_csv_field(out, row < 0 ? "note" : s->doubts[row] ? s->notes[row] : "");
  }
  fputc('\n', out);
}

static void write_member(FILE *out, bool first, const char *name, const datum *value) {
  fputs(first ? "" : ", ", out);
  write_json_string(out, name);
  fputs(": ", out);
  write_cell(out, value, true);
}

static void write_json_row(FILE *out, const results *s, int row) {
  if (row == 0) {
    fprintf(out, "{\n  \"version\": \"%s\",\n  \"command\": \"%s\",\n  \"settings\": {", SAMA_VERSION_TEXT, s->command);
    for (int k = 0; k < s->setting_count; ++k) {
      write_member(out, k == 0, s->setting_names[k], &s->settings[k]);
    }
    fputs("},\n  \"results\": [\n", out);
  }
  fputs(row ? ",\n    {" : "    {", out);
  for (int index = 0; index < s->column_count; ++index) {
    write_member(out, index == 0, s->columns[index].name, results_cell(s, row, index));
  }
  if (s->notes[row]) {
    write_member(out, false, "note", &(datum){.text = s->notes[row]});
  }
  fputc('}', out);
}

static void write_latex_cell(FILE *out, const column *c, const datum *value) {
  char buffer[96], label[LABEL_SIZE];
  const char *text = cell_text(c, value, buffer);
  if (value->list && !value->text) {
    for (int k = 0; k < value->count; ++k) {
      fprintf(out, "%s%.4f%s", k ? ", " : "$(", fabs(value->list[k]) < 5e-5 ? 0 : value->list[k],
              k + 1 < value->count ? "" : ")$");
    }
  } else {
    label_write_tex(out, value->text ? text : label_of_number(text, label));
  }
}

static void write_latex_line(FILE *out, const results *s, int row) {
  if (row < 0) {
    fputs("\\begin{tabular}{", out);
    for (int index = 0; index < s->column_count; ++index) {
      fputs(!column_is_shown(&s->columns[index]) ? "" : results_cell(s, 0, index)->text ? "l" : "r", out);
    }
    fputs("}\n\\hline\n", out);
  }
  for (int index = 0, shown = 0; index < s->column_count; ++index) {
    char label[LABEL_SIZE];
    if (!column_is_shown(&s->columns[index])) {
      continue;
    }
    fputs(shown++ ? " & " : "", out);
    if (row < 0) {
      label_write_tex(out, label_of_name(s->columns[index].name, label));
    } else {
      write_latex_cell(out, &s->columns[index], results_cell(s, row, index));
    }
  }
  fputs(row < 0 ? " \\\\\n\\hline\n" : " \\\\\n", out);
}

void results_write_row(FILE *out, const results *s, results_format format, int row) {
  if (format == FORMAT_JSON) {
    write_json_row(out, s, row);
  }
  for (int line = row == 0 ? -1 : row; (format == FORMAT_TABLE || format == FORMAT_LATEX) && line <= row; ++line) {
    (format == FORMAT_LATEX ? write_latex_line : write_table_line)(out, s, line);
  }
  if (row + 1 == s->row_count) {
    results_write_end(out, s, format, s->row_count);
  }
}

int results_doubts(const results *s, int rows, const char **first) {
  int count = 0;
  for (int row = rows - 1; s->doubts && row >= 0; --row) {
    count += s->doubts[row] != NULL;
    *first = s->doubts[row] ? s->doubts[row] : *first;
  }
  return count;
}

static void write_doubts(FILE *out, const results *s, results_format format, int rows) {
  int shown = 0;
  for (int index = 0; index < s->column_count; ++index) {
    shown += column_is_shown(&s->columns[index]);
  }
  for (int row = 0; row < rows; ++row) {
    if (s->doubts[row] && format == FORMAT_LATEX) {
      fprintf(out, "\\multicolumn{%d}{l}{\\footnotesize ", shown);
      label_write_tex(out, s->doubts[row]);
      fputs("} \\\\\n", out);
    } else if (s->doubts[row]) {
      write_plain_text(out, s->doubts[row], false);
      fputc('\n', out);
    }
  }
}

void results_write_end(FILE *out, const results *s, results_format format, int rows) {
  const char *first = NULL;
  const bool doubted = results_doubts(s, rows, &first) > 0;
  for (int row = -1; format == FORMAT_CSV && row < rows; ++row) {
    write_csv_line(out, s, row, doubted);
  }
  if (format == FORMAT_JSON) {
    fputs("\n  ]\n}\n", out);
  } else if (format == FORMAT_LATEX) {
    fputs("\\hline\n", out);
    write_doubts(out, s, format, doubted ? rows : 0);
    fputs("\\end{tabular}\n", out);
  } else if (format == FORMAT_TABLE && (s->legend[0] || doubted)) {
    fprintf(out, s->legend[0] ? "\n%s\n" : "\n", s->legend);
    write_doubts(out, s, format, doubted ? rows : 0);
  }
}
