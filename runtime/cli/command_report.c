/* One HTML page that needs nothing else: formulas are MathML, and figures inline SVG. */
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/draw.h"
#include "output/escape.h"

#include <string.h>

static const char STYLE[] =
    "body{font:16px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:62rem;margin:2rem auto;padding:0 "
    "1rem}"
    "h2{margin-top:2.2rem;border-bottom:1px solid #ddd}.verdict{background:#eef5fa;border-left:4px solid "
    "#0072b2;padding:.1rem 1rem}"
    ".note{background:#fdf3e6;border-left:4px solid #e69f00;padding:.5rem 1rem}.settings{color:#555}"
    "svg{max-width:100%;height:auto;vertical-align:top}.formula{overflow-x:auto;overflow-y:hidden;padding:.5rem 0}"
    "math{font-size:1.05rem}mtable{border:solid;border-width:0 "
    "1px;border-radius:.3rem}mtd{text-align:-webkit-right;padding:.25rem .5rem}.scroll{overflow-x:auto}"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}td,th{padding:.15rem .8rem;text-align:right}"
    "th{border-bottom:1px solid #888}tr.slowest{background:#eef5fa}";

static void write_element(FILE *out, const char *start, const char *text, const char *end) {
  fputs(start, out);
  write_xml_text(out, text);
  fputs(end, out);
}

/* The quantity that says most about the cycles that a user will need: a rate, if there is one. */
static int telling_quantity(const survey *s) {
  int telling = survey_leading(s);
  for (int k = 0; k < s->quantity_count; ++k) {
    telling = s->quantities[k].kind == RATE ? k : telling;
  }
  return telling;
}

static int slowest_row(const survey *s) {
  const int index = s->first_quantity + telling_quantity(s);
  int slowest = 0;
  for (int row = 1; row < s->sheet.row_count; ++row) {
    slowest = sheet_cell(&s->sheet, row, index)->number > sheet_cell(&s->sheet, slowest, index)->number ? row : slowest;
  }
  return slowest;
}

static void write_angles(FILE *out, const point *where, int dim) {
  fputs("&#952; = (", out);
  for (int axis = 0; axis < dim; ++axis) {
    fprintf(out, "%s%.2f&#960;", axis ? ", " : "", fabs(where->at[axis]) < 0.005 * M_PI ? 0 : where->at[axis] / M_PI);
  }
  fputs(")", out);
}

static sama_status write_verdict(FILE *out, survey *s, int row, report *trouble) {
  sama_problem problem;
  int levels = 0;
  method m = {0};
  maximum rho = {0}, cycles = {0};
  report notes = {""};
  sama_status status = survey_predicted_problem(s, row, &problem, &levels, &notes);
  status = status == SAMA_OK ? analysis_method(&m, &problem, levels, &notes) : status;
  status = status == SAMA_OK ? analysis_find(&m, &(quantity){RHO, 0, "rho"}, 0, &rho, &notes) : status;
  status = status == SAMA_OK ? analysis_find(&m, &(quantity){CYCLES, 0, "cycles"}, 0, &cycles, &notes) : status;
  method_free(&m);
  if (status != SAMA_OK) {
    *trouble = notes;
    return status;
  }
  const double tolerance = problem_value(&problem, OPTION_TOLERANCE);
  const bool counted = isfinite(cycles.value);
  fputs("<div class=\"verdict\"><p>", out);
  if (s->sheet.row_count > 1) {
    write_element(out, "The slowest case is ", cases_label(&s->cases, row, NULL), ". ");
  }
  if (rho.value >= 1) {
    fprintf(out, "<b>The method does not converge</b>: its spectral radius is %.3g. ", rho.value);
  } else if (counted) {
    fprintf(out, "<b>%.0f cycles</b> reduce any error by %g. ", cycles.value, tolerance);
  } else {
    fprintf(
        out,
        "<b>About %.0f cycles</b> reduce the error by %g at the long-run factor of %.3g; the analysis gives no count "
        "that holds for every error. ",
        ceil(log(tolerance) / log(rho.value)), tolerance, rho.value);
  }
  fputs("The frequency that limits it is ", out);
  write_angles(out, counted ? &cycles.where : &rho.where, problem.kernel->dim);
  fprintf(out,
          " with its harmonics.</p><p>The spectral radius, the factor after very many cycles, is %.3g. The real solver "
          "reduced a random error by %.3g a cycle, on average over %d cycles. "
          "The prediction is for %d grids.</p></div>\n",
          rho.value, sheet_cell(&s->sheet, row, sheet_find(&s->sheet, "mean"))->number,
          problem_integer(&problem, OPTION_ITERATIONS), levels);
  const char *remarks[] = {problem.kernel->notes, notes.text[0] ? notes.text : s->sheet.notes[row]};
  for (int k = 0; k < 2; ++k) {
    if (remarks[k] && remarks[k][0]) {
      write_element(out, "<p class=\"note\">", remarks[k], "</p>\n");
    }
  }
  return SAMA_OK;
}

