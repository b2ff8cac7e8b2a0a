#include "jobs/output/table.h"

#include "base/numeric.h"
#include "base/values.h"
#include "jobs/output/arrange.h"
#include "jobs/output/escape.h"
#include "jobs/output/label.h"

#include <string.h>

enum { LONGEST_LINE = 90 };

const char *const results_formats[] = {"table", "csv", "json", "latex", "markdown", "petsc", NULL};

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
      const int width = max_int(max_int(c->width, c->whole || c->rounded ? 0 : 8), (int)strlen(c->name));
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
      fprintf(out, "%s%.*f%s", k ? ", " : "$(", place_digits(c), place_rounded(c, value->list[k]),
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
      const column *c = &s->columns[index];
      label_write_tex(out, c->label ? c->label : label_of_name(c->name, label));
    } else {
      write_latex_cell(out, &s->columns[index], results_cell(s, row, index));
    }
  }
  fputs(row < 0 ? " \\\\\n\\hline\n" : " \\\\\n", out);
}

static void write_markdown_text(FILE *out, const char *text) {
  for (size_t length = 0; *text; text += length) {
    char piece[256];
    length = strcspn(text + 1, "|\\`*<[") + 1;
    length = length < sizeof piece ? length : sizeof piece - 1;
    snprintf(piece, sizeof piece, "%.*s", (int)length, text);
    fputs(strchr("|\\`*<[", *text) ? "\\" : "", out);
    write_plain_text(out, piece, false);
  }
}

static void write_markdown_line(FILE *out, const results *s, int row) {
  for (int index = 0; index < s->column_count; ++index) {
    const column *c = &s->columns[index];
    char text[96];
    if (column_is_shown(c)) {
      fputs("| ", out);
      write_markdown_text(out, row < 0 ? c->name : cell_text(c, results_cell(s, row, index), text));
      fputc(' ', out);
    }
  }
  for (int index = 0; row < 0 && index < s->column_count; ++index) {
    fputs(index ? "" : "|\n", out);
    fputs(!column_is_shown(&s->columns[index]) ? "" : results_cell(s, 0, index)->text ? "| --- " : "| ---: ", out);
  }
  fputs("|\n", out);
}

/* Markdown has no room for them between its rows. */
static void write_markdown_lists(FILE *out, const results *s) {
  for (int k = 0; k < s->row_count * s->column_count; ++k) {
    if (s->columns[k % s->column_count].role == COLUMN_BELOW) {
      fprintf(out, "\nRow %d:\n\n```\n", k / s->column_count + 1);
      write_pairs(out, s->columns[k % s->column_count].name, &s->cells[k]);
      fputs("```\n", out);
    }
  }
}

static void write_text(FILE *out, results_format format, const char *text) {
  if (format == FORMAT_TABLE) {
    write_plain_text(out, text, false);
  } else {
    (format == FORMAT_LATEX ? label_write_tex : write_markdown_text)(out, text);
  }
}

static void write_settings(FILE *out, const results *s, results_format format) {
  const bool latex = format == FORMAT_LATEX;
  char text[96], label[LABEL_SIZE];
  fputs(latex ? "{\\footnotesize " : "", out);
  if (s->subject) {
    write_text(out, format, latex ? label_of_name(s->subject, label) : s->subject);
    fputs(" for ", out);
  }
  for (int k = 0, used = 0; k < s->setting_count; ++k) {
    const char *name = s->setting_names[k], *value = cell_text(&(column){.role = COLUMN_INPUT}, &s->settings[k], text);
    const int length = (int)(strlen(name) + strlen(value)) + 5;
    fputs(k == 0 ? "" : used + length > LONGEST_LINE ? ",\n" : ", ", out);
    used = used + length > LONGEST_LINE ? length : used + length;
    write_text(out, format, latex ? label_of_name(name, label) : name);
    fputs(" = ", out);
    write_text(out, format, latex && !s->settings[k].text ? label_of_number(value, label) : value);
  }
  fputs(latex ? "\\par}\\smallskip\n" : "\n\n", out);
}

static void write_line(FILE *out, const results *s, results_format format, int row) {
  (format == FORMAT_LATEX      ? write_latex_line
   : format == FORMAT_MARKDOWN ? write_markdown_line
                               : write_table_line)(out, s, row);
}

static bool is_arranged(const results *s, results_format format) {
  return format == FORMAT_MARKDOWN || (format_is_for_reading(format) && (s->style.rounded || s->style.turns));
}

void results_write_row(FILE *out, const results *s, results_format format, int row) {
  if (format == FORMAT_JSON) {
    write_json_row(out, s, row);
  }
  for (int line = row == 0 ? -1 : row; format_is_for_reading(format) && !is_arranged(s, format) && line <= row;
       ++line) {
    write_line(out, s, format, line);
  }
  if (row + 1 == s->row_count) {
    results_write_end(out, s, format, s->row_count);
  }
}

/* Below a table of `shown`, which has the same results. */
static void write_doubts(FILE *out, const results *s, const results *shown, results_format format, int rows) {
  int columns = 0;
  for (int index = 0; index < shown->column_count; ++index) {
    columns += column_is_shown(&shown->columns[index]);
  }
  for (int row = 0; row < rows; ++row) {
    if (s->doubts[row]) {
      if (format == FORMAT_LATEX) {
        fprintf(out, "\\multicolumn{%d}{l}{\\footnotesize ", columns);
      }
      write_text(out, format, s->doubts[row]);
      fputs(format == FORMAT_LATEX ? "} \\\\\n" : "\n", out);
    }
  }
}

/* Without the memory to arrange them, the rows go as they are. */
static const results *write_arranged(FILE *out, const results *s, results_format format, int rows, pool *memory) {
  const results *arranged = results_arranged(s, rows, memory), *shown = arranged ? arranged : s;
  write_settings(out, shown, format);
  for (int row = -1; row < (arranged ? arranged->row_count : rows); ++row) {
    write_line(out, shown, format, row);
  }
  if (arranged && format == FORMAT_MARKDOWN) {
    write_markdown_lists(out, arranged);
  }
  return shown;
}

void results_write_end(FILE *out, const results *s, results_format format, int rows) {
  const char *first = NULL;
  const bool doubted = results_doubts(s, rows, &first) > 0;
  pool memory = {0};
  const results *shown = is_arranged(s, format) ? write_arranged(out, s, format, rows, &memory) : s;
  for (int row = -1; format == FORMAT_CSV && row < rows; ++row) {
    write_csv_line(out, s, row, doubted);
  }
  if (format == FORMAT_JSON) {
    fputs("\n  ]\n}\n", out);
  } else if (format == FORMAT_LATEX) {
    fputs("\\hline\n", out);
    write_doubts(out, s, shown, format, doubted ? rows : 0);
    fputs("\\end{tabular}\n", out);
  } else if (format_is_for_reading(format) && (s->legend[0] || doubted)) {
    fprintf(out, s->legend[0] ? "\n%s\n" : "\n", s->legend);
    write_doubts(out, s, shown, format, doubted ? rows : 0);
  }
  pool_free(&memory);
}