static void write_table(FILE *out, const sheet *s, int slowest) {
  fputs("<div class=\"scroll\"><table>\n", out);
  for (int row = -1; row < s->row_count; ++row) {
    fputs(row == slowest && s->row_count > 1 ? "<tr class=\"slowest\">" : "<tr>", out);
    for (int index = 0; index < s->column_count; ++index) {
      const column *c = &s->columns[index];
      char text[96];
      if (column_is_shown(c)) {
        write_element(out, row < 0 ? "<th>" : "<td>", row < 0 ? c->name : cell_text(c, sheet_cell(s, row, index), text),
                      row < 0 ? "</th>" : "</td>");
      }
    }
    fputs("</tr>\n", out);
  }
  write_element(out, "</table></div>\n<p>", s->legend, "</p>\n");
}

static void write_head(FILE *out, const survey *s) {
  const char *name = s->cases.kernels[0]->name;
  fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n",
        out);
  write_element(out, "<title>", name, ": multigrid analysis</title>\n");
  fprintf(out, "<style>%s</style>\n</head>\n<body>\n", STYLE);
  write_element(out, "<h1>Multigrid analysis of ", name, "</h1>\n<p class=\"settings\">");
  for (int k = 1; k < s->sheet.setting_count; ++k) {
    char text[96];
    write_element(out, k > 1 ? ", " : "", s->sheet.setting_names[k], "&#160;=&#160;");
    write_xml_text(out, cell_text(&(column){.role = COLUMN_INPUT}, &s->sheet.settings[k], text));
  }
  fputs("</p>\n", out);
}

static sama_status write_page(FILE *out, survey *s, const char *symbols, const char *stencils, report *trouble) {
  const int row = slowest_row(s);
  figure f;
  write_head(out, s);
  console_task("writing the report", 0);
  sama_status status = write_verdict(out, s, row, trouble);
  fputs("<h2>Predicted and measured</h2>\n", out);
  if (status == SAMA_OK && s->sheet.row_count > 1 && (status = draw_survey(s, &f, trouble)) == SAMA_OK) {
    figure_write(out, &f);
  }
  if (status == SAMA_OK && (status = draw_history(s, row, &f, trouble)) == SAMA_OK) {
    figure_write(out, &f);
  }
  fputs("<h2>Frequencies and spectrum</h2>\n", out);
  if (status == SAMA_OK && (status = draw_frequencies(s, row, telling_quantity(s), &f, trouble)) == SAMA_OK) {
    figure_write(out, &f);
  }
  if (status == SAMA_OK && (status = draw_spectrum(s, row, &f, trouble)) == SAMA_OK) {
    figure_write(out, &f);
  }
  fprintf(out, "<h2>Stencils</h2>\n%s<h2>Symbols</h2>\n%s<h2>All cases</h2>\n", stencils, symbols);
  write_table(out, &s->sheet, row);
  fprintf(out, "<p class=\"settings\">sama %s</p>\n</body>\n</html>\n", sama_version());
  return status;
}

sama_status command_report(const arguments *a, const generator *g, report *trouble) {
  survey s;
  generated shown = {0};
  sama_status status = survey_prepare(&s, a, g, trouble);
  status = status == SAMA_OK ? draw_check(&s, trouble) : status;
  status = status == SAMA_OK ? survey_run(&s, NULL, trouble) : status;
  if (status == SAMA_OK) {
    request r = cases_request(&s.cases, slowest_row(&s), "show");
    request_add(&r, false, "format", "html");
    status = g->run(&r, &s.cases.memory, &shown, trouble);
  }
  if (status == SAMA_OK) {
    const char *symbols = next_text(shown.text.data);
    draft page;
    draft_start(&page);
    status = page.out ? write_page(page.out, &s, symbols, next_text(symbols), trouble) : SAMA_OK;
    status = draft_save(&page, status, a->given[OPTION_OUTPUT], trouble);
  }
  cases_free(&s.cases);
  return status;
}
